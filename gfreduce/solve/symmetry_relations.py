"""The relations that symmetries give among irreducible integrals.

Symmetries form a finite group that takes IBP identities to IBP identities. So they say nothing new of an integral that
the rules reduce. And a combination of them that vanishes on a sector's maximal cut follows, by averaging over the
group, from those of the subsectors. Which ones are needed, and what each removes, is therefore decided on that cut.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache
from itertools import groupby

from gfreduce.family.sectors.symmetries import Symmetries
from gfreduce.lattice.integral import Integral
from gfreduce.lattice.sector import Indices, Sector, points_of_degree
from gfreduce.planning.echelon import ONE, Echelon, Sum
from gfreduce.reduction.plans import new_planner
from gfreduce.rules.model import FamilySector, Relation, RuleSet, SeedIdentity, SymmetryIdentity

_LEAST_DOTS = 2


def symmetry_relations(rules: RuleSet, symmetries: Symmetries) -> tuple[Relation, ...]:
    """Those of the lowest sectors first. Plans reduce each anew, so they have as few dots as can be."""
    identities = sorted(_identities(rules, symmetries), key=_cost)
    # With power offsets a sector's integrals lie in several patterns of signs, among those of its subsectors.
    has_offsets = any(family.power_offsets for family in rules.families)
    relations: list[Relation] = []
    for lines, group in groupby(identities, key=lambda each: None if has_offsets else len(each.lines)):
        planner, level = new_planner(rules if lines is None else _on_cuts(rules, lines)), list(group)
        reduced = planner.reduce([planner.identity(identity) for identity in level])
        relations += independent(planner.echelon(), zip(level, reduced, strict=True))
    return tuple(relations)


def independent(echelon: Echelon, residuals: Iterable[tuple[SeedIdentity | SymmetryIdentity, Sum]]) -> list[Relation]:
    """Adds what is left of each identity. Returns those that remove an integral."""
    removed = ((echelon.add(terms), identity) for identity, terms in residuals)
    return [Relation(each.indices, identity, each.family) for each, identity in removed if each is not None]


def _on_cuts(rules: RuleSet, lines: int) -> RuleSet:
    """With every sector zero that has not that many lines."""
    families = (replace(f, sectors=tuple(s for s in f.sectors if len(s.lines) == lines)) for f in rules.families)
    return replace(rules, families=tuple(families))


def _identities(rules: RuleSet, symmetries: Symmetries) -> Iterator[SymmetryIdentity]:
    """Each map of lines, at integrals without numerators that span the irreducible ones of its sectors."""
    irreducible = defaultdict(list)
    for each in rules.irreducible:
        irreducible[each.family, rules.families[each.family].with_offset_lines(each.sector).mask].append(each)
    spanning_dots = cache(lambda place: _spanning_dots(rules, place, len(irreducible[place.family, place.sector.mask])))
    for place in rules.solved():
        family, sector = place
        key = family, sector.mask
        if not irreducible[key] and not irreducible[symmetries.lowest(key)]:
            continue
        for line_map in symmetries.line_maps(key):
            image, size = line_map.target[0], rules.families[line_map.target[0]].size
            points = [each for side in {key, line_map.target} for each in irreducible[side]]
            if all(FamilySector.of(each) == place and min(each.indices) >= 0 for each in points):
                chosen = [each.indices for each in points]
            else:
                # A master with numerators takes more dots to reach than its own degree.
                least = max(_LEAST_DOTS, *(_degree(each) + 1 for each in points))
                chosen = list(_dotted(sector, max(least, spanning_dots(place))))
            other_size = None if size == sector.size else size
            for indices in chosen:
                identity = SymmetryIdentity(
                    indices, line_map.lines, line_map.factor(indices), family, image, other_size
                )
                if (family, indices) != (image, identity.image):
                    yield identity


def _spanning_dots(rules: RuleSet, place: FamilySector, count: int) -> int:
    """The dots that integrals without numerators need to span, on the cut, all that they ever do of a sector."""
    family, sector = place
    if rules.families[family].power_offsets:
        return 0
    planner = new_planner(_on_cuts(rules, len(sector.lines)))
    echelon, spanned, dots = planner.echelon(), 0, 0
    while True:
        powers = map(sector.indices, points_of_degree(sector.size, sector.lines, dots))
        reduced = planner.reduce([planner.sum_of([(Integral(family, indices), ONE)]) for indices in powers])
        before = spanned
        for terms in reduced:
            if (spanned := spanned + (echelon.add(terms) is not None)) == count:
                return dots
        if spanned == before and dots >= _LEAST_DOTS:
            return dots - 1
        dots += 1


def _cost(identity: SymmetryIdentity) -> tuple[int, ...]:
    integral = Integral(identity.family, identity.indices)
    return len(identity.lines), _degree(integral), *integral.order


def _dotted(sector: Sector, most: int) -> Iterator[Indices]:
    for dots in range(most + 1):
        yield from map(sector.indices, points_of_degree(sector.size, sector.lines, dots))


def _degree(integral: Integral) -> int:
    return sum(integral.sector.point(integral.indices))
