"""The laws of the operator algebra, and the agreement of operator form and recurrence."""

from collections import defaultdict
from fractions import Fraction
from itertools import product
from math import factorial, perm, prod
from random import Random

import pytest

from gfreduce.algebra.operator import Operator, braided
from gfreduce.algebra.polynomials import polynomial_ring
from gfreduce.algebra.standard_form import FinerIndex, normal_ordered, standard_form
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
def test_products_are_associative_and_distributive(seed):
    random = Random(seed)
    a, b, c = (random_operator(random) for _ in range(3))
    assert (a * b) * c == a * (b * c)
    assert a * (b + c) == a * b + a * c
    assert (a + b) * c == a * c + b * c


@pytest.mark.parametrize("seed", range(10))
def test_zero_index_operators_commute_and_braid(seed):
    random = Random(seed)
    first, second, index = random_zero_index(random), random_zero_index(random), random_index(random)
    a, b, other = Operator({ORIGIN: first}), Operator({ORIGIN: second}), Operator({index: second})
    assert a * b == b * a
    assert other * a == Operator({ORIGIN: braided(first, index)}) * other


@pytest.mark.parametrize("seed", range(10))
def test_descendants_are_products_with_a_shift(seed):
    random = Random(seed)
    operator, first, second = random_operator(random), random_index(random), random_index(random)
    assert operator.descendant(first) == Operator({first: ONE}) * operator
    assert operator.descendant(first).descendant(second) == operator.descendant(moved(first, second))
    assert operator.descendant(first).degree == operator.degree + sum(first)


@pytest.mark.parametrize(
    ("up", "raising", "lowering"), [((1, 0, 0), N1 + 1, ONE), ((0, 0, 1), ONE, N3)], ids=["line", "numerator"]
)
def test_derivative_and_eta_have_commutator_one(up, raising, lowering):
    derivative, eta = Operator({up: raising}), Operator({tuple(-step for step in up): lowering})
    assert standard_form(derivative, SECTOR).terms == {FinerIndex(ORIGIN, up): ONE}
    assert standard_form(eta, SECTOR).terms == {FinerIndex(up, ORIGIN): ONE}
    assert derivative * eta == eta * derivative + Operator({ORIGIN: ONE})
    assert standard_form(derivative * eta * derivative, SECTOR).terms == {
        FinerIndex(ORIGIN, up): ONE,
        FinerIndex(up, moved(up, up)): ONE,
    }


def test_cube_of_theta_has_stirling_numbers():
    expected = {FinerIndex((k, 0, 0), (k, 0, 0)): RING.constant(number) for k, number in [(1, 1), (2, 3), (3, 1)]}
    assert normal_ordered(N1**3, ORIGIN) == expected


def test_missing_factor_is_multiplied_through_and_boundary_is_kept_apart():
    form = standard_form(Operator({(1, 0, 0): D, (0, -1, 0): ONE}), SECTOR)
    assert form.multiplier == N1 + 1
    assert form.terms == {
        FinerIndex(ORIGIN, (1, 0, 0)): D,
        FinerIndex((0, 1, 0), ORIGIN): ONE,
        FinerIndex((1, 1, 0), (1, 0, 0)): ONE,
    }
    assert form.boundary == Operator({(0, -1, 0): N1 + 1})


@pytest.mark.parametrize("seed", range(20))
def test_operator_form_agrees_with_recurrence_on_a_series(seed):
    random = Random(seed)
    face = Face((None, None, None) if seed % 2 else (None, random.randint(0, 2), random.randint(2, 3)))
    recurrence = random_operator(random)
    integrals = {point: random.randint(1, 10**9) for point in product(range(-2, 6), repeat=3)}
    series = {n: Fraction(integrals[n], factorial(n[2])) for n in product(range(6), repeat=3)}
    form = standard_form(recurrence, SECTOR, face)
    left = applied(form.terms, series)

    def summed(operator, n, wanted):
        return sum(value(c, n) * integrals[moved(n, o)] for o, c in operator.terms.items() if wanted(moved(n, o)))

    assert any(left.values()) or not form.terms
    for n in filter(face.holds, product(range(4), repeat=3)):
        boundary = -Fraction(summed(form.boundary, n, lambda point: min(point[:2]) < 0), factorial(n[2]))
        whole = value(form.multiplier, n) * summed(recurrence, n, lambda _: True) / factorial(n[2])
        assert left[n] - boundary == whole
