"""A basis whose denominators factorise into a part in d and a part in the invariants."""

from random import Random

import pytest

from gfreduce.lattice.integral import Integral
from gfreduce.reduction.improve import improved_masters
from tests.support.formulas import BOX, MASSIVE_BUBBLE
from tests.support.reductions import EQUAL_MASSES, Notices, functions, random_integrals
from tests.support.requests import options


def mixed_factors(rules, masters):
    integrals = [*rules.masters, *random_integrals(rules.family, Random(0), 12, 3)]
    table = functions(rules, integrals, preferred_masters=masters)
    factors = {str(f): f for row in table for c in row.values() for f, _ in c.denominator.factor()[1]}
    return [text for text, factor in factors.items() if factor.degrees()[0] and any(factor.degrees()[1:])]


@pytest.mark.parametrize(
    ("family", "values", "bad"),
    [
        (MASSIVE_BUBBLE, {}, [(2, 2)]),
        ("sunset", EQUAL_MASSES, [(1, 1, 1, 0, 0), (1, 1, 3, 0, 0)]),
        (BOX, {}, [(2, 2, 1, 2)]),
    ],
    ids=["bubble", "sunset", "box"],
)
def test_mixed_denominators_go(solved, family, values, bad):
    rules, notices = solved(family, values), Notices()
    assert mixed_factors(rules, bad)
    found = improved_masters(rules, options(rules, preferred=[Integral(0, each) for each in bad], progress=notices))
    assert len(found) == len(rules.masters)
    assert not mixed_factors(rules, [master.indices for master in found])
    assert not notices.texts


def test_a_good_basis_is_kept(solved):
    assert improved_masters(solved(BOX), options(solved(BOX))) == solved(BOX).basis
