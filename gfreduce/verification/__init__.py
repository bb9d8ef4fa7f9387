"""Checks of a finished rule set that share no code with what found it."""
