"""Coefficients for tests to start from."""

from gfreduce.algebra.coefficient import Coefficient
from gfreduce.algebra.polynomials import polynomial_ring
from gfreduce.parsing.polynomials import parse_rational


def coefficient(text, symbols):
    return Coefficient.of(parse_rational(text, polynomial_ring(symbols)))
