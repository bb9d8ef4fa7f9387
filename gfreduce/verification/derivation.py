"""A rule's derivation as rows modulo the prime, at any lattice point."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cached_property
from operator import add

from gfreduce.lattice.sector import Point, Sector
from gfreduce.rules.model import Derivation, SectorRules
from gfreduce.verification.equations import Equation
from gfreduce.verification.field import spans

_Term = tuple[Point, int, int]
"""An offset, and the index and the coefficient of an `Equation`."""

_Template = list[tuple[Point, list[_Term]]]
"""The offset of each row, with its terms. All offsets are from the point that is being reduced."""


def order_of(entry: SectorRules) -> Callable[[Point], tuple[int, ...]]:
    """The sort key of the points, and of the offsets, that a sector's rules lower."""
    return lambda point: (*entry.sector.order(point)[:2], *(-point[i] for i in entry.tie_break), *point)


class Rows:
    def __init__(self, entry: SectorRules, derivation: Derivation, equations: Sequence[Equation]) -> None:
        self._sector = sector = entry.sector
        self._order = order_of(entry)
        self._target = (0,) * sector.size
        used = {number for _, numbers in derivation for number in numbers}
        on_lattice = {n: [(sector.offset(shift), index, c) for (shift, index), c in equations[n].items()] for n in used}
        self._all: _Template = [
            (offset, [(tuple(map(add, offset, step)), index, c) for step, index, c in on_lattice[number]])
            for offset, numbers in derivation
            for number in numbers
        ]

    def solve(self, point: Point) -> bool:
        """Whether the rows give the integral at the point in terms of smaller ones."""
        return spans(self._at(point, self._high, lambda place: min(place) >= 0), {self._target: 1})

    def give(self, point: Point, recurrence: dict[Point, int], counts: Callable[[Point], bool]) -> bool:
        """Whether a recurrence is a combination of the rows, in its terms at the lattice points that count."""
        kept = {offset: c for offset, c in recurrence.items() if counts(tuple(map(add, point, offset)))}
        return spans(self._at(point, self._all, counts), kept)

    @cached_property
    def _high(self) -> _Template:
        """Only the terms that are not below the target, which are the same ones at every point."""
        order, least = self._order, self._order(self._target)
        return [
            (offset, [term for term in terms if sum(term[0]) >= 0 and order(term[0]) >= least])
            for offset, terms in self._all
        ]

    def _at(self, point: Point, template: _Template, counts: Callable[[Point], bool]) -> list[dict[Point, int]]:
        offsets = {term[0] for _, terms in template for term in terms}
        kept = {offset for offset in offsets if counts(tuple(map(add, point, offset)))}
        rows: list[dict[Point, int]] = []
        for start, terms in template:
            indices = self._sector.indices(tuple(map(add, point, start)))
            # A numerator may not become a propagator: that would leave the sector upwards.
            if self._sector.contains(Sector.of(indices)):
                factors = (*indices, 1)
                row: defaultdict[Point, int] = defaultdict(int)
                for offset, index, coefficient in terms:
                    if offset in kept:
                        row[offset] += coefficient * factors[index]
                rows.append(row)
        return rows
