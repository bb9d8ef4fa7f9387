from dataclasses import replace
from fractions import Fraction
from itertools import product

import pytest

from gfreduce.errors import CheckError, InputError
from gfreduce.family.derivatives import derivative
from gfreduce.rules.storage.family import family_from_json, family_to_json
from gfreduce.verification.checks import verify
from gfreduce.verification.equations import check_seed_equations, stored_equations
from gfreduce.verification.field import Sample
from tests.support.families import labels, read
from tests.support.gamma_functions import assert_reductions_hold, bubble, on_shell, sunset, total
from tests.support.reductions import numbers, one_loop

POINT = {"d": Fraction(53, 16), "q": Fraction(7, 4), "a": Fraction(2, 7), "b": Fraction(-3, 11)}
D, Q, A, B = map(float, POINT.values())


def massless(offsets, extra=""):
    return one_loop("-k^2, -(k + p)^2", "q, a, b", "-q", f"power_offsets: {offsets}\n{extra}")


def two_loops(propagators, offsets):
    return f"""
loop_momenta: [k, l]
external_momenta: [p]
kinematics: {{invariants: [q, a, b], scalar_products: {{p^2: -q}}}}
propagators: [{propagators}]
power_offsets: {offsets}
"""


KITE = "-k^2, -(k - p)^2, -l^2, -(l - p)^2, -(k - l)^2"


@pytest.mark.parametrize(
    ("offsets", "first", "second"),
    [("{1: a}", A, 0), ("{2: 1/2}", 0, 0.5), ("{1: a, 2: b}", A, B), ("{1: 2 - d/2, 2: a}", 2 - D / 2, A)],
)
def test_a_bubble_matches_gamma_functions_at_indices_of_either_sign(solved, offsets, first, second):
    rules = solved(massless(offsets))
    assert rules.masters == ((1, 1),)
    integrals = list(product([-3, 0, 1, 4], repeat=2))
    assert_reductions_hold(rules, integrals, POINT, lambda n: bubble(n[0] + first, n[1] + second, D, Q))
    verify(rules)


def test_a_sunset_with_three_offsets_matches_gamma_functions(solved):
    rules = solved(two_loops("-k^2, -l^2, -(k + l - p)^2", "{1: a, 2: b, 3: 1/3}"))
    integrals = [(1, 1, 1, 0, 0), (-2, 3, 0, 0, 0), (2, -1, -1, 0, 0)]
    assert_reductions_hold(rules, integrals, POINT, lambda n: sunset(n[0] + A, n[1] + B, n[2] + 1 / 3, D, Q))


def test_an_offset_may_sit_on_a_dependent_line(solved):
    rules = solved(one_loop("q - (k + p)^2, q - (k - p)^2, -k^2", "q, a, b", "q", "power_offsets: {3: a}"))

    def formula(n):
        if min(n[:2]) > 0:
            return (formula((n[0] - 1, n[1], n[2] + 1)) + formula((n[0], n[1] - 1, n[2] + 1))) / 2
        assert min(n[:2]) == 0
        return on_shell(n[2] + A, n[0] + n[1], D, Q)

    assert_reductions_hold(rules, [(1, 1, 1), (2, 1, -2), (0, 2, 3)], POINT, formula)


@pytest.mark.parametrize(("offsets", "count"), [("{5: a}", 3), ("{1: a, 2: b, 3: 1/3, 4: 1/5, 5: 1/7}", 3)])
def test_the_kite_has_three_masters_with_symbolic_powers(solved, offsets, count):
    """The Euler characteristic, as in Bitoun, Bogner, Klausen and Panzer (arXiv:1712.09215)."""
    assert len(solved(two_loops(KITE, offsets), symmetries=False).masters) == count


@pytest.mark.parametrize(("way", "a", "b"), [("--at", 0, 0), ("--at", 2, 1), ("--set", 1, 3), ("--set", -1, 0)])
def test_offsets_that_are_integers_agree_with_plain_reductions(solved, way, a, b):
    lines, point = "1 - k^2, -(k - p)^2, -l^2, 2 - (l - p)^2, -(k - l)^2", {"d": POINT["d"], "q": POINT["q"]}
    text, plain = two_loops(lines, "{1: a, 4: b}"), solved(two_loops(lines, "{}"), {"a": "0", "b": "0"})
    rules = solved(text, {"a": str(a), "b": str(b)} if way == "--set" else {})

    def without_offsets(integrals):
        return numbers(plain, [(n[0] + a, n[1], n[2], n[3] + b, n[4]) for n in integrals], point)

    integrals = [(1, 1, 1, 1, 1), (0, 2, 1, 1, 1), (2, 1, -1, 0, 1)]
    masters = dict(zip(rules.masters, without_offsets(rules.masters), strict=True))
    found = numbers(rules, integrals, point | ({"a": a, "b": b} if way == "--at" else {}))
    for terms, expected in zip(found, without_offsets(integrals), strict=True):
        sums = {each: sum(c * masters[m].get(each, 0) for m, c in terms.items()) for each in plain.masters}
        assert {each: c for each, c in sums.items() if c} == expected


def test_the_index_of_such_a_line_has_no_bearing_on_zero_sectors():
    assert labels(read(massless("{1: a}"))) == {"01", "11"}
    assert labels(read(massless("{2: a}", "top_sectors: [10]"))) == {"10", "11"}
    assert read(massless("{1: a}"), a="0").power_offsets == ()


def test_derivatives_hold_the_offsets():
    family = read(massless("{1: a, 2: b}"))

    def formula(n):
        return bubble(n[0] + A, n[1] + B, D, Q)

    assert total(derivative(family, "q")((0, -1)), (D, Q, A, B), formula) == pytest.approx(
        (D / 2 - A - B + 1) / Q * formula((0, -1))
    )
    with pytest.raises(InputError, match="'b' is in the power of line 2"):
        derivative(family, "b")


def test_seeds_for_other_offsets_fail_their_check():
    family = read(massless("{1: a}"))
    assert family_from_json(family_to_json(family)) == family
    for other in read(massless("{1: b}")), read(massless("{}")):
        sample = Sample(replace(family, seed_equations=other.seed_equations))
        with pytest.raises(CheckError, match="does not follow"):
            check_seed_equations(sample, stored_equations(sample))


@pytest.mark.parametrize(
    ("offsets", "extra", "message"),
    [
        ("{1: a*b}", "", "not linear"),
        ("{1: 1/a}", "", "not linear"),
        ("{1: c}", "", "'c' is not declared"),
        ("{1: k^2}", "", "'k' is not declared"),
        ("{3: a}", "", "from 1 to 2"),
        ("{1: a, 01: b}", "", "given twice"),
        ("[a, b]", "", "must be a map"),
        ("{1: a}", "cuts: [1]", "line 1 is cut"),
    ],
)
def test_bad_offsets_are_refused(offsets, extra, message):
    with pytest.raises(InputError, match=rf"f.yaml:\d+: .*{message}"):
        read(massless(offsets, extra))
