"""Which sectors of a calculation are searched, and which are mapped to those."""

from collections.abc import Sequence

from gfreduce.family.model import Family
from gfreduce.family.sectors.symmetries import Symmetries
from gfreduce.lattice.integral import Integral
from gfreduce.lattice.sector import Sector
from gfreduce.rules.maps import sector_map
from gfreduce.rules.model import FamilySector, SectorMap


def all_sectors(families: Sequence[Family]) -> list[FamilySector]:
    places = [FamilySector(number, sector) for number, family in enumerate(families) for sector in family.sectors]
    return sorted(places, key=lambda place: place.order)


def reached_sectors(
    families: Sequence[Family], symmetries: Symmetries | None, wanted: Sequence[Integral]
) -> list[FamilySector]:
    """The sectors of the integrals, those below them, and all that have the same U + F as one of these."""
    tops = {(each.family, families[each.family].with_offset_lines(each.sector)) for each in wanted}
    places = all_sectors(families)
    reached = {(n, sector.mask) for n, sector in places if any(n == m and top.contains(sector) for m, top in tops)}
    if symmetries:
        reached = symmetries.closure(reached)
    return [p for p in places if (p.family, families[p.family].with_offset_lines(p.sector).mask) in reached]


def sector_maps(symmetries: Symmetries, places: Sequence[FamilySector]) -> dict[FamilySector, SectorMap]:
    """Of the sectors that are shifts of lower ones."""
    maps = {}
    for place in places:
        if shift := symmetries.shift((place.family, place.sector.mask)):
            family, mask = shift.target
            source, forms = symmetries.forms[place.family], symmetries.forms[family]
            target = FamilySector(family, Sector(mask, forms.family.size))
            maps[place] = sector_map(source, place.sector, forms, target, shift.matrix)
    return maps
