"""Crossed families share their rules: a derivation names seed equations and offsets, and holds no kinematics."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache

from gfreduce.family.model import Family
from gfreduce.family.sectors.crossing import Crossing, Routing
from gfreduce.family.sectors.forms import Forms
from gfreduce.finder.reuse import still_hold
from gfreduce.finder.search import Finder
from gfreduce.lattice.sector import Sector
from gfreduce.rules.model import Descendants, SectorRules
from gfreduce.solve.options import SolveOptions
from gfreduce.solve.sectors import Place, limits_of

Solver = Callable[[Sequence[Family], Sequence[Place], SolveOptions], Mapping[Place, SectorRules]]
"""Gives the rules of the sectors, as `search_sectors` does."""


def with_crossings(
    solver: Solver, forms: Sequence[Forms], wanted: Sequence[Place], options: SolveOptions
) -> dict[Place, SectorRules]:
    """Of the same sector in families with the same routing, only the first is searched, if its rules serve the others.

    Those get no expansions, which do hold kinematics. So a stated budget for expansions has every sector searched.
    """
    families = [each.family for each in forms]
    if options.expansion_budget or len({family for family, _ in wanted}) < 2:
        return dict(solver(families, wanted, options))
    routings = list(map(Routing, forms))
    kinds: dict[object, int] = {}
    alike = [
        number if routing.key is None else kinds.setdefault((routing.key, limits_of(families[number], options)), number)
        for number, routing in enumerate(routings)
    ]
    firsts: dict[Place, Place] = {}
    donors = {place: firsts.setdefault((alike[place[0]], place[1]), place) for place in wanted}
    solved = dict(solver(families, list(firsts.values()), options))
    crossing = cache(lambda donor, family: routings[donor].crossing(routings[family]))
    finder = cache(lambda family: Finder(families[family], limits_of(families[family], options)))
    others = [place for place in wanted if place not in solved]
    options.progress.start("Carrying rules to crossed families", len(others))
    for place in others:
        (number, sector), (donor, _) = place, donors[place]
        how, family = crossing(donor, number), families[number]
        rules = _renumbered(solved[donor, sector], how)
        if options.dotless and not (how.is_exact and _below(families[donor], sector) == _below(family, sector)):
            # Their dots cancel only in the subsectors that the donor has, and a cut takes some of those away.
            if how.is_exact or still_hold(family, rules.general):
                solved[place] = finder(number).with_dotless(rules.general)
        elif how.is_exact or still_hold(family, rules):
            solved[place] = rules
        options.progress.advance()
    if missing := [place for place in others if place not in solved]:
        solved |= solver(families, missing, options)
    return solved


def _below(family: Family, sector: Sector) -> set[Sector]:
    return set(filter(sector.contains, family.sectors))


def _renumbered(rules: SectorRules, crossing: Crossing) -> SectorRules:
    @cache
    def equations(numbers: tuple[int, ...]) -> tuple[int, ...]:
        return tuple(sorted({image for number in numbers for image in crossing.equations[number]}))

    derivations = (tuple(Descendants(at, equations(numbers)) for at, numbers in r.derivation) for r in rules.rules)
    return replace(
        rules,
        rules=tuple(
            replace(rule, derivation=derivation, expansion=None, proved=False)
            for rule, derivation in zip(rules.rules, derivations, strict=True)
        ),
    )
