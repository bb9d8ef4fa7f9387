"""Sums of rational functions whose denominators stay factored, so that no gcd is ever needed."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from math import prod

from flint import fmpq

from gfreduce.algebra.arithmetic import pairwise
from gfreduce.algebra.coefficient import Coefficient, KnownFactor, Product
from gfreduce.algebra.polynomials import Polynomial, RationalFunction, Ring

Powers = Counter[int]
"""A product of irreducible polynomials, which are numbered by the `Quotients` that met them."""

Quotient = tuple[Polynomial, Powers]


class Quotients:
    """Arithmetic on quotients in one ring. Each distinct denominator is factored once."""

    def __init__(self, ring: Ring) -> None:
        self.ring = ring
        self.factors: list[KnownFactor] = []
        self._reciprocals: dict[str, Quotient] = {}

    def of_function(self, function: RationalFunction) -> Quotient:
        constant, powers = self.reciprocal(function.denominator)
        return function.numerator.project_to_context(self.ring) * constant, powers

    def of_product(self, product: Product) -> Quotient:
        """The product's symbols must be in the ring."""
        numerator = self.ring.constant(fmpq(product.constant.numerator, product.constant.denominator))
        denominator = Powers()
        for factor, exponent in product.powers:
            if exponent > 0:
                numerator *= factor.polynomial.project_to_context(self.ring) ** exponent
            else:
                constant, powers = self.reciprocal(factor.polynomial)
                numerator *= constant**-exponent
                denominator.update({number: power * -exponent for number, power in powers.items()})
        return numerator, denominator

    def of_coefficient(self, coefficient: Coefficient) -> Quotient:
        return self.sum(map(self.of_product, coefficient.summands))

    def reciprocal(self, polynomial: Polynomial) -> Quotient:
        if (key := str(polynomial)) not in self._reciprocals:
            constant, factors = polynomial.project_to_context(self.ring).factor()
            powers = Powers({self._number(factor): int(power) for factor, power in factors})
            self._reciprocals[key] = self.ring.constant(1 / constant), powers
        return self._reciprocals[key]

    def sum(self, terms: Iterable[Quotient]) -> Quotient:
        """In lowest terms."""
        # Sorted, neighbours have similar denominators, and the first sums are cheap.
        ordered = sorted(terms, key=lambda term: sorted(term[1].items())) or [(self.ring.constant(0), Powers())]
        numerator, denominator = pairwise(self._add, ordered)
        left = Powers()
        for number, power in denominator.items():
            while power and not numerator.is_zero():
                quotient, remainder = divmod(numerator, self.factors[number].polynomial)
                if not remainder.is_zero():
                    left[number] = power
                    break
                numerator, power = quotient, power - 1
        return numerator, left

    def products(self, quotient: Quotient) -> tuple[Product, ...]:
        """A quotient in lowest terms as one product, or as none if it is zero."""
        numerator, denominator = quotient
        if numerator.is_zero():
            return ()
        above = Product.of(numerator)
        return (Product(above.constant, (*above.powers, *((self.factors[n], -k) for n, k in denominator.items()))),)

    def total(self, terms: Iterable[Quotient]) -> Coefficient:
        """The sum, in lowest terms."""
        return Coefficient(self.products(self.sum(terms)), tuple(self.ring.names()))

    def combination(
        self, terms: Iterable[tuple[RationalFunction, Coefficient]], *, series_in: str | None = None
    ) -> Coefficient:
        """The sum of prefactors times coefficients, in lowest terms.

        If the coefficients are series in a symbol, which the prefactors must lack, so is the sum.

        >>> from gfreduce.algebra.polynomials import polynomial_ring
        >>> c, s = (ring := polynomial_ring(["c", "s"])).gens()
        >>> pole = Coefficient.of(RationalFunction.of(ring.constant(1), s))
        >>> print(Quotients(ring).combination([(RationalFunction.of(c), pole), (RationalFunction.of(s**2), pole)]))
        (c+s^2)/s
        """
        orders: defaultdict[int, list[Quotient]] = defaultdict(list)
        for prefactor, coefficient in terms:
            above, below = self.of_function(prefactor)
            for product in coefficient.summands:
                top, bottom = self.of_product(product)
                order = next((power for factor, power in product.powers if factor.text == series_in), 0)
                orders[order].append((top * above, bottom + below))
        summands = (product for order in sorted(orders) for product in self.products(self.sum(orders[order])))
        return Coefficient(tuple(summands), tuple(self.ring.names()))

    def expanded(self, powers: Powers) -> Polynomial:
        factors = (self.factors[number].polynomial ** power for number, power in powers.items())
        return prod(factors, start=self.ring.constant(1))

    def _add(self, left: Quotient, right: Quotient) -> Quotient:
        common = left[1] | right[1]
        return left[0] * self.expanded(common - left[1]) + right[0] * self.expanded(common - right[1]), common

    def _number(self, irreducible: Polynomial) -> int:
        for number, factor in enumerate(self.factors):
            if factor.polynomial == irreducible:
                return number
        self.factors.append(KnownFactor(irreducible))
        return len(self.factors) - 1
