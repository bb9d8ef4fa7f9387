"""Zero sectors and symmetries, against what the graphs show."""

from fractions import Fraction
from itertools import combinations, permutations
from math import gamma, prod

import pytest

from gfreduce.family.sectors.symmetries import Symmetries
from tests.support.families import SUNSET, example, labels, read, triangle

VACUUM = "loop_momenta: [k, l]\nkinematics: {invariants: [m]}\npropagators: "
HEAVY_QUARK = """
loop_momenta: [k, l]
external_momenta: [v]
kinematics: {invariants: [w], scalar_products: {v^2: 1}}
propagators: [k^2, l^2, k*v + w, l*v + w]
"""
EDGES = [(0, 1), (0, 2), (0, 3), (1, 2), (1, 3), (2, 3)]
TETRAHEDRON = """
loop_momenta: [a, b, c]
kinematics: {invariants: [m]}
propagators: [[a, m], [b, m], [a + b, m], [c, m], [a - c, m], [b + c, m]]
"""


def group(family, sector):
    """All permutations that a sector's own maps generate."""
    own = Symmetries([family]).line_maps((0, sector.mask))
    maps = [dict(zip(sector.lines, each.lines, strict=True)) for each in own]
    elements = {sector.lines}
    while new := {tuple(map(each.get, element)) for element in elements for each in maps} - elements:
        elements |= new
    return elements


def moves(family):
    symmetries = Symmetries([family])
    maps = ((sector, each) for sector in family.sectors for each in symmetries.line_maps((0, sector.mask)))
    return {sector.lines: each for sector, each in maps if each.source != each.target}


def test_a_sector_is_zero_without_a_scale_or_with_a_free_loop():
    assert labels(read(SUNSET)) == {"110", "101", "011", "111"}
    assert labels(example("sunset_massless")) == {"111"}
    assert labels(example("sunset_massless", s="0")) == set()
    assert labels(triangle()) == {"110", "111"}
    assert labels(read(VACUUM + "[k^2 - m, l^2, (k + l)^2]")) == {"111"}
    assert labels(read(VACUUM + "[k^2 - m]")) == set()


def test_a_box_sector_needs_two_opposite_lines():
    every = {f"{mask:04b}" for mask in range(16)}
    assert labels(example("box")) == {label for label in every if "11" in (label[::2], label[1::2])}


def test_a_linear_propagator_needs_its_energy_and_a_quadratic_partner():
    assert labels(read(HEAVY_QUARK)) == {"1111"}
    assert labels(read(HEAVY_QUARK, w="0")) == set()


def test_a_vacuum_sector_is_non_zero_if_the_missing_edges_close_no_loop():
    missing = [set(chosen) for count in range(4) for chosen in combinations(range(6), count)]
    forests = [each for each in missing if len(each) < 3 or len({v for line in each for v in EDGES[line]}) == 4]
    assert {frozenset(range(6)).difference(s.lines) for s in read(TETRAHEDRON).sectors} == set(map(frozenset, forests))


def test_a_cut_keeps_the_sectors_that_hold_it():
    whole, cut = example("double_box"), example("double_box", "cuts: [2, 5]")
    assert labels(cut) == {label for label in labels(whole) if label[1] == label[4] == "1"}


def test_the_tetrahedron_has_the_permutations_of_its_vertices():
    family = read(TETRAHEDRON)
    expected = {tuple(EDGES.index(tuple(sorted((p[a], p[b])))) for a, b in EDGES) for p in permutations(range(4))}
    assert group(family, family.top_sectors[0]) == expected


@pytest.mark.parametrize(
    ("values", "extra", "expected", "mapped"),
    [
        ({}, "", {(0, 1, 2)}, {}),
        ({"m2": "m1"}, "", {(0, 1, 2), (1, 0, 2)}, {(1, 2): (0, 2)}),
        ({"m2": "m1", "m3": "-m1"}, "", set(permutations(range(3))), {(0, 2): (0, 1), (1, 2): (0, 1)}),
        ({"m2": "m1", "m3": "m1"}, "cuts: [2]", {(0, 1, 2), (2, 1, 0)}, {(1, 2): (1, 0)}),
    ],
)
def test_sunset_lines_swap_if_their_masses_and_cuts_agree(values, extra, expected, mapped):
    family = read(SUNSET + extra, **values)
    assert group(family, family.top_sectors[0]) == expected
    assert {source: tuple(sorted(each.lines)) for source, each in moves(family).items()} == {
        source: tuple(sorted(lines)) for source, lines in mapped.items()
    }
    assert all(each.lines == mapped[source] for source, each in moves(family).items() if len(expected) == 2)


def test_factors_restore_signs_and_normalisations():
    """Any two lines make two tadpoles. The third is 9 ((k + l)² + m), though its bracket looks otherwise."""
    family, scales, d = read(VACUUM + "[k^2 + m, -l^2/2 - m/2, (3*k + 3*l)^2 + 9*m]"), (1, -0.5, 9), 3.3

    def tadpoles(powers):
        return prod(scales[line] ** -n * gamma(n - d / 2) / gamma(n) for line, n in powers)

    assert moves(family).keys() == {(0, 2), (1, 2)}
    for source, each in moves(family).items():
        indices = [{source[0]: 3, source[1]: 2}.get(line, 0) for line in range(3)]
        image = tadpoles(zip(each.lines, (3, 2), strict=True))
        assert each.factor(indices) * image == pytest.approx(tadpoles(zip(source, (3, 2), strict=True)))
        assert isinstance(each.factor(indices), Fraction)


@pytest.mark.parametrize(("line", "count"), [("l*v + w", 2), ("w - l*v", 2), ("-l*v - w", 1)])
def test_a_linear_propagator_keeps_its_sign(line, count):
    family = read(HEAVY_QUARK.replace("l*v + w", line))
    assert len(group(family, family.top_sectors[0])) == count
