"""Modules I, II and III of the paper, for one sector."""
