"""A whole family: its sectors, the relations among its masters, and verification."""
