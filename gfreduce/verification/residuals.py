"""The checks that run the reduction itself: fresh identities reduce to zero, and masters to themselves."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from math import comb
from operator import add
from random import Random

from gfreduce.errors import CheckError
from gfreduce.lattice.sector import Indices, Sector, comma_separated, integral_order, points_of_degree
from gfreduce.planning.planner import NO_LIMIT, PlanTooLargeError
from gfreduce.reduction.identities import residuals
from gfreduce.rules.model import RuleSet
from gfreduce.runtime.progress import Progress
from gfreduce.verification.equations import Equation
from gfreduce.verification.field import PRIME, Sample

HIGH_SEED_TERMS = 20_000_000
"""The largest plan that seeds above the low degree may take."""

_LOW_DEGREE = 2
_HIGHEST_DEGREE = 12
_HIGH_SEEDS = 3
_LOW_SEED_BUDGET = 20_000
_HIGH_SEED_BUDGET = 1_500_000


def check_identities(rules: RuleSet, sample: Sample, ibp: Sequence[Equation], quick: bool, progress: Progress) -> str:
    random = Random("identities")
    sectors = rules.family.sectors
    degrees = {s.indices(point): sum(point) for s in sectors for point in _seed_points(s, len(sectors), quick, random)}

    def remainder(part: Sequence[Indices], max_terms: int = NO_LIMIT) -> dict[Indices, int]:
        # One random combination vanishes only if each of its identities does, and is far cheaper to reduce.
        return residuals(rules, [_combination(ibp, part, random)], sample.values, PRIME, progress, max_terms)[0]

    # The size of a plan is known only once it is made. If it is too large, the highest seeds are left out.
    for degree in sorted({*degrees.values()} or {0}, reverse=True):
        seeds = [seed for seed in degrees if degrees[seed] <= degree]
        if degree <= _LOW_DEGREE:
            left = remainder(seeds)
            break
        with suppress(PlanTooLargeError):
            left = remainder(seeds, HIGH_SEED_TERMS)
            break
    if left:
        while len(seeds) > 1:
            half = len(seeds) // 2
            seeds = seeds[:half] if remainder(seeds[:half]) else seeds[half:]
        master = max(remainder(seeds) or left, key=integral_order)
        raise CheckError(
            f"The IBP identities at {comma_separated(seeds[0])} do not reduce to zero: a multiple of the integral "
            f"{comma_separated(master)} is left."
        )
    return (
        f"IBP identities: sampled. Derived afresh, they reduce to zero at {len(seeds)} seeds of degree up to {degree}, "
        "in every non-zero sector."
    )


def check_masters(rules: RuleSet, sample: Sample) -> str:
    count, left = len(rules.masters), len(rules.default_masters)
    if len(set(rules.masters)) != count or count != left:
        raise CheckError(f"{len(set(rules.masters))} masters are listed, but the rules and relations leave {left}.")
    reduced = residuals(rules, [{master: 1} for master in rules.masters], sample.values, PRIME)
    for master, terms in zip(rules.masters, reduced, strict=True):
        if terms != {master: 1}:
            raise CheckError(f"The master {comma_separated(master)} does not reduce to itself.")
    return f"Masters: {count} of {count} reduce to themselves."


def _seed_points(sector: Sector, sectors: int, quick: bool, random: Random) -> list[tuple[int, ...]]:
    """One low point if quick; otherwise all of them, and a few as high as the size of the family allows."""
    size = sector.size

    def scattered(degree: int) -> tuple[int, ...]:
        hits = Counter(random.choices(range(size), k=degree))
        return tuple(hits[i] for i in range(size))

    def reach(budget: int, limit: int) -> int:
        """The highest degree below which the family has no more lattice points than the budget."""
        return max(
            degree for degree in range(limit + 1) if degree <= 1 or sectors * comb(size + degree, size) <= budget
        )

    low, high = reach(_LOW_SEED_BUDGET, _LOW_DEGREE), reach(_HIGH_SEED_BUDGET, _HIGHEST_DEGREE)
    if quick:
        return [scattered(low)]
    points = [point for degree in range(low + 1) for point in points_of_degree(size, range(size), degree)]
    return list(dict.fromkeys([*points, *(scattered(max(high - step, low + 1)) for step in range(_HIGH_SEEDS))]))


def _combination(ibp: Sequence[Equation], seeds: Sequence[Indices], random: Random) -> dict[Indices, int]:
    total: Counter[Indices] = Counter()
    for seed in seeds:
        factors = (*seed, 1)
        steps: Counter[Indices] = Counter()
        for equation in ibp:
            weight = random.randrange(PRIME)
            for (shift, index), coefficient in equation.items():
                steps[shift] += weight * coefficient * factors[index]
        total.update({tuple(map(add, seed, shift)): value for shift, value in steps.items()})
    return {integral: value % PRIME for integral, value in total.items() if value % PRIME}
