"""Planners that have the finder's search at a single point as their safety net."""

from gfreduce.kernel.finding import KernelDerivation
from gfreduce.lattice.sector import Indices
from gfreduce.planning.planner import NO_LIMIT, SPECIAL_PRIME, Planner
from gfreduce.planning.variables import Variables
from gfreduce.rules.compiled import CompiledSeeds
from gfreduce.rules.model import RuleSet


def new_planner(
    rules: RuleSet,
    variables: Variables | None = None,
    prime: int = SPECIAL_PRIME,
    *,
    recording: bool = False,
    max_terms: int = NO_LIMIT,
    threads: int = 1,
) -> Planner:
    return Planner(rules, _search_point, variables, prime, recording=recording, max_terms=max_terms, threads=threads)


def _search_point(seeds: CompiledSeeds, indices: Indices, tie_break: tuple[int, ...]) -> KernelDerivation | None:
    # Most plans never need the finder, and it is slow to import.
    from gfreduce.finder.safety_net import search_point

    return search_point(seeds, indices, tie_break)
