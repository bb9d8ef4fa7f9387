"""A rule's expanded form, read from its text."""

from operator import add

from gfreduce.algebra.parsing import parse_polynomial
from gfreduce.algebra.sector import Point, Sector
from gfreduce.rules.model import Expansion
from gfreduce.solve.verification.field import Sample


class Recurrence:
    """Raises InputError if a coefficient is not a polynomial in the indices and the symbols."""

    def __init__(self, sample: Sample, sector: Sector, expansion: Expansion) -> None:
        ring = sample.family.operator_ring
        self._sample = sample
        self._sector = sector
        self._terms = [(offset, parse_polynomial(text, ring)) for offset, text in expansion]
        self.leading = self._terms[0][1]

    def at(self, point: Point) -> dict[Point, int]:
        return {offset: self._sample.polynomial(coefficient, point) for offset, coefficient in self._terms}

    def fault(self, point: Point) -> str | None:
        """Why the recurrence does not give the integral at the point in terms of smaller ones, if it does not."""
        sector = self._sector
        if not self._sample.polynomial(self.leading, point):
            return "its leading coefficient vanishes"
        for offset, coefficient in self._terms[1:]:
            place = tuple(map(add, point, offset))
            if min(place) >= 0:
                fault = "it has a term that is not smaller" if sector.order(place) >= sector.order(point) else None
            else:
                fault = (
                    None if sector.contains(Sector.of(sector.indices(place))) else "a numerator becomes a propagator"
                )
            if fault and self._sample.polynomial(coefficient, point):
                return fault
        return None
