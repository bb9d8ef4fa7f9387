"""Clearing the denominators and the common factor of a list of coefficients."""

from collections.abc import Sequence
from functools import reduce

from flint import fmpq

from gfreduce.algebra.polynomials import Polynomial, RationalFunction


def cleared(functions: Sequence[RationalFunction]) -> tuple[list[Polynomial], Polynomial]:
    """The numerators over the least common denominator, and that denominator."""
    multiple = reduce(lambda a, b: a * (b / a.gcd(b)), (function.denominator for function in functions))
    return [function.numerator * (multiple / function.denominator) for function in functions], multiple


def content(polynomials: Sequence[Polynomial]) -> Polynomial:
    """The divisor, with a positive leading term, that leaves integer coefficients and no common factor."""
    common = reduce(Polynomial.gcd, polynomials, polynomials[0] * 0)
    return common * reduce(fmpq.gcd, (number for each in polynomials for number in (each / common).coeffs()), fmpq(0))


def primitive(polynomial: Polynomial) -> Polynomial:
    """The multiple that has coprime integer coefficients and a positive leading term."""
    monic = polynomial / polynomial.leading_coefficient()
    return monic / reduce(fmpq.gcd, monic.coeffs())
