"""The search of whole sectors: its work, its orders, its pauses and its limits."""

from dataclasses import replace

import pytest

from gfreduce.finder import search
from gfreduce.finder.on_demand import SectorExpander
from gfreduce.finder.orders import safer_order
from gfreduce.finder.policy import QUICK, THOROUGH, default_expansion_budget
from gfreduce.finder.search import Finder
from gfreduce.lattice.sector import Sector, low_points
from gfreduce.rules.model import Round, SectorRules
from gfreduce.solve.options import SolveOptions
from gfreduce.solve.sectors import search_sectors, why_incomplete
from tests.conftest import FAMILIES
from tests.support.families import Notices
from tests.support.finding import UNEXPANDED, example, sector_named

PAUSING = replace(QUICK, pause_products=20_000)


@pytest.mark.parametrize(
    ("name", "mask", "points", "rows", "products"),
    [
        ("double_box", 127, 2, 10_000, 500_000),
        ("ladder_box_3loop", 869, 1, 100_000, 10_000_000),
        ("pentagon_box_box", 1734, 2, 100_000, 20_000_000),
        ("form_factor_4loop", 3666, 0, 200_000, 20_000_000),
    ],
)
def test_the_work_of_a_sector_is_bounded(name, mask, points, rows, products):
    """In the default order, one face of the form factor's sector alone takes 1.5 × 10⁹ products."""
    family = example(name)
    found, paused, steps = Finder(family, UNEXPANDED).advance(Sector(mask, family.size))
    assert (len(found.points), found.unsolved, paused) == (points, (), False)
    assert sum(step.work.rows for _, step in steps) < rows
    assert sum(step.work.products for _, step in steps) < products


@pytest.mark.parametrize("name", ["nonplanar_double_box", "massive_double_box", "hexabox"])
def test_the_irreducible_points_do_not_depend_on_the_policy_or_the_order(name):
    family = example(name)
    for sector in family.sectors[::-7]:
        quick, thorough = (Finder(family, UNEXPANDED, policy).find_rules(sector) for policy in (QUICK, THOROUGH))
        assert (quick.points, quick.unsolved) == (thorough.points, ())
        assert quick.tie_break
        assert not thorough.tie_break


@pytest.mark.parametrize(
    ("point", "used", "safer"),
    [
        ((2, 1, 0, 0, 0), (3, 4), None),
        ((0, 0, 0, 1, 0), (3, 4), (4, 3)),
        ((0, 0, 0, 1, 0), (4, 3), None),
        ((1, 0, 0, 1, 0), (4, 3), ()),
        ((0, 0, 0, 0, 2), (), None),
    ],
)
def test_a_master_with_numerators_calls_for_an_order_that_keeps_it(point, used, safer):
    order = safer_order(SectorRules(Sector(0b111, 5), (), (), ((0,) * 5, point), (), tie_break=used))
    assert (order and order.tie_break) == safer


def test_path_consistency_follows_the_tie_break():
    """A walk in the default order leaves remainders here, which would mark all four masters as false."""
    family = example("massive_double_box")
    found = Finder(family, UNEXPANDED, replace(QUICK, most_price=20)).find_rules(sector_named(family, "1110101"))
    assert (len(found.points), found.unsolved) == (4, ())


def test_threads_and_pauses_do_not_change_the_rules():
    family = example("double_box")
    sector, finder, results = sector_named(family, "0101111"), Finder(family, UNEXPANDED, PAUSING), []
    for threads in (1, 3):
        advance, pauses = finder.advance(sector, threads), 0
        while advance.paused:
            advance, pauses = finder.advance(advance.rules, threads), pauses + 1
        assert pauses
        results.append(advance.rules)
    assert results[0] == results[1]
    assert results[0].points == Finder(family, UNEXPANDED).find_rules(sector).points


def test_a_hard_sector_resumes_from_its_last_pause(tmp_path, monkeypatch):
    class Killed(Notices):
        def start(self, label, total=None):
            if "faces left" in label:
                raise KeyboardInterrupt

    monkeypatch.setattr(search, "policy_for", lambda *_: PAUSING)
    family, notices, traces = example("double_box"), Notices(), []
    places, options = [(0, sector_named(family, "0101111"))], SolveOptions(jobs=1, checkpoint=tmp_path)
    with pytest.raises(KeyboardInterrupt):
        search_sectors([family], places, replace(options, progress=Killed()))
    resumed = search_sectors([family], places, replace(options, progress=notices, trace=traces.append))
    assert "1 more in part" in notices.texts[0]
    assert " seeds " not in traces[0]
    assert resumed == search_sectors([family], places, SolveOptions(jobs=1))


@pytest.mark.parametrize("limit", [{"most_offsets": 3}, {"most_terms": 20}, {"most_price": 1}, {"most_products": 10}])
def test_at_the_limit_of_a_search_the_advice_is_not_to_raise_the_cutoff(limit):
    family = example("sunset")
    found = Finder(family, UNEXPANDED, replace(QUICK, **limit)).find_rules(family.sectors[-1])
    assert found.exhausted
    assert len(found.rounds) == 2
    message = why_incomplete(family, found, SolveOptions())
    assert str(found.unsolved[0]) in message
    assert "cannot help" in message
    assert "--max-cutoff" not in message


def test_a_trace_has_a_line_for_each_stage(cli):
    lines = cli("solve", FAMILIES / "sunset.yaml", "--trace", "--quiet").stderr.splitlines()
    assert sum(line.startswith("Sector ") for line in lines) == 4
    assert any(line.split()[:2] == ["2", "criteria"] and line.endswith("(0,0,0,n4,n5)") for line in lines)


def test_only_small_families_are_expanded_by_default():
    names = ["sunset", "kite", "nonplanar_double_box", "pentabox", "vacuum_4loop"]
    assert [default_expansion_budget(example(name)) > 0 for name in names] == [True, True, True, False, False]


def test_expanding_on_demand_covers_what_a_proved_guard_uncovers():
    """A rule that claims the whole lattice makes all others needless, until the proof takes that back."""
    family = example("sunset")
    found = Finder(family, UNEXPANDED).find_rules(family.sectors[-1])
    boastful = replace(found.rules[0], guards=(), operator=(0,) * 5)
    expanded = SectorExpander(family).expanded(SectorRules(found.sector, (boastful,), (Round(2, ()),), (), ()))
    assert all(rule.proved for rule in expanded.rules)
    assert (expanded.points, expanded.unsolved) == (found.points, ())
    for point in low_points(5, 4):
        assert any(rule.applies(point) for rule in expanded.rules) != (point in found.points)
