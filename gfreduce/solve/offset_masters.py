"""The masters of a family with power offsets."""

from collections.abc import Iterator
from dataclasses import replace

from gfreduce.kernel.planning import ONE
from gfreduce.lattice.integral import Integral
from gfreduce.lattice.sector import points_of_degree
from gfreduce.planning.basis import exchange_masters
from gfreduce.reduction.identities import preferred_masters
from gfreduce.reduction.plans import new_planner
from gfreduce.rules.model import FamilySector, RuleSet

_EXTRA_DOTS = 2
"""To reach an integral with numerators may take more dots than it has numerators."""


def with_regular_masters(rules: RuleSet) -> RuleSet:
    """The rules, with masters that have a positive index on each line with an offset added to the preferred ones.

    The rules themselves lead to indices of 0 and less on such a line. Those integrals lose the line as its offset goes
    to 0, so coefficients would have poles just where an analytic regulator is taken away.
    """
    candidates = sorted(_candidates(rules), key=lambda integral: integral.order)
    if not candidates:
        return rules
    stated, planner = preferred_masters(rules.families), new_planner(rules)
    exchange = exchange_masters(planner, [planner.sum_of([(integral, ONE)]) for integral in stated + candidates])
    chosen = stated + [each for place, each in enumerate(candidates, len(stated)) if place not in exchange.skipped]
    families = (
        replace(family, preferred_masters=tuple(each.indices for each in chosen if each.family == number))
        for number, family in enumerate(rules.families)
    )
    return replace(rules, families=tuple(families))


def _candidates(rules: RuleSet) -> Iterator[Integral]:
    dots: dict[FamilySector, int] = {}
    for master in rules.default_basis:
        if (family := rules.families[master.family]).power_offsets:
            place = FamilySector(master.family, family.with_offset_lines(master.sector))
            dots[place] = max(dots.get(place, 0), sum(master.sector.point(master.indices)) + _EXTRA_DOTS)
    for (number, sector), most in dots.items():
        for degree in range(most + 1):
            points = points_of_degree(sector.size, sector.lines, degree)
            yield from (Integral(number, sector.indices(point)) for point in points)
