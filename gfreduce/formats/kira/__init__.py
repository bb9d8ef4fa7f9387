"""Kira's project folders and job files."""
