"""Kira's ways to name a sector, and a range of integrals."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from gfreduce.family.reader.yaml_tree import Entry
from gfreduce.lattice.sector import Indices, Sector, points_of_degree
from gfreduce.messages import quoted


def read_sector(entry: Entry, size: int) -> Sector:
    """A number that has line 1 as its lowest bit, or `b` and a digit for each line, with line 1 on the left."""
    text = entry.text().strip()
    if re.fullmatch("b[01]{1,100}|[0-9]{1,30}", text):
        mask = int(text[:0:-1], 2) if text.startswith("b") else int(text)
        if mask.bit_length() <= size:
            return Sector(mask, size)
    raise entry.error(
        f"{quoted(text)} is not a sector of {size} lines. Write a number that has line 1 as its lowest bit, "
        "or 'b' and a 0 or 1 for each line."
    )


def dots(indices: Indices) -> int:
    return sum(power - 1 for power in indices if power > 1)


def rank(indices: Indices) -> int:
    return -sum(power for power in indices if power < 0)


def integrals_of(sector: Sector, dots: int, rank: int) -> Iterator[Indices]:
    """The integrals of a sector that have exactly so many dots and this rank."""
    numerators = [position for position in range(sector.size) if not sector.has(position)]
    for above in points_of_degree(sector.size, numerators, rank):
        for below in points_of_degree(sector.size, sector.lines, dots):
            yield sector.indices([a + b for a, b in zip(above, below, strict=True)])


@dataclass(frozen=True)
class Range:
    """The integrals of a sector and its subsectors whose positive indices sum to at most `r`, up to the rank `s`.

    >>> span = Range(Sector(0b11, 2), r=2, s=1, d=None)
    >>> (2, -1) in span, (2, 1) in span
    (True, False)
    >>> [*span.of_degree(0)]
    [(1, 1), (0, 1), (1, 0)]
    """

    top: Sector
    r: int
    s: int
    d: int | None
    """The most dots, if they have a limit of their own."""

    def __contains__(self, indices: Indices) -> bool:
        sector = Sector.of(indices)
        return self.top.contains(sector) and dots(indices) <= self._dots(sector) and rank(indices) <= self.s

    @property
    def degrees(self) -> range:
        """The values that the dots and the rank may have together."""
        return range(self._dots(Sector(1, self.top.size)) + self.s + 1)

    def of_degree(self, degree: int) -> Iterator[Indices]:
        mask = self.top.mask
        while mask:
            sector = Sector(mask, self.top.size)
            for count in range(max(0, degree - self.s), min(degree, self._dots(sector)) + 1):
                yield from integrals_of(sector, count, degree - count)
            mask = (mask - 1) & self.top.mask

    def _dots(self, sector: Sector) -> int:
        spare = self.r - len(sector.lines)
        return spare if self.d is None else min(spare, self.d)
