"""Expressions as values, limits at special values, and the warning in dimensions where masters have poles."""

from fractions import Fraction

import pytest

from gfreduce import InputError, SingularPointError
from tests.support.formulas import BOX, BUBBLE, MASSIVE_BUBBLE, SUNSET, bubble_ratio, evaluate
from tests.support.reductions import PRIME, TARGETS, Notices, evaluated, functions, in_field, numbers, texts
from tests.support.requests import reduced

POINT = {"d": Fraction(7, 3), "eps": Fraction(2, 11), "s": 5, "t": 13, "x": Fraction(3, 17), "y": 19}


@pytest.mark.parametrize(
    "at",
    [
        {"d": "3-2*eps"},
        {"s": "x*t"},
        {"s": "t", "t": "s"},
        {"s": "-(1-x)^2/x*y", "t": "y", "d": "6-2*eps"},
        {"s": "x*t+d", "t": 13},
        {"s": "x/y", "y": 19, "d": "1/x"},
    ],
    ids=str,
)
def test_expressions_are_put_in_all_at_once(solved, at):
    rules = solved(BOX)
    point = {name: evaluate(str(at.get(name, name)), **POINT) for name in rules.family.symbols}
    expected = evaluated(functions(rules, TARGETS["box"]), point)
    assert evaluated(functions(rules, TARGETS["box"], at=at), POINT) == expected
    names = functions(rules, [(1, 1, 1, 1)], at=at)[0][1, 1, 1, 1].ring.names()
    if not any(isinstance(at.get(name), str) for name in names):
        residues = numbers(rules, TARGETS["box"], at | {name: POINT[name] for name in names}, PRIME)
        assert residues == [{master: in_field(x, PRIME) for master, x in row.items()} for row in expected]


def test_a_series_about_three_dimensions(solved):
    """I(2, 2) = (d - 3)(d - 6)/s^2 I(1, 1)."""
    (row,) = texts(solved(BUBBLE), [(2, 2)], at={"d": "3-2*eps"}, series=1)
    assert row == {(1, 1): "6*eps/s^2"}


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"at": {"d": 4}, "series": 0}, "another value"),
        ({"at": {"eps": 1}, "series": 0}, "expands in eps"),
        ({"at": {"d": 5, "s": 1}, "modulus": 101, "apart": ["s"]}, "numbers"),
        ({"at": {"s": 1}, "apart": ["s"]}, "result's symbols"),
        ({"at": {"s": "x", "x": "y"}}, "itself set"),
        ({"at": {"s": "1/x", "x": 0}}, "divides by zero"),
        ({"at": {"s": "x", "d": 5}, "modulus": 101}, "Give x"),
    ],
)
def test_values_that_contradict_the_request(solved, given, message):
    with pytest.raises(InputError, match=message):
        texts(solved(BUBBLE), [(2, 1)], **given)


@pytest.mark.parametrize("at", [{"a": 0}, {"a": 0, "b": 0}, {"a": 0, "b": 0, "s": 5, "d": "7/3"}], ids=str)
def test_the_massless_limit_of_a_sum_whose_poles_cancel(solved, at):
    """The sum has no tadpole, whose coefficient has the pole, and the rest is the massless bubble's."""
    rules = solved(MASSIVE_BUBBLE)
    tadpoles = "".join(f" - ({c})*bubble[{a},{b}]" for (a, b), c in texts(rules, [(2, 1)])[0].items() if a * b == 0)
    found = reduced(rules, "bubble[2,1]" + tadpoles, at=at)
    assert evaluate(found[1, 1], d=Fraction(7, 3), s=5, b=0) == bubble_ratio(2, 1, Fraction(7, 3), 5)
    assert list(found) == [(1, 1)]


@pytest.mark.parametrize("modulus", [None, PRIME])
def test_a_limit_comes_with_a_notice(solved, modulus):
    """A tadpole with a dot is (d - 2)/(2 a) times the tadpole."""
    notices, at = Notices(), {"a": 0, "b": 2, "s": 3, "d": Fraction(7, 3)}
    found = reduced(solved(MASSIVE_BUBBLE), "a*bubble[2,0]", at=at, modulus=modulus, progress=notices)
    assert found == {(1, 0): str(in_field(Fraction(1, 6), modulus))}
    assert ["related or singular" in text for text in notices.texts] == [True]


def test_equal_masses_by_an_expression_have_limits_too(solved):
    rules = solved(MASSIVE_BUBBLE)
    assert reduced(rules, "(a-b)/(a^2-b^2)*bubble[1,1] + b*bubble[0,2]", at={"b": "a"})[0, 1] == "(d-2)/2"
    with pytest.raises(SingularPointError, match=r"1,1 divides by a-b, which vanishes"):
        reduced(rules, "bubble[1,1]/(a-b)", at={"b": "a"})
    with pytest.raises(SingularPointError, match=r"reduction divides by .*s\^2.*, which vanishes at s=4\*a, b=a"):
        texts(rules, [(2, 1)], at={"s": "4*a", "b": "a"})


@pytest.mark.parametrize(("prefactor", "at"), [("a/(a+b)", {}), ("a^2/b", {}), ("(d-2)/a", {"d": 2})])
def test_a_value_that_depends_on_the_way_of_approach_is_refused(solved, prefactor, at):
    with pytest.raises(SingularPointError, match="divides by"):
        reduced(solved(MASSIVE_BUBBLE), f"{prefactor}*bubble[1,1]", at={"a": 0, "b": 0, **at})


@pytest.mark.parametrize(
    ("family", "given", "warns"),
    [
        (SUNSET, {"at": {"d": 3}}, True),
        (SUNSET, {"at": {"eps": 0}, "eps": True}, True),
        (SUNSET, {"at": {"d": "7/2"}}, False),
        (SUNSET, {"at": {"d": "3-2*eps"}}, False),
        (SUNSET, {"at": {"d": 3, "s": 1}, "modulus": 101}, False),
        (BUBBLE, {"at": {"d": 3}}, False),
        (MASSIVE_BUBBLE, {"at": {"d": 3}}, True),
    ],
)
def test_a_dimension_in_which_masters_may_have_poles_gets_a_warning(solved, family, given, warns):
    rules, notices = solved(family), Notices()
    texts(rules, rules.masters, progress=notices, **given)
    assert any("poles" in text for text in notices.texts) == warns
