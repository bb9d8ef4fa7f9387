"""Each way in which a map, or a symmetry between families, can be false is caught."""

from dataclasses import replace
from fractions import Fraction

import pytest

from gfreduce.algebra.polynomials import RationalFunction
from gfreduce.errors import CheckError
from gfreduce.rules.model import Relation, SymmetryIdentity
from gfreduce.verification.checks import verify
from tests.support.calculations import BOXES, BUBBLES, REFLECTED, TWO_EQUAL_LEGS

TADPOLES = """
loop_momenta: [k]
kinematics: {invariants: [x, y]}
families: [{name: fa, propagators: [k^2 - 1], %s}, {name: fb, propagators: [%s], %s}]
"""
HEAVY_QUARKS = """
loop_momenta: [k]
external_momenta: [v]
kinematics: {invariants: [w], scalar_products: {v^2: 1}}
families: [{name: fa, propagators: [k^2, k*v + w]}, {name: fb, propagators: [k^2, %s]}]
"""


def with_map(rules, place, **changes):
    return replace(rules, entries={**rules.entries, place: replace(rules.entries[place], **changes)})


def matrix(rules, rows):
    return tuple(tuple(RationalFunction.of(rules.family.ring.constant(entry)) for entry in row) for row in rows)


@pytest.mark.parametrize("text", [BOXES, BUBBLES, REFLECTED], ids=["crossed", "scaled", "reflected"])
def test_right_maps_pass_and_are_counted(solved, text):
    count = len(solved(text).maps())
    assert count
    assert f"Maps: {count} of {count} " in "\n".join(verify(solved(text)))


@pytest.mark.parametrize("part", ["images", "shift"])
def test_any_changed_entry_of_a_map_is_caught(solved, part):
    rules = solved(REFLECTED)
    ((place, entry),) = rules.maps().items()
    rows, ((seven,),) = getattr(entry, part), matrix(rules, [[7]])
    for i, row in enumerate(rows):
        for j in range(len(row)):
            changed = (*rows[:i], (*row[:j], row[j] + seven, *row[j + 1 :]), *rows[i + 1 :])
            with pytest.raises(CheckError, match="The map of sector 101 is false"):
                verify(with_map(rules, place, **{part: changed}), quick=True)


@pytest.mark.parametrize(
    ("shift", "fault"),
    [
        ([[2, 0, 0], [0, 0, 1], [0, 1, 0]], "Jacobian"),
        ([[1, 0, 0], [0, 0, 1], [0, -1, 0]], "scalar products of the external"),
        ([[1, 0, 0], [1, 0, 1], [0, 1, 0]], "adds a loop momentum"),
        ([[1, 0], [0, 1]], "one row and one column"),
    ],
)
def test_a_shift_that_changes_the_integral_is_caught(solved, shift, fault):
    rules = solved(TWO_EQUAL_LEGS)
    with pytest.raises(CheckError, match=fault):
        verify(with_map(rules, next(iter(rules.maps())), shift=matrix(rules, shift)), quick=True)


def test_a_map_to_the_wrong_sector_or_upwards_is_caught(solved):
    rules = solved(TWO_EQUAL_LEGS)
    place = next(iter(rules.maps()))
    lowest, *_, top = rules.family.sectors
    for target, fault in [(lowest, "one to one"), (top, "not a lower sector"), (place.sector, "not a lower sector")]:
        with pytest.raises(CheckError, match=fault):
            verify(with_map(rules, place, target=target), quick=True)


@pytest.mark.parametrize(
    ("keys", "fault"), [("cuts: [1]", "a cut line"), ("prescriptions: {k: -1}", "different prescriptions")]
)
def test_a_map_between_unlike_lines_is_caught(solved, keys, fault):
    right, rules = (solved(TADPOLES % ("", "k^2 - 1", each)) for each in ("", keys))
    assert not rules.maps()
    with pytest.raises(CheckError, match=f"of fb is false: .*{fault}"):
        verify(replace(right, families=rules.families), quick=True)


def test_a_map_that_turns_a_linear_line_round_is_caught(solved):
    right, rules = solved(HEAVY_QUARKS % "k*v + w"), solved(HEAVY_QUARKS % "-k*v - w")
    assert not rules.maps()
    wrong = with_map(right, next(iter(right.maps())), images=matrix(rules, [[1, 0, 0], [0, -1, 0]]))
    with pytest.raises(CheckError, match="linear line"):
        verify(replace(wrong, families=rules.families), quick=True)


@pytest.mark.parametrize(
    ("first", "line", "second", "fault"),
    [
        ("", "k^2 - 2", "", "does not take U"),
        ("", "k^2 - 1", "prescriptions: {k: -1}", "different prescriptions"),
        ("power_offsets: {1: x}", "k^2 - 1", "power_offsets: {1: y}", "different power offsets"),
        ("power_offsets: {1: x}", "2*k^2 - 2", "power_offsets: {1: x}", "rescales a line"),
    ],
)
def test_a_false_symmetry_between_families_is_caught(solved, first, line, second, fault):
    rules = solved(TADPOLES % (first, line, second))
    assert len(rules.basis) == 2
    relation = Relation((1,), SymmetryIdentity((1,), (0,), Fraction(1), family=1, image_family=0), family=1)
    with pytest.raises(CheckError, match=rf"fb\[1\] to the lines 1 of fa is false: .*{fault}"):
        verify(replace(rules, relations=(relation,)), quick=True)
