"""A rule, a rule set and the rules file."""
