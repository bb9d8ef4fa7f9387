"""The equations that Feng, Li, Liu, Ma and Zhang print, beside ours. Where they differ, a third party decides.

That is the massless sunset's formula in Gamma functions, which is computed here and owes nothing to IBP identities.
"""

from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import product
from math import factorial, perm, prod

import pytest
from symengine import DenseMatrix, Rational, expand, sympify

from gfreduce.algebra.operator import Operator
from gfreduce.algebra.standard_form import solved_form, standard_form
from gfreduce.formats.report.recurrences import recurrence
from gfreduce.lattice.sector import low_points
from tests.support import printed_equations as printed
from tests.support.formulas import rising
from tests.support.printed_equations import DERIVATIVES, ETAS, from_degree, monomial, operator, terms
from tests.support.reductions import numbers

D, S = Fraction(17, 7), 3
MASSLESS = {"d": Rational(17, 7), "s": S, "m1": 0, "m2": 0, "m3": 0}
ORDERS = low_points(5, 3)


def written(form):
    return expand(sum(sympify(str(c)) * monomial(*finer) for finer, c in form.terms.items()))


def our_seeds(rules):
    """The IBP identities of the top sector in standard form, by their labels."""
    family, seeds = rules.family, {}
    (top,), ring = family.top_sectors, family.operator_ring
    for seed in family.seed_equations[: family.ibp_count]:
        recurrence_terms = {}
        for term in seed.terms:
            c = term.coefficient.compose(*ring.gens()[family.size :], ctx=ring)
            if term.index is not None:
                c *= ring.gen(term.index) + 1 if top.has(term.index) else -ring.gen(term.index)
            recurrence_terms[top.offset(term.shift)] = recurrence_terms.get(top.offset(term.shift), 0) + c
        seeds[seed.label] = written(standard_form(Operator(recurrence_terms), top))
    return seeds


def our_first_rules(rules):
    """The rules of the top sector's first round in standard form, by the operator that each solves for."""
    (top,), ring = rules.family.top_sectors, rules.family.operator_ring
    return {
        monomial((), rule.operator): written(
            solved_form(recurrence(rule.expansion, ring), rule.operator, top, rule.face)
        )
        for rule in rules.of_sector(0, top).rules
        if rule.round == 1
    }


def coefficient(equation, derivative):
    return expand(sum(c for c, a, b in terms(equation) if monomial(a, b) == derivative))


def right_sides(equations):
    """Twice each key in terms of other operators: the paper's Gaussian elimination, carried to its end."""
    matrix = DenseMatrix([[coefficient(equation, key) for key in equations] for equation in equations.values()])
    solved = matrix.inv() * DenseMatrix([[equation] for equation in equations.values()])
    return {key: expand(2 * key - 2 * row) for key, row in zip(equations, solved, strict=True)}


@cache
def sunset(point):
    """The massless sunset at a lattice point over that at the origin, as a product of three functions of a position x.

    A line is a power of x², a numerator l·K differentiates it, and the product is transformed back term by term.
    """

    def line(dots, rank):
        """{(k, j): c} for the terms c (K·x)^k / (x²)^(d/2 - 1 + j)."""
        parts = {(0, -dots): rising(D / 2 - 1, -dots) / factorial(dots) / 4**dots}
        for _ in range(rank):
            parts, before = Counter(), parts
            for (k, j), c in before.items():
                parts.update({(k - 1, j): c * k * S, (k + 1, j + 1): -2 * (D / 2 - 1 + j) * c})
        return [(key, c) for key, c in parts.items() if c]

    total, base, rank = 0, 3 * (D / 2 - 1), point[3] + point[4]
    for factors in product(line(point[0], point[3]), line(point[1], point[4]), line(point[2], 0)):
        k, j = (sum(key[i] for key, _ in factors) for i in (0, 1))
        transformed = rising(D / 2 - base, -j) / rising(base, j) * Fraction(S, 4) ** j
        derivatives = prod(2 * (base + j) - D - i for i in range(k))
        total += prod(c for _, c in factors) * transformed * derivatives * (-1) ** ((rank - k) // 2)
    return total


def failing_orders(equation, orders=ORDERS):
    """The orders in η at which an operator does not give zero on the massless sunset's generating function."""
    parts = [(Fraction(str(c)), a[:5], b[:5]) for c, a, b in terms(equation.subs(MASSLESS))]

    def value(order):
        for c, a, b in parts:
            if all(n >= k for n, k in zip(order, a, strict=True)):
                point = tuple(n - k + j for n, k, j in zip(order, a, b, strict=True))
                yield c * prod(map(perm, point, b)) * sunset(point) / factorial(point[3]) / factorial(point[4])

    return [order for order in orders if sum(value(order))]


def test_the_formula_agrees_with_our_reduction(solved):
    rules = solved("sunset_massless")
    (top,) = rules.family.top_sectors
    table = numbers(rules, [top.indices(point) for point in ORDERS], {"d": D, "s": S})
    assert table == [{(1, 1, 1, 0, 0): sunset(point)} for point in ORDERS]


@pytest.mark.parametrize("label", ["d/dl1 . l2", "d/dl1 . K", "d/dl2 . l1", "d/dl2 . K"])
def test_four_seed_equations_of_the_sunset_are_ours(solved, label):
    assert operator(printed.SUNSET_SEEDS[label]) == our_seeds(solved("sunset"))[label]


@pytest.mark.parametrize(("label", "highest"), [("d/dl1 . l1", "d3*d5"), ("d/dl2 . l2", "d3*d4")])
def test_the_other_two_have_the_wrong_sign_on_their_highest_operator(solved, label, highest):
    """The printed equation fails on the formula, and contradicts the rule that the paper reads off it."""
    theirs, ours = operator(printed.SUNSET_SEEDS[label]), our_seeds(solved("sunset"))[label]
    assert expand(theirs - ours) == operator(f"4*{highest}")
    assert failing_orders(theirs)
    assert not failing_orders(ours)
    assert ours == operator(f"{printed.SUNSET_RULES[highest]} - 2*{highest}")


def test_the_six_rules_of_the_sunset_are_ours(solved):
    theirs = {operator(key): operator(text) for key, text in printed.SUNSET_RULES.items()}
    assert right_sides(our_first_rules(solved("sunset"))) == theirs


@pytest.mark.parametrize("key", printed.MASSLESS_RULES)
def test_the_later_rules_of_the_massless_sunset_hold(key):
    orders = [(0, 0, n, 0, 0) for n in range(6)] if key == "d3" else ORDERS
    assert not failing_orders(operator(printed.MASSLESS_RULES[key]), orders)


@pytest.mark.parametrize(("key", "missing"), [("d4", "s^2/2*e5"), ("d5", "s^2/2*e4")])
def test_the_rules_for_points_without_dots_each_lack_a_term(key, missing):
    """The general rules of section 4.2 have the term: for ∂5 with this sign, and for ∂4 with the wrong one."""
    orders, text = [order for order in ORDERS if not any(order[:3])], printed.SPECIAL_RULES[key]
    assert failing_orders(operator(text), orders)
    assert failing_orders(operator(f"{text} - {missing}"), orders)
    assert not failing_orders(operator(f"{text} + {missing}"), orders)


def test_the_ten_seed_equations_of_the_double_box_are_ours(solved):
    """Ours have coprime integer coefficients, and the paper's seventh is for k4 = -k1 - k2 - k3."""
    ours = our_seeds(solved("double_box"))
    combinations = [
        {"d/dl1 . l1": 2},
        {"d/dl1 . k1": 1},
        {"d/dl1 . k2": -1},
        {"d/dl1 . k3": -2},
        {"d/dl1 . l2": -1},
        {"d/dl2 . l2": 2},
        {"d/dl2 . k1": 2, "d/dl2 . k2": 1, "d/dl2 . k3": 1},
        {"d/dl2 . k1": -2},
        {"d/dl2 . k3": 1},
        {"d/dl2 . l1": -1},
    ]
    for number, (text, twice) in enumerate(zip(printed.DOUBLE_BOX_SEEDS, combinations, strict=True), 1):
        combined = expand(sum(factor * ours[label] for label, factor in twice.items()) / 2)
        assert operator(text) == (combined if number in (1, 6) else from_degree(1, combined)), number


@pytest.mark.parametrize(("key", "fault"), [("d7*d9", "0"), ("d2*d8", "4/s*e3*d3*d8")])
def test_the_updated_rules_of_the_double_box_are_ours_but_for_one_factor(solved, key, fault):
    """The rule for ∂2∂8 prints (η1 + η3) ∂3∂8 for (η1 + 3η3) ∂3∂8.

    Its mirror image, the rule for ∂7∂9, has the 3, and so has the term in ∂1∂8 of the same rule.
    """
    seeds = [*our_seeds(solved("double_box")).values()]
    single = [DERIVATIVES[i - 1] for i in (1, 3, 4, 6)]
    mixed = [operator(text) for text in ("d2*d8", "d5*d8", "d7*d8", "d2*d9", "d5*d9", "d7*d9")]
    first = right_sides(dict(zip(single + mixed, seeds, strict=True)))
    equations = {key: expand(2 * key - right) for key, right in first.items()}
    for derivative, i in product(single, (7, 8)):
        equation = equations[derivative]
        equations[derivative * DERIVATIVES[i]] = expand(DERIVATIVES[i] * equation + equation.diff(ETAS[i]))
    difference = from_degree(1, operator(printed.DOUBLE_BOX_RULES[key]) - right_sides(equations)[operator(key)])
    # The paper leaves single derivatives on the right that the rules of degree one would lower.
    assert expand(difference - sum(coefficient(difference, x) * x for x in single)) == operator(fault)
