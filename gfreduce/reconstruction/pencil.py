"""Polynomials from their restrictions to lines through one point, which fixes the scale that a line leaves open.

The idea is Kaltofen and Trager's, and Cuyt and Lee's.
"""

from collections.abc import Callable, Sequence
from random import Random

from flint import nmod_mpoly_ctx, nmod_poly

from gfreduce.kernel.evaluation import UnluckyPoint
from gfreduce.kernel.interpolation import Chart, Image, Shape, dense_images, sparse_images
from gfreduce.reconstruction.sections import Line

Restrictions = Callable[[Sequence[Line]], list[list[nmod_poly]]]
"""For each line, the polynomials on it, scaled to one at its base."""

_MOST_DENSE_LINES = 150
"""With fewer, sparse interpolation would seldom save any."""


def pencil_images(chart: Chart, count: int, degree: int, restrictions: Restrictions, random: Random) -> list[Image]:
    """So many monic polynomials of one degree in the chart's variables, with exponents for all of a program's."""
    width = len(chart.positions)
    slopes = Shape((0, *[degree] * (width - 1)), degree, degree)
    images: Sequence[Image | None] = [None]
    if slopes.size > _MOST_DENSE_LINES:
        images = _sparse(
            chart, [Shape((degree,) * width, degree, degree)] * count, restrictions, slopes.size // 2, random
        )
    complete = [image for image in images if image]
    if len(complete) < len(images):
        complete = _dense(chart, slopes, restrictions, random)
    return [_monic(image, chart) for image in complete]


def _sparse(
    chart: Chart, shapes: Sequence[Shape], restrictions: Restrictions, most_lines: int, random: Random
) -> list[Image | None]:
    """A polynomial's value at any point is that at the end of the line to it."""
    prime = chart.prime
    centre = [random.randrange(prime) if i in chart.positions else value for i, value in enumerate(chart.base)]

    def values(points: list[list[int]]) -> list[list[int]]:
        lines = [Line(prime, centre, [(a - b) % prime for a, b in zip(point, centre, strict=True)]) for point in points]
        return [[int(polynomial(1)) for polynomial in each] for each in zip(*restrictions(lines), strict=True)]

    return sparse_images(chart, shapes, values, most_lines)


def _dense(chart: Chart, slopes: Shape, restrictions: Restrictions, random: Random) -> list[Image]:
    """The coefficient of t^k on a line is the part of degree k about the base, as a function of the direction."""
    prime, powers = chart.prime, slopes.total + 1
    first, *others = chart.positions
    direction = [random.randrange(prime) if i in others else int(i == first) for i in range(len(chart.base))]

    def coefficients(directions: list[list[int]]) -> list[list[int]]:
        found = restrictions([Line(prime, chart.base, each) for each in directions])
        return [[int(on_line[k]) for on_line in each] for each in zip(*found, strict=True) for k in range(powers)]

    parts = dense_images(Chart(prime, direction, chart.positions), slopes, coefficients)
    ring = nmod_mpoly_ctx.get(("x", len(chart.positions)), modulus=prime, ordering="lex")
    shift = [x - chart.base[i] for x, i in zip(ring.gens(), chart.positions, strict=True)]
    images = []
    for start in range(0, len(parts), powers):
        terms = {(k - sum(e), *e[1:]): value for k in range(powers) for e, value in parts[start + k].items()}
        if any(exponents[0] < 0 for exponents in terms):
            raise UnluckyPoint("the lines do not fit one polynomial")
        images.append({tuple(map(int, e)): int(value) for e, value in ring.from_dict(terms).compose(*shift).terms()})
    return images


def _monic(image: Image, chart: Chart) -> Image:
    scale, places = pow(image[max(image)], -1, chart.prime), {i: k for k, i in enumerate(chart.positions)}
    return {
        tuple(exponents[places[i]] if i in places else 0 for i in range(len(chart.base))): value * scale % chart.prime
        for exponents, value in image.items()
    }
