"""Sums of rational functions whose denominators stay factored, so that no gcd is ever needed."""

from collections import Counter
from collections.abc import Iterable
from math import prod

from flint import fmpq

from gfreduce.algebra.arithmetic import pairwise
from gfreduce.algebra.coefficient import Coefficient, factored, product_text
from gfreduce.algebra.polynomials import Polynomial, RationalFunction, Ring, polynomial_text

Powers = Counter[str]
"""A product of irreducible polynomials, which are named by their texts."""

Quotient = tuple[Polynomial, Powers]


class Quotients:
    """Arithmetic on quotients in one ring. Each distinct denominator is factored once."""

    def __init__(self, ring: Ring) -> None:
        self.ring = ring
        self._reciprocals: dict[str, Quotient] = {}
        self._factors: dict[str, Polynomial] = {}

    def of_function(self, function: RationalFunction) -> Quotient:
        constant, powers = self._reciprocal(str(function.denominator))
        return function.numerator * constant, powers

    def of_coefficient(self, coefficient: Coefficient) -> Quotient:
        """The coefficient's symbols must be in the ring."""
        number, factors = coefficient.split()
        numerator, denominator = self.ring.constant(fmpq(number.numerator, number.denominator)), Powers()
        for text, exponent in factors:
            if exponent > 0:
                numerator *= Polynomial(text, self.ring) ** exponent
            else:
                constant, powers = self._reciprocal(text)
                numerator *= constant**-exponent
                denominator.update({factor: power * -exponent for factor, power in powers.items()})
        return numerator, denominator

    def total(self, terms: Iterable[Quotient]) -> Coefficient:
        """The sum of one or more quotients, in lowest terms."""
        # Sorted, neighbours have similar denominators, and the first sums are cheap.
        numerator, denominator = pairwise(self._add, sorted(terms, key=lambda term: sorted(term[1].items())))
        below = []
        for text, power in denominator.items():
            while power and not numerator.is_zero():
                quotient, remainder = divmod(numerator, self._factors[text])
                if not remainder.is_zero():
                    break
                numerator, power = quotient, power - 1
            below.append((text, -power))
        constant, above = factored(numerator)
        return Coefficient(product_text(constant, [*above, *below]), tuple(self.ring.names()))

    def _add(self, left: Quotient, right: Quotient) -> Quotient:
        common = left[1] | right[1]
        return left[0] * self._expanded(common - left[1]) + right[0] * self._expanded(common - right[1]), common

    def _expanded(self, powers: Powers) -> Polynomial:
        return prod((self._factors[text] ** power for text, power in powers.items()), start=self.ring.constant(1))

    def _reciprocal(self, text: str) -> Quotient:
        if text not in self._reciprocals:
            constant, factors = Polynomial(text, self.ring).factor()
            self._factors |= {polynomial_text(factor): factor for factor, _ in factors}
            powers = Powers({polynomial_text(factor): int(power) for factor, power in factors})
            self._reciprocals[text] = self.ring.constant(1 / constant), powers
        return self._reciprocals[text]
