"""A basis in which no denominator mixes the dimension with the invariants.

Such a factor is a fault of the basis: it is there because a master is a multiple of it, compared with the other
integrals of its sector (Smirnov and Smirnov, arXiv:2002.08042; Usovitsch, arXiv:2002.08173). Exchanging a master for
an integral multiplies the determinant of the basis by that integral's coefficient, so exchanges that lower the
determinant's mixed degree come to an end, and where none is left the sector's own coefficients have no mixed pole.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import combinations_with_replacement
from random import Random

from flint import nmod_poly

from gfreduce.algebra.coefficient import Coefficient
from gfreduce.algebra.polynomials import Polynomial, residue
from gfreduce.lattice.integral import Integral
from gfreduce.planning.planner import SPECIAL_PRIME
from gfreduce.reduction.request import ReduceOptions
from gfreduce.reduction.sums import masters, reduce_sums
from gfreduce.reduction.validation import integral_label
from gfreduce.rules.model import FamilySector, RuleSet

_SAMPLE_DEGREE = 2
"""Of the integrals that are tried in each sector: their dots, or their rank. It rises with the masters' own."""

_Quotient = tuple[nmod_poly, nmod_poly]


@dataclass(frozen=True)
class _Function:
    """A function of the dimension modulo a prime, in lowest terms, at two unrelated values of the invariants."""

    first: _Quotient
    second: _Quotient

    def __bool__(self) -> bool:
        return not self.first[0].is_zero()

    def __mul__(self, other: "_Function") -> "_Function":
        return _Function(*(_lowest(a * c, b * d) for (a, b), (c, d) in self._pairs(other)))

    def __add__(self, other: "_Function") -> "_Function":
        return _Function(*(_lowest(a * d + c * b, b * d) for (a, b), (c, d) in self._pairs(other)))

    def __neg__(self) -> "_Function":
        return _Function((-self.first[0], self.first[1]), (-self.second[0], self.second[1]))

    def inverse(self) -> "_Function":
        return _Function(self.first[::-1], self.second[::-1])

    @property
    def mixed_zeros(self) -> int:
        """The degree of the numerator's factors that move with the invariants."""
        return _mixed_degree(self.first[0], self.second[0])

    @property
    def mixed_poles(self) -> int:
        return _mixed_degree(self.first[1], self.second[1])

    def _pairs(self, other: "_Function") -> Iterable[tuple[_Quotient, _Quotient]]:
        return (self.first, other.first), (self.second, other.second)


_Row = dict[Integral, _Function]


def improved_masters(rules: RuleSet, options: ReduceOptions) -> tuple[Integral, ...]:
    """Starts from the preferred masters, and judges by low integrals. A notice tells if mixed factors are left."""
    basis = [master for master in masters(rules, options) if isinstance(master, Integral)]
    if not rules.family.invariants:
        return tuple(basis)
    sectors: defaultdict[FamilySector, list[Integral]] = defaultdict(list)
    for master in basis:
        sectors[FamilySector.of(master)].append(master)
    samples = {place: _samples(rules, place, own) for place, own in sectors.items()}
    rows = _reductions(rules, [each for listed in samples.values() for each in listed], options)
    for place, own in sectors.items():
        while exchange := _best_exchange(own, {integral: rows[integral] for integral in samples[place]}):
            old, new = exchange
            rows = _exchanged(rows, old, new)
            own[own.index(old)] = new
    if left := [integral for integral, row in rows.items() if _mixed_poles([row])]:
        options.notice(
            f"Warning: {len(left)} of the {len(rows)} integrals tried still have a denominator that mixes the "
            f"dimension with the invariants, such as {integral_label(rules.families, left[0])}."
        )
    return tuple(sorted((master for own in sectors.values() for master in own), key=lambda master: master.order))


def _samples(rules: RuleSet, place: FamilySector, own: Sequence[Integral]) -> list[Integral]:
    """The sector's masters, its integrals with dots only, and those with numerators only."""
    sector, size = place.sector, rules.families[place.family].size
    degree = max(_SAMPLE_DEGREE, *(sum(sector.point(master.indices)) for master in own))
    groups = sector.lines, [i for i in range(size) if not sector.has(i)]
    steps = (s for group in groups for k in range(degree + 1) for s in combinations_with_replacement(group, k))
    low = (Integral(place.family, sector.indices([step.count(i) for i in range(size)])) for step in steps)
    return sorted({*own, *low}, key=lambda integral: integral.order)


def _reductions(rules: RuleSet, integrals: Sequence[Integral], options: ReduceOptions) -> dict[Integral, _Row]:
    random = Random("improve")

    def table() -> Iterator[dict[Integral, _Quotient]]:
        at = {name: Fraction(random.randrange(10**4, 10**5)) for name in rules.family.invariants}
        for terms in reduce_sums(rules, integrals, replace(options, at=at)):
            yield {master: _residues(c) for master, c in terms if isinstance(master, Integral)}

    return {
        integral: {master: _Function(value, second[master]) for master, value in first.items() if master in second}
        for integral, first, second in zip(integrals, list(table()), list(table()), strict=True)
    }


def _best_exchange(own: Sequence[Integral], rows: dict[Integral, _Row]) -> tuple[Integral, Integral] | None:
    """A master and the integral to take for it: for a lower determinant or else, at the same, for fewer poles below."""
    if not (poles := _mixed_poles(rows.values())):
        return None
    gains = {
        (old, new): row[old].mixed_poles - row[old].mixed_zeros
        for new, row in rows.items()
        for old in reversed(own)
        if old in row and new not in own
    }
    if (best := max(gains.values(), default=-1)) > 0:
        return next(pair for pair, gain in gains.items() if gain == best)
    neutral = (pair for pair, gain in gains.items() if gain == 0)
    return next((pair for pair in neutral if _mixed_poles(_exchanged(rows, *pair).values()) < poles), None)


def _exchanged(rows: dict[Integral, _Row], old: Integral, new: Integral) -> dict[Integral, _Row]:
    """The rows with the integral `new` as a master in the place of `old`."""
    scale = rows[new][old].inverse()
    solved = {master: -(value * scale) for master, value in rows[new].items() if master != old} | {new: scale}

    def exchanged(row: _Row) -> _Row:
        total = {master: value for master, value in row.items() if master != old}
        for master, value in solved.items():
            total[master] = total[master] + value * row[old] if master in total else value * row[old]
        return {master: value for master, value in total.items() if value}

    return {integral: exchanged(row) if old in row else row for integral, row in rows.items()}


def _mixed_poles(rows: Iterable[_Row]) -> int:
    return sum(value.mixed_poles for row in rows for value in row.values())


def _mixed_degree(first: nmod_poly, second: nmod_poly) -> int:
    return first.degree() - first.gcd(second).degree()


def _lowest(top: nmod_poly, bottom: nmod_poly) -> _Quotient:
    common = top.gcd(bottom)
    return top // common, bottom // common


def _residues(coefficient: Coefficient) -> _Quotient:
    def univariate(polynomial: Polynomial) -> nmod_poly:
        numbers = [0] * (polynomial.total_degree() + 1)
        for (exponent,), number in polynomial.terms():
            numbers[exponent] = residue(number, SPECIAL_PRIME)
        return nmod_poly(numbers, SPECIAL_PRIME)

    function = coefficient.to_rational()
    return univariate(function.numerator), univariate(function.denominator)
