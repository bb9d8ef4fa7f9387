"""However a reduction is asked for, and whichever rules it takes, it is the same function."""

import weakref
from dataclasses import replace
from fractions import Fraction
from math import prod
from random import Random

import pytest

from gfreduce import reduce_integrals
from gfreduce.algebra.polynomials import polynomial_ring, value_modulo
from gfreduce.errors import InputError
from gfreduce.kernel.evaluation import vector_paths
from gfreduce.reduction.task import Task
from tests.support.families import Notices, shifted
from tests.support.formulas import MASSIVE_BUBBLE
from tests.support.reductions import (
    PRIME,
    SUNSET_TARGETS,
    TARGETS,
    combination,
    evaluated,
    functions,
    generic_point,
    numbers,
    one_loop,
    prime_below,
    random_integrals,
    texts,
    value_of,
)
from tests.support.rule_sets import changed

VALUES = {
    "negative": [-7, -3, -11, -29, -101],
    "fractional": [Fraction(37, 11), Fraction(-5, 3), Fraction(2, 7), Fraction(-19, 13), Fraction(1, 1000)],
    "huge": [Fraction(10**40 + 1, 3), 2**64, -(2**63), Fraction(1, 7**12), 10**12],
}
MANY_SCALES = """
loop_momenta: [k]
external_momenta: [p, q]
kinematics: {invariants: [s, t, u, a, b, c], scalar_products: {p^2: t, q^2: u, (p + q)^2: s}}
propagators: [(k + p)^2 - a, (k - q)^2 - b^2, k^2 - c]
"""
ODD_KINEMATICS = {
    "no scaling": one_loop("k^2 - 1, (k + p)^2 - m", "s, m"),
    "unequal dimensions": one_loop("k^2 - m^2, (k + p)^2 - a", "s, m, a", "s^3"),
    "a ratio": one_loop("k^2 - m^2, (k + p)^2 - m^2", "x, m", "-m^2*(1 - x)^2/x"),
    "a negative dimension": one_loop("k^2 - 1/a, (k + p)^2 - b", "a, s, b"),
    "two scalings": one_loop("k^2 - a*b, (k + p)^2 - b*s", "a, b, s", "a*s"),
    "an unused symbol": one_loop("k^2 - m^2, (k + p)^2", "unused, s, m"),
    "large numbers": one_loop("k^2 - 10^30*m/7^20, (k + p)^2 - 3^50*s", "s, m"),
    "rescaled lines": one_loop("a*k^2 - m, -(2*k + p)^2/3 + m", "a, s, m"),
    "no symbol but the dimension": one_loop("k^2 - 2, (k + p)^2 - 3/5", "", "7"),
}


def point_of(rules, values):
    return dict(zip(rules.family.symbols, values, strict=False))


@pytest.mark.parametrize("name", ["sunset", "kite", "double_box", "nonplanar_double_box"])
def test_identities_at_random_seeds_reduce_to_zero(solved, name):
    rules, random = solved(name), Random(name)
    point, equations = generic_point(rules.family), []
    for indices in random_integrals(rules.family, random, 150, 7):
        terms = random.choice(rules.family.seed_equations).terms
        factors = [1 if term.index is None else indices[term.index] for term in terms]
        prefactors = [
            f * value_modulo(t.coefficient, [*point.values()], PRIME) for f, t in zip(factors, terms, strict=True)
        ]
        equations.append([(w, shifted(indices, t.shift)) for w, t in zip(prefactors, terms, strict=True) if w])
    integrals = sorted({indices for equation in equations for _, indices in equation})
    table = dict(zip(integrals, numbers(rules, integrals, point, PRIME), strict=True))
    assert set() < {master for row in table.values() for master in row} <= set(rules.masters)
    assert not any(combination([w for w, _ in each], [table[i] for _, i in each]) for each in equations)


@pytest.mark.parametrize("name", ["sunset", "kite", "double_box", "nonplanar_double_box"])
def test_the_order_of_the_rules_does_not_matter(solved, name):
    rules, random = solved(name), Random(name)
    point, integrals = generic_point(rules.family), random_integrals(rules.family, random, 80, 5)
    expected = numbers(rules, integrals, point, PRIME)
    for _ in range(3):
        sectors = [
            replace(each, rules=tuple(replace(rule, weight=random.randrange(1000)) for rule in each.rules))
            for each in rules.solved().values()
        ]
        assert numbers(changed(rules, sectors=tuple(sectors)), integrals, point, PRIME) == expected


def test_rules_that_stay_derivations_give_the_same_result(solved):
    plain = solved("sunset", expansion_budget=0)
    assert any(rule.expansion is None for each in plain.solved().values() for rule in each.rules)
    assert functions(plain, SUNSET_TARGETS) == functions(solved("sunset"), SUNSET_TARGETS)


@pytest.mark.parametrize("name", TARGETS)
@pytest.mark.parametrize("values", VALUES.values(), ids=VALUES)
def test_values_for_all_or_some_symbols_agree_with_the_exact_result(solved, name, values):
    rules, integrals = solved(name), TARGETS[name]
    point = point_of(rules, values)
    expected = evaluated(functions(rules, integrals), point)
    assert numbers(rules, integrals, point) == expected
    symbols = list(point)
    for given in (symbols[:1], symbols[1:], symbols[-1:], symbols[:2], symbols[:-1], symbols[1:2]):
        assert evaluated(functions(rules, integrals, at={x: point[x] for x in given}), point) == expected, given


@pytest.mark.parametrize("name", TARGETS)
@pytest.mark.parametrize("modulus", [10007, *(prime_below(2**bits) for bits in (31, 50, 61, 63, 64))])
def test_a_modulus_agrees_with_the_exact_result(solved, name, modulus):
    rules, integrals = solved(name), TARGETS[name]
    exact = functions(rules, integrals)
    for values in VALUES.values():
        point = point_of(rules, [Fraction(1234, 5), *values[1:]])
        assert numbers(rules, integrals, point, modulus) == evaluated(exact, point, modulus)


@pytest.mark.parametrize("family", ODD_KINEMATICS.values(), ids=ODD_KINEMATICS)
def test_exact_results_do_not_rely_on_ordinary_dimensions(solved, family):
    rules, integrals = solved(family), [(3, 2), (1, -3), (-2, 2), (2, 1)]
    point = generic_point(rules.family)
    expected = numbers(rules, integrals, point, PRIME)
    for given in [(), *zip(point), list(point)[1:]]:
        assert evaluated(functions(rules, integrals, at={x: point[x] for x in given}), point, PRIME) == expected, given


def test_six_scales(solved):
    rules, integrals = solved(MANY_SCALES), [(2, 1, 1), (1, 2, 2), (1, 1, -3)]
    point = generic_point(rules.family)
    assert evaluated(functions(rules, integrals), point, PRIME) == numbers(rules, integrals, point, PRIME)


@pytest.mark.parametrize(
    ("family", "zeros", "integrals"),
    [
        (MASSIVE_BUBBLE, ["b"], [(1, -1), (3, -2)]),
        (MASSIVE_BUBBLE, ["b", "s"], [(3, 0), (1, -1)]),
        ("sunset", ["s"], [(1, 1, 1, -2, 0), (1, 1, 1, -1, -2), (1, 1, -2, -1, 0)]),
    ],
    ids=["a mass", "a mass and the leg", "the leg"],
)
def test_a_zero_that_nothing_divides_by_is_an_ordinary_value(solved, family, zeros, integrals):
    rules, at = solved(family), dict.fromkeys(zeros, 0)
    point = generic_point(rules.family) | at
    expected = evaluated(functions(rules, integrals), point)
    assert evaluated(functions(rules, integrals, at=at), point) == expected
    assert numbers(rules, integrals, point) == expected


@pytest.mark.parametrize("name", TARGETS)
def test_eps_stands_for_two_minus_half_the_dimension(solved, name):
    rules, integrals = solved(name), TARGETS[name]
    point = point_of(rules, VALUES["fractional"])
    expected, modular = numbers(rules, integrals, point), numbers(rules, integrals, point, PRIME)
    point["eps"] = 2 - point.pop("d") / 2
    assert evaluated(functions(rules, integrals, eps=True), point) == expected
    assert numbers(rules, integrals, point, eps=True) == expected
    assert numbers(rules, integrals, point, PRIME, eps=True) == modular


@pytest.mark.parametrize(
    ("name", "options"),
    [*((name, {}) for name in TARGETS), ("sunset", {"at": {"m1": 2, "s": Fraction(1, 3)}}), ("box", {"eps": True})],
)
def test_coefficients_are_in_lowest_terms_with_irreducible_denominators(solved, name, options):
    for reduction in reduce_integrals(solved(name), TARGETS[name], jobs=1, **options):
        for _, coefficient in reduction.terms:
            ring = polynomial_ring(coefficient.symbols)
            factors = [(each.polynomial.project_to_context(ring), k) for each, k in coefficient.summands[0].powers]
            above = prod((factor for factor, power in factors if power > 0), start=ring.constant(1))
            below = [factor for factor, power in factors if power < 0]
            assert len({str(factor / factor.leading_coefficient()) for factor in below}) == len(below)
            for factor in below:
                assert above.gcd(factor).is_one()
                assert [power for _, power in factor.factor()[1]] == [1]


def test_masters_zeros_and_repeats_are_targets_like_any_other(solved):
    rules = solved("sunset")
    integrals = [*rules.masters, (1, 0, 0, -1, 0), (0, 0, 0, 0, 0), SUNSET_TARGETS[0], SUNSET_TARGETS[0]]
    point = generic_point(rules.family)
    for options in ({}, {"at": point}, {"at": point, "modulus": PRIME}):
        *simple, first, second = texts(rules, integrals, **options)
        assert simple == [*({master: "1"} for master in rules.masters), {}, {}]
        assert first == second != {}
        assert texts(rules, [], **options) == []
        assert texts(rules, [(1, 0, 0, 0, 0)], **options) == [{}]


@pytest.mark.parametrize("terms", [1, 300])
def test_batches_stream_and_change_nothing(solved, monkeypatch, terms):
    class Stages(Notices):
        def start(self, label, total=None):
            self.texts.append(label)

    rules, stages = solved("sunset"), Stages()
    integrals = [*SUNSET_TARGETS, (1, 0, 0, 0, 0), *SUNSET_TARGETS[:2], (0, 0, 0, 0, 0)]
    expected = list(reduce_integrals(rules, integrals, jobs=1))
    monkeypatch.setattr("gfreduce.reconstruction.numerators.BATCH_TERMS", terms)
    reductions = reduce_integrals(rules, integrals, jobs=1, progress=stages)
    first, begun = next(reductions), len(stages.texts)
    assert [first, *reductions] == expected
    assert len(stages.texts) > begun


@pytest.mark.parametrize("name", ["sunset", "double_box"])
def test_the_text_is_the_same_for_any_threads_and_any_vector_path(solved, monkeypatch, name):
    rules, integrals = solved(name), TARGETS[name]
    expected = texts(rules, integrals)
    for path in vector_paths():
        monkeypatch.setenv("GFREDUCE_VECTOR_PATH", path)
        for jobs in (1, 2, 5):
            assert texts(rules, integrals, jobs=jobs) == expected


def test_an_unknown_vector_path_is_refused_with_the_known_ones(solved, monkeypatch):
    monkeypatch.setenv("GFREDUCE_VECTOR_PATH", "abacus")
    with pytest.raises(InputError, match=r"GFREDUCE_VECTOR_PATH.*portable"):
        texts(solved("sunset"), SUNSET_TARGETS)


def test_scaling_all_invariants_scales_a_coefficient_by_its_mass_dimension(solved):
    rules, integrals = solved("double_box"), TARGETS["double_box"]
    for integral, row in zip(integrals, functions(rules, integrals), strict=True):
        for master, function in row.items():
            small, large = (value_of(function, {"d": Fraction(1, 7), "s": 2 * x, "t": 5 * x}) for x in (1, 3))
            assert large == small * Fraction(3) ** (sum(master) - sum(integral))


@pytest.mark.parametrize("modular", [False, True])
def test_a_plan_past_the_limit_is_refused_with_the_option_that_raises_it(solved, modular):
    rules = solved("double_box")
    options = {"at": generic_point(rules.family), "modulus": PRIME} if modular else {}
    with pytest.raises(InputError, match=r"20,000 terms.*--max-terms"):
        reduce_integrals(rules, [(1, 1, 1, 1, 1, 1, 1, -9, -9)], max_terms=20_000, **options)
    with pytest.raises(InputError, match="--max-terms"):
        reduce_integrals(rules, [(1, 1, 1, 1, 1, 1, 1, -9000, -9000)], max_terms=20_000, **options)


def test_a_limit_beyond_any_machine_is_no_limit(cli, rules_file):
    words = ["reduce", rules_file("sunset_massless"), "--integral", "1,1,2,0,0"]
    assert cli(*words, "--max-terms", 10**30).stdout == cli(*words).stdout


def test_the_graph_of_a_plan_is_let_go_before_the_first_result(solved, monkeypatch):
    plan, graphs = Task.plan, []

    def watched(*arguments):
        planned = plan(*arguments)
        graphs.append(weakref.ref(planned.nodes))
        return planned

    monkeypatch.setattr(Task, "plan", watched)
    results = reduce_integrals(solved("sunset"), SUNSET_TARGETS)
    next(results)
    assert [graph() for graph in graphs] == [None]
