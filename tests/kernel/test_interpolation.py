"""Interpolation modulo a prime, against FLINT's evaluation."""

from itertools import product
from random import Random

import pytest
from flint import nmod_mpoly_ctx, nmod_poly

from gfreduce.algebra.primes import fourier_primes
from gfreduce.kernel.interpolation import Chart, Shape, dense_images, ray_fractions, sparse_images


def chart_of(random, variables, depth=40):
    prime = next(fourier_primes(depth, random))
    return Chart(prime, [random.randrange(prime) for _ in range(variables)], tuple(range(variables)))


def black_box(chart, images, probed):
    ring = nmod_mpoly_ctx.get(("x", len(chart.base)), modulus=chart.prime)
    polynomials = [ring.from_dict(image) for image in images]

    def values(points):
        probed.extend(points)
        return [[int(polynomial(*point)) for point in points] for polynomial in polynomials]

    return values


@pytest.mark.parametrize("seed", range(24))
def test_dense_interpolation_takes_one_probe_for_each_term_within_the_bounds(seed):
    random, probed = Random(seed), []
    chart = chart_of(random, 1 + seed % 4)
    shape = Shape(tuple(random.randint(0, 5) for _ in chart.base), random.randint(0, 7), random.randint(0, 9))
    box = product(*(range(degree + 1) for degree in shape.degrees))
    within = [e for e in box if sum(e[1:]) <= shape.rest and sum(e) <= shape.total]
    image = {exponents: random.randrange(1, chart.prime) for exponents in within if random.random() < 0.7}
    assert dense_images(chart, shape, black_box(chart, [image], probed)) == [image]
    assert len(probed) == len(within) == shape.size


@pytest.mark.parametrize(
    ("variables", "degree", "terms", "probes_per_term"),
    [(1, 300, 3, 2), (3, 4, 60, 2), (4, 11, 700, 2), (4, 900, 200, 2), (20, 20, 30, 5)],
    ids=["one variable", "nearly full", "transforms", "roots by squaring", "too many monomials to number"],
)
def test_sparse_interpolation_takes_probes_in_proportion_to_the_terms(variables, degree, terms, probes_per_term):
    random, probed = Random(terms), []
    chart = chart_of(random, variables)
    images = [
        {tuple(random.randint(0, degree) for _ in chart.base): random.randrange(1, chart.prime) for _ in range(count)}
        for count in (terms, terms // 3, 0)
    ]
    shape = Shape((degree,) * variables, degree * variables, degree * variables)
    assert sparse_images(chart, [shape] * 3, black_box(chart, images, probed), 10**6) == images
    assert len(probed) <= 1.4 * probes_per_term * (terms + 8)


def test_thousands_of_terms_in_a_vast_box_are_found():
    random = Random(0)
    chart = chart_of(random, 3)
    prime = chart.prime
    parts = [{random.randrange(500): random.randrange(1, prime) for _ in range(21)} for _ in range(3)]

    f, g, h = (nmod_poly([part.get(e, 0) for e in range(500)], prime) for part in parts)

    def value(point):
        return int(f(point[0]) * g(point[1]) * h(point[2]))

    expected = {(i, j, k): a * b * c % prime for (i, a), (j, b), (k, c) in product(*(part.items() for part in parts))}
    found = sparse_images(chart, [Shape((500,) * 3, 1000, 1500)], lambda points: [[*map(value, points)]], 10**6)
    assert found == [expected]


def test_a_search_gives_up_on_a_polynomial_with_too_many_terms():
    random, probed = Random(0), []
    chart = chart_of(random, 2)
    images = [{(k, k): 1 for k in range(3)}, {(k, 20 - k): 1 for k in range(20)}]
    assert sparse_images(chart, [Shape((20, 20), 20, 40)] * 2, black_box(chart, images, probed), 30) == [
        images[0],
        None,
    ]
    assert len(probed) == 30


@pytest.mark.parametrize(("above", "below"), [(0, 0), (0, 5), (6, 0), (3, 4), (12, 9)])
def test_a_fraction_on_a_line_is_found_once_the_points_are_enough(above, below):
    random = Random(above)
    prime = chart_of(random, 1).prime
    top, bottom = (nmod_poly([random.randrange(1, prime) for _ in range(n + 1)], prime) for n in (above, below))
    values = [int(top(t) / bottom(t)) for t in range(1, above + below + 3)]
    assert ray_fractions(prime, [values[:-1]], 1) == [None]
    found, zero = ray_fractions(prime, [values, [0] * len(values)], 2)
    numerator, denominator = (nmod_poly(side, prime) for side in found)
    assert (numerator.degree(), denominator.degree()) == (above, below)
    assert numerator * bottom == top * denominator
    assert zero == ([], [1])
