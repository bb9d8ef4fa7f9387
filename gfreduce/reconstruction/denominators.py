"""The irreducible factors of a program's denominators, from its values on a few rays.

A random sum of coefficients has the least common multiple of their denominators as its own. On a ray that is a
polynomial in one variable. Its factors are told apart by their *signature*: how often they divide the denominators of
different sums. So the product of the factors with one signature can be followed from ray to ray and interpolated
alone, at its own low degree, and on the simplest sums that tell it from the others.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import partial
from itertools import islice
from math import prod
from random import Random
from typing import NamedTuple

from flint import fmpq

from gfreduce.algebra.polynomials import Polynomial, polynomial_ring
from gfreduce.algebra.primes import chinese_remainder, small_fraction
from gfreduce.kernel.evaluation import UnluckyPoint
from gfreduce.kernel.interpolation import Chart, Image, RandomSum
from gfreduce.reconstruction.factors import Factors
from gfreduce.reconstruction.follower import Follower
from gfreduce.reconstruction.pencil import pencil_images
from gfreduce.reconstruction.probes import Probes
from gfreduce.reconstruction.problem import Problem
from gfreduce.reconstruction.sections import Ray, Section, divided_out, section

_ROW_GROUPS = 16
_MOST_PRIMES = 2000
"""Enough for integers of 15,000 digits in a factor."""

Signature = tuple[int, ...]


class Denominators(NamedTuple):
    factors: Factors
    """The free variables are among them."""
    ray: Ray
    """A generic one."""
    points: int
    """So many points on it overdetermine any coefficient times the common denominator."""


def find_denominators(problem: Problem, probes: Probes, random: Random) -> Denominators:
    survey = _Survey(problem, probes, random)
    while survey.unknown:
        survey.find_simplest()
    generic = survey.generic
    return Denominators(survey.factors, generic.ray, max(generic.common_denominator.degree() + generic.growth, 0) + 2)


def _random_sums(problem: Problem) -> list[list[int]]:
    """One for each column, and a few more for groups of rows, so that different factors differ in some sum."""
    groups: defaultdict[int, set[int]] = defaultdict(set)
    for number, row in enumerate(problem.rows):
        groups[number * _ROW_GROUPS // len(problem.rows)].update(row)
    return [sorted(outputs) for outputs in (*problem.columns, *groups.values()) if outputs]


class _Survey:
    """The known factors with their powers in each sum, and the degree of each signature that is still unknown."""

    def __init__(self, problem: Problem, probes: Probes, random: Random) -> None:
        self._problem, self._probes, self._random = problem, probes, random
        self._ring, self._sums = polynomial_ring(problem.variables.symbols), _random_sums(problem)
        chart, sums = problem.plain_chart(random), [RandomSum(outputs) for outputs in self._sums]
        first, *others = problem.free
        axis = Ray(chart.prime, chart.base, [int(i == first) for i in range(len(chart.base))])
        steps = [random.randrange(chart.prime) if i in others else step for i, step in enumerate(axis.direction)]
        on_axis = section(probes, axis, sums)
        self.generic = section(probes, Ray(chart.prime, chart.base, steps), sums) if others else on_axis

        self._common = self.generic.common_denominator

        linear = self._linear_factors(on_axis)
        known = [*(self._ring.gen(i) for i in problem.free), *linear]
        self._known, self._powers = known, _powers(self.generic, known)
        self.unknown = _signatures(self.generic, known)
        self._first_degrees = _signatures(on_axis, [known[0], *linear])

    @property
    def factors(self) -> Factors:
        return Factors(self._ring.nvars(), list(self._known), [max(-min(powers), 0) for powers in self._powers])

    def _linear_factors(self, on_axis: Section) -> list[Polynomial]:
        """Those in the first variable alone. In the dimension there are many, and their signatures often agree.

        A factor that the numerators of a whole sum share is as welcome, since it lowers their degrees.
        """
        first, ray = self._problem.free[0], on_axis.ray
        polynomials = [on_axis.common_denominator, *filter(None, on_axis.numerators)]
        roots = {(int(t) + ray.base[first]) % ray.prime for each in polynomials for t, _ in each.roots()}
        fractions = sorted(root for value in roots if (root := small_fraction(value, ray.prime)))
        return [root.denominator * self._ring.gen(first) - root.numerator for root in fractions]

    def find_simplest(self) -> None:
        """Those of the lowest degree. Once they are known, the sums take fewer points for the others."""

        def kind(signature: Signature) -> tuple[int, bool]:
            return self.unknown[signature], signature in self._first_degrees

        degree, with_first = min(map(kind, self.unknown))
        wanted = [signature for signature in self.unknown if kind(signature) == (degree, with_first)]
        moving = self._problem.free[0 if with_first else 1 :]
        images: dict[Signature, list[Image]] = {signature: [] for signature in wanted}
        primes: list[int] = []
        for chart in islice(self._problem.charts(self._random), _MOST_PRIMES):
            primes.append(chart.prime)
            moved, follower = Chart(chart.prime, chart.base, moving), partial(self._follower, list(images), degree)
            is_monic = all(self._first_degrees.get(signature) == degree for signature in images)
            found = pencil_images(moved, len(images), degree, follower, self._random, monic_in_first=is_monic)
            for signature, image in zip(list(images), found, strict=True):
                images[signature].append(image)
                if (polynomial := self._lifted(images[signature], primes)) is not None:
                    del images[signature], self.unknown[signature]
                    for factor, _ in polynomial.factor()[1]:
                        self._known.append(factor)
                        self._powers.append([-times for times in signature])
            if not images:
                return
        raise UnluckyPoint("a factor of the denominators does not lift")

    def _follower(self, wanted: Sequence[Signature], degree: int) -> Follower:
        points = self.generic.points
        for factor, powers in zip(self._known, self._powers, strict=True):
            points = [left - abs(k) * int(factor.total_degree()) for left, k in zip(points, powers, strict=True)]
        chosen = _telling_sums(wanted, self.unknown, sorted(range(len(points)), key=points.__getitem__))
        sums = [
            RandomSum(self._sums[number], [(k, row[number]) for k, row in enumerate(self._powers) if row[number]])
            for number in chosen
        ]
        signatures = [[signature[number] for number in chosen] for signature in wanted]
        return Follower(self._probes, sums, self.factors.program, signatures, degree)

    def _lifted(self, images: Sequence[Image], primes: Sequence[int]) -> Polynomial | None:
        if any(image.keys() != images[0].keys() for image in images):
            raise UnluckyPoint("the denominators differ from prime to prime")
        terms = {}
        for exponents in images[0]:
            value = small_fraction(chinese_remainder([image[exponents] for image in images], primes), prod(primes))
            if value is None:
                return None
            terms[exponents] = fmpq(value.numerator, value.denominator)
        # Too few primes can give a wrong fraction, which the generic ray's own prime shows.
        polynomial = self._ring.from_dict(terms)
        return None if self._common % self.generic.ray.restriction(polynomial) else polynomial


def _powers(generic: Section, factors: Iterable[Polynomial]) -> list[list[int]]:
    """For each factor, its power in each sum."""
    pairs = list(zip(generic.numerators, generic.denominators, strict=True))
    return [
        [-divided_out(bottom, factor)[1] or divided_out(top, factor)[1] for top, bottom in pairs]
        for factor in map(generic.ray.restriction, factors)
    ]


def _signatures(on_ray: Section, known: Iterable[Polynomial]) -> dict[Signature, int]:
    """Of the other factors of the denominators, each with their degree on the ray."""
    rest = on_ray.common_denominator
    for factor in known:
        rest, _ = divided_out(rest, on_ray.ray.restriction(factor))
    degrees: defaultdict[Signature, int] = defaultdict(int)
    for part, _ in rest.factor()[1]:
        degrees[tuple(divided_out(denominator, part)[1] for denominator in on_ray.denominators)] += part.degree()
    return dict(sorted(degrees.items()))


def _telling_sums(
    wanted: Iterable[Signature], unknown: Iterable[Signature], simplest_first: Sequence[int]
) -> list[int]:
    """Simple sums in which each wanted signature shows, and differs from every other unknown one."""
    chosen: list[int] = []
    for signature in wanted:
        for other in [(0,) * len(signature), *unknown]:
            if other != signature and all(other[number] == signature[number] for number in chosen):
                chosen.append(next(number for number in simplest_first if other[number] != signature[number]))
    return chosen
