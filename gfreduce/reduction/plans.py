"""Planners that can call on the finder: as their safety net, and in place of a map."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from gfreduce.family.model import Family
from gfreduce.kernel.finding import KernelDerivation
from gfreduce.lattice.sector import Indices, Sector
from gfreduce.planning.planner import NO_LIMIT, SPECIAL_PRIME, Planner
from gfreduce.planning.source import Searches
from gfreduce.planning.variables import Variables
from gfreduce.rules.compiled import CompiledEquations
from gfreduce.rules.model import RuleSet, SectorRules

if TYPE_CHECKING:
    from gfreduce.finder.search import Finder


def new_planner(
    rules: RuleSet,
    variables: Variables | None = None,
    prime: int = SPECIAL_PRIME,
    *,
    recording: bool = False,
    max_terms: int = NO_LIMIT,
    threads: int = 1,
) -> Planner:
    return Planner(
        rules,
        Searches(_search_point, _sector_search()),
        variables,
        prime,
        recording=recording,
        max_terms=max_terms,
        threads=threads,
    )


def _sector_search() -> Callable[[Family, Sector], SectorRules | None]:
    finders: dict[str, Finder] = {}

    def search(family: Family, sector: Sector) -> SectorRules | None:
        """Beyond two loops a class has too many sectors, and each takes too long."""
        from gfreduce.finder.policy import Limits
        from gfreduce.finder.search import Finder

        if len(family.loop_momenta) > 2:
            return None
        if family.name not in finders:
            finders[family.name] = Finder(family, Limits(family.cutoff, family.max_cutoff, expansion_budget=0))
        return finders[family.name].find_rules(sector)

    return search


def _search_point(
    equations: CompiledEquations, indices: Indices, tie_break: tuple[int, ...]
) -> KernelDerivation | None:
    # Most plans never need the finder, and it is slow to import.
    from gfreduce.finder.safety_net import search_point

    return search_point(equations, indices, tie_break)
