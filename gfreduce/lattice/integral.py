"""An integral of one of a calculation's families."""

from typing import NamedTuple

from gfreduce.lattice.sector import Indices, Sector, integral_order


class Integral(NamedTuple):
    """The integral with the powers `indices` in the family that is number `family`, from 0, of its calculation.

    >>> Integral(0, (1, 1, -1)).order < Integral(1, (1, 1, 0)).order < Integral(0, (1, 1, 1)).order
    True
    """

    family: int
    indices: Indices

    @property
    def sector(self) -> Sector:
        return Sector.of(self.indices)

    @property
    def order(self) -> tuple[int, ...]:
        """Sort key: the number of lines, then the family, and then the order within that family."""
        lines, *rest = integral_order(self.indices)
        return lines, self.family, *rest
