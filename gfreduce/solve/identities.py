"""The identities that may relate irreducible integrals, which no sector's rules see alone."""

from collections import defaultdict
from collections.abc import Iterator

from gfreduce.family.sectors.symmetries import Symmetries
from gfreduce.lattice.integral import Integral
from gfreduce.lattice.sector import Indices, Sector, points_of_degree
from gfreduce.rules.model import FamilySector, RuleSet, SymmetryIdentity

_LEAST_DOTS = 2


def symmetry_identities(rules: RuleSet, symmetries: Symmetries) -> list[SymmetryIdentity]:
    """Equalities between integrals without numerators, in the sectors with rules of their own.

    A symmetry takes IBP identities to IBP identities. So it says nothing new of an integral that they reduce, and
    need only be applied to integrals that span a sector's irreducible ones. Those with one dot are always among them:
    where U + F is degenerate, it may know more than the identities in momentum space.
    """
    irreducible = defaultdict(list)
    for each in rules.irreducible:
        irreducible[each.family, rules.families[each.family].with_offset_lines(each.sector).mask].append(each)
    identities = []
    for family, sector in rules.solved():
        for line_map in symmetries.line_maps((family, sector.mask)):
            image, size = line_map.target[0], rules.families[line_map.target[0]].size
            points = [each for place in {line_map.source, line_map.target} for each in irreducible[place]]
            other_size = None if size == sector.size else size
            identities += [
                SymmetryIdentity(indices, line_map.lines, line_map.factor(indices), family, image, other_size)
                for indices in _spanning(FamilySector(family, sector), points)
            ]
    return [each for each in identities if (each.family, each.indices) != (each.image_family, each.image)]


def _spanning(place: FamilySector, irreducible: list[Integral]) -> list[Indices]:
    sector = place.sector
    if all(FamilySector.of(each) == place and min(each.indices) >= 0 for each in irreducible):
        return list(dict.fromkeys([*_dotted(sector, 1), *(each.indices for each in irreducible)]))
    # A master with numerators takes more dots to reach than its own degree.
    return list(_dotted(sector, max(_LEAST_DOTS, *(degree(each) + 1 for each in irreducible))))


def _dotted(sector: Sector, most: int) -> Iterator[Indices]:
    for dots in range(most + 1):
        yield from map(sector.indices, points_of_degree(sector.size, sector.lines, dots))


def degree(integral: Integral) -> int:
    return sum(integral.sector.point(integral.indices))
