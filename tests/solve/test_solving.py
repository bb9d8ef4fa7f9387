"""Whole families: their masters, what real families have, and what happens when the rules fall short."""

from dataclasses import replace
from fractions import Fraction
from itertools import product

import pytest

from gfreduce import load_rules
from gfreduce.errors import IncompleteError
from gfreduce.lattice.sector import Sector
from tests.conftest import FAMILIES
from tests.support.families import SUNSET, Notices
from tests.support.reductions import (
    EQUAL_MASSES,
    PRIME,
    SUNSET_TARGETS,
    TARGETS,
    combination,
    evaluated,
    functions,
    generic_point,
    numbers,
    one_loop,
    sector_rules,
    texts,
)
from tests.support.rule_sets import changed, sectors_of

TETRAHEDRON = """
loop_momenta: [a, b, c]
kinematics: {invariants: [m]}
propagators: [a^2 - m^2, b^2 - m^2, c^2 - m^2, (a - b)^2 - m^2, (b - c)^2 - m^2, (c - a)^2 - m^2]
"""


def example(name, extra):
    lines = (FAMILIES / f"{name}.yaml").read_text(encoding="utf-8").splitlines()
    return "\n".join([*(line for line in lines if not line.startswith("masters")), extra])


@pytest.mark.parametrize(
    ("family", "values", "count"),
    [
        ("sunset", {}, 7),
        (SUNSET, {"m1": "0"}, 4),
        (SUNSET, {"m1": "0", "m2": "0"}, 2),
        (SUNSET, {**EQUAL_MASSES, "s": "m1^2"}, 2),
        (TETRAHEDRON, {}, 5),
    ],
    ids=["sunset", "one zero mass", "two zero masses", "on shell", "tetrahedron"],
)
def test_the_known_numbers_of_masters(solved, family, values, count):
    rules = solved(family, values)
    assert (len(rules.masters), rules.problems) == (count, ())


@pytest.mark.parametrize(
    ("name", "values", "counts"),
    [
        ("kite", {}, (2, 3)),
        ("sunset", EQUAL_MASSES, (3, 7)),
        ("double_box", {}, (8, 12)),
        ("nonplanar_double_box", {}, (12, 16)),
    ],
)
def test_symmetries_only_relate_the_masters_of_the_identities(solved, name, values, counts):
    rules, plain = solved(name, values), solved(name, values, symmetries=False)
    assert (len(rules.masters), len(plain.masters)) == counts
    assert rules.problems == plain.problems == ()
    point, integrals = generic_point(rules.family), TARGETS.get(name, TARGETS["double_box"])
    images = dict(zip(plain.masters, numbers(rules, plain.masters, point, PRIME), strict=True))
    mapped = [combination(row.values(), map(images.get, row)) for row in numbers(plain, integrals, point, PRIME)]
    assert mapped == numbers(rules, integrals, point, PRIME)


def test_the_tetrahedron_has_the_symmetries_of_its_graph(solved):
    def relabelled(powers):
        a, b, c, ab, bc, ca = powers
        return [powers, (b, c, a, bc, ca, ab), (b, a, c, ab, ca, bc), (a, ab, ca, b, bc, c)]

    rules = solved(TETRAHEDRON)
    for powers in [(2, 1, 1, 1, 3, 1), (2, 1, -1, 1, 0, 2), (1, 2, 1, -2, 1, 1), (1, 3, 2, -1, -1, 0)]:
        first, *others = numbers(rules, relabelled(powers), generic_point(rules.family), PRIME)
        assert first
        assert others == [first] * 3


@pytest.mark.parametrize(("stated", "symmetries"), list(product([2, 4], [True, False])))
def test_a_count_is_met_with_or_without_symmetries(solved, stated, symmetries):
    assert solved(f"{SUNSET}masters: {stated}", EQUAL_MASSES, symmetries=symmetries).problems == ()


@pytest.mark.parametrize(("stated", "label", "found"), [("3", "111", 4), ("5", "111", 4), ('{"110": 0}', "110", 1)])
def test_a_wrong_count_gives_both_numbers(solved, stated, label, found):
    (problem,) = solved(f"{SUNSET}masters: {stated}").problems
    assert f"states {stated.strip('}')[-1]} masters for sector {label}, but it has {found}" in problem


def test_a_count_between_the_two_true_ones_is_wrong(solved):
    (problem,) = solved(f"{SUNSET}masters: 3", EQUAL_MASSES).problems
    assert "states 3 masters for sector 111, but it has 2 (4 without symmetries)" in problem


@pytest.mark.parametrize("cutoff", [0, 1])
def test_a_low_cutoff_exits_3_names_what_is_left_and_writes_the_rules(cli, tmp_path, cutoff):
    message = " ".join(cli("solve", FAMILIES / "sunset.yaml", "--max-cutoff", cutoff, status=3).stderr.split())
    left = sector_rules(load_rules(tmp_path / "rules.json"), "111").unsolved
    assert "sector 111 is incomplete" in message
    assert str(left[0]) in message
    assert "--max-cutoff" in message
    assert cli("reduce", "rules.json", "--integral", "3,3,3,-1,-1", status=3).stdout == ""


def test_the_family_file_s_limit_holds_unless_the_option_raises_it(solved):
    text = f"{SUNSET}cutoff: 1\nmax_cutoff: 1"
    assert solved(text).problems
    with pytest.raises(IncompleteError, match="--max-cutoff"):
        texts(solved(text), [(3, 3, 3, -1, -1)])
    raised = solved(text, max_cutoff=5)
    assert raised.problems == ()
    assert functions(raised, SUNSET_TARGETS) == functions(solved("sunset"), SUNSET_TARGETS)


@pytest.mark.parametrize(("name", "cuts"), [("sunset", [1]), ("sunset", [1, 2, 3]), ("double_box", [2, 5, 7])])
def test_a_cut_drops_the_masters_that_lack_its_lines(solved, name, cuts):
    whole, cut = solved(name, symmetries=False), solved(example(name, f"cuts: {cuts}"), symmetries=False)
    point, integrals = generic_point(whole.family), TARGETS[name]
    kept = [master for master in whole.masters if all(master[line - 1] > 0 for line in cuts)]
    expected = [{m: c for m, c in row.items() if m in kept} for row in numbers(whole, integrals, point, PRIME)]
    assert len(cut.masters) == len(kept)
    assert numbers(cut, integrals, point, PRIME, preferred_masters=kept) == expected


def test_a_symmetry_does_not_exchange_a_cut_line_with_an_uncut_one(solved):
    rules = solved(f"{SUNSET}cuts: [1]", EQUAL_MASSES)
    first, second, third = texts(rules, [(2, 1, 1, 0, 0), (1, 2, 1, 0, 0), (1, 1, 2, 0, 0)])
    assert first != second == third


def test_several_top_sectors_give_what_the_whole_family_gives(solved):
    whole = solved("kite", symmetries=False)
    parts = solved(example("kite", 'top_sectors: ["11110", "01111"]'), symmetries=False)
    integrals = [(2, 1, 1, 3, -2), (-1, 2, 1, 1, 2), (0, 1, 1, 1, 1), (-2, 1, 1, -1, 1)]
    assert len(parts.masters) == 2
    assert texts(parts, integrals) == texts(whole, integrals)


def test_a_family_without_a_scale_has_only_zeros(solved):
    rules = solved(one_loop("k^2, (k + p)^2", "", "0"))
    assert (sectors_of(rules), rules.masters, rules.problems) == ((), (), ())
    for options in ({}, {"at": {"d": 4}}, {"at": {"d": 4}, "modulus": 101}):
        assert texts(rules, [(1, 1), (3, -1)], **options) == [{}, {}]


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("sunset", {"s": "-3/7", "m1": "2", "m2": "5", "m3": "1/3"}),
        ("sunset", {"m2": "3"}),
        ("box", {"s": "1", "t": "-3/7"}),
        ("kite", {"s": "-1"}),
    ],
)
def test_solving_with_values_agrees_with_reducing_at_them(solved, name, values):
    general, special = solved(name), solved(name, values)
    at = {symbol: Fraction(value) for symbol, value in values.items()}
    found = functions(special, TARGETS[name], preferred_masters=general.masters)
    assert found == functions(general, TARGETS[name], at=at)


@pytest.mark.parametrize(
    "values",
    [{"m1": "0"}, {"m1": "0", "m2": "0"}, {"s": "0"}, {**EQUAL_MASSES, "s": "m1^2"}],
    ids=["one zero mass", "two zero masses", "light-like leg", "on shell"],
)
def test_special_kinematics_obey_the_general_reduction(solved, values):
    general, special = solved("sunset"), solved(SUNSET, values)
    point, integrals = generic_point(special.family), [(1, 1, 1, -2, 0), (1, 1, 1, -1, -2), (1, 1, -2, -1, 0)]
    m1 = point.get("m1", 0)
    full = point | {x: {"0": 0, "m1": m1, "m1^2": m1**2}[value] for x, value in values.items()}
    images = dict(zip(general.masters, numbers(special, general.masters, point, PRIME), strict=True))
    table = evaluated(functions(general, integrals), full, PRIME)
    assert [combination(row.values(), map(images.get, row)) for row in table] == numbers(
        special, integrals, point, PRIME
    )


def test_other_rules_cover_a_slanted_guard(solved):
    rules, notices = solved("nonplanar_double_box"), Notices()
    slanted = [(each, g) for each in sectors_of(rules) for rule in each.rules for g in rule.guards if g.ties]
    assert slanted
    integrals = []
    for each, guard in slanted[:4]:
        ranges = [range(4) if value is None else [value] for value in guard.values]
        points = sorted(filter(guard.holds, product(*ranges)), key=sum)[:10]
        for point in [*points, guard.generic_point]:
            assert point in each.points or any(rule.applies(point) for rule in each.rules)
        integrals += map(each.sector.indices, points)
    assert any(numbers(rules, integrals, generic_point(rules.family), PRIME, progress=notices))
    assert notices.texts == []


@pytest.mark.parametrize("modular", [False, True])
def test_the_safety_net_stands_in_for_missing_rules_and_says_so(solved, modular):
    rules, silent, notices = solved("sunset"), Notices(), Notices()
    *lower, top = sectors_of(rules)
    integrals = [(2, 2, 1, 0, 0), (1, 2, 3, 0, -1)]
    point = Sector.of(integrals[0]).point(integrals[0])
    holed = changed(rules, sectors=(*lower, replace(top, rules=tuple(r for r in top.rules if not r.applies(point)))))
    options = {"at": generic_point(rules.family), "modulus": PRIME} if modular else {}
    assert texts(holed, integrals, progress=notices, **options) == texts(rules, integrals, progress=silent, **options)
    assert silent.texts == []
    assert len(notices.texts) == 1
    assert "No rule held" in notices.texts[0]
