"""Sums of integrals reduced at one point modulo a prime, for checks."""

from collections.abc import Mapping, Sequence

from gfreduce.lattice.integral import Integral
from gfreduce.lattice.sector import Indices
from gfreduce.planning.basis import use_basis
from gfreduce.planning.planner import NO_LIMIT
from gfreduce.planning.variables import Variables
from gfreduce.reduction.plans import new_planner
from gfreduce.rules.model import RuleSet
from gfreduce.runtime.progress import SILENT, Progress


def residuals(
    rules: RuleSet,
    identities: Sequence[Mapping[Indices, int]],
    values: Sequence[int],
    prime: int,
    progress: Progress = SILENT,
    max_terms: int = NO_LIMIT,
) -> list[dict[Indices, int]]:
    """Each sum in terms of masters, without zeros, at one value for each of the family's symbols."""
    family = rules.family
    variables = Variables.plain(family, dict(zip(family.symbols, values, strict=True)))
    planner = new_planner(rules, variables, prime, max_terms=max_terms)
    use_basis(planner, [Integral(0, indices) for indices in family.preferred_masters])
    sums = [
        planner.sum_of((Integral(0, indices), planner.nodes.number(c)) for indices, c in terms.items())
        for terms in identities
    ]
    table = planner.terms(sums)
    if planner.rescued:
        progress.notice(f"No rule held for {len(planner.rescued)} of the {len(planner.plan):,} integrals checked.")
    return [{m.indices: value for m, node in terms if (value := planner.graph.special_value(node))} for terms in table]
