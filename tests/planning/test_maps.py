"""A sector's map and its own rules give the same results, and the plan takes the shorter."""

from gfreduce.lattice.integral import Integral
from gfreduce.reduction import plans


def planned(rules, indices):
    planner = plans.new_planner(rules)
    planner.use_relations()
    (row,) = planner.integrals([Integral(0, indices)])
    return planner.plan.terms, {master: planner.graph.special_value(node) for master, node in row}


def test_high_ranks_are_not_mapped(solved, monkeypatch):
    rules, target = solved("double_box"), (1, 1, 1, 1, 1, 1, 1, -6, -5)
    terms, found = planned(rules, target)
    monkeypatch.setattr(plans, "_sector_search", lambda: lambda family, sector: None)
    mapped_terms, expected = planned(rules, target)
    assert found == expected
    assert 2 * terms < mapped_terms
