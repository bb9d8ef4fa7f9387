"""Plans: the steps that lead from integrals to masters."""
