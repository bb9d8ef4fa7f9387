"""Differential equations: integrability, scaling, and a known canonical basis."""

from itertools import combinations

import pytest
import sympy

from gfreduce import InputError
from gfreduce.lattice.integral import Integral
from gfreduce.reduction.deq import differential_equations
from gfreduce.reduction.request import ReduceOptions
from tests.support.formulas import BOX, BUBBLE, MASSIVE_BUBBLE
from tests.support.requests import as_matrix

EQUAL_MASS_SUNSET = """
loop_momenta: [k, l]
external_momenta: [p]
kinematics: {invariants: [s, m], scalar_products: {p^2: s}}
propagators: [k^2 - m^2, l^2 - m^2, (k+l-p)^2 - m^2]
isps: [k*p, l*p]
"""
CASES = [(MASSIVE_BUBBLE, {"s": 2, "a": 2, "b": 2}), (BOX, {"s": 2, "t": 2}), (EQUAL_MASS_SUNSET, {"s": 2, "m": 1})]
cases = pytest.mark.parametrize(("text", "mass_dimensions"), CASES, ids=["bubble", "box", "sunset"])


def matrix(rules, variable, **options):
    equations = differential_equations(rules, [variable], ReduceOptions(jobs=1, **options))
    return [master.indices for master in equations.masters], as_matrix(
        equations.masters, equations.derivatives[variable]
    )


def vanishes(entries):
    return entries.applyfunc(sympy.cancel).is_zero_matrix


@cases
def test_integrability(solved, text, mass_dimensions):
    matrices = {sympy.Symbol(x): matrix(solved(text), x)[1] for x in mass_dimensions}
    for (x, a), (y, b) in combinations(matrices.items(), 2):
        assert not vanishes(a)
        assert vanishes(a.diff(y) - b.diff(x) + a * b - b * a)


@cases
def test_scaling_relation(solved, text, mass_dimensions):
    rules = solved(text)
    loops, d = len(rules.family.loop_momenta), sympy.Symbol("d")
    dimensions = sympy.diag(*(loops * d - 2 * sum(master) for master in rules.masters))
    assert vanishes(sum((k * sympy.Symbol(x) * matrix(rules, x)[1] for x, k in mass_dimensions.items()), -dimensions))


def test_one_loop_box_has_its_canonical_form(solved):
    """Henn's basis: at s = 1, f' = eps (a/t + b/(1+t)) f."""
    t, eps = sympy.symbols("t eps")
    prefactors = {(0, 1, 0, 2): eps * t, (1, 0, 2, 0): eps, (1, 1, 1, 1): eps**2 * t}
    masters, found = matrix(
        solved(BOX), "t", eps=True, at={"s": 1}, preferred=[Integral(0, each) for each in prefactors]
    )
    order = [masters.index(master) for master in prefactors]
    change = sympy.diag(*prefactors.values())
    canonical = (change.diff(t) + change * found.extract(order, order)) * change.inv()
    a, b = sympy.Matrix([[-1, 0, 0], [0, 0, 0], [-2, 0, -1]]), sympy.Matrix([[0, 0, 0], [0, 0, 0], [2, 2, 1]])
    assert vanishes(canonical - eps * (a / t + b / (1 + t)))


def test_the_variable_gets_its_value_after_differentiating(solved):
    assert matrix(solved(BUBBLE), "s", at={"s": 3})[1] == sympy.Matrix([[sympy.sympify("(d-4)/6")]])


@pytest.mark.parametrize(("variable", "values"), [("d", {}), ("t", {}), ("s", {"s": "1"})])
def test_the_variable_must_be_a_free_invariant(solved, variable, values):
    with pytest.raises(InputError, match=variable):
        matrix(solved(BUBBLE, values=values), variable)
