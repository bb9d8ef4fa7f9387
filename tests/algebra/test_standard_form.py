"""Descendants, and the agreement of operator form and recurrence."""

from collections import defaultdict
from fractions import Fraction
from itertools import product
from math import factorial, perm, prod
from random import Random

import pytest
from symengine import Symbol, exp, expand

from gfreduce.algebra.operator import Operator
from gfreduce.algebra.polynomials import polynomial_ring
from gfreduce.algebra.standard_form import FinerIndex, etas, standard_form
from gfreduce.lattice.face import Face
from gfreduce.lattice.sector import Sector

RING = polynomial_ring(["n1", "n2", "n3", "d"])
N1, N2, N3, D = RING.gens()
ONE = RING.constant(1)
ORIGIN = (0, 0, 0)
SECTOR = Sector(0b011, 3)
D_VALUE = 11


def random_zero_index(random):
    monomials = (random.randint(1, 5) * prod(x ** random.randint(0, 1) for x in (N1, N1, N2, N3, D)) for _ in range(3))
    return sum(monomials, RING.constant(random.randint(-3, 3)))


def random_index(random):
    return tuple(random.randint(-2, 2) for _ in range(3))


def random_operator(random):
    return Operator({random_index(random): random_zero_index(random) for _ in range(3)})


def value(polynomial, point):
    number = polynomial(*point, D_VALUE)
    return Fraction(int(number.p), int(number.q))


def moved(point, index):
    return tuple(n + step for n, step in zip(point, index, strict=True))


def applied(terms, series):
    """Σ c η^a ∂^b on a polynomial in η, by the rule for differentiating a power."""
    result = defaultdict(Fraction)
    for (a, b), coefficient in terms.items():
        assert not any(coefficient.degrees()[:3])
        for powers, number in series.items():
            if factor := prod(map(perm, powers, b)):
                lowered = tuple(n - k + j for n, k, j in zip(powers, b, a, strict=True))
                result[lowered] += value(coefficient, ORIGIN) * factor * number
    return result


@pytest.mark.parametrize("seed", range(10))
def test_a_descendant_is_the_same_recurrence_at_a_moved_point(seed):
    random = Random(seed)
    operator, index, point = random_operator(random), random_index(random), random_index(random)
    at_point = {moved(point, o): value(c, point) for o, c in operator.descendant(index).terms.items()}
    there = moved(point, index)
    assert at_point == {moved(there, o): value(c, there) for o, c in operator.terms.items()}


@pytest.mark.parametrize(
    ("up", "raising", "lowering"), [((1, 0, 0), N1 + 1, ONE), ((0, 0, 1), ONE, N3)], ids=["line", "numerator"]
)
def test_the_shifts_that_are_derivative_and_eta(up, raising, lowering):
    derivative, eta = Operator({up: raising}), Operator({tuple(-step for step in up): lowering})
    assert standard_form(derivative, SECTOR).terms == {FinerIndex(ORIGIN, up): ONE}
    assert standard_form(eta, SECTOR).terms == {FinerIndex(up, ORIGIN): ONE}


def test_the_papers_example_of_a_standard_form():
    """∂η∂ = η∂² + ∂, which puts (n + 1)² on I[n + 1]."""
    form = standard_form(Operator({(1, 0, 0): (N1 + 1) ** 2}), SECTOR)
    assert form.terms == {FinerIndex(ORIGIN, (1, 0, 0)): ONE, FinerIndex((1, 0, 0), (2, 0, 0)): ONE}


def test_cube_of_theta_has_stirling_numbers():
    expected = {FinerIndex((k, 0, 0), (k, 0, 0)): RING.constant(number) for k, number in [(1, 1), (2, 3), (3, 1)]}
    assert standard_form(Operator({ORIGIN: N1**3}), SECTOR).terms == expected


def test_an_operator_can_be_applied_to_a_closed_function():
    """A numerator whose powers are I[n] = d^n has the generating function exp(d η)."""
    form, eta, d = standard_form(Operator({(0, 0, 1): ONE, ORIGIN: -D}), SECTOR), etas(3)[2], Symbol("d")
    assert form.applied(exp(d * eta)) == 0
    assert form.applied(exp(2 * eta)) == expand((2 - d) * exp(2 * eta))


def test_missing_factor_is_multiplied_through_and_a_boundary_is_noted():
    form = standard_form(Operator({(1, 0, 0): D, (0, -1, 0): ONE}), SECTOR)
    assert form.multiplier == N1 + 1
    assert form.terms == {
        FinerIndex(ORIGIN, (1, 0, 0)): D,
        FinerIndex((0, 1, 0), ORIGIN): ONE,
        FinerIndex((1, 1, 0), (1, 0, 0)): ONE,
    }
    assert form.has_boundary


@pytest.mark.parametrize("seed", range(20))
def test_operator_form_agrees_with_recurrence_on_a_series(seed):
    random = Random(seed)
    face = Face((None, None, None) if seed % 2 else (None, random.randint(0, 2), random.randint(2, 3)))
    recurrence = random_operator(random)
    integrals = {point: random.randint(1, 10**9) for point in product(range(-2, 6), repeat=3)}
    series = {n: Fraction(integrals[n], factorial(n[2])) for n in product(range(6), repeat=3)}
    form = standard_form(recurrence, SECTOR, face)
    left = applied(form.terms, series)

    assert any(left.values()) or not form.terms
    for n in filter(face.holds, product(range(4), repeat=3)):
        inside = (value(c, n) * integrals[moved(n, o)] for o, c in recurrence.terms.items() if min(moved(n, o)) >= 0)
        assert left[n] == value(form.multiplier, n) * sum(inside) / factorial(n[2])
        assert form.has_boundary or all(min(moved(n, o)[:2]) >= 0 for o in recurrence.terms)
