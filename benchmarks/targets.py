"""The lists of integrals that are reduced."""

from collections.abc import Iterator, Sequence

from gfreduce.family.model import Family
from gfreduce.lattice.sector import Indices, Point, Sector, points_of_degree


def sector_integrals(sector: Sector, rank: int, dots: int = 0) -> Iterator[Indices]:
    """All integrals of a sector up to a rank and a number of dots."""
    absent = [i for i in range(sector.size) if not sector.has(i)]
    for numerator in _up_to(sector.size, absent, rank):
        for dotted in _up_to(sector.size, sector.lines, dots):
            yield sector.indices([a + b for a, b in zip(numerator, dotted, strict=True)])


def top_integrals(family: Family, rank: int) -> list[Indices]:
    """Every integral of the top sector without dots, up to a rank."""
    (top,) = family.top_sectors
    return list(sector_integrals(top, rank))


def all_integrals(family: Family, rank: int, dots: int) -> list[Indices]:
    """The integrals of every sector that has a line, be it zero or not, as magv/ibp-benchmark chooses its targets."""
    (top,) = family.top_sectors
    sectors = (Sector(mask, top.size) for mask in range(1, top.mask + 1))
    return sorted(each for sector in sectors if top.contains(sector) for each in sector_integrals(sector, rank, dots))


def _up_to(size: int, positions: Sequence[int], degree: int) -> Iterator[Point]:
    for each in range(degree + 1):
        yield from points_of_degree(size, positions, each)
