"""Sums of integrals reduced at one point modulo a prime, for checks."""

from collections.abc import Mapping, Sequence

from gfreduce.algebra.sector import Indices
from gfreduce.reduction.planner import NO_LIMIT, Planner
from gfreduce.reduction.variables import Variables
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
    planner = Planner(rules, variables, prime, max_terms=max_terms)
    planner.use_basis(family.preferred_masters)
    sums = [planner.sum_of((indices, planner.nodes.number(c)) for indices, c in terms.items()) for terms in identities]
    table = planner.terms(sums)
    if planner.rescued:
        progress.notice(f"No rule held for {len(planner.rescued)} of the {len(planner.plan):,} integrals checked.")
    return [{m: value for m, node in terms if (value := planner.graph.special_value(node))} for terms in table]
