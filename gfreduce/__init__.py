"""Symbolic reduction of multi-loop Feynman integrals by generating functions."""

__version__ = "0.1.0"
