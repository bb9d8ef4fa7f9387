"""Which sectors of a calculation are searched, which are mapped to those, and which can relate masters."""

from collections.abc import Iterable, Sequence
from functools import cache
from typing import NamedTuple

from gfreduce.family.model import Family
from gfreduce.family.sectors.classes import SectorKey
from gfreduce.family.sectors.critical import CriticalPoints
from gfreduce.family.sectors.forms import Forms
from gfreduce.family.sectors.symmetries import Symmetries
from gfreduce.lattice.integral import Integral
from gfreduce.lattice.sector import Sector
from gfreduce.rules.maps import sector_map
from gfreduce.rules.model import FamilySector, SectorMap

_CHEAP_SIZE = 9
"""The indices of a two-loop family with four legs. Searching its mapped sectors too takes about half a second."""


def has_cheap_rules(families: Sequence[Family]) -> bool:
    """Whether rules for every sector repay their search. From rank 7 on, they are up to 3 times faster than maps.

    One loop has too few numerators for that, and several families too many sectors.
    """
    return len(families) == 1 and len(families[0].loop_momenta) == 2 and families[0].size <= _CHEAP_SIZE


class Part(NamedTuple):
    """The sectors that some integrals need: their own, those below, and all with the same U + F."""

    integrals: Sequence[Integral]
    look_above: bool
    """Whether a degenerate sector above one of those is needed too, with all that it needs in turn. It may relate their
    masters, which only then are sure to be those of the whole calculation."""


class Layout:
    """The sectors of all families, or of a part."""

    def __init__(self, families: Sequence[Family], part: Part | None, *, with_symmetries: bool) -> None:
        self._families = families
        self.symmetries = Symmetries(families) if with_symmetries else None
        self.forms = self.symmetries.forms if self.symmetries else list(map(Forms, families))
        self._critical = cache(lambda number: CriticalPoints(families[number]))
        places = [FamilySector(number, sector) for number, family in enumerate(families) for sector in family.sectors]
        self.places = sorted(places, key=lambda place: place.order)
        if part is not None:
            self.places = self._needed(part)
        self.maps = {place: entry for place in self.places if (entry := self._map(place))}

    def is_degenerate(self, place: FamilySector) -> bool:
        """Whether its critical points may not be isolated, so that its IBP identities may relate lower masters."""
        return not self._critical(place.family).are_isolated(place.sector)

    def _map(self, place: FamilySector) -> SectorMap | None:
        if not (self.symmetries and (shift := self.symmetries.shift((place.family, place.sector.mask)))):
            return None
        family, mask = shift.target
        source, forms = self.forms[place.family], self.forms[family]
        target = FamilySector(family, Sector(mask, forms.family.size))
        return sector_map(source, place.sector, forms, target, shift.matrix)

    def _needed(self, part: Part) -> list[FamilySector]:
        needed = added = self._below(map(FamilySector.of, part.integrals))
        while added and part.look_above:
            above = set(needed)
            for place in self.places:
                family, mask = self._key(place)
                if any((family, mask ^ 1 << line) in above for line in place.sector.lines):
                    above.add((family, mask))
            outside = [place for place in self.places if self._key(place) in above and self._key(place) not in needed]
            added = self._below(filter(self.is_degenerate, self._one_of_each_class(outside)))
            needed = needed | added
        return [place for place in self.places if self._key(place) in needed]

    def _below(self, tops: Iterable[FamilySector]) -> set[SectorKey]:
        nonzero = {self._key(place) for place in self.places}
        found = level = {self._key(place) for place in tops} & nonzero
        while level:
            lower = {(n, mask & ~(1 << line)) for n, mask in level for line in range(mask.bit_length())}
            level = (lower & nonzero) - found
            found = found | level
        return self.symmetries.closure(found) if self.symmetries else found

    def _one_of_each_class(self, places: Sequence[FamilySector]) -> Iterable[FamilySector]:
        """The critical points are those of U + F."""
        if not (symmetries := self.symmetries):
            return places
        return {symmetries.lowest(self._key(place)): place for place in places}.values()

    def _key(self, place: FamilySector) -> SectorKey:
        """Sectors that differ only in the signs of the indices with an offset go together."""
        return place.family, self._families[place.family].with_offset_lines(place.sector).mask
