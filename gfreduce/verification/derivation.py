"""A rule's derivation as rows modulo the prime, at any lattice point."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cached_property
from operator import add

from gfreduce.lattice.sector import Point, Sector
from gfreduce.rules.model import Rule, SectorRules
from gfreduce.verification.equations import Equation
from gfreduce.verification.field import Sample, spans

_Term = tuple[Point, int, int]
"""An offset, and the index and the coefficient of an `Equation`."""

_Template = list[tuple[Point, list[_Term]]]
"""The offset of each row, with its terms. All offsets are from the point that is being reduced."""


def order_of(entry: SectorRules) -> Callable[[Point], tuple[int, ...]]:
    """The sort key of the points, and of the offsets, that a sector's rules lower."""
    return lambda point: (*entry.sector.order(point)[:2], *(-point[i] for i in entry.tie_break), *point)


class Rows:
    def __init__(self, sample: Sample, entry: SectorRules, rule: Rule, equations: Sequence[Equation]) -> None:
        self._dotless, self._nonzero, derivation = rule.dotless, sample.nonzero, rule.derivation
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
        """Whether the rows give the integral at the point in terms of smaller ones, with no dot if so claimed."""
        counts = self._is_nonzero if self._dotless else lambda place: min(place) >= 0
        return spans(self._at(point, self._high, counts), {self._target: 1})

    def give(self, point: Point, recurrence: dict[Point, int]) -> bool:
        """Whether a recurrence is a combination of the rows, but for its terms in sectors that are zero."""
        kept = {offset: c for offset, c in recurrence.items() if self._is_nonzero(tuple(map(add, point, offset)))}
        return spans(self._at(point, self._all, self._is_nonzero), kept)

    def _is_nonzero(self, place: Point) -> bool:
        return Sector.of(self._sector.indices(place)) in self._nonzero

    @cached_property
    def _high(self) -> _Template:
        """Only the target and the terms that must cancel, which are the same ones at every point."""
        order, least, lines = self._order, self._order(self._target), self._sector.lines

        def is_high(offset: Point) -> bool:
            if self._dotless and any(offset[line] for line in lines):
                return any(offset[line] > 0 for line in lines)
            return sum(offset) >= 0 and order(offset) >= least

        return [(offset, [term for term in terms if is_high(term[0])]) for offset, terms in self._all]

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
