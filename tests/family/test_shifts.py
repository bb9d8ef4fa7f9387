"""Classes of sectors and the shifts between them, against graphs and against reductions that use no symmetry."""

from itertools import product

import pytest

from gfreduce.family.reader.file import read_families
from gfreduce.family.sectors.conjugates import exchanged_across_cuts
from gfreduce.family.sectors.critical import CriticalPoints
from gfreduce.family.sectors.matching import elements
from gfreduce.family.sectors.symmetries import Symmetries
from gfreduce.lattice.integral import Integral
from tests.support.calculations import BOXES, BUBBLES, REFLECTED, TWO_EQUAL_LEGS, residues
from tests.support.families import example, read
from tests.support.reductions import CROSS_RELATED, PRIME, combination, one_loop

BANANA = """
loop_momenta: [a, b, c, e]
propagators: [a^2 - 1, b^2 - 1, c^2 - 1, e^2 - 1, (a + b + c + e)^2 - 1]
"""
TWO_SIDES = """
loop_momenta: [a, b, k]
external_momenta: [p]
kinematics: {invariants: [s, m], scalar_products: {p^2: s}}
propagators: [k^2, (k + p)^2, a^2 - m, (a + k)^2, b^2 - m, (b + k)^2]
"""
TADPOLES = "{loop_momenta: [k, l], kinematics: {invariants: [x, y]}, propagators: [k^2 - 1, l^2 - 1], %s}"


def symmetries_of(text):
    families = read_families(text, "f.yaml")
    return Symmetries(families), [(n, sector.mask) for n, family in enumerate(families) for sector in family.sectors]


def unshifted(text):
    symmetries, places = symmetries_of(text)
    return [place for place in places if symmetries.shift(place) is None]


def test_any_four_lines_of_the_banana_are_tadpoles_and_all_five_can_be_permuted():
    assert unshifted(BANANA) == [(0, 0b01111), (0, 0b11111)]
    generators = [each.lines for each in symmetries_of(BANANA)[0].line_maps((0, 0b11111))]
    assert len(list(elements(generators, 5))) == 120


def test_crossed_boxes_share_their_bubbles_and_triangles():
    """One bubble, one triangle and one box for each of the three channels, in the first family that has it."""
    kept = unshifted(BOXES)
    assert sorted((mask.bit_count(), family) for family, mask in kept) == [
        *((lines, family) for lines in (2, 3) for family in (0, 0, 1)),
        *((4, family) for family in range(3)),
    ]


@pytest.mark.parametrize(
    "text",
    [TWO_EQUAL_LEGS, REFLECTED, BOXES, TWO_EQUAL_LEGS.replace("(k + q)^2]", "(k + q)^2, k^2]")],
    ids=["exchanged", "reflected", "crossed", "dependent"],
)
def test_a_map_gives_what_the_identities_of_its_own_sector_give(solved, text):
    rules, plain = solved(text), solved(text, symmetries=False)
    assert rules.maps()
    assert not plain.maps()
    integrals = [
        Integral(family, sector.indices(point))
        for family, sector in rules.maps()
        for point in product(*((0, 1) if sector.has(i) else (0, 1, 3) for i in range(sector.size)))
    ]
    # The masters have no numerators, so only the plain equality of their lines is used on this side.
    images = dict(zip(plain.basis, residues(rules, plain.basis), strict=True))
    expected = [combination(row.values(), map(images.get, row)) for row in residues(plain, integrals)]
    assert residues(rules, integrals) == expected


def test_legs_are_reflected_only_where_they_cannot_be_exchanged(solved):
    def has_invariants(text):
        return {not c.numerator.is_constant() for each in solved(text).maps().values() for r in each.shift for c in r}

    assert has_invariants(TWO_EQUAL_LEGS) == {False}
    assert True in has_invariants(REFLECTED)


def test_signs_and_factors_of_lines_come_out_of_the_integral(solved):
    powers = [(1, 1), (2, 1), (1, 2), (3, 2), (-2, 1), (-1, 2)]
    ours = residues(solved(BUBBLES), [Integral(1, (a, b)) for a, b in powers])
    theirs = residues(solved(BUBBLES), [Integral(0, (b, a)) for a, b in powers])
    assert all(ours)
    assert ours == [
        combination([pow(-2, -a, PRIME) * (-1) ** b], [row]) for (a, b), row in zip(powers, theirs, strict=True)
    ]


@pytest.mark.parametrize(
    ("keys", "exchanged"),
    [
        ("name: plain", True),
        ("prescriptions: {k: -1, l: -1}", True),
        ("prescriptions: {l: -1}", False),
        ("power_offsets: {1: x, 2: x}", True),
        ("power_offsets: {1: x, 2: y}", False),
        ("power_offsets: {1: x}", False),
        ("cuts: [1]", False),
    ],
)
def test_two_tadpoles_are_exchanged_only_if_nothing_tells_them_apart(keys, exchanged):
    symmetries, _ = symmetries_of(TADPOLES % keys)
    assert [each.lines for each in symmetries.line_maps((0, 0b11))] == [(1, 0)] * exchanged


def test_lines_with_an_offset_are_not_exchanged_if_their_factors_differ():
    symmetries, _ = symmetries_of((TADPOLES % "power_offsets: {1: x, 2: x}").replace("l^2 - 1", "2*l^2 - 2"))
    assert symmetries.line_maps((0, 0b11)) == []


@pytest.mark.parametrize(
    ("keys", "families"),
    [
        ("cuts: [1, 2]", [0]),
        ("", []),
        ("cuts: [1, 2]\nprescriptions: {a: 1, b: 1, k: 1}", []),
        ("cuts: [1, 2]\nprescriptions: {a: 1, b: -1, k: 0}", []),
    ],
)
def test_an_exchange_of_loops_across_a_cut_is_noticed_unless_prescriptions_are_given(keys, families):
    assert exchanged_across_cuts(*symmetries_of(TWO_SIDES + keys)) == families


def test_loops_that_a_line_joins_are_on_one_side_of_the_cut():
    joined = TWO_SIDES.replace("(b + k)^2]", "(b + k)^2, (a - b)^2]")
    assert exchanged_across_cuts(*symmetries_of(joined + "cuts: [1, 2]")) == []


@pytest.mark.parametrize("name", ["sunset", "kite", "double_box"])
def test_general_kinematics_have_isolated_critical_points(name):
    family = example(name)
    assert all(map(CriticalPoints(family).are_isolated, family.sectors))


def test_the_sector_whose_identities_relate_lower_masters_has_no_isolated_critical_points():
    family = read(CROSS_RELATED)
    assert not CriticalPoints(family).are_isolated(family.top_sectors[0])


@pytest.mark.parametrize(("square", "isolated"), [("m", False), ("s", True)])
def test_dependent_lines_relate_their_subsectors_only_without_a_constant(square, isolated):
    """D2 + D3 - 2 D1 is 2 (p² - m)."""
    family = read(one_loop("k^2, (k + p)^2 - m, (k - p)^2 - m", "s, m", square))
    assert CriticalPoints(family).are_isolated(family.top_sectors[0]) == isolated
