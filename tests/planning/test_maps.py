"""A sector's map and its own rules give the same results, and the plan takes the shorter."""

from gfreduce.lattice.integral import Integral
from gfreduce.reduction import plans
from gfreduce.solve.one_step import rules_for
from gfreduce.solve.options import SolveOptions


def planned(rules, indices):
    planner = plans.new_planner(rules)
    planner.use_relations()
    (row,) = planner.integrals([Integral(0, indices)])
    return planner.plan.terms, {master: planner.graph.special_value(node) for master, node in row}


def test_high_ranks_are_not_mapped(solved, monkeypatch):
    rules, target = solved("double_box", maps=True), (1, 1, 1, 1, 1, 1, 1, -6, -5)
    terms, found = planned(rules, target)
    monkeypatch.setattr(plans, "_sector_search", lambda: lambda family, sector: None)
    mapped_terms, expected = planned(rules, target)
    assert found == expected
    assert 2 * terms < mapped_terms


def test_a_small_two_loop_family_has_maps_only_in_one_step_at_a_low_rank(solved):
    stored = solved("sunset", values={"m2": "m1", "m3": "m1"})
    low, high = (
        rules_for(stored.families, [Integral(0, (1, 1, 1, -rank, 0))], SolveOptions(jobs=1), None) for rank in (6, 7)
    )
    assert [len(rules.maps()) for rules in (stored, low, high)] == [0, 2, 0]
    assert stored.basis == low.basis == high.basis
    assert planned(low, (1, 2, 1, -3, -2))[1] == planned(stored, (1, 2, 1, -3, -2))[1]
