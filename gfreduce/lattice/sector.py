"""Sectors, their lattices, and the order in which integrals are reduced."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from itertools import combinations_with_replacement, compress
from operator import add, mul, sub

Indices = tuple[int, ...]
"""The powers ν of the denominators of an integral."""

Point = tuple[int, ...]
"""A lattice point n of a sector, or an offset between two."""


@dataclass(frozen=True)
class Sector:
    """The integrals whose positive indices are the bits of `mask`; line 1 is the lowest bit."""

    mask: int
    size: int

    @staticmethod
    def of(indices: Sequence[int]) -> "Sector":
        return _sector(sum([1 << i for i, power in enumerate(indices) if power > 0]), len(indices))

    @cached_property
    def lines(self) -> tuple[int, ...]:
        """The positions of the propagators, counted from 0."""
        return tuple(i for i in range(self.size) if self.has(i))

    @property
    def rank(self) -> tuple[int, int]:
        """Sort key: a subsector comes before the sectors that contain it."""
        return self.mask.bit_count(), self.mask

    def has(self, position: int) -> bool:
        return bool(self.mask >> position & 1)

    def contains(self, other: "Sector") -> bool:
        return other.mask & ~self.mask == 0

    def indices(self, point: Sequence[int]) -> Indices:
        """The integral at a lattice point: ν = n + 1 on the lines and ν = -n elsewhere."""
        return tuple(map(add, map(mul, point, self._signs), self._is_line))

    def point(self, indices: Sequence[int]) -> Point:
        return tuple(map(sub, map(mul, indices, self._signs), self._is_line))

    def offset(self, shift: Sequence[int]) -> Point:
        """The move on the lattice that a shift of ν makes, and the other way round."""
        return tuple(map(mul, shift, self._signs))

    def order(self, point: Sequence[int]) -> tuple[int, ...]:
        """Sort key of lattice points that every shift preserves: degree, numerator degree, then lexicographic."""
        return sum(point), sum(compress(point, self._is_numerator)), *point

    @cached_property
    def _is_line(self) -> tuple[int, ...]:
        return tuple(self.mask >> i & 1 for i in range(self.size))

    @cached_property
    def _signs(self) -> tuple[int, ...]:
        return tuple(2 * line - 1 for line in self._is_line)

    @cached_property
    def _is_numerator(self) -> tuple[bool, ...]:
        return tuple(not self.has(i) for i in range(self.size))


# One object for each sector keeps what it has computed.
_sector = lru_cache(maxsize=1 << 14)(Sector)


def integral_order(indices: Sequence[int]) -> tuple[int, ...]:
    """Sort key of a family's integrals. A rule gives an integral in terms of smaller ones."""
    sector = Sector.of(indices)
    return *sector.rank, *sector.order(sector.point(indices))


def points_of_degree(size: int, positions: Sequence[int], degree: int) -> Iterator[Point]:
    """All lattice points of one degree that are zero outside `positions`."""
    for chosen in combinations_with_replacement(positions, degree):
        point = [0] * size
        for position in chosen:
            point[position] += 1
        yield tuple(point)


@cache
def low_points(size: int, degree: int) -> tuple[Point, ...]:
    """All lattice points up to a degree."""
    return tuple(point for k in range(degree + 1) for point in points_of_degree(size, range(size), k))


def comma_separated(numbers: Sequence[int]) -> str:
    return ",".join(map(str, numbers))
