"""Rules that add no dots are rules like the others: found, stored, verified, reported, exported and applied."""

import json
from dataclasses import replace
from random import Random

import pytest

from gfreduce import Progress, load_rules
from gfreduce.errors import CheckError
from gfreduce.formats.report.document import report
from gfreduce.formats.report.expanded import with_expansions
from gfreduce.lattice.face import Face
from gfreduce.lattice.sector import points_of_degree
from gfreduce.rules.model import FamilySector
from gfreduce.rules.storage.sector import sector_from_json, sector_to_json
from gfreduce.verification.checks import verify
from gfreduce.verification.coverage import check_coverage
from tests.support.formulas import SUNSET
from tests.support.plans import planned, top_integrals
from tests.support.reductions import one_loop, random_integrals
from tests.support.rule_sets import changed, sectors_of

FAMILIES = {
    "massive": "sunset",
    "reducible": "kite",
    "double box": "double_box",
    "cut": one_loop("k^2 - a, (k + p)^2 - b", "s, a, b", extra="cuts: [1]"),
    "linear": one_loop("k^2 - m, 2*k*p + w", "s, w, m"),
    "dependent": one_loop("k^2, k^2 - a, (k + p)^2 - a", "s, a"),
    "offset": one_loop("k^2 - m, (k + p)^2", "s, m, a", extra="power_offsets: {1: a}"),
}
CROSSED = """
loop_momenta: [k]
external_momenta: [p, q]
kinematics: {invariants: [s, t, u, a, b], scalar_products: {p^2: s, q^2: t, p*q: u}}
families:
  - {name: f, isps: [(k + q)^2], propagators: [k^2 - a, (k + p)^2 - %s]}
  - {name: g, isps: [(k + p)^2], propagators: [k^2 - a, (k + q)^2 - %s]}
"""


def special(entry):
    return [rule for rule in entry.rules if rule.dotless]


def with_first_changed(rules, **changes):
    *lower, top = sectors_of(rules)
    first = special(top)[0]
    own = tuple(replace(rule, **changes) if rule is first else rule for rule in top.rules)
    return changed(rules, sectors=(*lower, replace(top, rules=own)))


@pytest.mark.parametrize("name", FAMILIES)
def test_they_change_no_general_rule_and_no_result(solved, name):
    general, rules = solved(FAMILIES[name]), solved(FAMILIES[name], dotless=True)
    assert any(map(special, sectors_of(rules)))
    assert [[rule for rule in entry.rules if not rule.dotless] for entry in sectors_of(rules)] == [
        [*entry.rules] for entry in sectors_of(general)
    ]
    integrals = [*random_integrals(rules.family, Random(name), 25, 4)]
    integrals += [tuple(min(index, 1) for index in indices) for indices in integrals]
    assert rules.basis == general.basis
    assert planned(rules, integrals)[1] == planned(general, integrals)[1]


def test_they_reduce_every_numerator_of_the_double_box_with_no_dot_in_any_term(solved):
    for entry in sectors_of(solved("double_box", dotless=True)):
        sector = entry.sector
        numerators = [i for i in range(sector.size) if not sector.has(i)]
        for point in points_of_degree(sector.size, numerators, 3):
            assert any(rule.applies(point) for rule in special(entry))
        offsets = [offset for rule in special(entry) for offset, _ in rule.expansion]
        assert all(offset[line] <= 0 for offset in offsets for line in sector.lines)


def test_plans_by_them_are_shorter(solved):
    general, rules = (solved("pentabox", dotless=dotless) for dotless in (False, True))
    integrals = top_integrals(rules.family, 3)
    (terms, found), (general_terms, expected) = planned(rules, integrals), planned(general, integrals)
    assert found == expected
    assert terms < general_terms


@pytest.mark.parametrize("budget", [0, None], ids=["derived", "expanded"])
def test_verify_counts_them(solved, budget):
    rules = solved("sunset", dotless=True, expansion_budget=budget)
    count = sum(len(entry.rules) for entry in sectors_of(rules))
    assert f"Derivations: all {count} rules" in "\n".join(verify(rules))


@pytest.mark.parametrize("budget", [0, None], ids=["derived", "expanded"])
def test_verify_catches_a_general_rule_that_claims_to_add_no_dots(solved, budget):
    rules = solved("double_box", dotless=True, expansion_budget=budget)
    top = sectors_of(rules)[-1]
    face = special(top)[0].face
    general = next(rule for rule in top.rules if not rule.dotless and rule.applies(face.generic_point))
    false = with_first_changed(rules, derivation=general.derivation, expansion=general.expansion)
    with pytest.raises(CheckError, match=r"claims to add no dots|does not follow from its derivation"):
        verify(false)


def test_they_are_expanded_later_like_the_others(solved):
    later = with_expansions(solved("sunset", dotless=True, expansion_budget=0), 10**6, Progress())
    now = solved("sunset", dotless=True)
    assert [[rule.expansion for rule in special(entry)] for entry in sectors_of(later)] == [
        [rule.expansion for rule in special(entry)] for entry in sectors_of(now)
    ]


@pytest.mark.parametrize(
    ("first", "second"),
    [("b], cuts: [1", "b"), ("b", "b], cuts: [1"), ("b", "b"), ("b", "a")],
    ids=["cut first", "cut second", "plain", "other masses"],
)
def test_crossed_families_get_their_own(solved, first, second):
    general, rules = (solved(CROSSED % (first, second), dotless=dotless) for dotless in (False, True))
    verify(rules)
    assert special(rules.entries[FamilySector(1, *rules.families[1].top_sectors)])
    assert {place: entry.general for place, entry in rules.solved().items()} == general.solved()


def test_verify_needs_the_general_rules_to_be_complete_alone(solved):
    rules = solved("sunset", dotless=True)
    *lower, top = sectors_of(rules)
    point = (0, 0, 0, 5, 5)
    assert any(rule.applies(point) for rule in special(top))
    guarded = [replace(rule, guards=(*rule.guards, Face(point))) for rule in top.general.rules]
    with pytest.raises(CheckError, match="no rule reduces"):
        check_coverage(changed(rules, sectors=(*lower, replace(top, rules=(*guarded, *special(top))))), quick=False)


def test_verify_catches_one_that_applies_at_a_master(solved):
    with pytest.raises(CheckError, match="applies at the irreducible point"):
        check_coverage(with_first_changed(solved("sunset", dotless=True), guards=()), quick=False)


def test_the_command_stores_and_reports_them(cli, solved, tmp_path):
    (tmp_path / "family.yaml").write_text(SUNSET)
    cli("solve", "family.yaml", "--dotless", "--report", "report.md")
    rules = load_rules(tmp_path / "rules.json")
    assert sectors_of(rules) == sectors_of(solved(SUNSET, dotless=True))
    section = (tmp_path / "report.md").read_text().partition("### Rules that add no dots")[2]
    assert section.count("**Rule ") == len(special(sectors_of(rules)[-1])) > 0
    assert "no dots" not in "".join(report(solved(SUNSET)))


def test_one_on_a_face_with_dots_is_refused(solved):
    rules = solved("sunset", dotless=True)
    data = json.loads(json.dumps(sector_to_json(sectors_of(rules)[-1])))
    data["rules"][0]["dotless"] = True
    with pytest.raises(ValueError, match="adds no dots has a face with dots"):
        sector_from_json(data, rules.family)
