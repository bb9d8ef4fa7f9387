"""Finiteness of the zeros of polynomial equations, against systems whose dimension is published."""

from itertools import combinations
from random import Random

import pytest

from gfreduce.kernel.critical import has_finitely_many_zeros
from tests.support.reductions import PRIME


def is_finite(equations, variables, budget=10**8):
    return has_finitely_many_zeros(equations, variables=variables, prime=PRIME, budget=budget)


def cyclic(n):
    sums = [[(tuple((i + k) % n for k in range(length)), 1) for i in range(n)] for length in range(1, n)]
    return [*sums, [(tuple(range(n)), 1), ((), PRIME - 1)]]


def quadrics(count, variables, seed=0):
    random = Random(seed)
    monomials = [(), *((i,) for i in variables), *((i, i) for i in variables), *combinations(variables, 2)]
    return [[(monomial, random.randrange(PRIME)) for monomial in monomials] for _ in range(count)]


def test_the_cyclic_roots_are_finite_for_three_variables_and_two_curves_for_four():
    assert is_finite(cyclic(3), 3)
    assert not is_finite(cyclic(4), 4)


@pytest.mark.parametrize("count", range(7))
def test_each_general_equation_lowers_the_dimension_by_one(count):
    assert is_finite(quadrics(count, range(5)), 5) == (count >= 5)


def test_the_first_and_the_last_of_32_variables_count_alike():
    fixed = [[((i,), 1), ((), i)] for i in range(32) if i not in (0, 15, 16, 31)]
    assert is_finite([*fixed, *quadrics(4, (0, 15, 16, 31))], 32)
    assert not is_finite([*fixed, *quadrics(3, (0, 15, 16, 31))], 32)


def test_a_line_beside_isolated_points_is_seen():
    # x (x − 1) = x (y − 1) = 0 is the point (1, 1) and the line x = 0.
    assert not is_finite([[((0, 0), 1), ((0,), PRIME - 1)], [((0, 1), 1), ((0,), PRIME - 1)]], 2)


def test_too_small_a_budget_leaves_it_open():
    assert not is_finite(quadrics(5, range(5)), 5, budget=100)
