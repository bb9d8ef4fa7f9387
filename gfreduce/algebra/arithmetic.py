"""Arithmetic on what users wrote, which refuses a result that would be too large before it computes it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import comb, prod
from operator import add, mul
from typing import TypeVar

from gfreduce.algebra.polynomials import Polynomial, RationalFunction
from gfreduce.errors import InputError

T = TypeVar("T")


@dataclass(frozen=True)
class Arithmetic:
    """Sums, products and powers within limits. An error's message continues a sentence about the expression."""

    max_degree: int = 100_000
    max_terms: int = 10_000_000
    max_digits: int = 100_000_000
    """In all coefficients of a power together."""

    def sum(self, terms: Sequence[RationalFunction]) -> RationalFunction:
        if all(term.denominator.is_one() for term in terms):
            return RationalFunction(pairwise(add, [term.numerator for term in terms]), terms[0].denominator)
        return pairwise(self._add, terms)

    def product(self, factors: Sequence[RationalFunction]) -> RationalFunction:
        numerator = self._product([factor.numerator for factor in factors])
        divisors = [factor.denominator for factor in factors if not factor.denominator.is_one()]
        if not divisors:
            return RationalFunction(numerator, factors[0].denominator)
        return RationalFunction.of(numerator, self._product(divisors))

    def power(self, base: RationalFunction, exponent: int) -> RationalFunction:
        if not base and exponent <= 0:
            raise InputError("divides by zero." if exponent else "is 0^0, which has no value.")
        if (times := abs(exponent)) > 1:
            for part in (base.numerator, base.denominator):
                self._check_power(part, times)
        return base**exponent

    def _add(self, left: RationalFunction, right: RationalFunction) -> RationalFunction:
        if left.denominator == right.denominator:
            return RationalFunction.of(left.numerator + right.numerator, left.denominator)
        common = left.denominator.gcd(right.denominator)
        mine, theirs = left.denominator / common, right.denominator / common
        numerator = self.multiply(left.numerator, theirs) + self.multiply(right.numerator, mine)
        return RationalFunction.of(numerator, self.multiply(left.denominator, theirs))

    def _product(self, factors: Sequence[Polynomial]) -> Polynomial:
        # Most products in a long text are single terms, which are cheap to make and can be checked afterwards.
        if max(map(len, factors)) > 1:
            return pairwise(self.multiply, factors)
        term: Polynomial = pairwise(mul, factors)
        self.check("degree", int(term.total_degree()), self.max_degree)
        return term

    def multiply(self, left: Polynomial, right: Polynomial) -> Polynomial:
        degree = int(left.total_degree() + right.total_degree())
        self.check("degree", degree, self.max_degree)
        if len(left) * len(right) > self.max_terms:
            self._terms(degree, list(map(add, left.degrees(), right.degrees())), len(left) * len(right))
        return left * right

    def _check_power(self, base: Polynomial, times: int) -> None:
        if base.is_zero() or base.is_one():
            return
        degree = int(base.total_degree()) * times
        self.check("degree", degree, self.max_degree)
        terms = 1
        if len(base) > 1:
            terms = self._terms(degree, [each * times for each in base.degrees()], comb(len(base) + times - 1, times))
        bits = max(number.height_bits() for number in base.coeffs()) + len(base).bit_length() - 1
        self.check("number of digits", terms * times * bits * 3 // 10, self.max_digits)

    def _terms(self, degree: int, degrees: Sequence[int], bound: int) -> int:
        """The least of three bounds on the number of terms, which must be within the limit."""
        used = [int(each) for each in degrees if each > 0]
        terms = min(bound, prod(each + 1 for each in used), comb(degree + len(used), len(used)))
        self.check("number of terms", terms, self.max_terms)
        return terms

    @staticmethod
    def check(quantity: str, value: int, limit: int) -> None:
        if value > limit:
            raise InputError(f"is too large: its {quantity} may pass the limit of {limit:,}. Name it with a symbol.")


def pairwise(operation: Callable[[T, T], T], values: Sequence[T]) -> T:
    """Combine neighbours until one value is left. From left to right, a long sum would take quadratic time."""
    while len(values) > 1:
        values = [*map(operation, values[::2], values[1::2]), *values[len(values) & ~1 :]]
    return values[0]
