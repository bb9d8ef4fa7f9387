"""Several families, parts of a calculation, and the search for relations among masters."""

from dataclasses import replace

import pytest

from gfreduce.errors import InputError
from gfreduce.family.reader.file import read_families
from gfreduce.family.sectors.critical import CriticalPoints
from gfreduce.lattice.integral import Integral
from gfreduce.planning.planner import PlanTooLargeError
from gfreduce.rules.model import FamilySector, SeedIdentity
from gfreduce.rules.storage.file import load_rules, rules_to_bytes
from gfreduce.solve import seed_relations as relations
from gfreduce.solve.driver import solve_families
from gfreduce.solve.options import SolveOptions
from gfreduce.solve.sectors import search_sectors
from gfreduce.verification.checks import verify
from tests.support.calculations import BOXES, BUBBLES, FOUR_LEGS, residues
from tests.support.families import Notices
from tests.support.reductions import CROSS_RELATED, PRIME, generic_point

CROSSED_TO_THE_LAST_LEG = f"""{FOUR_LEGS}
loop_momenta: [k]
families:
  - {{name: st, propagators: [k^2, (k + p1)^2, (k + p1 + p2)^2, (k - p4)^2]}}
  - {{name: su, propagators: [k^2, (k + p1)^2, (k + p1 + p2)^2, (k - p3)^2]}}
"""
ONE_ROUTING = """
loop_momenta: [k]
external_momenta: [p]
kinematics: {invariants: [s, a, b], scalar_products: {p^2: s}}
families:
  - {name: general, propagators: [k^2 - a, (k + p)^2 - b]}
  - {name: other, propagators: [k^2 - %s, (k + p)^2 - %s]}
"""
ONE_AND_TWO_LOOPS = """
kinematics: {invariants: [m]}
families:
  - {name: one, loop_momenta: [k], propagators: [k^2 - m]}
  - {name: two, loop_momenta: [k, l], propagators: [k^2 - m, l^2 - m, (k + l)^2]}
"""


def solve(text, values=(), wanted=None, **options):
    """The rules, and the sectors that were searched for them."""
    searched = []

    def solver(families, places, options):
        searched.extend(places)
        return search_sectors(families, places, options)

    families = read_families(text, "f.yaml", dict(values))
    options = SolveOptions(**{"jobs": 1, "expansion_budget": None, **options})
    return solve_families(families, options, wanted=wanted, solver=solver), searched


def test_a_master_belongs_to_the_first_family_that_has_it(solved):
    bubbles = [Integral(0, (1, 0, 1, 0)), Integral(0, (0, 1, 0, 1)), Integral(1, (0, 1, 0, 1))]
    assert solved(BOXES).basis == (*bubbles, *(Integral(family, (1, 1, 1, 1)) for family in range(3)))
    assert len(solved(BOXES, symmetries=False).basis) == 9


def test_a_triangle_of_the_last_family_is_a_multiple_of_a_bubble_of_the_second(solved):
    d, s, t = generic_point(solved(BOXES).family).values()
    coefficient = 2 * (d - 3) * pow((d - 4) * (s + t), -1, PRIME) % PRIME
    assert residues(solved(BOXES), [Integral(2, (1, 1, 1, 0))]) == [{Integral(1, (0, 1, 0, 1)): coefficient}]


def test_families_may_differ_in_their_loops(solved):
    assert solved(ONE_AND_TWO_LOOPS).basis == (Integral(0, (1,)), Integral(1, (1, 1, 0)))


def test_a_relation_that_one_family_shows_serves_another(solved):
    head, lines = CROSS_RELATED.split("propagators:")
    parts = 'top_sectors: ["1110", "1101", "1011", "0111"]'
    alone = solved(f"{CROSS_RELATED}{parts}", symmetries=False)
    whole = solved(CROSS_RELATED)
    both = solved(f"{head}propagators:{lines}families: [{{name: parts, {parts}}}, {{name: whole}}]")
    assert any(isinstance(relation.identity, SeedIdentity) for relation in whole.relations)
    assert [master.indices for master in both.basis] == list(whole.masters)
    assert sum(master.family == 0 for master in both.basis) < len(alone.basis)


def test_a_stated_count_holds_for_a_sector_that_an_earlier_family_has(solved):
    assert solved(BUBBLES + "masters: 1").problems == ()
    first, second = solved(BUBBLES + "masters: 2").problems
    assert (first[:11], second[:11]) == ("fa states 2", "fb states 2")


@pytest.mark.parametrize("text", [BOXES, CROSSED_TO_THE_LAST_LEG], ids=["permuted", "summed"])
def test_crossed_families_are_searched_once_and_reduce_as_if_each_had_been(text):
    rules, searched = solve(text, symmetries=False)
    own, everything = solve(text, symmetries=False, expansion_budget=1)
    assert ({family for family, _ in searched}, len(everything)) == ({0}, len(rules.entries))
    integrals = [Integral(1, powers) for powers in [(2, 1, 3, 1), (1, -2, 2, 1), (-1, 2, -3, 1)]]
    assert residues(rules, integrals) == residues(own, integrals)
    verify(rules)


@pytest.mark.parametrize(("masses", "is_searched"), [(("b", "2*b"), False), (("s", "0"), True)])
def test_rules_go_to_other_masses_only_where_they_hold(masses, is_searched):
    """On the mass shell the bubble is a multiple of the tadpole."""
    rules, searched = solve(ONE_ROUTING % masses)
    assert any(family == 1 and sector.mask == 0b11 for family, sector in searched) == is_searched
    assert (Integral(1, (1, 1)) in rules.basis) != is_searched


def test_a_request_needs_only_its_sectors_and_their_classes(solved):
    wanted = [Integral(2, (2, 1, 1, -1))]
    rules, _ = solve(BOXES, wanted=wanted)
    assert rules.is_partial
    assert {len(place.sector.lines) for place in rules.entries} == {2, 3}
    assert residues(rules, wanted) == residues(solved(BOXES), wanted)
    assert "partial" in "".join(verify(rules))
    with pytest.raises(InputError, match="for a part of ut only, without its sector 1111"):
        residues(rules, [Integral(2, (1, 1, 1, 1))])


@pytest.mark.parametrize("symmetries", [True, False])
def test_a_part_has_the_masters_of_the_whole_though_a_higher_sector_relates_them(solved, symmetries):
    whole = solved(CROSS_RELATED, symmetries=symmetries)
    for sector in whole.family.sectors:
        wanted = [Integral(0, sector.indices([1] + [0] * (sector.size - 1)))]
        rules, _ = solve(CROSS_RELATED, wanted=wanted, symmetries=symmetries, expansion_budget=0)
        assert rules.basis == tuple(master for master in whole.basis if FamilySector.of(master) in rules.entries)
        assert residues(rules, wanted) == residues(whole, wanted)


def test_a_part_that_does_not_look_above_keeps_the_master_that_only_the_top_sector_removes(solved):
    whole = solved(CROSS_RELATED, symmetries=False)
    below = [Integral(0, sector.indices([0] * sector.size)) for sector in whole.family.sectors[:-1]]
    options = SolveOptions(jobs=1, symmetries=False, expansion_budget=0)
    part = solve_families(whole.families, options, wanted=below, look_above=False)
    assert set(part.basis) > {master for master in whole.basis if FamilySector.of(master) in part.entries}


def test_a_relation_that_the_critical_points_miss_is_found_after_all(solved, monkeypatch):
    expected = solved(CROSS_RELATED, symmetries=False).basis
    monkeypatch.setattr(CriticalPoints, "are_isolated", lambda *_: True)
    assert solve(CROSS_RELATED, symmetries=False, expansion_budget=0)[0].basis == expected


def test_small_batches_and_threads_give_the_same_file(monkeypatch):
    expected, _ = solve(CROSS_RELATED, expansion_budget=0)
    run = relations._Search.run

    def cramped(search, seeds, max_terms):
        if len(seeds) > 3:
            raise PlanTooLargeError.of("has too many terms", 1)
        return run(search, seeds, max_terms)

    monkeypatch.setattr(relations._Search, "run", cramped)
    monkeypatch.setattr(relations, "available_cores", lambda: 3)
    assert rules_to_bytes(solve(CROSS_RELATED, expansion_budget=0, jobs=None)[0]) == rules_to_bytes(expected)
    assert any(isinstance(relation.identity, SeedIdentity) for relation in expected.relations)


def test_seeds_whose_plan_is_too_large_are_left_out_with_a_notice(solved, monkeypatch):
    rules, notices = replace(solved(CROSS_RELATED, symmetries=False), relations=()), Notices()
    monkeypatch.setattr(relations, "BATCH_TERMS", 1)
    assert relations.seed_relations(rules, list(rules.entries)[-1:], SolveOptions(jobs=1, progress=notices)) == ()
    assert ["more masters than need be" in text for text in notices.texts] == [True]


def test_relations_resume_from_a_checkpoint(monkeypatch, tmp_path):
    monkeypatch.setattr(relations, "SAVED_TERMS", -1)
    first, _ = solve(CROSS_RELATED, expansion_budget=0, checkpoint=tmp_path)

    def refusing(*_):
        raise PlanTooLargeError.of("has too many terms", 1)

    monkeypatch.setattr(relations._Search, "run", refusing)
    assert solve(CROSS_RELATED, expansion_budget=0, checkpoint=tmp_path)[0].relations == first.relations != ()


def test_an_exchange_across_a_cut_gets_a_notice_that_names_the_key():
    text = """
    loop_momenta: [a, b, k]
    kinematics: {invariants: [m]}
    propagators: [k^2 - m, a^2 - m, b^2 - m]
    cuts: [1]
    """
    notices = Notices()
    solve(text, progress=notices, expansion_budget=0)
    assert ["'prescriptions'" in notice for notice in notices.texts] == [True]


def test_one_family_of_a_file_remembers_its_siblings(cli, tmp_path):
    (tmp_path / "boxes.yaml").write_text(BOXES)
    cli("solve", "boxes.yaml", "--family", "su")
    rules = load_rules(tmp_path / "rules.json")
    assert ([family.name for family in rules.families], rules.siblings) == (["su"], ("st", "ut"))
    cli("solve", "boxes.yaml")
    assert "another family, called 'st'" in cli("solve", "boxes.yaml", "--family", "su", status=2).stderr
