"""The expanded form of a rule, by fraction-free elimination of its derivation."""

from collections.abc import Iterable
from dataclasses import dataclass
from math import prod
from operator import add

from flint import fmpz_mpoly, fmpz_mpoly_ctx

from gfreduce.algebra.face import Face
from gfreduce.algebra.operator import Operator, ZeroIndex, restricted
from gfreduce.algebra.sector import Point, Sector
from gfreduce.family.model import Family, Seed
from gfreduce.rules.model import Derivation, Expansion

_Condition = dict[int, fmpz_mpoly]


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


def seed_operator(family: Family, sector: Sector, seed: Seed) -> Operator:
    """A seed equation as an operator on a sector's generating function."""
    ring = family.operator_ring
    thetas, symbols = ring.gens()[: family.size], ring.gens()[family.size :]
    operator = Operator({})
    for term in seed.terms:
        zero_index = term.coefficient.compose(*symbols, ctx=ring)
        if term.index is not None:
            zero_index *= thetas[term.index] + 1 if sector.has(term.index) else -thetas[term.index]
        operator += Operator({sector.offset(term.shift): zero_index})
    return operator


class Expander:
    """Expands the rules of one sector."""

    def __init__(self, family: Family, sector: Sector, budget: int) -> None:
        self._family, self._sector, self._budget = family, sector, budget
        self._ring = fmpz_mpoly_ctx.get(family.operator_ring.names(), "lex")
        self._nonzero = {other.mask for other in family.sectors}
        self._seeds: dict[int, list[tuple[Point, ZeroIndex, str, tuple[int, ...]]]] = {}
        self._entries: dict[object, fmpz_mpoly] = {}
        self._left = 0

    def expand(self, face: Face, derivation: Derivation) -> Expanded | None:
        """None if that would compute more terms than the budget allows."""
        rows = [(offset, seed) for offset, seeds in derivation for seed in seeds]
        self._left = self._budget
        try:
            # Eliminating r rows cannot take fewer terms than this, except in rare cases that are not worth the try.
            self._spend(len(rows) ** 2 * 10)
            columns = self._columns(face, rows)
            target = (0,) * self._sector.size
            order = self._sector.order
            higher = [dict(c) for o, c in columns.items() if order(o) > order(target) and self._stays(face, o)]
            multipliers = self._multipliers(higher, dict(columns[target]))
            kept = [o for o in columns if order(o) <= order(target) or not self._stays(face, o)]
            terms = {o: c for o in kept if (c := self._combined(columns[o], multipliers))}
            leading = terms[target]
            content = self._content(terms.values()) * (1 if leading.leading_coefficient() > 0 else -1)
        except _OverBudget:
            return None
        offsets = sorted(terms, key=lambda o: (self._stays(face, o), order(o)), reverse=True)
        return Expanded(
            tuple((rows[row][0], multiplier) for row, multiplier in multipliers.items()),
            leading,
            tuple((o, str(terms[o] / content).replace(" ", "")) for o in offsets),
        )

    def _stays(self, face: Face, offset: Point) -> bool:
        return all(v is None or v + step >= 0 for v, step in zip(face.values, offset, strict=True))

    def _columns(self, face: Face, rows: list[tuple[Point, int]]) -> dict[Point, _Condition]:
        columns: dict[Point, _Condition] = {}
        for row, (offset, seed) in enumerate(rows):
            for index, zero_index, name, positions in self._seed_terms(seed):
                key = (name, face.ties, *[(offset[i], face.values[i]) for i in positions])
                if key not in self._entries:
                    self._entries[key] = self._entry(face, offset, index, zero_index)
                if entry := self._entries[key]:
                    columns.setdefault(tuple(map(add, offset, index)), {})[row] = entry
        fixed_lines = [(i, value) for i in self._sector.lines if (value := face.values[i]) is not None]
        return {
            offset: column
            for offset, column in columns.items()
            if self._sector.mask - sum(1 << i for i, value in fixed_lines if value + offset[i] < 0) in self._nonzero
        }

    def _seed_terms(self, seed: int) -> list[tuple[Point, ZeroIndex, str, tuple[int, ...]]]:
        """Each term's index and zero-index operator, and the text and the indices that identify the latter."""
        if seed not in self._seeds:
            operator = seed_operator(self._family, self._sector, self._family.seeds[seed])
            self._seeds[seed] = [
                (index, c, str(c), tuple(i for i, degree in enumerate(c.degrees()[: len(index)]) if degree))
                for index, c in operator.terms.items()
            ]
        return self._seeds[seed]

    def _entry(self, face: Face, offset: Point, index: Point, zero_index: ZeroIndex) -> fmpz_mpoly:
        (braided,) = Operator({index: zero_index}).descendant(offset).terms.values()
        # Solving the ties for an index divides by its coefficient.
        scale = prod(next(a for a in tie if a) for tie in face.ties)
        return self._ring.from_dict({e: c.p for e, c in (restricted(braided, face) * scale).terms()})

    def _spend(self, terms: int) -> None:
        self._left -= terms
        if self._left < 0:
            raise _OverBudget

    def _product(self, a: fmpz_mpoly, b: fmpz_mpoly) -> fmpz_mpoly:
        self._spend(len(a) * len(b))
        return a * b

    def _combined(self, column: _Condition, multipliers: _Condition) -> fmpz_mpoly:
        total = self._ring.constant(0)
        for row, entry in column.items():
            if row in multipliers:
                total += self._product(entry, multipliers[row])
        return total

    def _content(self, polynomials: Iterable[fmpz_mpoly]) -> fmpz_mpoly:
        content = self._ring.constant(0)
        for polynomial in sorted(polynomials, key=len):
            content = content.gcd(polynomial)
            if content.is_one():
                break
        return content

    def _multipliers(self, conditions: list[_Condition], target: _Condition) -> _Condition:
        """A solution of the conditions that does not also cancel the target."""
        pivots = []
        while conditions := [condition for condition in conditions if condition]:
            condition = conditions.pop(min(range(len(conditions)), key=lambda k: _size(conditions[k])))
            row = min(condition, key=lambda row: (len(condition[row]), sum(row in other for other in conditions)))
            pivot = condition.pop(row)
            pivots.append((row, pivot, condition))
            for other in (*conditions, target):
                if row in other:
                    self._eliminate(other, other.pop(row), pivot, condition)
        multipliers = {min(target): self._ring.constant(1)}
        for row, pivot, condition in reversed(pivots):
            if total := self._combined(condition, multipliers):
                common = total.gcd(pivot)
                if not (scale := pivot / common).is_one():
                    multipliers = {other: self._product(m, scale) for other, m in multipliers.items()}
                multipliers[row] = -total / common
        return multipliers

    def _eliminate(self, changed: _Condition, weight: fmpz_mpoly, pivot: fmpz_mpoly, condition: _Condition) -> None:
        if not condition:
            return
        common = weight.gcd(pivot)
        weight, pivot = weight / common, pivot / common
        for row in changed:
            changed[row] = self._product(changed[row], pivot)
        for row, entry in condition.items():
            if difference := changed.pop(row, 0) - self._product(weight, entry):
                changed[row] = difference
        if changed and not (content := self._content(changed.values())).is_one():
            for row in changed:
                changed[row] /= content


def _size(condition: _Condition) -> tuple[int, int]:
    return len(condition), sum(map(len, condition.values()))
