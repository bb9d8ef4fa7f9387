"""A basis of the user's own: sums with coefficients, in the user's order."""

from fractions import Fraction

import pytest

from gfreduce import InputError, SingularPointError
from gfreduce.lattice.integral import Integral
from gfreduce.reduction.request import Entry
from gfreduce.reduction.sums import masters
from tests.support.formulas import BOX, BUBBLE, CANONICAL_BOX, MASSIVE_BUBBLE
from tests.support.reductions import PRIME, Notices, in_field
from tests.support.requests import options, reduced


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ({"eps": True}, "1/(s*t*eps^2)"),
        ({}, "4/((d-4)^2*s*t)"),
        ({"at": {"d": "6-2*eps"}}, "1/(s*t*eps^2)"),
        ({"at": {"d": "4-2*ep", "s": "x*t"}}, "1/(t^2*x*ep^2)"),
        ({"at": {"d": 3, "s": 2, "t": 3}, "modulus": PRIME}, str(in_field(Fraction(2, 3), PRIME))),
    ],
)
def test_eps_in_a_basis_follows_the_dimension(solved, given, expected):
    assert reduced(solved(BOX), "box[1,1,1,1]", basis=CANONICAL_BOX, **given) == {3: expected}


def test_each_entry_reduces_to_itself(solved):
    entries = ["s*bubble[2,1] + a*bubble[1,2]", "bubble[1,1]/(d-3) - bubble[2,0]", "bubble[1,0] + bubble[0,2]*s*b"]
    for number, entry in enumerate(entries, 1):
        assert reduced(solved(MASSIVE_BUBBLE), entry, basis=f"{{{', '.join(entries)}}}") == {number: "1"}


def test_a_list_that_is_both_dependent_and_short(solved):
    rules, notices = solved(MASSIVE_BUBBLE), Notices()
    basis = "{bubble[1,1], top -> 2 bubble[1,1], bubble[0,0], s bubble[0,2]}"
    found = masters(rules, options(rules, basis=basis, progress=notices))
    assert found == (Entry(1, None, Integral(0, (1, 1))), Entry(4), Integral(0, (1, 0)))
    assert notices.texts == [
        "Skipping entry 2 (top) as a master: it depends on entry 1 (1,1).",
        "Skipping entry 3 (0,0) as a master: it is zero.",
        "The basis gives 2 of the 3 masters. It is completed by 1,0.",
    ]


def test_a_basis_that_degenerates_at_the_values_is_refused(solved):
    with pytest.raises(SingularPointError, match="divides by d-3"):
        reduced(solved(BUBBLE), "bubble[1,1]", basis="bubble[2,1]", at={"d": 3})


def test_two_entries_cannot_share_a_name(solved):
    with pytest.raises(InputError, match="two entries"):
        reduced(solved(MASSIVE_BUBBLE), "bubble[1,1]", basis="{f -> bubble[1,1], f -> bubble[1,0]}")


@pytest.mark.parametrize(("step", "expected"), [(-2, "s/(2*(d-3))"), (2, "2*(d-1)/s"), (4, "4*(d+1)*(d-1)/s^2")])
def test_an_entry_in_another_dimension(solved, step, expected):
    """By the Gamma-function formula the bubble in d + 2 is s/(2(d - 1)) times that in d."""
    assert reduced(solved(BUBBLE), "bubble[1,1]", basis=f"{{DimShift[bubble[1,1], {step}]}}") == {1: expected}
