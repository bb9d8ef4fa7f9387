"""Whole calculations: their sectors, the relations among their masters, and checkpoints."""
