"""Random sums of a program's outputs on rays, as fractions in one variable."""

from collections.abc import Sequence
from functools import cache, reduce
from itertools import cycle
from math import prod
from typing import NamedTuple

from flint import nmod_mat, nmod_poly

from gfreduce.algebra.polynomials import Polynomial, residue
from gfreduce.kernel.evaluation import Program, UnluckyPoint
from gfreduce.kernel.interpolation import RandomSum, ray_fractions, round_at
from gfreduce.reconstruction.probes import Probes

_FIRST_POINTS = 16


class Ray(NamedTuple):
    """The points base + t × direction modulo a prime. It is probed at t = 1, 2, …"""

    prime: int
    base: Sequence[int]
    direction: Sequence[int]

    def points(self, first: int, last: int) -> list[list[int]]:
        """Those after the first so many, up to and with t = last."""
        pairs = list(zip(self.base, self.direction, strict=True))
        return [[(start + t * step) % self.prime for start, step in pairs] for t in range(first + 1, last + 1)]

    def restriction(self, polynomial: Polynomial) -> nmod_poly:
        power = cache(lambda i, exponent: nmod_poly([self.base[i], self.direction[i]], self.prime) ** exponent)
        total = nmod_poly([], self.prime)
        for exponents, coefficient in polynomial.terms():
            total += prod(
                (power(i, int(e)) for i, e in enumerate(exponents) if e), start=residue(coefficient, self.prime)
            )
        return total


def longer(points: int) -> int:
    """The next length to try for a ray that was too short. Short programs run eight points as fast as one."""
    return points + max(points // 64, 1) * 8


class Section(NamedTuple):
    """Some sums on a ray, in lowest terms."""

    ray: Ray
    numerators: Sequence[nmod_poly]
    denominators: Sequence[nmod_poly]

    @property
    def growth(self) -> int:
        """By how much a numerator's degree exceeds its denominator's, at most."""
        return max(a.degree() - b.degree() for a, b in zip(self.numerators, self.denominators, strict=True))

    @property
    def common_denominator(self) -> nmod_poly:
        return reduce(lambda a, b: a * (b // a.gcd(b)), self.denominators)

    @property
    def points(self) -> list[int]:
        """How many each sum takes, with one to spare."""
        return [max(a.degree(), 0) + b.degree() + 2 for a, b in zip(self.numerators, self.denominators, strict=True)]


def section(probes: Probes, ray: Ray, sums: Sequence[RandomSum], factors: Program | None = None) -> Section:
    """Sums of unknown degrees. Each is probed until its fraction shows."""
    rows: dict[int, list[int]] = {number: [] for number in range(len(sums))}
    found: dict[int, tuple[list[int], list[int]]] = {}
    first, last = 0, _FIRST_POINTS
    while rows:
        round = round_at(ray.prime, ray.points(first, last), sums=[sums[number] for number in rows], factors=factors)
        for row, more in zip(rows.values(), probes.run(round).rows, strict=True):
            row += more
        fractions = ray_fractions(ray.prime, list(rows.values()), probes.processor.threads)
        found |= {number: fraction for number, fraction in zip(rows, fractions, strict=True) if fraction}
        rows = {number: row for number, row in rows.items() if number not in found}
        first, last = last, longer(last)
    return _section(ray, [found[number] for number in range(len(sums))])


def sections_like(
    model: Section, probes: Probes, rays: Sequence[Ray], sums: Sequence[RandomSum], factors: Program
) -> list[Section]:
    """The same sums on more rays of the same kind, on which the same powers of t occur."""
    if not rays:
        return []
    prime, pairs = model.ray.prime, zip(model.numerators, model.denominators, strict=True)
    powers = [[[k for k, c in enumerate(side.coeffs()) if c] for side in pair] for pair in pairs]
    terms, full = max(len(top) + len(bottom) for top, bottom in powers), max(model.points)
    points = terms if 2 * terms <= full else full
    round = round_at(prime, [point for ray in rays for point in ray.points(0, points)], sums=sums, factors=factors)
    rows = probes.run(round).rows
    cut = [row[start : start + points] for start in range(0, len(rays) * points, points) for row in rows]
    if points == full:
        found = ray_fractions(prime, cut, probes.processor.threads)
    else:
        found = [_fraction_with(above, below, row, prime) for (above, below), row in zip(cycle(powers), cut)]
    fractions = [fraction for fraction in found if fraction]
    if len(fractions) < len(cut):
        raise UnluckyPoint("a sum changes its degree from ray to ray")
    return [_section(ray, fractions[k * len(sums) : (k + 1) * len(sums)]) for k, ray in enumerate(rays)]


def _fraction_with(
    above: Sequence[int], below: Sequence[int], values: Sequence[int], prime: int
) -> tuple[list[int], list[int]] | None:
    """The fraction with these powers of t in its numerator and its denominator, if just one fits the values."""
    equations = [
        [*(pow(t, k, prime) for k in above), *(-value * pow(t, k, prime) % prime for k in below)]
        for t, value in enumerate(values, 1)
    ]
    solutions, count = nmod_mat(equations, prime).nullspace()
    if count != 1:
        return None
    entries = (int(solutions[row, 0]) for row in range(len(above) + len(below)))
    top, bottom = (
        [next(entries) if k in side else 0 for k in range(max(side, default=-1) + 1)] for side in (above, below)
    )
    return top, bottom


def _section(ray: Ray, fractions: Sequence[tuple[list[int], list[int]]]) -> Section:
    tops, bottoms = ([nmod_poly(part, ray.prime) for part in parts] for parts in zip(*fractions, strict=True))
    return Section(ray, tops, bottoms)


def divided_out(polynomial: nmod_poly, factor: nmod_poly) -> tuple[nmod_poly, int]:
    """What is left of a polynomial, and how often the factor went into it. Zero is left alone."""
    times = 0
    while polynomial and not (parts := divmod(polynomial, factor))[1]:
        polynomial, times = parts[0], times + 1
    return polynomial, times
