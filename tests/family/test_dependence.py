"""Dependent lines and vanishing Gram determinants."""

from fractions import Fraction
from itertools import product

import pytest

from gfreduce.errors import InputError
from gfreduce.family.derivatives import derivative
from gfreduce.family.integrals import check_integral
from gfreduce.family.reader.file import families_from_tree, read_family
from gfreduce.family.reader.yaml_tree import load_tree
from gfreduce.rules.storage.family import family_from_json, family_to_json
from gfreduce.solve.driver import solve_families
from gfreduce.solve.options import SolveOptions
from gfreduce.verification.checks import verify
from tests.support.families import SUNSET, Notices, labels, read
from tests.support.gamma_functions import assert_reductions_hold, on_shell, sunset, tadpole, total
from tests.support.reductions import numbers, one_loop, texts

D, A, B = Fraction(53, 16), Fraction(7, 4), Fraction(2, 3)
THRESHOLD = one_loop("-k^2, a - (k + p)^2, a - (k - p)^2", "a", "a")


def two_masses(m, n, d=float(D), a=float(A), b=float(B)):
    """The tadpole with the lines a − k² and b − k²."""
    if m == 0 or n == 0:
        return tadpole(m, d, a) if m else tadpole(n, d, b)
    if min(m, n) > 0:
        return (two_masses(m - 1, n, d, a, b) - two_masses(m, n - 1, d, a, b)) / (a - b)
    if m < 0:
        return two_masses(m + 1, n - 1, d, a, b) + (a - b) * two_masses(m + 1, n, d, a, b)
    return two_masses(n, m, d, b, a)


def at_threshold(indices):
    """By D2 + D3 = 2 D1."""
    a, b, c = indices
    if b == 0 or c == 0:
        return on_shell(a, b + c, float(D), float(A))
    if min(b, c) > 0:
        return (at_threshold((a + 1, b - 1, c)) + at_threshold((a + 1, b, c - 1))) / 2
    b, c = max(b, c), min(b, c)
    return 2 * at_threshold((a - 1, b, c + 1)) - at_threshold((a, b - 1, c + 1))


def test_a_relation_without_a_constant_is_split(solved):
    rules = solved(THRESHOLD)
    assert len(rules.masters) == 1
    assert_reductions_hold(rules, list(product([-1, 0, 1, 2], [1, 3], [-2, 1, 2])), {"d": D, "a": A}, at_threshold)
    verify(rules)


@pytest.mark.parametrize(
    "text",
    [
        "{loop_momenta: k, kinematics: {invariants: [a, b]}, propagators: [a - k^2, b - k^2]}",
        one_loop("a - k^2, b - (k + p)^2", "a, b", "0"),
    ],
    ids=["one momentum", "light-like difference"],
)
def test_two_masses_split_into_tadpoles(solved, text):
    rules = solved(text)
    assert rules.masters == ((1, 0), (0, 1))
    integrals = [(1, 1), (3, 2), (-2, 3), (4, -1)]
    assert_reductions_hold(rules, integrals, {"d": D, "a": A, "b": B}, lambda n: two_masses(*n))
    verify(rules)


def test_a_line_may_be_repeated_with_another_normalisation(solved):
    rules = solved("""
loop_momenta: [k, l]
external_momenta: [p]
kinematics: {invariants: [q], scalar_products: {p^2: -q}}
propagators: [-k^2, -l^2, -(k + l - p)^2, 2*l^2]
""")
    integrals = [(1, 1, 1, 1, 0, 0), (2, 0, 1, 2, 0, 0), (1, 3, 1, -1, 0, 0)]

    def formula(n):
        return sunset(n[0], n[1] + n[3], n[2], float(D), float(A)) / (-2) ** n[3]

    assert len(rules.masters) == 1
    assert_reductions_hold(rules, integrals, {"d": D, "q": A}, formula)


def test_partial_fractions_respect_cuts(solved):
    """On the cut the third line is the number a − b, and a dot on the cut line differentiates it."""
    rules = solved(one_loop("k^2 - a, (k + p)^2, k^2 - b", "s, a, b", extra="cuts: [1, 2]"))
    point = {"d": D, "s": 5, "a": A, "b": B}
    plain, dotted, third, both = (
        row[1, 1, 0] for row in numbers(rules, [(1, 1, 0), (2, 1, 0), (1, 1, 1), (2, 1, 1)], point)
    )
    assert rules.masters == ((1, 1, 0),) and texts(rules, [(0, 1, 1)]) == [{}]
    assert (third, both) == (plain / (A - B), dotted / (A - B) - plain / (A - B) ** 2)


def test_derivatives_hold_with_dependent_lines():
    of = derivative(read(THRESHOLD), "a")
    for indices in (1, 1, 1), (2, 1, -1):
        expected = (D / 2 - sum(indices)) / A * at_threshold(indices)
        assert total(of(indices), (D, A), at_threshold) == pytest.approx(expected)


def test_the_relation_is_named_and_the_isps_are_completed():
    notices = Notices()
    text = SUNSET.replace("isps:\n  - l1*K\n  - l2*K\n", "  - l1^2\n")
    family = read_family(text, "f.yaml", progress=notices)
    assert [each.text for each in family.denominators[3:]] == ["l1^2", "(l1 - l2)^2", "(l1 + K)^2"]
    assert "D4 = D1 + m1^2" in notices.texts[0]
    assert family_from_json(family_to_json(family)) == family


def test_a_sunset_at_zero_momentum_has_the_masters_of_the_vacuum_diagram(solved):
    vacuum = solved("""
loop_momenta: [l1, l2]
kinematics: {invariants: [m1, m2, m3]}
propagators: [l1^2 - m1^2, l2^2 - m2^2, (l1 + l2)^2 - m3^2]
""")
    rules, point = solved(SUNSET, {"s": "0"}), {"d": D, "m1": 2, "m2": 3, "m3": 7}
    expected = numbers(vacuum, [(2, 1, 3), (1, 2, -2)], point)
    found = numbers(rules, [(2, 1, 3, 0, 0), (1, 2, -2, 0, 0), (2, 1, 1, -1, 0)], point)
    assert len(rules.masters) == 4
    assert found == [*({(*master, 0, 0): c for master, c in row.items()} for row in expected), {}]


def test_the_gram_relations_can_be_done_without():
    families = families_from_tree(load_tree(one_loop("a - k^2, b - (k + p)^2", "a, b", "0"), "f"), gram_relations=False)
    rules = solve_families(families, SolveOptions(jobs=1))
    assert rules.masters == ((1, 0), (0, 1), (1, 1))
    assert "Dimension shifts: not checked" in "\n".join(verify(rules))


def test_a_light_like_momentum_counts_in_a_numerator_beside_another(solved):
    """∫ (k·p)(k·q) f(k²) = p·q/d ∫ k² f, though the lines depend on the light-like p alone."""
    rules = solved("""
loop_momenta: [k]
external_momenta: [p, q]
kinematics: {invariants: [a, b], scalar_products: {p^2: 0, q^2: 0, p*q: 1}}
propagators: [a - k^2, b - (k + p)^2]
isps: [k*q]
""")

    def formula(indices):
        if indices == (2, -1, -1):
            return -2 / D * (A * two_masses(2, 0) - two_masses(1, 0))
        return two_masses(*indices[:2])

    assert rules.masters == ((1, 0, 0), (0, 1, 0))
    assert_reductions_hold(rules, [(1, 1, 0), (2, -1, -1)], {"d": D, "a": A, "b": B}, formula)


def test_a_linear_line_along_a_null_vector_is_its_constant(solved):
    rules = solved(one_loop("a - k^2, k*p + b", "a, b", "0"))
    assert texts(rules, [(1, 2), (1, -1)]) == [{(1, 0): "1/b^2"}, {(1, 0): "b"}]


@pytest.mark.parametrize(
    ("text", "sectors", "undefined", "cause"),
    [
        (one_loop("a - k^2, k*p", "a", "0"), {"1"}, (1, 1), "line 2, 'k\\*p', is the product with a vector"),
        (one_loop("a - k^2, k*p, -2*k*p", "a", "1"), {"100", "110", "101"}, (1, 1, 1), "lines 2 and 3 pinch"),
        (one_loop("k^2, (k + p)^2, -k^2", "s", extra="cuts: [1, 2]"), {"11"}, (1, 1, 1), "line 3.*vanishes on the cut"),
    ],
)
def test_products_without_a_meaning_are_left_out_and_set_nothing_to_zero(solved, text, sectors, undefined, cause):
    notices = Notices()
    family = read_family(text, "f.yaml", progress=notices)
    assert labels(family) == sectors and "not defined" in notices.texts[-1]
    with pytest.raises(InputError, match=f"is not defined: .*{cause}"):
        check_integral(family, undefined)
    corners = [sector.indices((0,) * family.size) for sector in family.sectors]
    assert all(texts(solved(text), corners))


def test_linear_lines_on_one_side_do_not_pinch(solved):
    rules = solved(one_loop("a - k^2, k*p, 2*k*p", "a", "1"))
    assert numbers(rules, [(1, 1, 1)], {"d": D, "a": A}) == [
        {master: c / 2 for master, c in numbers(rules, [(1, 2, 0)], {"d": D, "a": A})[0].items()}
    ]


def test_dependent_cuts_are_refused():
    with pytest.raises(InputError, match=r"f.yaml:\d+: the cut lines are linearly dependent"):
        read(one_loop("k^2, (k + p)^2, -k^2", "s", extra="cuts: [1, 3]"))
