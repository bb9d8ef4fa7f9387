"""From a lifted numerator and powers of known factors to the text of a coefficient."""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from functools import cache

from gfreduce.algebra.coefficient import Factors, factored, product_text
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
        self._factored = cache(lambda text: factored(Polynomial(text, self._ring)))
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

    def text(self, numerator: _core.Lifted, scale: int, powers: Sequence[tuple[int, int]], weight: int) -> str:
        """numerator / scale times the powers, as a function of the given weight."""
        constant, exponents = Fraction(1, scale), Counter[str]()
        if numerator.terms <= (MOST_FACTORED_TERMS if len(self._variables.free) > 1 else MOST_UNIVARIATE_TERMS):
            content, parts = self._factored(numerator.text)
            constant *= content
            exponents.update(dict(parts))
        else:
            exponents[numerator.text] = 1
        weight -= numerator.weight
        for number, power in powers:
            content, parts, factor_weight = self._factors[number]
            if content != 1:
                constant *= content**power
            weight -= factor_weight * power
            for part, times in parts:
                exponents[part] += times * power
        exponents.update(dict(self._variables.unit_power(weight)))
        return product_text(constant, exponents.items())

    def _restored(self, factor: Polynomial) -> tuple[Fraction, Factors, int]:
        terms = [([int(e) for e in exponents], coefficient) for exponents, coefficient in factor.terms()]
        weights = [sum(w * e for w, e in zip(self._weights, exponents, strict=True)) for exponents, _ in terms]
        if self._scaling:
            unit = self._scaling.unit
            for (exponents, _), weight in zip(terms, weights, strict=True):
                exponents[unit] = (max(weights) - weight) // self._weights[unit]
        homogeneous = self._ring.from_dict({tuple(exponents): coefficient for exponents, coefficient in terms})
        return *factored(homogeneous.inflate(list(self._variables.strides))), max(weights)
