"""Sums of integrals reduced at one point modulo a prime, for checks."""

from collections.abc import Mapping, Sequence

from gfreduce.family.model import Family
from gfreduce.lattice.integral import Integral
from gfreduce.planning.basis import use_basis
from gfreduce.planning.planner import NO_LIMIT
from gfreduce.planning.variables import Variables
from gfreduce.reduction.plans import new_planner
from gfreduce.rules.model import RuleSet
from gfreduce.runtime.progress import Progress


class PointReduction:
    """One plan to the rule set's basis, at one value for each of the families' symbols."""

    def __init__(self, rules: RuleSet, values: Sequence[int], prime: int, max_terms: int = NO_LIMIT) -> None:
        variables = Variables.plain(rules.family, dict(zip(rules.family.symbols, values, strict=True)))
        self._planner = new_planner(rules, variables, prime, max_terms=max_terms)
        use_basis(self._planner, preferred_masters(rules.families))

    def reduce(self, sums: Sequence[Mapping[Integral, int]]) -> list[dict[Integral, int]]:
        """Each sum in terms of masters, without zeros."""
        planner = self._planner
        numbered = [planner.sum_of((each, planner.nodes.number(c)) for each, c in terms.items()) for terms in sums]
        return [
            {master: value for master, node in terms if (value := planner.graph.special_value(node))}
            for terms in planner.terms(numbered)
        ]

    def report_rescued(self, progress: Progress) -> None:
        if rescued := self._planner.rescued:
            progress.notice(f"No rule held for {len(rescued)} of the {len(self._planner.plan):,} integrals checked.")


def preferred_masters(families: Sequence[Family]) -> list[Integral]:
    return [Integral(n, indices) for n, family in enumerate(families) for indices in family.preferred_masters]
