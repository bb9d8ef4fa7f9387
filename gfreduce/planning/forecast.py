"""Refusing a plan that would be too large, before most of its work is done."""

from collections.abc import Callable, Sequence
from math import log2

from gfreduce.lattice.integral import Integral
from gfreduce.planning.planner import Planner, PlanTooLargeError

_LEAST_DEGREE = 3
_PROBED_SHARE = 200
"""Probing stops once a probe has this fraction of the terms allowed."""
_MARGIN = 4
"""A forecast can be off by a factor, so a nearer miss is left to the plan's own count."""


def check_forecast(new_planner: Callable[[], Planner], integrals: Sequence[Integral], max_terms: int) -> None:
    """Plans the highest target with its lattice point halved again and again, and extrapolates by a power law."""
    highest = max(integrals, key=lambda integral: (_degree(integral), integral.order), default=None)
    if highest is None or _degree(highest) < _LEAST_DEGREE << 3:
        return
    sector, before = highest.sector, 0
    for halvings in range(int(log2(_degree(highest) / _LEAST_DEGREE)), 1, -1):
        planner = new_planner()
        planner.integrals(
            [Integral(highest.family, sector.indices([n >> halvings for n in sector.point(highest.indices)]))]
        )
        terms = planner.plan.terms
        if before and (terms * _PROBED_SHARE > max_terms or halvings == 2):
            forecast = terms * (terms / before) ** halvings
            if forecast > _MARGIN * max_terms:
                raise PlanTooLargeError.of(f"would have some {forecast:.0e} terms", max_terms)
            return
        before = terms


def _degree(integral: Integral) -> int:
    return sum(integral.sector.point(integral.indices))
