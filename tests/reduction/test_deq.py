"""Differential equations: integrability, scaling, and a known canonical basis."""

from itertools import combinations

import pytest
import sympy

from gfreduce import CheckError, InputError
from gfreduce.algebra.polynomials import polynomial_ring
from gfreduce.family.derivatives import derivative
from gfreduce.lattice.integral import Integral
from gfreduce.reduction.canonical import Matrices
from gfreduce.reduction.deq import differential_equations
from gfreduce.reduction.request import ReduceOptions
from tests.support.coefficients import coefficient
from tests.support.formulas import BOX, BOXES, BUBBLE, CANONICAL_BOX, MASSIVE_BUBBLE
from tests.support.reductions import Notices, one_loop
from tests.support.requests import as_matrix, options

EQUAL_MASS_SUNSET = """
loop_momenta: [k, l]
external_momenta: [p]
kinematics: {invariants: [s, m], scalar_products: {p^2: s}}
propagators: [k^2 - m^2, l^2 - m^2, (k+l-p)^2 - m^2]
isps: [k*p, l*p]
"""
CASES = [(MASSIVE_BUBBLE, {"s": 2, "a": 2, "b": 2}), (BOX, {"s": 2, "t": 2}), (EQUAL_MASS_SUNSET, {"s": 2, "m": 1})]
cases = pytest.mark.parametrize(("text", "mass_dimensions"), CASES, ids=["bubble", "box", "sunset"])


def matrix(rules, variable, **given):
    equations = differential_equations(rules, [variable], ReduceOptions(jobs=1, **given))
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


def equations(rules, variables, **given):
    return differential_equations(rules, variables.split(), options(rules, **given))


@pytest.mark.parametrize("eps", [True, False])
def test_letters_and_their_matrices(solved, eps):
    """Henn's matrices for x = t/s, and for s what scaling then leaves."""
    form = equations(solved(BOX), "s t", basis=CANONICAL_BOX, eps=eps).form
    found = {
        letter.text: sympy.Matrix([[*map(str, row)] for row in m])
        for letter, m in zip(form.letters, form.matrices, strict=True)
    }
    a, b = sympy.Matrix([[-1, 0, 0], [0, 0, 0], [-2, 0, -1]]), sympy.Matrix([[0, 0, 0], [0, 0, 0], [2, 2, 1]])
    assert found == {"t": a, "s+t": b, "s": -sympy.eye(3) - a - b}


@pytest.mark.parametrize(
    ("basis", "given", "expected"),
    [
        (None, {}, (False, False)),
        (CANONICAL_BOX.replace("eps^2", "eps^3"), {}, (False, False)),
        (CANONICAL_BOX, {"at": {"s": 1}}, (True, True)),
        (CANONICAL_BOX, {"at": {"t": 1}}, None),
        (CANONICAL_BOX, {"series": 0}, None),
    ],
)
def test_the_verdict_on_the_form(solved, basis, given, expected):
    form = equations(solved(BOX), "t", basis=basis, **given).form
    assert (form and (form.is_proportional, form.is_canonical)) == expected


def test_a_double_pole_is_no_logarithm():
    terms = ((0, coefficient("eps/x^2", ["eps", "x"])),)
    form = Matrices([0], {"x": [terms]}).form(polynomial_ring(["eps", "x"]).gen(0))
    assert (form.is_proportional, form.is_canonical) == (True, False)


@pytest.mark.parametrize(("entry", "expected"), [("x", None), ("x^2", ("x", "y"))])
def test_the_check_of_integrability_can_fail(entry, expected):
    rows = {name: [((0, coefficient(text, ["x", "y"])),)] for name, text in [("x", "y"), ("y", entry)]}
    assert Matrices([0], rows).failing_pair(["x", "y"]) == expected


def test_the_check_of_scaling_notices_a_wrong_derivative(solved, monkeypatch):
    def doubled(family, variable):
        return lambda indices: {key: value + value for key, value in derivative(family, variable)(indices).items()}

    monkeypatch.setattr("gfreduce.reduction.deq.derivative", doubled)
    with pytest.raises(CheckError, match="scale"):
        equations(solved(BOX), "t")


def test_a_new_symbol_brings_the_chain_rule(solved):
    found = equations(solved(BOX), "x s", basis=CANONICAL_BOX, at={"t": "x*s"}, eps=True)
    assert [letter.text for letter in found.form.letters] == ["s", "x", "x+1"]
    assert as_matrix(found.masters, found.derivatives["s"]) == -sympy.sympify("eps/s") * sympy.eye(3)


def test_a_basis_in_a_symbol_that_removes_a_root(solved):
    """With s = -m (1-x)^2/x the bubble of equal masses has the letters x and 1 + x (Henn, arXiv:1412.2296)."""
    rules = solved(one_loop("k^2 - m, (k + p)^2 - m", "s, m", extra="name: b"))
    basis = "{eps b[2,0], eps m (1 - x^2)/x b[2,1]}"
    found = equations(rules, "x", basis=basis, at={"s": "-m*(1-x)^2/x"}, eps=True)
    assert [letter.text for letter in found.form.letters] == ["x", "x+1"]
    assert [int(matrix[1][1]) for matrix in found.form.matrices] == [1, -2]


def test_an_invariant_alone_is_varied_before_the_values_are_put_in(solved):
    notices, rules = Notices(), solved(BOX)
    found = equations(rules, "s", at={"t": "x*s"}, progress=notices)
    expected = matrix(rules, "s")[1].subs("t", sympy.sympify("x*s"))
    assert vanishes(as_matrix(found.masters, found.derivatives["s"]) - expected)
    assert "holds t fixed" in notices.texts[0]


def test_several_families_share_one_system(solved):
    """Each of the three bubbles is a power of its own invariant."""
    found = equations(solved(BOXES), "s t", eps=True)
    diagonal = as_matrix(found.masters, found.derivatives["t"]).diagonal()[:3]
    assert diagonal == [*sympy.sympify(["0", "-eps/t", "-eps/(s+t)"])]
