"""The expanded form of a rule, by fraction-free elimination of its derivation."""

from collections.abc import Iterable
from dataclasses import dataclass
from operator import add

from flint import fmpz_mpoly

from gfreduce.algebra.face import Face
from gfreduce.algebra.sector import Point, Sector
from gfreduce.finder.descendants import SeedOperators
from gfreduce.rules.model import Derivation, Expansion

_Condition = dict[int, fmpz_mpoly]
"""A column of the derivation's matrix, by row."""

_TERMS_PER_ROW_SQUARED = 20
"""About the least that an elimination takes. It is charged first, so that a hopeless one is not begun."""

_GCD_TERMS = 20
"""A greatest common divisor takes as long as computing this many terms for each of its arguments' terms."""


class _OverBudget(Exception):
    pass


@dataclass(frozen=True)
class Expanded:
    """A combination of a derivation's rows, with multipliers that have no common factor."""

    multipliers: tuple[tuple[Point, fmpz_mpoly], ...]
    """Each with the offset of its row."""
    leading: fmpz_mpoly
    """The target's coefficient in the combination. The rule is derived only where this is not zero."""
    expansion: Expansion
    """The combination divided by its content."""


def expand(
    operators: SeedOperators, sector: Sector, face: Face, derivation: Derivation, budget: int
) -> Expanded | None:
    """None if that would compute more terms than the budget allows."""
    rows = [(offset, seed) for offset, seeds in derivation for seed in seeds]
    try:
        solver = _Solver(operators.ring.constant(1), budget - _TERMS_PER_ROW_SQUARED * len(rows) ** 2)
        columns: dict[Point, _Condition] = {}
        for row, (offset, seed) in enumerate(rows):
            for index, entry in operators.descendant(sector, seed, offset, face):
                columns.setdefault(tuple(map(add, offset, index)), {})[row] = entry
        higher, lower = _split(columns, operators.nonzero, sector, face)
        multipliers = solver.multipliers([columns[offset] for offset in higher], dict(columns[lower[0]]))
        terms = {offset: c for offset in lower if (c := solver.combined(columns[offset], multipliers))}
        leading = terms[lower[0]]
        content = solver.content(terms.values())
    except _OverBudget:
        return None
    if (leading / content).leading_coefficient() < 0:
        content = -content
    return Expanded(
        tuple((rows[row][0], multiplier) for row, multiplier in multipliers.items()),
        leading,
        tuple((offset, str(c / content).replace(" ", "")) for offset, c in terms.items()),
    )


def _split(
    offsets: Iterable[Point], nonzero: frozenset[int], sector: Sector, face: Face
) -> tuple[list[Point], list[Point]]:
    """The offsets above the target; and the target, those below it and the boundary terms that are not zero."""
    fixed = [(i, 1 << i, value) for i in sector.lines if (value := face.values[i]) is not None]
    inside, boundary = [], []
    for offset in sorted(offsets, key=sector.order, reverse=True):
        lost = sum([bit for i, bit, value in fixed if value + offset[i] < 0])
        if not lost:
            inside.append(offset)
        elif sector.mask - lost in nonzero:
            boundary.append(offset)
    target = inside.index((0,) * sector.size)
    return inside[:target], inside[target:] + boundary


class _Solver:
    """Finds the multipliers of the rows, and counts the terms that it computes."""

    def __init__(self, one: fmpz_mpoly, budget: int) -> None:
        self._one, self._left = one, budget
        self._spend(0)

    def multipliers(self, conditions: list[_Condition], target: _Condition) -> _Condition:
        """A solution of the conditions that does not also cancel the target."""
        pivots = []
        while conditions := [condition for condition in conditions if condition]:
            shortest = min(map(len, conditions))
            choices = [k for k, condition in enumerate(conditions) if len(condition) == shortest]
            condition = conditions.pop(min(choices, key=lambda k: sum(map(len, conditions[k].values()))))
            users = {row: [other for other in (*conditions, target) if row in other] for row in condition}
            row = min(condition, key=lambda row: (len(condition[row]), len(users[row])))
            pivot = condition.pop(row)
            pivots.append((row, pivot, condition))
            for other in users[row]:
                self._eliminate(other, other.pop(row), pivot, condition)
        multipliers = {min(target): self._one}
        for row, pivot, condition in reversed(pivots):
            if total := self.combined(condition, multipliers):
                common = self._gcd(total, pivot)
                if not (scale := pivot / common).is_one():
                    multipliers = {other: self._product(m, scale) for other, m in multipliers.items()}
                multipliers[row] = -total / common
        return multipliers

    def combined(self, column: _Condition, multipliers: _Condition) -> fmpz_mpoly:
        products = [self._product(entry, multipliers[row]) for row, entry in column.items() if row in multipliers]
        return sum(products[1:], products[0]) if products else 0 * self._one

    def content(self, polynomials: Iterable[fmpz_mpoly]) -> fmpz_mpoly:
        content, *others = sorted(polynomials, key=len)
        for polynomial in others:
            if content.is_one():
                break
            content = self._gcd(content, polynomial)
        return content

    def _eliminate(self, changed: _Condition, weight: fmpz_mpoly, pivot: fmpz_mpoly, condition: _Condition) -> None:
        if not condition:
            return
        common = self._gcd(weight, pivot)
        weight, pivot = -weight / common, pivot / common
        if not pivot.is_one():
            for row in changed:
                changed[row] = self._product(changed[row], pivot)
        for row, entry in condition.items():
            total = self._product(weight, entry)
            if total := total + changed.pop(row) if row in changed else total:
                changed[row] = total
        if changed and not (content := self.content(changed.values())).is_one():
            for row in changed:
                changed[row] /= content

    def _product(self, a: fmpz_mpoly, b: fmpz_mpoly) -> fmpz_mpoly:
        self._spend(len(a) * len(b))
        return a * b

    def _gcd(self, a: fmpz_mpoly, b: fmpz_mpoly) -> fmpz_mpoly:
        if len(a) > 1 < len(b):
            self._spend(_GCD_TERMS * (len(a) + len(b)))
        return a.gcd(b)

    def _spend(self, terms: int) -> None:
        self._left -= terms
        if self._left < 0:
            raise _OverBudget
