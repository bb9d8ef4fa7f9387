"""Steps that add no dots give what the general rules give, and what closed formulas say, in fewer terms."""

from fractions import Fraction
from random import Random

import pytest

from gfreduce.kernel.planning import GENERAL_RULES_ONLY, DotlessPolicy
from gfreduce.planning import planner as planning
from gfreduce.planning.planner import PlanTooLargeError
from tests.support.formulas import BUBBLE, bubble_ratio
from tests.support.plans import planned, top_integrals
from tests.support.reductions import CROSS_RELATED, PRIME, numbers, one_loop, random_integrals, texts

AT_ONCE = DotlessPolicy(0, 0, most_dots=9, most_rank=30)
HALF_WAY = DotlessPolicy(40, 0, most_dots=9, most_rank=30)

FAMILIES = {
    "massive": "sunset",
    "reducible": "kite",
    "mapped": "double_box",
    "two top masters": "nonplanar_double_box",
    "related from above": CROSS_RELATED,
    "cut": one_loop("k^2 - a, (k + p)^2 - b", "s, a, b", extra="cuts: [1, 2]"),
    "linear": one_loop("k^2, 2*k*p + w", "s, w"),
    "dependent": one_loop("k^2, k^2 - a, (k + p)^2 - a", "s, a"),
    "offset": one_loop("k^2 - m, (k + p)^2", "s, m, a", extra="power_offsets: {2: a}"),
}


@pytest.fixture
def policy(monkeypatch):
    return lambda chosen: monkeypatch.setattr(planning, "dotless_policy", lambda *request: chosen)


@pytest.mark.parametrize("chosen", [AT_ONCE, HALF_WAY], ids=["at once", "half way"])
@pytest.mark.parametrize("name", FAMILIES)
def test_both_kinds_of_step_give_the_same_values(solved, policy, name, chosen):
    rules = solved(FAMILIES[name], maps=True) if name == "mapped" else solved(FAMILIES[name])
    integrals = random_integrals(rules.family, Random(name), 25, 4)
    policy(GENERAL_RULES_ONLY)
    general_terms, expected = planned(rules, integrals)
    policy(chosen)
    terms, found = planned(rules, integrals)
    assert found == expected == planned(rules, integrals, threads=3)[1] == planned(rules, integrals, recording=True)[1]
    assert chosen is HALF_WAY or terms != general_terms


def test_exact_results_have_the_same_text(solved, policy):
    rules = solved("double_box")
    integrals = [*top_integrals(rules.family, 3), (1, 2, 1, 1, 1, 1, 1, 0, -1)]
    expected = texts(rules, integrals)
    policy(AT_ONCE)
    assert texts(rules, integrals) == expected


@pytest.mark.parametrize("powers", [(2, 1), (3, 2), (1, 4)])
def test_the_bubble_is_its_gamma_functions(solved, policy, powers):
    policy(AT_ONCE)
    point = {"d": Fraction(7, 3), "s": Fraction(5)}
    assert numbers(solved(BUBBLE), [powers], point) == [{(1, 1): bubble_ratio(*powers, **point)}]


@pytest.mark.parametrize("point", [{"d": 9, "s": 3, "t": 3}, {"d": 7, "s": 1, "t": -2}, {"d": 11, "s": 2, "t": 1}])
@pytest.mark.parametrize("modulus", [PRIME, 1009])
def test_pivots_that_vanish_at_a_point_are_avoided(solved, policy, point, modulus):
    rules = solved("double_box")
    integrals = top_integrals(rules.family, 2)
    expected = numbers(rules, integrals, point, modulus)
    policy(AT_ONCE)
    assert numbers(rules, integrals, point, modulus) == expected


def test_the_plan_is_shorter_without_dots(solved, policy):
    rules = solved("pentabox")
    integrals = top_integrals(rules.family, 5)
    policy(GENERAL_RULES_ONLY)
    general_terms, expected = planned(rules, integrals)
    policy(AT_ONCE)
    terms, found = planned(rules, integrals)
    assert found == expected
    assert terms < general_terms


def test_three_loops_take_systems_at_a_high_rank_and_agree_with_the_rules_that_add_no_dots(solved, policy):
    rules = solved("ladder_box_3loop", dotless=True)
    integrals = top_integrals(rules.family, 6)[::20]
    policy(GENERAL_RULES_ONLY)
    terms_by_rules, expected = planned(rules, integrals)
    policy(AT_ONCE)
    terms, found = planned(rules, integrals)
    assert found == expected
    assert terms < 2 * terms_by_rules


def test_the_limit_holds_for_the_second_attempt_too(solved, policy):
    rules = solved("double_box")
    integrals = top_integrals(rules.family, 4)
    policy(AT_ONCE)
    terms, expected = planned(rules, integrals)
    assert planned(rules, integrals, max_terms=terms)[1] == expected
    policy(HALF_WAY)
    with pytest.raises(PlanTooLargeError, match="too many terms"):
        planned(rules, integrals, max_terms=terms // 2)
