"""Refusing a plan that would be too large, before most of its work is done."""

from collections.abc import Sequence
from math import log2

from gfreduce.algebra.sector import Indices, Sector, integral_order
from gfreduce.reduction.planner import Planner, PlanTooLargeError
from gfreduce.rules.model import RuleSet

_LEAST_DEGREE = 3
_PROBED_SHARE = 200
"""Probing stops once a probe has this fraction of the terms allowed."""
_MARGIN = 4
"""A forecast can be off by a factor, so a nearer miss is left to the plan's own count."""


def check_forecast(rules: RuleSet, integrals: Sequence[Indices], max_terms: int) -> None:
    """Plans the highest target with its lattice point halved again and again, and extrapolates by a power law."""
    highest = max(integrals, key=lambda indices: (_degree(indices), integral_order(indices)), default=None)
    if highest is None or _degree(highest) < _LEAST_DEGREE << 3:
        return
    sector, before = Sector.of(highest), 0
    for halvings in range(int(log2(_degree(highest) / _LEAST_DEGREE)), 1, -1):
        planner = Planner(rules, max_terms=max_terms)
        planner.integrals([sector.indices([n >> halvings for n in sector.point(highest)])])
        terms = planner.plan.terms
        if before and (terms * _PROBED_SHARE > max_terms or halvings == 2):
            forecast = terms * (terms / before) ** halvings
            if forecast > _MARGIN * max_terms:
                raise PlanTooLargeError.of(f"would have some {forecast:.0e} terms", max_terms)
            return
        before = terms


def _degree(indices: Indices) -> int:
    return sum(Sector.of(indices).point(indices))
