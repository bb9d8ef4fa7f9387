"""The checks that run the reduction itself: fresh identities reduce to zero, and masters to themselves."""

from collections import Counter
from collections.abc import Sequence
from math import comb
from operator import add
from random import Random

from gfreduce.errors import CheckError
from gfreduce.lattice.integral import Integral
from gfreduce.lattice.sector import Indices, Point, Sector, points_of_degree
from gfreduce.planning.planner import NO_LIMIT, PlanTooLargeError
from gfreduce.reduction.identities import PointReduction
from gfreduce.rules.model import FamilySector, RuleSet
from gfreduce.runtime.progress import Progress
from gfreduce.verification.equations import Equation, FreshEquations
from gfreduce.verification.field import PRIME, Sample
from gfreduce.verification.names import integral_name

HIGH_SEED_TERMS = 20_000_000
"""The largest plan that seeds above the low degree may take."""

_LOW_DEGREE = 2
_HIGHEST_DEGREE = 12
_HIGH_SEEDS = 3
_LOW_SEED_BUDGET = 20_000
_HIGH_SEED_BUDGET = 1_500_000
_MAPPED_SECTORS = 500
_QUICK_MAPPED_SECTORS = 20
"""Each map has had a complete check of its own. What the seeds in a mapped sector test is how plans apply it."""


def check_reductions(rules: RuleSet, samples: Sequence[Sample], quick: bool, progress: Progress) -> list[str]:
    random, count, left = Random("identities"), len(rules.basis), len(rules.default_basis)
    if len(set(rules.basis)) != count or count != left:
        raise CheckError(f"{len(set(rules.basis))} masters are listed, but the rules and relations leave {left}.")
    mapped = list(rules.maps())
    drawn = random.sample(mapped, min(len(mapped), _QUICK_MAPPED_SECTORS if quick else _MAPPED_SECTORS))
    places: list[FamilySector] = [*rules.solved(), *drawn]
    degrees = {
        Integral(family, sector.indices(point)): sum(point)
        for family, sector in places
        for point in _seed_points(sector, len(places), quick, random)
    }
    identities = _Identities(rules, samples, random)

    # The size of a plan is known only once it is made. If it is too large, the highest seeds are left out.
    for degree in sorted({*degrees.values()} or {0}, reverse=True):
        seeds = [seed for seed in degrees if degrees[seed] <= degree]
        try:
            limit = HIGH_SEED_TERMS if degree > _LOW_DEGREE else NO_LIMIT
            reduction = PointReduction(rules, samples[0].values, PRIME, limit)
            identities.check(reduction, seeds)
            break
        except PlanTooLargeError:
            if degree <= _LOW_DEGREE:
                raise
    for master, terms in zip(rules.basis, reduction.reduce([{master: 1} for master in rules.basis]), strict=True):
        if terms != {master: 1}:
            raise CheckError(f"The master {integral_name(rules, master)} does not reduce to itself.")
    reduction.report_rescued(progress)
    where = "every non-zero sector"
    if len(drawn) < len(mapped):
        where = f"every sector with rules and {len(drawn)} of the {len(mapped)} with a map"
    return [
        f"Masters: {count} of {count} reduce to themselves.",
        f"IBP identities: sampled. Derived afresh, they reduce to zero at {len(seeds)} seeds of degree up to {degree}, "
        f"in {where}.",
    ]


class _Identities:
    """One random combination vanishes only if each of its identities does, and is far cheaper to reduce."""

    def __init__(self, rules: RuleSet, samples: Sequence[Sample], random: Random) -> None:
        self._rules, self._random = rules, random
        self._equations = [self._mixed(FreshEquations(sample).ibp()) for sample in samples]

    def check(self, reduction: PointReduction, seeds: Sequence[Integral]) -> None:
        def remainder(part: Sequence[Integral]) -> dict[Integral, int]:
            return reduction.reduce([self._combination(part)])[0]

        if left := remainder(seeds):
            while len(seeds) > 1:
                half = len(seeds) // 2
                seeds = seeds[:half] if remainder(seeds[:half]) else seeds[half:]
            master = max(remainder(seeds) or left, key=lambda integral: integral.order)
            raise CheckError(
                f"The IBP identities at {integral_name(self._rules, seeds[0])} do not reduce to zero: a multiple of "
                f"the integral {integral_name(self._rules, master)} is left."
            )

    def _mixed(self, equations: Sequence[Equation]) -> Equation:
        total: Counter[tuple[Indices, int]] = Counter()
        for equation in equations:
            weight = self._random.randrange(PRIME)
            total.update({term: weight * coefficient % PRIME for term, coefficient in equation.items()})
        return total

    def _combination(self, seeds: Sequence[Integral]) -> dict[Integral, int]:
        total: Counter[tuple[int, Indices]] = Counter()
        for family, seed in seeds:
            factors, weight = (*seed, 1), self._random.randrange(PRIME)
            for (shift, index), coefficient in self._equations[family].items():
                if factors[index]:
                    total[family, tuple(map(add, seed, shift))] += weight * coefficient * factors[index]
        return {Integral(*integral): value % PRIME for integral, value in total.items() if value % PRIME}


def _seed_points(sector: Sector, sectors: int, quick: bool, random: Random) -> list[Point]:
    """One low point if quick; otherwise all of them, and a few as high as the size of the calculation allows."""
    size = sector.size

    def scattered(degree: int) -> Point:
        hits = Counter(random.choices(range(size), k=degree))
        return tuple(hits[i] for i in range(size))

    def reach(budget: int, limit: int) -> int:
        """The highest degree below which the sectors have no more lattice points than the budget."""
        return max(
            degree for degree in range(limit + 1) if degree <= 1 or sectors * comb(size + degree, size) <= budget
        )

    low, high = reach(_LOW_SEED_BUDGET, _LOW_DEGREE), reach(_HIGH_SEED_BUDGET, _HIGHEST_DEGREE)
    if quick:
        return [scattered(low)]
    points = [point for degree in range(low + 1) for point in points_of_degree(size, range(size), degree)]
    return list(dict.fromkeys([*points, *(scattered(max(high - step, low + 1)) for step in range(_HIGH_SEEDS))]))
