"""Right rules pass the verification, and each kind of fault that is put into them is caught."""

import re
from dataclasses import replace
from fractions import Fraction

import pytest

from gfreduce.algebra.polynomials import polynomial_ring
from gfreduce.errors import CheckError, IncompleteError
from gfreduce.lattice.face import Face
from gfreduce.lattice.sector import Sector
from gfreduce.rules.model import Relation, SeedIdentity, SymmetryIdentity
from gfreduce.verification import checks
from gfreduce.verification.checks import verify
from gfreduce.verification.derivation import Rows
from gfreduce.verification.probes import candidate_zeros, smallest_points
from tests.support.rule_sets import changed, sectors_of

ON_SHELL = """
name: on_shell
loop_momenta: [k, l]
external_momenta: [p]
kinematics: {invariants: [m], scalar_products: {p^2: m^2}}
propagators: [k^2, l^2, (l + p)^2 - m^2, (k - l)^2 - m^2]
"""

SCALED_VACUUM = """
name: vacuum
loop_momenta: [k, l]
kinematics: {invariants: [m]}
propagators: [k^2 - m^2, 2*m^2 - 2*l^2, (k + l)^2 - m^2]
"""

CUT_BUBBLE = """
name: bubble
loop_momenta: [l]
external_momenta: [p]
kinematics: {invariants: [s, m], scalar_products: {p^2: s}}
propagators: [l^2 - m^2, (l + p)^2 - m^2]
cuts: [1]
"""


def with_top_rules(rules, new):
    return changed(rules, sectors=(*sectors_of(rules)[:-1], replace(sectors_of(rules)[-1], rules=tuple(new))))


def with_top_rule(rules, rule, **changes):
    return with_top_rules(rules, [replace(r, **changes) if r is rule else r for r in sectors_of(rules)[-1].rules])


def with_symmetry(rules, indices, lines, factor):
    relation = Relation(indices, SymmetryIdentity(indices, lines, Fraction(factor)))
    return replace(rules, relations=(*rules.relations, relation))


def with_sectors(rules, sectors):
    return changed(rules, family=replace(rules.family, sectors=tuple(sorted(sectors, key=lambda s: s.rank))))


@pytest.mark.parametrize("family", ["sunset", "kite", "box", ON_SHELL, SCALED_VACUUM, CUT_BUBBLE], ids=range(6))
@pytest.mark.parametrize("options", [{}, {"expansion_budget": 0, "symmetries": False}], ids=["expanded", "derived"])
def test_right_rules_pass_and_every_rule_is_counted(solved, family, options):
    rules = solved(family, **options)
    count = sum(len(entry.rules) for entry in sectors_of(rules))
    text = "\n".join(verify(rules))
    assert f"Derivations: all {count} rules" in text
    assert f"Guards: all {count} rules" in text


def test_a_sample_is_called_one_and_is_the_same_in_every_run(solved, monkeypatch):
    monkeypatch.setattr(checks, "_QUICK_BUDGET", 100)
    lines = verify(solved("kite"), quick=True)
    assert sum("a sample of" in line for line in lines) == 2
    assert verify(solved("kite"), quick=True) == lines


def test_incomplete_rules_are_refused(solved):
    with pytest.raises(IncompleteError, match="something is left"):
        verify(replace(solved("sunset"), problems=("something is left",)))


@pytest.mark.parametrize("place", [0, 1, -1])
def test_a_changed_coefficient_of_an_expansion_is_caught(solved, place):
    rules = solved("sunset")
    for rule in sectors_of(rules)[-1].rules[::4]:
        terms = list(rule.expansion)
        terms[place] = terms[place][0], terms[place][1] + "+7"
        with pytest.raises(CheckError, match="does not follow from its derivation"):
            verify(with_top_rule(rules, rule, expansion=tuple(terms)))


@pytest.mark.parametrize("text", ["x", "1/n1", "n1+", "", "(n1+n2+d+s)^99999", "9^99999999999"])
def test_a_coefficient_that_is_no_polynomial_is_caught(solved, text):
    rules = solved("sunset")
    rule = sectors_of(rules)[-1].rules[0]
    with pytest.raises(CheckError, match="unreadable coefficient"):
        verify(with_top_rule(rules, rule, expansion=(*rule.expansion[:-1], (rule.expansion[-1][0], text))))


def test_a_changed_coefficient_of_any_seed_is_caught(solved):
    rules = solved("box")
    seeds = rules.family.seed_equations
    assert len(seeds) > rules.family.ibp_count
    for seed in seeds:
        for term in seed.terms:
            terms = tuple(replace(t, coefficient=2 * t.coefficient) if t is term else t for t in seed.terms)
            family = replace(
                rules.family, seed_equations=tuple(replace(s, terms=terms) if s is seed else s for s in seeds)
            )
            with pytest.raises(CheckError, match="The seed equation"):
                verify(changed(rules, family=family), quick=True)


def test_a_derivation_that_lacks_its_rows_is_caught(solved):
    rules = solved("sunset", expansion_budget=0)
    rule = max(sectors_of(rules)[-1].rules, key=lambda rule: len(rule.derivation))
    with pytest.raises(CheckError, match="does not follow from its derivation"):
        verify(with_top_rule(rules, rule, derivation=rule.derivation[:1]))


@pytest.mark.parametrize("options", [{}, {"expansion_budget": 0}], ids=["proved", "sampled"])
def test_a_dropped_hyperplane_guard_is_caught(solved, options):
    rules = solved("sunset", **options)
    cases = [(r, g) for r in sectors_of(rules)[-1].rules for g in r.guards if g.dimension == r.face.dimension - 1]
    assert cases
    for rule, guard in cases[::2]:
        with pytest.raises(CheckError, match="lacks a guard"):
            verify(with_top_rule(rules, rule, guards=tuple(g for g in rule.guards if g != guard)))


@pytest.mark.parametrize(
    "factor",
    [lambda n1, n2, d: n1 - 40, lambda n1, n2, d: n1 - 2 * n2 - 17, lambda n1, n2, d: d * (n1 - 30) + n2 - 50],
    ids=["far", "slanted", "two conditions"],
)
def test_an_unguarded_zero_of_the_leading_coefficient_is_caught(solved, factor):
    rules = solved("sunset")
    rule, gens = sectors_of(rules)[-1].rules[0], rules.family.operator_ring.gens()
    extra = factor(gens[0], gens[1], gens[rules.family.size])
    expansion = tuple((offset, f"({text})*({extra})") for offset, text in rule.expansion)
    with pytest.raises(CheckError, match="leading coefficient vanishes"):
        verify(with_top_rule(rules, rule, expansion=expansion))


def test_low_zeros_of_a_curved_factor_are_among_the_candidates():
    n1, n2, _ = polynomial_ring(["n1", "n2", "d"]).gens()
    assert {(0, 5), (3, 4), (4, 3), (5, 0)} <= set(candidate_zeros(Face.lattice(2), n1**2 + n2**2 - 25))


def test_an_isolated_failure_of_sampled_guards_is_an_error_only_if_no_rule_reduces_the_point(solved, monkeypatch):
    rules = solved("sunset", expansion_budget=0)
    top = sectors_of(rules)[-1]
    point, solve, failures = smallest_points(top.rules[0])[0], Rows.solve, []
    rules = with_top_rules(rules, [*top.rules, top.rules[0]])

    def fail_at_the_point(times):
        def failing(rows, at):
            if at == point and rows._sector == top.sector and len(failures) < times:
                failures.append(at)
                return False
            return solve(rows, at)

        monkeypatch.setattr(Rows, "solve", failing)

    fail_at_the_point(1)
    assert "that need no such rule: 1." in "".join(verify(rules))
    fail_at_the_point(1000)
    with pytest.raises(CheckError, match="no other rule does"):
        verify(rules)


def test_a_dropped_rule_is_caught(solved):
    rules = solved("sunset")
    with pytest.raises(CheckError, match="no rule reduces"):
        verify(with_top_rules(rules, sectors_of(rules)[-1].rules[:-1]), quick=True)


def test_a_dropped_relation_is_caught(solved):
    rules = solved(ON_SHELL, symmetries=False)
    assert isinstance(rules.relations[-1].identity, SeedIdentity)
    damaged = replace(rules, relations=rules.relations[:-1])
    with pytest.raises(CheckError, match="masters are listed"):
        verify(damaged, quick=True)
    with pytest.raises(CheckError, match="do not reduce to zero"):
        verify(replace(damaged, basis=damaged.default_basis))


@pytest.mark.parametrize(
    ("family", "indices", "lines", "factor", "fault"),
    [
        ("sunset", (1, 1, 0, 0, 0), (0, 2), 1, "does not take U"),
        ("sunset", (2, 1, 1, 0, 0), (1, 0, 2), 1, "does not take U"),
        ("sunset", (1, 1, 0, 0, 0), (0, 0), 1, "one to one"),
        ("sunset", (1, 1, 0, 0, 0), (0, 4), 1, "top sectors"),
        ("sunset", (1, 1, 0, -1, 0), (0, 1), 1, "numerators"),
        (CUT_BUBBLE, (2, 1), (1, 0), 1, "cut line"),
        (SCALED_VACUUM, (1, 3, 0), (0, 2), 1, "its factor"),
        (SCALED_VACUUM, (1, 3, 0), (0, 2), "1/8", "its factor"),
        (SCALED_VACUUM, (1, 3, 0), (0, 2), 0, "its factor"),
    ],
    ids=range(9),
)
def test_a_false_symmetry_is_caught(solved, family, indices, lines, factor, fault):
    with pytest.raises(CheckError, match=fault):
        verify(with_symmetry(solved(family), indices, lines, factor), quick=True)


def test_a_symmetry_with_the_right_factor_passes(solved):
    # Line 2 is -2 times a line like the third.
    rules = with_symmetry(solved(SCALED_VACUUM, symmetries=False), (1, 3, 0), (0, 2), Fraction(-2) ** -3)
    assert "1 of 1" in checks.check_symmetries(rules, [checks.Symanzik(checks.Sample(rules.family))])


def test_every_false_zero_sector_is_caught(solved):
    rules = solved("kite")
    for sector in rules.family.sectors:
        with pytest.raises(CheckError, match="is not zero"):
            verify(with_sectors(rules, set(rules.family.sectors) - {sector}), quick=True)


@pytest.mark.parametrize("family", ["kite", CUT_BUBBLE], ids=["scaleless", "uncut"])
def test_every_false_non_zero_sector_is_caught(solved, family):
    rules = solved(family)
    size = rules.family.size
    for sector in {Sector(mask, size) for mask in range(1 << size)} - set(rules.family.sectors):
        with pytest.raises(CheckError, match="is zero"):
            verify(with_sectors(rules, {*rules.family.sectors, sector}), quick=True)


def test_the_quick_version_says_so_if_it_leaves_out_sectors_with_costly_relations(solved, monkeypatch):
    rules = solved("sunset", {"m2": "m1", "m3": "m1"}, maps=True)
    assert "Masters: 3 of 3" in "".join(verify(rules, quick=True))
    monkeypatch.setattr("gfreduce.verification.residuals.QUICK_TERMS", 2)
    monkeypatch.setattr("gfreduce.verification.residuals._QUICK_SEED_BUDGET", 0)
    text = "".join(verify(rules, quick=True))
    assert "Masters: 1 of 3" in text
    assert "with up to 2 lines" in text


def test_seeds_whose_plan_is_too_large_are_left_out_and_fail_nothing(solved, monkeypatch):
    def degree_reached():
        return int(re.search(r"seeds of degree up to (\d+)", "".join(verify(solved("sunset_massless"))))[1])

    assert degree_reached() == 12
    monkeypatch.setattr("gfreduce.verification.residuals.MOST_TERMS", 1)
    assert degree_reached() == 2
