"""Requests: tables, amplitudes, bases and differential equations."""
