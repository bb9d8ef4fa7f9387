"""What exact differential equations are like: whether they are integrable, and whether they are in canonical form."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations
from math import prod
from random import Random

from flint import fmpq, fmpq_mat

from gfreduce.algebra.coefficient import Coefficient, Factor, Product
from gfreduce.algebra.polynomials import Polynomial, RationalFunction
from gfreduce.planning.substitution import symbols_in
from gfreduce.reduction.request import Master, Terms

_Entries = dict[tuple[int, int], Product]
"""The entries of a matrix that are not zero, by row and column."""

_SPARE_POINTS = 2


@dataclass(frozen=True)
class Form:
    """Equations are canonical if they are d f = eps Σ_k matrices[k] d log(letters[k]) f (Henn, arXiv:1304.1806)."""

    is_proportional: bool
    """Whether they are eps times matrices that are free of it."""
    is_canonical: bool = False
    letters: tuple[Coefficient, ...] = ()
    matrices: tuple[list[list[fmpq]], ...] = ()


class Matrices:
    """For each variable, the matrix whose rows are the masters' derivatives. No coefficient may be a sum."""

    def __init__(self, masters: Sequence[Master], derivatives: Mapping[str, Sequence[Terms]]) -> None:
        columns = {master: column for column, master in enumerate(masters)}
        self._size = len(masters)
        self._entries: dict[str, _Entries] = {
            variable: {(i, columns[master]): c.summands[0] for i, terms in enumerate(rows) for master, c in terms}
            for variable, rows in derivatives.items()
        }

    def failing_pair(self, variables: Sequence[str]) -> tuple[str, str] | None:
        """Two of the variables for which ∂_y A_x + A_x A_y is not symmetric at a random point, if there are any."""
        point = _Point(Random("integrability"))

        def matrix(variable: str, by: str | None = None) -> fmpq_mat:
            values = fmpq_mat(self._size, self._size)
            for place, product in self._entries[variable].items():
                values[place] = point.value(product) * (point.logarithmic_derivative(product, by) if by else 1)
            return values

        plain = {variable: matrix(variable) for variable in variables}
        for x, y in combinations(variables, 2):
            if matrix(x, y) + plain[x] * plain[y] != matrix(y, x) + plain[y] * plain[x]:
                return x, y
        return None

    def form(self, eps: Polynomial) -> Form:
        """That eps factors out is exact. The constant matrices are fitted, and confirmed at further random points."""
        regulators, inverse = symbols_in(RationalFunction.of(eps)), Product.of(eps) ** -1
        reduced: dict[str, _Entries] = {variable: {} for variable in self._entries}
        letters: dict[str, Polynomial] = {}
        for variable, entries in self._entries.items():
            for place, product in entries.items():
                reduced[variable][place] = rest = product * inverse
                for factor, power in rest.powers:
                    symbols = symbols_in(RationalFunction.of(factor.polynomial))
                    if not regulators.isdisjoint(symbols):
                        return Form(is_proportional=False)
                    if power < 0 and not symbols.isdisjoint(self._entries):
                        letters[factor.text] = factor.polynomial
        factors = (factor for letter in letters.values() for factor in Product.of(letter).powers)
        distinct = {f.text: f for f, _ in factors if symbols_in(RationalFunction.of(f.polynomial)) & {*self._entries}}
        alphabet = [
            Product(Fraction(1), ((distinct[text], 1),)) for text in sorted(distinct, key=lambda t: (len(t), t))
        ]
        if (matrices := self._fitted(reduced, alphabet)) is None:
            return Form(is_proportional=True)
        names = tuple(eps.context().names())
        return Form(True, True, tuple(Coefficient((letter,), names) for letter in alphabet), matrices)

    def _fitted(
        self, reduced: Mapping[str, _Entries], alphabet: Sequence[Product]
    ) -> tuple[list[list[fmpq]], ...] | None:
        places = sorted({place for entries in reduced.values() for place in entries})
        if not alphabet:
            return None if places else ()
        random = Random("letters")
        rows = [
            [point.logarithmic_derivative(letter, variable) for letter in alphabet]
            + [point.value(entries[place]) if place in entries else fmpq(0) for place in places]
            for point in (_Point(random) for _ in range(len(alphabet) + _SPARE_POINTS))
            for variable, entries in reduced.items()
        ]
        # The letters' logarithms are independent, so any further rank lies in entries that they do not span.
        solved, rank = fmpq_mat(rows).rref()
        if rank != len(alphabet):
            return None
        columns, size = {place: k for k, place in enumerate(places, rank)}, range(self._size)
        return tuple(
            [[solved[k, columns[i, j]] if (i, j) in columns else fmpq(0) for j in size] for i in size]
            for k in range(rank)
        )


class _Point:
    """Random integers for whatever symbols are met."""

    def __init__(self, random: Random) -> None:
        self._random = random
        self._symbols: dict[str, fmpq] = {}
        self._factors: dict[tuple[str, str | None], fmpq] = {}

    def value(self, product: Product) -> fmpq:
        constant = fmpq(product.constant.numerator, product.constant.denominator)
        return prod((self._at(factor) ** power for factor, power in product.powers), start=constant)

    def logarithmic_derivative(self, product: Product, by: str) -> fmpq:
        return sum((power * self._at(factor, by) / self._at(factor) for factor, power in product.powers), fmpq(0))

    def _at(self, factor: Factor, by: str | None = None) -> fmpq:
        if (factor.text, by) not in self._factors:
            polynomial = factor.polynomial if by is None else factor.polynomial.derivative(by)
            for name in (names := polynomial.context().names()):
                self._symbols.setdefault(name, fmpq(self._random.randrange(1 << 31, 1 << 32)))
            self._factors[factor.text, by] = polynomial(*(self._symbols[name] for name in names))
        return self._factors[factor.text, by]
