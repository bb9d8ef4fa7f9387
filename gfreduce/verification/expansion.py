"""A rule's expanded form, read from its text."""

from operator import add

from gfreduce.lattice.sector import Point
from gfreduce.parsing.polynomials import parse_polynomial
from gfreduce.rules.model import Expansion, SectorRules
from gfreduce.verification.derivation import order_of
from gfreduce.verification.field import Sample


class Recurrence:
    """Raises InputError if a coefficient is not a polynomial in the indices and the symbols."""

    def __init__(self, sample: Sample, entry: SectorRules, expansion: Expansion) -> None:
        ring, sector, order = sample.family.operator_ring, entry.sector, order_of(entry)
        self._sample = sample
        self._terms = [(offset, parse_polynomial(text, ring)) for offset, text in expansion]
        (target, self.leading), *others = self._terms
        self._not_below = [(offset, c) for offset, c in others if order(offset) >= order(target)]
        self.adds_dot = any(offset[line] > 0 for offset, _ in others for line in sector.lines)
        numerators = [i for i in range(sector.size) if not sector.has(i)]
        self._lowering = [(i, -offset[i], c) for offset, c in others for i in numerators if offset[i] < 0]

    def at(self, point: Point) -> dict[Point, int]:
        return {offset: self._sample.polynomial(coefficient, point) for offset, coefficient in self._terms}

    def fault(self, point: Point) -> str | None:
        """Why the recurrence does not give the integral at the point in terms of smaller ones, if it does not."""
        value = self._sample.polynomial
        if not value(self.leading, point):
            return "its leading coefficient vanishes"
        if any(min(map(add, point, offset)) >= 0 and value(c, point) for offset, c in self._not_below):
            return "it has a term that is not smaller"
        if any(point[i] < step and value(c, point) for i, step, c in self._lowering):
            return "a numerator becomes a propagator"
        return None
