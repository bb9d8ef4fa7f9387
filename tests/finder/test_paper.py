"""The results of Feng, Li, Liu, Ma and Zhang, with the cutoff 2."""

from operator import add
from random import Random

import pytest

from gfreduce.algebra.operator import Operator
from gfreduce.algebra.polynomials import Polynomial, value_modulo
from gfreduce.algebra.standard_form import standard_form
from tests.support.reductions import PRIME, combination, generic_point, numbers, sector_rules

PAPER = ["sunset_massless", "sunset", "kite", "double_box", "nonplanar_double_box"]


def derivatives(rule):
    """The operator that a rule solves for, as the numbers of its derivatives."""
    return tuple(i + 1 for i, power in enumerate(rule.operator) for _ in range(power))


def first_round(each):
    return {derivatives(rule): rule for rule in each.rules if rule.round == 1}


def recurrence(rules, rule):
    return {offset: Polynomial(text, rules.family.operator_ring) for offset, text in rule.expansion}


@pytest.mark.parametrize("name", ["sunset", "sunset_massless"])
def test_round_one_of_the_sunset(solved, name):
    top = sector_rules(solved(name), "111")
    assert set(first_round(top)) == {(i, a) for i in (1, 2, 3) for a in (4, 5)}
    assert top.rounds[0].cutoff == 2
    assert set(map(str, top.rounds[0].irreducible)) == {"(0,0,0,n4,n5)", "(n1,n2,n3,0,0)"}


def test_round_one_of_the_planar_double_box(solved):
    top = sector_rules(solved("double_box"), "1111111")
    assert set(first_round(top)) == {(1,), (3,), (4,), (6,), *((i, a) for i in (2, 5, 7) for a in (8, 9))}
    assert top.rounds[0].cutoff == 2
    assert set(map(str, top.rounds[0].irreducible)) == {"(0,n2,0,0,n5,0,n7,0,0)", "(0,0,0,0,0,0,0,n8,n9)"}


@pytest.mark.parametrize(("name", "label"), [("sunset", "111"), ("double_box", "1111111")])
def test_round_one_needs_no_zero_index_operator(solved, name, label):
    assert {rule.type[-1] for rule in first_round(sector_rules(solved(name), label)).values()} == {"A"}


def test_the_kite_has_a_rule_for_the_identity_operator(solved):
    top = sector_rules(solved("kite"), "11111")
    assert {rule.type[-1] for rule in top.rules if not derivatives(rule)} == {"B"}
    assert top.rounds[-1].irreducible == ()


@pytest.mark.parametrize(
    ("name", "label", "count"),
    [
        ("sunset_massless", "111", 1),
        ("sunset", "111", 4),
        ("sunset", "110", 1),
        ("kite", "11111", 0),
        ("double_box", "1111111", 2),
        ("nonplanar_double_box", "1111111", 2),
        ("nonplanar_double_box", "1011111", 1),
    ],
)
def test_each_sector_closes_on_its_masters_within_three_rounds(solved, name, label, count):
    each = sector_rules(solved(name), label)
    assert (len(each.points), each.unsolved) == (count, ())
    assert len(each.rounds) <= 3
    assert {face.values for face in each.rounds[-1].irreducible} == set(each.points)


@pytest.mark.parametrize("name", PAPER)
def test_every_rule_is_expanded_and_has_a_derivation(solved, name):
    rules = solved(name)
    assert rules.problems == ()
    assert all(
        rule.expansion and rule.derivation and rule.proved for each in rules.solved().values() for rule in each.rules
    )


@pytest.mark.parametrize("name", PAPER)
def test_each_round_leaves_just_the_points_that_no_rule_so_far_reduces(solved, name):
    random = Random(name)
    for each in solved(name).solved().values():
        for _ in range(60):
            point = tuple(random.choices([0, 1, 2, 3, 50], [12, 4, 2, 1, 1], k=each.sector.size))
            earliest = min((rule.round for rule in each.rules if rule.applies(point)), default=len(each.rounds) + 1)
            left = [any(face.holds(point) for face in round_.irreducible) for round_ in each.rounds]
            assert left == [number < earliest for number in range(1, len(left) + 1)], (each.sector, point)


@pytest.mark.parametrize("name", PAPER)
def test_an_expanded_rule_holds_among_the_reduced_integrals(solved, name):
    rules, random = solved(name), Random(name)
    values, equations = generic_point(rules.family), []
    for each in rules.solved().values():
        for rule in each.rules:
            near = (tuple(n + (random.random() < 0.2) for n in rule.operator) for _ in range(30))
            if point := next(filter(rule.applies, near), None):
                terms = recurrence(rules, rule).items()
                prefactors = {offset: value_modulo(c, [*point, *values.values()], PRIME) for offset, c in terms}
                assert prefactors[(0,) * len(point)]
                equations.append(
                    {each.sector.indices(tuple(map(add, point, o))): w for o, w in prefactors.items() if w}
                )
    integrals = sorted({indices for equation in equations for indices in equation})
    table = dict(zip(integrals, numbers(rules, integrals, values, PRIME), strict=True))
    assert len(equations) >= len(rules.solved())
    assert not any(combination(equation.values(), map(table.get, equation)) for equation in equations)


@pytest.mark.parametrize("name", PAPER)
def test_a_type_says_what_the_standard_form_shows(solved, name):
    """T1 has one index of the highest degree, and A has a single operator with the target's index."""
    rules, wrong = solved(name), []
    for each in rules.solved().values():
        for rule in (rule for rule in each.rules if not rule.face.ties and len(rule.face.free) == each.sector.size):
            equation = Operator(recurrence(rules, rule)).descendant(rule.operator)
            indices = [finer.operator_index for finer in standard_form(equation, each.sector).terms]
            alone = {index for index in indices if sum(index) >= sum(rule.operator)} == {rule.operator}
            expected = f"T{1 if alone else 2}{'A' if indices.count(rule.operator) == 1 else 'B'}"
            if rule.type != expected:
                wrong.append((rules.family.label(each.sector), rule.operator, str(rule.type), expected))
    assert wrong == []
