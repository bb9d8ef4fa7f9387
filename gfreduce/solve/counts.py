"""Comparing the numbers of masters that a family states with those that were found."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache

from gfreduce.lattice.integral import Integral
from gfreduce.lattice.sector import Point, comma_separated
from gfreduce.rules.model import FamilySector, RuleSet, SectorMap


def wrong_counts(rules: RuleSet, otherwise: Callable[[], RuleSet]) -> Iterator[str]:
    """A message for each stated count that is neither the one with symmetries nor the one without.

    `otherwise` gives the rules with the other choice of symmetries, and is called only where that cannot be avoided.
    """
    other = cache(otherwise)
    for number, family in enumerate(rules.families):
        for sector, stated in family.stated_masters:
            place = FamilySector(number, sector)
            left = _masters(rules, place)
            if len(left) == stated or (place not in rules.entries and sector in family.sectors):
                continue
            if rules.symmetries and sector in family.top_sectors:
                # Without symmetries only a higher sector could relate its irreducible integrals.
                count = len(_points(rules, rules.irreducible, _solved_for(rules, place)))
            else:
                count = len(_masters(other(), place))
            if count == stated:
                continue
            besides = f" ({count} {'without' if rules.symmetries else 'with'} symmetries)" if count != len(left) else ""
            points = ", ".join(f"({comma_separated(point)})" for point in left) or "none"
            yield (
                f"{family.name if len(rules.families) > 1 else 'the family'} states {stated} masters for sector "
                f"{family.label(sector)}, but it has {len(left)}{besides}. The lattice points left: {points}. "
                "Correct or remove 'masters'"
                + (", since values given with --set can change the count." if family.assignments else ".")
            )


def _solved_for(rules: RuleSet, place: FamilySector) -> FamilySector:
    entry = rules.entries.get(place)
    return FamilySector(entry.target_family, entry.target) if isinstance(entry, SectorMap) else place


def _masters(rules: RuleSet, place: FamilySector) -> list[Point]:
    """A sector keeps the count of the masters that an earlier family holds for it."""
    if (solved := _solved_for(rules, place)).family != place.family:
        place = solved
    return _points(rules, rules.default_basis, place)


def _points(rules: RuleSet, integrals: Sequence[Integral], place: FamilySector) -> list[Point]:
    """Of the integrals in a sector. A line with a power offset is one of its lines at any index."""
    lines = rules.families[place.family].with_offset_lines
    sector = lines(place.sector)
    return [
        sector.point(each.indices) for each in integrals if (each.family, lines(each.sector)) == (place.family, sector)
    ]
