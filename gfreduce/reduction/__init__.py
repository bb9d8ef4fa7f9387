"""Applying rules: planning, evaluation modulo a prime and reconstruction."""
