"""Integrals, sectors, faces and the order."""
