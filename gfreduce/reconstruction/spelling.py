"""From a lifted numerator and powers of known factors to the text of a coefficient."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cache

from gfreduce.algebra.coefficient import KnownFactor, Product
from gfreduce.algebra.polynomials import Polynomial, polynomial_ring
from gfreduce.kernel import _core
from gfreduce.planning.variables import Variables

MOST_FACTORED_TERMS = 24
MOST_UNIVARIATE_TERMS = 200
"""A longer numerator is left expanded, apart from the known factors. Factoring it would take longer than finding it."""


class Speller:
    """Puts back the symbol that was set to one, and the powers that the variables stand for."""

    def __init__(self, variables: Variables, factors: Sequence[Polynomial]) -> None:
        self._variables, self._scaling = variables, variables.scaling
        self._ring = polynomial_ring(variables.symbols)
        # Many coefficients differ only in their known factors.
        self._factored = cache(lambda text: Product.of(Polynomial(text, self._ring)))
        self._weights = self._scaling.weights if self._scaling else (0,) * len(variables.symbols)
        self._factors = [self._restored(factor) for factor in factors]
        places = {variable: place for place, variable in enumerate(variables.free)}
        self.spelling = _core.Spelling(
            [
                (name, places.get(i, -1), variables.strides[i], self._weights[i])
                for i, name in enumerate(variables.symbols)
                if name not in variables.at
            ]
        )

    def text(self, numerator: _core.Lifted, scale: int, powers: Sequence[tuple[int, int]], weight: int) -> Product:
        """numerator / scale times the powers, as a function of the given weight."""
        if numerator.terms <= (MOST_FACTORED_TERMS if len(self._variables.free) > 1 else MOST_UNIVARIATE_TERMS):
            product = self._factored(numerator.text)
        else:
            product = Product(Fraction(1), ((KnownFactor(Polynomial(numerator.text, self._ring)), 1),))
        weight -= numerator.weight
        for number, power in powers:
            factor, factor_weight = self._factors[number]
            product, weight = product * factor**power, weight - factor_weight * power
        return product * self.unit(Fraction(1, scale), weight)

    def unit(self, constant: Fraction, weight: int) -> Product:
        powers = self._variables.unit_power(weight)
        return Product.collected(constant, [(KnownFactor(Polynomial(name, self._ring)), k) for name, k in powers])

    def _restored(self, factor: Polynomial) -> tuple[Product, int]:
        terms = [([int(e) for e in exponents], coefficient) for exponents, coefficient in factor.terms()]
        weights = [sum(w * e for w, e in zip(self._weights, exponents, strict=True)) for exponents, _ in terms]
        if self._scaling:
            unit = self._scaling.unit
            for (exponents, _), weight in zip(terms, weights, strict=True):
                exponents[unit] = (max(weights) - weight) // self._weights[unit]
        homogeneous = self._ring.from_dict({tuple(exponents): coefficient for exponents, coefficient in terms})
        return Product.of(homogeneous.inflate(list(self._variables.strides))), max(weights)
