"""The checks that run the reduction itself: fresh identities reduce to zero, and masters to themselves."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from math import comb
from operator import add
from random import Random
from typing import NamedTuple

from gfreduce.errors import CheckError
from gfreduce.lattice.integral import Integral
from gfreduce.lattice.sector import Indices, Sector, points_of_degree
from gfreduce.planning.planner import NO_LIMIT, PlanTooLargeError
from gfreduce.reduction.identities import PointReduction
from gfreduce.reduction.plans import new_planner
from gfreduce.rules.model import FamilySector, RuleSet
from gfreduce.runtime.progress import Progress
from gfreduce.verification.equations import Equation, FreshEquations
from gfreduce.verification.field import PRIME, Sample
from gfreduce.verification.names import integral_name

MOST_TERMS = 30_000_000
QUICK_TERMS = 140_000
"""Where the plan passes these, the seeds that are still waiting are left out. A larger plan than the quick one would
start anew without dots, which takes seconds."""

_LOW_DEGREE = 2
_HIGHEST_DEGREE = 12
_HIGH_SEEDS = 3
_QUICK_SEED_BUDGET = 5_000
_LOW_SEED_BUDGET = 20_000
_HIGH_SEED_BUDGET = 1_500_000
"""Lattice points, in all sectors together."""
_MAPPED_SECTORS = 500
_QUICK_MAPPED_SECTORS = 20
"""Each map has had a complete check of its own. What the seeds in a mapped sector test is how plans apply it."""


class UnreducedIdentityError(CheckError):
    """An IBP identity leaves a relation among the masters."""


class _Tier(NamedTuple):
    """Seeds that are reduced together."""

    degree: int
    lines: int | None
    """Of their sectors, if they are not taken in all."""
    seeds: list[Integral]


def check_reductions(rules: RuleSet, samples: Sequence[Sample], quick: bool, progress: Progress) -> list[str]:
    random, count, left = Random("identities"), len(rules.basis), len(rules.default_basis)
    if len(set(rules.basis)) != count or count != left:
        raise CheckError(f"{len(set(rules.basis))} masters are listed, but the rules and relations leave {left}.")
    whole, rules = rules, _affordable(rules) if quick else rules
    mapped = list(rules.maps())
    drawn = random.sample(mapped, min(len(mapped), _QUICK_MAPPED_SECTORS if quick else _MAPPED_SECTORS))
    tiers = _tiers([*rules.solved(), *drawn], quick, random)
    least = max(1, sum(tier.lines is None and tier.degree <= _LOW_DEGREE for tier in tiers))
    identities = _Identities(rules, samples, random)

    def passed(tiers: Sequence[_Tier], max_terms: int) -> list[_Tier]:
        """The size of a plan is known only once it is made, so it grows until it is too large."""
        done: list[_Tier] = []
        with suppress(PlanTooLargeError):
            reduction = PointReduction(rules, samples[0].values, PRIME, max_terms)
            _check_masters(rules, reduction)
            for tier in tiers:
                identities.check(reduction, tier.seeds)
                done.append(tier)
            reduction.report_rescued(progress)
        return done

    done = passed(tiers, NO_LIMIT if len(tiers) <= least else QUICK_TERMS if quick else MOST_TERMS)
    if len(done) < min(least, len(tiers)):
        done = passed(tiers[:least], NO_LIMIT)
    where = "every non-zero sector"
    if len(drawn) < len(mapped):
        where = f"every sector with rules and {len(drawn)} of the {len(mapped)} with a map"
    if rules is not whole:
        where += f" with up to {max(len(sector.lines) for _, sector in rules.entries)} lines"
    degree = done[-1].degree if done else 0
    if len(done) < len(tiers) and tiers[len(done)].degree == degree:
        where += f", but at that degree only in those with up to {done[-1].lines} lines"
    return [
        f"Masters: {len(rules.basis)} of {count} reduce to themselves.",
        f"IBP identities: sampled. Derived afresh, they reduce to zero at {sum(len(tier.seeds) for tier in done)} "
        f"seeds of degree up to {degree}, in {where}.",
    ]


def _affordable(rules: RuleSet) -> RuleSet:
    """Every plan reduces all relations first. Where that alone is too much, only the lower sectors are kept."""
    levels = sorted({len(relation.removed.sector.lines) for relation in rules.relations})
    if not levels or sum(sector.size**2 for _, sector in rules.entries) <= _QUICK_SEED_BUDGET:
        return rules
    planner = new_planner(rules, max_terms=QUICK_TERMS // 2)
    for lines in levels:
        try:
            planner.reduce(
                [planner.identity(r.identity) for r in rules.relations if len(r.removed.sector.lines) == lines]
            )
        except PlanTooLargeError:
            return _below(rules, lines)
    return rules


def _below(rules: RuleSet, lines: int) -> RuleSet:
    """The sectors with fewer lines, and those that a relation among their masters comes from."""
    origins = (len(Sector.of(r.identity.indices).lines) for r in rules.relations if len(r.removed.sector.lines) < lines)
    if (highest := max(origins, default=0)) >= lines:
        return _below(rules, highest + 1)
    entries = {place: entry for place, entry in rules.entries.items() if len(place.sector.lines) < lines}
    lower = RuleSet.of([replace(family, preferred_masters=()) for family in rules.families], rules.symmetries, entries)
    lower = replace(lower, relations=tuple(r for r in rules.relations if FamilySector.of(r.removed) in entries))
    return replace(lower, basis=lower.default_basis) if entries else rules


def _check_masters(rules: RuleSet, reduction: PointReduction) -> None:
    for master, terms in zip(rules.basis, reduction.reduce([{master: 1} for master in rules.basis]), strict=True):
        if terms != {master: 1}:
            raise CheckError(f"The master {integral_name(rules, master)} does not reduce to itself.")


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
            raise UnreducedIdentityError(
                f"The IBP identities at {integral_name(self._rules, seeds[0])} do not reduce to zero: a multiple of "
                f"the integral {integral_name(self._rules, master)} is left."
            )

    def _mixed(self, equations: Sequence[Equation]) -> Equation:
        total: Counter[tuple[Indices, int]] = Counter()
        for equation in equations:
            multiplier = self._random.randrange(PRIME)
            total.update({term: multiplier * coefficient % PRIME for term, coefficient in equation.items()})
        return total

    def _combination(self, seeds: Sequence[Integral]) -> dict[Integral, int]:
        total: Counter[tuple[int, Indices]] = Counter()
        for family, seed in seeds:
            factors, multiplier = (*seed, 1), self._random.randrange(PRIME)
            for (shift, index), coefficient in self._equations[family].items():
                if factors[index]:
                    total[family, tuple(map(add, seed, shift))] += multiplier * coefficient * factors[index]
        return {Integral(*integral): value % PRIME for integral, value in total.items() if value % PRIME}


def _tiers(places: Sequence[FamilySector], quick: bool, random: Random) -> list[_Tier]:
    """From the cheapest. A seed involves most integrals below it, so in a large calculation low sectors go first."""

    def reach(budget: int, limit: int) -> int:
        """The highest degree up to which the sectors have no more lattice points than the budget, or 1."""
        counts = (sum(comb(sector.size + degree, degree) for _, sector in places) for degree in range(2, limit + 1))
        return 1 + sum(count <= budget for count in counts)

    low = reach(_QUICK_SEED_BUDGET if quick else _LOW_SEED_BUDGET, _LOW_DEGREE)
    is_small = low == _LOW_DEGREE
    if quick:
        complete, drawn = [], [low] if is_small else [0, low]
    else:
        high = reach(_HIGH_SEED_BUDGET, _HIGHEST_DEGREE)
        complete, drawn = list(range(low + 1)), [max(high - step, low + 1) for step in range(_HIGH_SEEDS)]
    tiers: defaultdict[tuple[int, int | None], list[Integral]] = defaultdict(list)
    for family, sector in places:
        size = sector.size
        points = [point for degree in complete for point in points_of_degree(size, range(size), degree)]
        for hits in (random.choices(range(size), k=degree) for degree in drawn):
            points.append(tuple(map(hits.count, range(size))))
        for point in dict.fromkeys(points):
            lines = None if is_small else len(sector.lines)
            tiers[sum(point), lines].append(Integral(family, sector.indices(point)))
    return [_Tier(*key, tiers[key]) for key in sorted(tiers, key=lambda key: (key[0], key[1] or 0))]
