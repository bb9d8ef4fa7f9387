"""The order in which a sector's general rules reduce."""

from collections.abc import Sequence
from typing import NamedTuple

from gfreduce.lattice.sector import Sector


class Order(NamedTuple):
    """Degree, then numerator degree, then the tie break, then lexicographic. Every shift preserves it.

    At each position of `tie_break` in turn, the point with the larger entry is the lower. With all numerators listed
    from the last, they are in reverse lexicographic order. Rules for that are far easier to find: in lexicographic
    order, a rule on a face where the first numerators are zero must eliminate them from all of its highest terms.

    >>> sector = Sector(0b001, 4)
    >>> points = [(0, 1, 0, 1), (0, 0, 2, 0)]
    >>> min(points, key=Order(sector).key), min(points, key=Order(sector, (3, 2, 1)).key)
    ((0, 0, 2, 0), (0, 1, 0, 1))
    """

    sector: Sector
    tie_break: tuple[int, ...] = ()

    def key(self, point: Sequence[int]) -> tuple[int, ...]:
        degree, numerator_degree, *entries = self.sector.order(point)
        return degree, numerator_degree, *[-point[position] for position in self.tie_break], *entries
