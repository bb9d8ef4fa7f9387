"""The drawings of masters: graphs from momenta, their layout, and the SVG."""

import base64
import re
from collections import Counter
from dataclasses import replace
from itertools import combinations, pairwise
from xml.etree import ElementTree

import pytest

from gfreduce import load_family
from gfreduce.formats.report.drawing.figure import momentum_text
from gfreduce.formats.report.drawing.geometry import cross
from gfreduce.formats.report.drawing.graph import Graphs
from gfreduce.formats.report.drawing.layout import layout
from gfreduce.formats.report.drawing.sheet import sheet
from gfreduce.lattice.integral import Integral
from tests.conftest import FAMILIES
from tests.support.formulas import BOX, BUBBLE, family
from tests.support.reductions import one_loop

SVG = "{http://www.w3.org/2000/svg}"
TWO_LOOPS = """
loop_momenta: [k, l]
external_momenta: [p]
kinematics: {invariants: [s, m], scalar_products: {p^2: s}}
"""
K4 = tuple(combinations(range(4), 2))
K33 = tuple((a, b) for a in range(3) for b in range(3, 6))
LADDER = ((0, 1), (2, 3), (4, 5), (6, 7), (0, 2), (2, 4), (4, 6), (1, 3), (3, 5), (5, 7))
PRISM = ((0, 1), (1, 2), (2, 0), (3, 4), (4, 5), (5, 3), (0, 3), (1, 4), (2, 5))


def legs(of, graph):
    """Each leg up to its direction, with the lines that meet there."""
    return {
        min((momentum_text(of.external_momenta, each) for each in (leg, [-x for x in leg])), key=len): {
            edge.position + 1 for edge in graph.edges if vertex in edge[1:]
        }
        for vertex, leg in enumerate(graph.legs)
        if any(leg)
    }


def parsed(of, *integrals):
    return ElementTree.fromstring(sheet([of], [Integral(0, indices) for indices in integrals]))


def words(root):
    return [element.text for element in root.iter(f"{SVG}text")]


def test_the_lines_of_a_box_are_put_in_their_order():
    shuffled = family(BOX.replace("k^2, (k+p1)^2, (k+p1+p2)^2,", "(k+p1+p2)^2, -k^2, 3*(k+p1)^2,"))
    expected = {"p₁": {2, 3}, "p₂": {3, 1}, "p₃": {1, 4}, "p₁₂₃": {4, 2}}
    assert legs(shuffled, Graphs(shuffled).of(range(4))) == expected


def test_the_double_box_is_the_papers_figure():
    box = load_family(FAMILIES / "double_box.yaml")
    assert legs(box, Graphs(box).of(range(7))) == {"k₁": {1, 2}, "k₂": {2, 3}, "k₃": {6, 7}, "k₁₂₃": {4, 7}}


@pytest.mark.parametrize("name", ["kite", "nonplanar_double_box", "single_top_box", "tennis_court_3loop"])
def test_every_sector_has_a_graph_that_conserves_momentum(name):
    of = load_family(FAMILIES / f"{name}.yaml")
    graphs = Graphs(of)
    for sector in of.sectors[::-3]:
        graph = graphs.of(sector.lines)
        assert len(graph.edges) - len(graph.legs) + 1 == len(of.loop_momenta)
        assert sum(map(any, graph.legs)) <= len(of.external_momenta) + 1
        for a in range(len(of.loop_momenta)):
            balance = Counter()
            for position, start, end in graph.edges:
                balance[start] += graphs.flows[position].loops[a]
                balance[end] -= graphs.flows[position].loops[a]
            assert not any(balance.values())


def test_two_bubbles_are_joined_where_their_legs_cancel():
    kite = load_family(FAMILIES / "kite.yaml")
    assert sorted(map(any, Graphs(kite).of(range(4)).legs)) == [False, True, True]


@pytest.mark.parametrize(
    "lines", ["k^2 - m^2, l^2 - m^2, (k+l)^2, (k-l)^2", "k^2 - m^2, l^2 - m^2, k*l - s"], ids=["four flows", "bilinear"]
)
def test_lines_that_form_no_graph_are_said_to(lines):
    of = family(f"{TWO_LOOPS}propagators: [{lines}]\nisps: [k*p, l*p]\n")
    top = of.top_sectors[0].indices((0,) * of.size)
    assert sheet([of], [Integral(0, top)]) is None
    assert "Its lines form no graph." in words(parsed(of, (1, 1, *[0] * (of.size - 2)), top))


def test_the_seven_flows_of_three_loops_form_no_graph():
    """They hold the Fano plane or its relaxation, and every three-loop vacuum graph has at most six flows."""
    lines = ", ".join(f"({'+'.join(chosen)})^2 - 1" for size in (1, 2, 3) for chosen in combinations("klq", size))
    graphs = Graphs(family(f"loop_momenta: [k, l, q]\npropagators: [{lines}]\n"))
    assert graphs.of(range(7)) is None
    assert graphs.of([0, 1, 2, 3, 4, 6]) is not None


@pytest.mark.parametrize(
    ("line", "legend"),
    [
        ("k^2 + 2*k*p", "mass² = s"),
        ("m^2 - (k+p)^2", "mass² = m²"),
        ("(2*k+p)^2 - m^2", "mass² = m²/4"),
        ("k*p", "linear"),
    ],
)
def test_a_mass_is_what_completing_the_square_leaves(line, legend):
    assert {legend, "massless"} < {*words(parsed(family(one_loop(f"k^2, {line}", "s, m")), (1, 1)))}


def test_dots_cuts_and_high_powers_are_marked():
    cut = family(BOX + "cuts: [1, 3]\n")
    (cell, *_) = parsed(cut, (1, 3, 2, 40)).findall(f"{SVG}g")
    assert sum(circle.get("r") == "4" for circle in cell.iter(f"{SVG}circle")) == 3
    assert sum("stroke-dasharray" in path.attrib for path in cell.iter(f"{SVG}path")) == 2
    assert {"1", "2", "3", "4: 40", "1. I(1,3,2,40)"} < {*words(cell)}


@pytest.mark.parametrize(
    ("ends", "outer", "planar"),
    [(K4, (), True), (K4, (0, 1, 2), True), (LADDER, (0, 1, 6, 7), True), (PRISM, (), True), (K33, (), False)],
)
def test_a_planar_graph_is_drawn_without_crossings(ends, outer, planar):
    placed = layout(ends, outer)
    segments = [(line.start, line.end) for line in placed.lines]
    rays = [(placed.vertices[v] + way / 100, placed.vertices[v] + 9 * way) for v, way in placed.legs.items()]
    assert any(cross(*a, *b) for a, b in combinations(segments, 2)) != planar
    assert not any(cross(*ray, *segment) for ray in rays for segment in segments)
    assert min(abs(a - b) for a, b in combinations(placed.vertices, 2)) > 0.4


def test_parallel_lines_and_tadpoles_stay_apart():
    placed = layout(((0, 1), (1, 0), (0, 1), (1, 2), (1, 2), (2, 0), (2, 2)), (0, 1))
    pieces = [[*pairwise(line.points)] for line in placed.lines]
    assert not any(cross(*a, *b) for one, other in combinations(pieces, 2) for a in one for b in other)
    assert min(abs(one.at(0.5) - other.at(0.5)) for one, other in combinations(placed.lines, 2)) > 0.15


def test_a_familys_name_stays_text():
    name = '<script>&"\x07'
    named = replace(family(BUBBLE), name=name)
    root = ElementTree.fromstring(sheet([named, family(BUBBLE)], [Integral(0, (1, 1))]))
    assert name.replace("\x07", " ") in words(root)


def test_the_drawings_lie_beside_a_report_and_within_one_on_standard_output(cli, tmp_path, rules_file):
    cli("report", rules_file(BOX), "-o", "my box.md")
    assert "](my%20box-masters.svg)" in (tmp_path / "my box.md").read_text()
    within = re.search('src="data:image/svg[+]xml;base64,(.*?)"', cli("report", rules_file(BOX)).stdout)[1]
    assert base64.b64decode(within) == (tmp_path / "my box-masters.svg").read_bytes()


def test_a_users_own_picture_is_not_replaced(cli, tmp_path, rules_file):
    (tmp_path / "box-masters.svg").write_text("<svg/>")
    assert "within the report" in cli("report", rules_file(BOX), "-o", "box.md").stderr
    assert (tmp_path / "box-masters.svg").read_text() == "<svg/>"
    assert "data:image/svg" in (tmp_path / "box.md").read_text()
