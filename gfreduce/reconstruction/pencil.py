"""Polynomials from their restrictions to a pencil of rays, each known only up to a scale.

The rays meet in one point, whose value fixes the scales. The idea is Kaltofen and Trager's, and Cuyt and Lee's.
"""

from collections.abc import Callable, Sequence
from functools import partial
from random import Random

from flint import nmod_mpoly_ctx

from gfreduce.kernel.evaluation import UnluckyPoint
from gfreduce.kernel.interpolation import Chart, Image, Shape, dense_images, sparse_images
from gfreduce.reconstruction.follower import Follower
from gfreduce.reconstruction.sections import Ray

_MOST_DENSE_RAYS = 150
"""With fewer, sparse interpolation would seldom save any."""


def pencil_images(
    chart: Chart, count: int, degree: int, follower: Callable[[], Follower], random: Random, *, monic_in_first: bool
) -> list[Image]:
    """So many monic polynomials of one degree in the chart's variables, with exponents for all of a program's.

    They are `monic_in_first` if they have their whole degree in the first variable alone.
    """
    width = len(chart.positions)
    slopes = Shape((0, *[degree] * (width - 1)), degree, degree)
    images: Sequence[Image | None] = [None]
    if slopes.size > _MOST_DENSE_RAYS:
        values = partial(
            _on_parallels if monic_in_first else _through_centre, chart, follower(), random.getrandbits(64)
        )
        images = sparse_images(chart, [Shape((degree,) * width, degree, degree)] * count, values, slopes.size // 2)
    complete = [image for image in images if image]
    if len(complete) < len(images):
        complete = _dense(chart, slopes, follower(), random)
    return [_monic(image, chart) for image in complete]


def _through_centre(chart: Chart, follower: Follower, seed: int, points: list[list[int]]) -> list[list[int]]:
    """A polynomial's value at any point is that at the end of the ray to it."""
    prime, random = chart.prime, Random(seed)
    centre = [random.randrange(prime) if i in chart.positions else value for i, value in enumerate(chart.base)]
    rays = [Ray(prime, centre, [(a - b) % prime for a, b in zip(point, centre, strict=True)]) for point in points]
    return [[int(on_ray(1) / on_ray(0)) for on_ray in each] for each in zip(*follower.on(rays), strict=True)]


def _on_parallels(chart: Chart, follower: Follower, seed: int, points: list[list[int]]) -> list[list[int]]:
    """These rays meet at infinity. They are shorter, and only the first variable's own powers occur on them."""
    prime, first = chart.prime, chart.positions[0]
    step = Random(seed).randrange(1, prime)
    direction = [step if i == first else 0 for i in range(len(chart.base))]
    rays = [Ray(prime, [0 if i == first else value for i, value in enumerate(point)], direction) for point in points]
    ends = [point[first] * pow(step, -1, prime) for point in points]
    return [
        [int(on_ray(t) / on_ray.leading_coefficient()) for on_ray, t in zip(each, ends, strict=True)]
        for each in zip(*follower.on(rays), strict=True)
    ]


def _dense(chart: Chart, slopes: Shape, follower: Follower, random: Random) -> list[Image]:
    """The coefficient of t^k on a ray is the part of degree k about the base, as a function of the direction."""
    prime, powers = chart.prime, slopes.total + 1
    first, *others = chart.positions
    direction = [random.randrange(prime) if i in others else int(i == first) for i in range(len(chart.base))]

    def coefficients(directions: list[list[int]]) -> list[list[int]]:
        found = follower.on([Ray(prime, chart.base, each) for each in directions])
        return [
            [int(on_ray[k] / on_ray[0]) for on_ray in each] for each in zip(*found, strict=True) for k in range(powers)
        ]

    parts = dense_images(Chart(prime, direction, chart.positions), slopes, coefficients)
    ring = nmod_mpoly_ctx.get(("x", len(chart.positions)), modulus=prime, ordering="lex")
    shift = [x - chart.base[i] for x, i in zip(ring.gens(), chart.positions, strict=True)]
    images = []
    for start in range(0, len(parts), powers):
        terms = {(k - sum(e), *e[1:]): value for k in range(powers) for e, value in parts[start + k].items()}
        if any(exponents[0] < 0 for exponents in terms):
            raise UnluckyPoint("the rays do not fit one polynomial")
        images.append({tuple(map(int, e)): int(value) for e, value in ring.from_dict(terms).compose(*shift).terms()})
    return images


def _monic(image: Image, chart: Chart) -> Image:
    scale, places = pow(image[max(image)], -1, chart.prime), {i: k for k, i in enumerate(chart.positions)}
    return {
        tuple(exponents[places[i]] if i in places else 0 for i in range(len(chart.base))): value * scale % chart.prime
        for exponents, value in image.items()
    }
