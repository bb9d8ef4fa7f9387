"""The identities that may relate irreducible integrals, which no sector's rules see alone."""

from collections import defaultdict
from collections.abc import Container, Iterator, Sequence

from gfreduce.family.sectors.symmetries import Symmetries
from gfreduce.lattice.integral import Integral
from gfreduce.lattice.sector import Indices, Sector, points_of_degree
from gfreduce.rules.model import FamilySector, RuleSet, SymmetryIdentity

SEED_DEGREE = 2
"""The highest degree of the seeds at which IBP identities are tried. Those that relate masters seldom need 2."""


def seeds(places: Sequence[FamilySector], degree: int) -> list[Integral]:
    """All of one degree, from the lowest."""
    found = (
        Integral(family, sector.indices(point))
        for family, sector in places
        for point in points_of_degree(sector.size, range(sector.size), degree)
    )
    return sorted(found, key=lambda seed: seed.order)


def symmetry_identities(
    rules: RuleSet, symmetries: Symmetries, degenerate: Container[FamilySector]
) -> list[SymmetryIdentity]:
    """Equalities between integrals without numerators in the sectors with rules, those with the fewest dots first.

    A symmetry takes IBP identities to IBP identities. So it says nothing new of an integral that they reduce, and is
    applied only to integrals that span a sector's irreducible ones. In the `degenerate` sectors U + F may know more
    than the identities in momentum space, and there it is applied to all integrals with few dots.
    """
    irreducible = defaultdict(list)
    for each in rules.irreducible:
        irreducible[each.family, rules.families[each.family].with_offset_lines(each.sector).mask].append(each)
    identities = []
    for place in rules.solved():
        family, sector = place
        for line_map in symmetries.line_maps((family, sector.mask)):
            image, size = line_map.target[0], rules.families[line_map.target[0]].size
            points = [each for side in {line_map.source, line_map.target} for each in irreducible[side]]
            if place in degenerate or any(FamilySector.of(each) != place or min(each.indices) < 0 for each in points):
                # A master with numerators takes more dots to reach than its own degree.
                chosen = list(_dotted(sector, max([SEED_DEGREE, *(_degree(each) + 1 for each in points)])))
            else:
                chosen = [each.indices for each in points]
            other_size = None if size == sector.size else size
            identities += [
                SymmetryIdentity(indices, line_map.lines, line_map.factor(indices), family, image, other_size)
                for indices in chosen
            ]
    return sorted((each for each in identities if not _is_trivial(each)), key=_cost)


def _is_trivial(identity: SymmetryIdentity) -> bool:
    return (identity.family, identity.indices) == (identity.image_family, identity.image)


def _cost(identity: SymmetryIdentity) -> tuple[int, ...]:
    """A stored identity is reduced anew in every plan, so low ones are preferred."""
    integral = Integral(identity.family, identity.indices)
    return _degree(integral), *integral.order


def _dotted(sector: Sector, most: int) -> Iterator[Indices]:
    for dots in range(most + 1):
        yield from map(sector.indices, points_of_degree(sector.size, sector.lines, dots))


def _degree(integral: Integral) -> int:
    return sum(integral.sector.point(integral.indices))
