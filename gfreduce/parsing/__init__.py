"""Formulas, which become trees, and amplitudes, which are summed as they are read."""
