"""The masters in other dimensions."""

from fractions import Fraction

import pytest
import sympy

from gfreduce import InputError
from gfreduce.reduction.shift import shifted_masters
from tests.support.formulas import BOX, BOXES, BUBBLE, CANONICAL_BOX, MASSIVE_BUBBLE, SUNSET, rising
from tests.support.reductions import PRIME, generic_point, in_field
from tests.support.requests import as_matrix, options

VACUUM_3LOOP = """
loop_momenta: [a, b, c]
kinematics: {invariants: [m]}
propagators: [a^2 - m, b^2 - m, c^2 - m, (a-b)^2 - m, (b-c)^2 - m, (a-c)^2 - m]
"""


def matrix(rules, step, **given):
    return as_matrix(*shifted_masters(rules, step, options(rules, **given)))


def sunset_ratio(k, d, s):
    """The massless sunset is (-s)^(d-3) Γ(d/2-1)^3 Γ(3-d) / Γ(3d/2-3), times a constant. This is at d + 2k."""
    return s ** (2 * k) * rising(d / 2 - 1, k) ** 3 * rising(3 - d, -2 * k) / rising(3 * d / 2 - 3, 3 * k)


@pytest.mark.parametrize("step", [-4, -2, 0, 2, 6])
def test_the_sunset_follows_its_gamma_functions(solved, step):
    point = {"d": Fraction(7, 5), "s": Fraction(3)}
    expected = sunset_ratio(step // 2, **point)
    assert matrix(solved(SUNSET), step).subs(point)[0] == expected
    assert matrix(solved(SUNSET), step, at=point, modulus=PRIME)[0] == in_field(expected, PRIME)


@pytest.mark.parametrize("family", [MASSIVE_BUBBLE, BOXES, "double_box", VACUUM_3LOOP], ids=range(4))
def test_up_and_then_down_is_the_identity(solved, family):
    """The two operators have nothing in common: one has numerators, and the other dots."""
    rules = solved(family)
    point = generic_point(rules.family)
    up = matrix(rules, 2, at=point, modulus=PRIME)
    down = matrix(rules, -2, at=point | {"d": point["d"] + 2}, modulus=PRIME)
    assert not up.is_diagonal()
    assert (down * up).applyfunc(lambda entry: entry % PRIME) == sympy.eye(len(rules.basis))


def test_the_coefficients_of_a_basis_are_shifted_too(solved):
    eps, s, t = sympy.symbols("eps s t")
    plain = matrix(solved(BOX), 2, eps=True, basis="box[0,1,0,2]\nbox[1,0,2,0]\nbox[1,1,1,1]")
    change = sympy.diag(eps * t, eps * s, eps**2 * s * t)
    found = matrix(solved(BOX), 2, eps=True, basis=CANONICAL_BOX)
    assert (found - change.subs(eps, eps - 1) * plain * change.inv()).applyfunc(sympy.cancel).is_zero_matrix


def test_a_series_of_several_steps(solved):
    """s^2/(4 (d - 1)(d + 1)) at d = 4 - 2 eps."""
    assert matrix(solved(BUBBLE), 4, series=1)[0] == sympy.sympify("s^2/60 + 4*eps*s^2/225")


def test_an_odd_step_is_refused(solved):
    with pytest.raises(InputError, match="odd"):
        matrix(solved(BUBBLE), 1)
