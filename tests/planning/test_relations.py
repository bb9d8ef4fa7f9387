"""Relations that wait until they are needed give what those do that are applied from the start."""

from random import Random

import pytest

from gfreduce.planning import planner as planning
from tests.support.reductions import EQUAL_MASSES, PRIME, generic_point, numbers, random_integrals


@pytest.mark.parametrize("preferred", [None, [(1, 1, 2, 0, 0), (2, 2, 1, 0, 0)], [(1, 1, 1, -1, 0)]])
def test_deferred_relations_change_no_result(solved, monkeypatch, preferred):
    rules = solved("sunset", EQUAL_MASSES)
    assert len(rules.relations) >= 2
    integrals, point = random_integrals(rules.family, Random(0), 20, 4), generic_point(rules.family)
    expected = numbers(rules, integrals, point, PRIME, preferred_masters=preferred)
    monkeypatch.setattr(planning, "defers_relations", lambda families: True)
    assert numbers(rules, integrals, point, PRIME, preferred_masters=preferred) == expected
    for integral, terms in zip(integrals, expected, strict=True):
        assert numbers(rules, [integral], point, PRIME, preferred_masters=preferred) == [terms]
