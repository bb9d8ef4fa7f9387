"""Polynomials, coefficients, operators and linear algebra."""
