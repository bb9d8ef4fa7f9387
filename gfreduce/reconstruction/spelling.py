"""From a lifted numerator and powers of known factors to a product in the user's symbols."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property

from gfreduce.algebra.coefficient import Factor, KnownFactor, Product
from gfreduce.algebra.polynomials import Polynomial, Ring, polynomial_ring
from gfreduce.kernel.interpolation import Lifted, Result, Role, Symbol
from gfreduce.planning.variables import Variables

MOST_FACTORED_TERMS = 24
MOST_UNIVARIATE_TERMS = 200
"""A longer numerator is left expanded, apart from the known factors. Factoring it would take longer than finding it."""

_Powers = tuple[tuple[Factor, int], ...]


class InhomogeneousError(Exception):
    """The symbol that was set to one cannot be put back."""


class LiftedFactor:
    """A numerator that the kernel holds. Most are only ever printed, which the kernel does far faster than FLINT."""

    def __init__(self, lifted: Lifted, ring: Ring) -> None:
        self._lifted, self._ring = lifted, ring

    @property
    def text(self) -> str:
        return self._lifted.text()

    @cached_property
    def polynomial(self) -> Polynomial:
        return self._ring.from_dict(self._lifted.coefficients())


class Speller:
    """Puts back the symbol that was set to one, and the powers that the variables stand for."""

    def __init__(self, variables: Variables, free: Sequence[int], factors: Sequence[Polynomial]) -> None:
        """Raises InhomogeneousError."""
        self._variables, self._scaling = variables, variables.scaling
        self._grades = self._scaling.grades if self._scaling else (0,) * len(variables.symbols)
        places: dict[int, int | Role] = {variable: place for place, variable in enumerate(free)}
        if self._scaling:
            places[self._scaling.unit] = Role.UNIT
        self.symbols = [
            Symbol(name, places.get(i, Role.ABSENT), variables.strides[i], self._grades[i])
            for i, name in enumerate(variables.symbols)
            if name not in variables.at
        ]
        self._ring = polynomial_ring([symbol.name for symbol in self.symbols])
        self._gens = {name: KnownFactor(x) for name, x in zip(self._ring.names(), self._ring.gens(), strict=True)}
        self._factors = [self._restored(factor) for factor in factors]
        is_series = len(free) < len(variables.free)
        self._most_factored = 0 if is_series else MOST_FACTORED_TERMS if len(free) > 1 else MOST_UNIVARIATE_TERMS
        # Many coefficients share their numerator, or all the rest.
        self._factored: dict[str, Product] = {}
        self._known: dict[tuple[int, int, tuple[int, ...]], tuple[int, _Powers]] = {}

    def product(self, result: Result, order: int) -> Product:
        """The result times the first symbol to the power `order`."""
        numerator, terms, scale, grade, powers = result
        key = order, grade, powers
        sign, known = self._known.get(key) or self._known.setdefault(key, self._known_part(*key))
        if isinstance(numerator, int):
            return Product(Fraction(sign * numerator, scale), known)
        factor = LiftedFactor(numerator, self._ring)
        if terms > self._most_factored:
            return Product(Fraction(sign, scale), (*known, (factor, 1)))
        text = factor.text
        above = self._factored.get(text) or self._factored.setdefault(text, Product.of(factor.polynomial))
        return Product(Fraction(sign * above.constant.numerator, scale), known + above.powers)

    def _known_part(self, order: int, grade: int, powers: Sequence[int]) -> tuple[int, _Powers]:
        sign, found = 1, [(self._gens[self._variables.symbols[0]], order)] if order else list[tuple[Factor, int]]()
        for number, power in zip(powers[::2], powers[1::2], strict=True):
            negative, parts, factor_grade = self._factors[number]
            sign, grade = -sign if negative and power % 2 else sign, grade - factor_grade * power
            found += [(part, times * power) for part, times in parts]
        found += [(self._gens[name], power) for name, power in self._variables.unit_power(grade) if power]
        return sign, tuple(found)

    def _restored(self, factor: Polynomial) -> tuple[bool, _Powers, int]:
        """Whether it is minus the product of its parts, those parts, and its grade. Its content is one."""
        terms = [([int(e) for e in exponents], coefficient) for exponents, coefficient in factor.terms()]
        grades = [sum(w * e for w, e in zip(self._grades, exponents, strict=True)) for exponents, _ in terms]
        if self._scaling:
            unit = self._scaling.unit
            for (exponents, _), grade in zip(terms, grades, strict=True):
                exponents[unit], left = divmod(max(grades) - grade, self._grades[unit])
                if left:
                    raise InhomogeneousError
        homogeneous = factor.context().from_dict({tuple(exponents): coefficient for exponents, coefficient in terms})
        product = Product.of(homogeneous.inflate(list(self._variables.strides)).project_to_context(self._ring))
        return product.constant < 0, product.powers, max(grades)
