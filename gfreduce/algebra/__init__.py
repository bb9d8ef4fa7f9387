"""Sectors, faces, operators and the polynomials that they are made of."""
