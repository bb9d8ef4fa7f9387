"""Reductions against integrals that are known in Gamma functions.

Each formula gives the arguments of the Gamma functions above and below the line, and a factor. In the ratio of two
integrals of one family they cancel to a rational function.
"""

from fractions import Fraction
from itertools import product
from math import prod

import pytest

from tests.support.formulas import BUBBLE, SUNSET, TADPOLE, rising
from tests.support.reductions import PRIME, evaluated, functions, in_field, numbers, one_loop

TRIANGLE = """
loop_momenta: [k]
external_momenta: [p, q]
kinematics: {invariants: [s], scalar_products: {p^2: 0, q^2: 0, (p + q)^2: s}}
propagators: [(k + p)^2, (k - q)^2, k^2]
"""
VACUUM = """
loop_momenta: [k, l]
kinematics: {invariants: [m]}
propagators: [k^2 - m^2, l^2 - m^2, (k + l)^2]
"""


def tadpole(a, d, m):
    return [a - d / 2], [a], (-(m**2)) ** -a


def bubble(a, b, d, s):
    return [d / 2 - a, d / 2 - b, a + b - d / 2], [a, b, d - a - b], s ** -(a + b)


def on_shell_bubble(a, b, d, m):
    return [a + b - d / 2, d - a - 2 * b], [a, d - a - b], (-(m**2)) ** -(a + b)


def static_bubble(a, b, d, w):
    return [2 * a + b - d, d / 2 - a], [a, b], (-2 * w) ** -(2 * a + b)


def triangle(a, b, c, d, s):
    return [d / 2 - a - c, d / 2 - b - c, a + b + c - d / 2], [a, b, d - a - b - c], s ** -(a + b + c)


def vacuum(a, b, c, d, m):
    above = [d / 2 - c, a + c - d / 2, b + c - d / 2, a + b + c - d]
    return above, [a, b, d / 2, a + b + 2 * c - d], (-(m**2)) ** -(a + b + c)


def sunset(a, b, c, e, _, d, s):
    """The inner bubble is a power of (l1 - K)^2, which is also the first numerator."""
    inner, outer = bubble(b, c, d, 1), bubble(a, b + c + e - d / 2, d, 1)
    return inner[0] + outer[0], inner[1] + outer[1], s ** -(a + b + c + e)


def ratio(formula, integral, master, point):
    above, below, factor = formula(*integral, **point)
    if any(x.denominator == 1 and x <= 0 for x in below):
        return 0
    master_above, master_below, master_factor = formula(*master, **point)

    def gammas(arguments, bases):
        return prod(rising(base, int(x - base)) for x, base in zip(arguments, bases, strict=True))

    return gammas(above, master_above) / gammas(below, master_below) * factor / master_factor


CASES = {
    "tadpole": (TADPOLE, tadpole, [(a,) for a in (*range(-2, 8), 50, 200)]),
    "bubble": (BUBBLE, bubble, [*product(range(-2, 6), repeat=2), (30, 25), (1, 60), (40, -3)]),
    "on-shell bubble": (
        one_loop("k^2 - m^2, (k + p)^2", "m", "m^2"),
        on_shell_bubble,
        [*product(range(-1, 5), range(-5, 5)), (25, -30), (20, 20), (1, -40)],
    ),
    "linear propagator": (
        one_loop("-k^2, -2*k*p - 2*w", "w", "1"),
        static_bubble,
        [*product(range(-1, 5), repeat=2), (20, 30)],
    ),
    "triangle": (TRIANGLE, triangle, [*product(range(4), range(4), range(-3, 4)), (10, 12, -20), (9, 8, 15)]),
    "vacuum": (VACUUM, vacuum, [*product(range(4), range(4), range(-3, 4)), (10, 12, -9), (9, 8, 10)]),
    "sunset": (
        SUNSET.replace("[l1*K, l2*K]", "[(l1 - K)^2, (l2 - K)^2]"),
        sunset,
        [(*lines, e, 0) for lines in [*product(range(1, 4), repeat=3), (10, 7, 12)] for e in (0, -1, -6)],
    ),
    "the paper's sunset": ("sunset_massless", sunset, [(1, 1, 2, 0, 0), (4, 4, 4, 0, 0), (15, 1, 9, 0, 0)]),
}


@pytest.mark.parametrize("way", ["exact", "at", "modular"])
@pytest.mark.parametrize(("family", "formula", "integrals"), CASES.values(), ids=CASES)
def test_reductions_are_ratios_of_gamma_functions(solved, family, formula, integrals, way):
    rules = solved(family)
    (master,) = rules.masters
    point = dict(zip(rules.family.symbols, [Fraction(37, 11), Fraction(-5, 3)], strict=True))
    modulus = PRIME if way == "modular" else None
    if way == "exact":
        found = evaluated(functions(rules, integrals), point)
    else:
        found = numbers(rules, integrals, point, modulus)
    ratios = [ratio(formula, integral, master, point) for integral in integrals]
    assert found == [{master: in_field(value, modulus)} if value else {} for value in ratios]


@pytest.mark.parametrize("sign", [1, -1], ids=["threshold", "pseudothreshold"])
def test_a_bubble_at_threshold_is_two_tadpoles(solved, sign):
    rules = solved(one_loop("k^2 - a^2, (k + p)^2 - b^2", "a, b", f"(a + ({sign})*b)^2"))
    d, a, b = Fraction(37, 11), 3, 7
    factor = (d - 2) / (2 * (d - 3) * (a + sign * b))
    expected = {(1, 0): factor / a, (0, 1): factor / (sign * b)}
    assert evaluated(functions(rules, [(1, 1)]), {"d": d, "a": a, "b": b}) == [expected]


def test_a_bubble_with_a_light_like_leg_obeys_partial_fractions(solved):
    """Its Gram determinant vanishes, and its values are those with no momentum flowing in."""
    rules = solved(one_loop("k^2 - a, (k + p)^2 - b", "a, b", "0"))
    d, a, b = Fraction(37, 11), Fraction(3), Fraction(7)

    def value(i, j):
        """With 5 and 13 for the two tadpoles, which are independent over the rational functions."""
        if i and j:
            return (value(i, j - 1) - value(i - 1, j)) / (a - b)
        power, square, simplest = (i, a, 5) if i else (j, b, 13)
        return simplest * rising(1 - d / 2, power - 1) / rising(1, power - 1) / (-square) ** (power - 1)

    integrals = list(product(range(1, 6), repeat=2))
    table = evaluated(functions(rules, integrals), {"d": d, "a": a, "b": b})
    assert [sum(c * value(*m) for m, c in row.items()) for row in table] == [value(*each) for each in integrals]
