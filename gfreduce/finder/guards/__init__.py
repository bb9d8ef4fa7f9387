"""Where a rule does not hold: proved from its expansion, or sampled."""
