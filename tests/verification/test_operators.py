"""The check that a rule's differential operator gives its recurrence."""

import pytest

from gfreduce.algebra import standard_form
from gfreduce.errors import CheckError
from gfreduce.verification.operators import check_operators


def test_the_sunsets_operators_give_its_recurrences(solved):
    assert check_operators(solved("sunset")).startswith("Operators: for all ")


def test_rules_without_expansions_are_not_said_to_be_checked(solved):
    assert "no rule" in check_operators(solved("sunset_massless", expansion_budget=0))


@pytest.mark.parametrize("wrong_for_lines", [True, False])
def test_an_operator_with_a_wrong_factor_is_found(solved, monkeypatch, wrong_for_lines):
    right = standard_form._brought
    monkeypatch.setattr(standard_form, "_brought", lambda step, line: right(step * (line != wrong_for_lines), line))
    with pytest.raises(CheckError, match=r"operator form of rule \d+ does not give its recurrence"):
        check_operators(solved("sunset"))
