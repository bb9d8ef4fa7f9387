from dataclasses import replace

import pytest

from gfreduce.errors import CheckError
from gfreduce.family.dimension_shifts import raised
from gfreduce.verification import shifts
from gfreduce.verification.checks import verify
from gfreduce.verification.field import Sample
from tests.support.families import example
from tests.support.formulas import BOXES, MASSIVE_BUBBLE
from tests.support.reductions import one_loop


def checked(rules):
    return shifts.check_shifts(rules, Sample(rules.family).values)


@pytest.mark.parametrize(
    "text",
    [
        "sunset",
        BOXES,
        one_loop("k^2, (k + p)^2 - m, (k - p)^2 - m", "m", "m"),
        one_loop("k^2 - m, (k + p)^2 - n", "m, n", "0"),
        one_loop("k^2 - m, (k + p)^2", "s, m, a", extra="power_offsets: {2: a - d/2}"),
        one_loop("k^2 - m, (k + p)^2", "s, m", extra="cuts: [1, 2]"),
    ],
    ids=["sunset", "several", "dependent", "gram", "offset", "cut"],
)
def test_all_masters_come_back(solved, text):
    rules = solved(text)
    assert f"Dimension shifts: {len(rules.basis)} of {len(rules.basis)} masters" in "\n".join(verify(rules))


def test_a_shift_with_the_wrong_sign_is_caught(solved, monkeypatch):
    def negated(family):
        return lambda indices: {image: -factor for image, factor in raised(family)(indices).items()}

    monkeypatch.setattr(shifts, "raised", negated)
    with pytest.raises(CheckError, match="shifted to d \\+ 2 and back"):
        verify(solved(MASSIVE_BUBBLE))


def test_what_is_left_out_is_said(solved, monkeypatch):
    assert "there are none" in checked(solved(one_loop("k^2, (k + p)^2", "s", extra="power_offsets: {1: d/3}")))
    assert "not checked" in checked(replace(solved("box"), families=(example("ladder_box_3loop"),)))
    monkeypatch.setattr(shifts, "MOST_TERMS", 1)
    assert "0 of 7 masters" in checked(solved("sunset"))
