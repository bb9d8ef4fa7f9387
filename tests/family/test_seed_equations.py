from fractions import Fraction
from functools import reduce
from itertools import combinations, product
from math import gcd, prod
from operator import mul
from random import Random

import pytest

from gfreduce.errors import InputError
from gfreduce.family.derivatives import derivative
from tests.support.families import SUNSET, at, example, read, shifted, triangle, triangle_formula
from tests.support.gamma_functions import total

VERTEX = """
loop_momenta: [k, l]
external_momenta: [p, q]
kinematics:
  invariants: [pp, pq, qq, m]
  scalar_products: {p^2: pp, p*q: pq, q^2: qq}
propagators: [k^2 - m, m - (k + p)^2, (2*l - q)^2, (k - l)^2 - 1/m, m*l*p + k*q]
isps: [l*q/(m + 1), l*p]
"""


def dot(u, v):
    return sum(map(mul, u, v))


def moved(u, step, v):
    return [x + step * y for x, y in zip(u, v, strict=True)]


def vertex_denominators(k, loop, p, q, m):
    def square(u):
        return dot(u, u)

    return [
        square(k) - m,
        m - square(moved(k, 1, p)),
        square(moved(q, -2, loop)),
        square(moved(k, -1, loop)) - 1 / m,
        m * dot(loop, p) + dot(k, q),
        dot(loop, q) / (m + 1),
        dot(loop, p),
    ]


def test_seeds_are_the_total_derivatives_of_the_integrand():
    """With explicit vectors. A central difference is exact, because the denominators are quadratic."""
    family, random, m, d = read(VERTEX), Random(5), Fraction(3, 7), 5
    vectors = [[random.randint(-50, 50) for _ in range(d)] for _ in range(4)]
    p, q = vectors[2:]
    point = d, dot(p, p), dot(p, q), dot(q, q), m
    lines = vertex_denominators(*vectors, m)
    fields = [({a: vectors[b]}, d * (a == b)) for a, b in product(range(2), range(4))]
    fields.append(({c: moved([dot(vectors[c], p) * x for x in q], -dot(vectors[c], q), p) for c in (2, 3)}, 0))

    assert [seed.label for seed in family.seed_equations][::4] == ["d/dk . k", "d/dl . k", "Lorentz p, q"]
    for seed, (field, divergence) in zip(family.seed_equations, fields, strict=True):
        ahead, behind = (
            vertex_denominators(*(moved(u, step, field.get(a, [0] * d)) for a, u in enumerate(vectors)), m)
            for step in (1, -1)
        )
        ratios = set()
        for _ in range(3):
            nu = [random.randint(-9, 9) for _ in lines]
            expected = divergence - sum(
                n * Fraction(a - b) / (2 * x) for n, a, b, x in zip(nu, ahead, behind, lines, strict=True)
            )
            actual = sum(
                Fraction(str(at(term.coefficient, *point)))
                * (1 if term.index is None else nu[term.index])
                / prod(Fraction(line) ** step for line, step in zip(lines, term.shift, strict=True))
                for term in seed.terms
            )
            ratios.add(actual / expected)
        assert len(ratios) == 1 and 0 not in ratios, seed.label


@pytest.mark.parametrize("indices", [(1, 1, 1), (2, 1, 3), (3, 2, -2), (1, 4, 0)])
def test_seeds_hold_for_the_triangle_formula(indices):
    d, s = 3.3, 1.75
    for seed in triangle().seed_equations:
        terms = [
            float(at(term.coefficient, d, s))
            * (1 if term.index is None else indices[term.index])
            * triangle_formula(shifted(indices, term.shift), d, s)
            for term in seed.terms
        ]
        assert abs(sum(terms)) <= 1e-12 * sum(map(abs, terms)), seed.label


def test_coefficients_are_coprime_integer_polynomials_of_distinct_terms():
    for seed in read(VERTEX).seed_equations:
        coefficients = [term.coefficient for term in seed.terms]
        numbers = [number for coefficient in coefficients for number in coefficient.coeffs()]
        assert all(number.q == 1 for number in numbers) and gcd(*(int(number.p) for number in numbers)) == 1
        assert reduce(lambda a, b: a.gcd(b), coefficients).is_one()
        assert all((a.shift, a.index) != (b.shift, b.index) for a, b in combinations(seed.terms, 2))


def test_what_was_divided_by_is_assumed_nonzero():
    assert [*map(str, read(VERTEX).assumed_nonzero)] == ["m", "m + 1"]
    assert [*map(str, read(SUNSET.replace("l1*K", "(s - 2*m1)*l1*K")).assumed_nonzero)] == ["s - 2*m1"]
    assert read(SUNSET).assumed_nonzero == ()


def test_rotations_that_vanish_identically_are_dropped():
    assert len(example("box").seed_equations) == 4 + 3
    assert not any(seed.label.startswith("Lorentz") for seed in example("box", s="0", t="0").seed_equations)


@pytest.mark.parametrize("indices", [(1, 1, 1), (2, 1, 3), (3, 2, -2)])
def test_derivatives_match_the_triangle_formula(indices):
    """With s = x²/y and the third line times x, the integral is a power of x times a power of y."""
    family, (d, x, y) = triangle("x, y", s="x^2/y", third="x*l^2"), (3.3, 1.5, 0.75)

    def formula(indices):
        return triangle_formula(indices, d, x * x / y) / x ** indices[2]

    power = d / 2 - sum(indices)
    by_x, by_y = (total(derivative(family, variable)(indices), (d, x, y), formula) for variable in "xy")
    assert by_x == pytest.approx((2 * power - indices[2]) / x * formula(indices))
    assert by_y == pytest.approx(-power / y * formula(indices))


def test_a_mass_derivative_raises_its_line_also_at_a_vanishing_gram_determinant():
    for family in read(SUNSET), read(SUNSET, s="0"):
        terms = derivative(family, "m2")((1, 3, 1, 0, -1))
        assert {indices: str(c) for indices, c in terms.items()} == {(1, 4, 1, 0, -1): "6*m2"}


def test_the_null_direction_of_a_gram_matrix_may_turn_with_the_variable():
    """The momentum n has the scalar products of s p, so l·n is s l·p = s (D1 − D3)/2 under the integral."""
    family = read("""
loop_momenta: [l]
external_momenta: [p, q, n]
kinematics:
  invariants: [s]
  scalar_products: {p^2: 0, q^2: 0, 2*p*q: s, n^2: 0, n*p: 0, 2*n*q: s^2}
propagators: [(l + p)^2, (l - q)^2, l^2]
isps: [l*n]
""")
    d, s = 3.3, 1.75

    def formula(indices):
        a, b, c, n = indices
        if n == 0:
            return triangle_formula((a, b, c), d, s)
        return s / 2 * (formula((a - 1, b, c, n + 1)) - formula((a, b, c - 1, n + 1)))

    for indices in (2, 1, 1, 0), (3, 1, 2, -1):
        power = d / 2 - sum(indices) - indices[3]
        assert total(derivative(family, "s")(indices), (d, s), formula) == pytest.approx(power / s * formula(indices))


@pytest.mark.parametrize(
    ("variable", "message"), [("S", "Did you mean 's'"), ("d", "not one of the invariants"), ("m1", "was set to 0")]
)
def test_only_an_invariant_is_a_variable(variable, message):
    with pytest.raises(InputError, match=message):
        derivative(read(SUNSET, m1="0"), variable)
