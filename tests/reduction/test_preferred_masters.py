"""Another basis, from the family file or from the request."""

import pytest

from gfreduce import InputError, list_masters
from tests.conftest import FAMILIES
from tests.support.formulas import BUBBLE, bubble_ratio
from tests.support.reductions import (
    DOUBLE_BOX_TARGETS,
    EQUAL_MASSES,
    PRIME,
    SUNSET_TARGETS,
    Notices,
    combination,
    evaluated,
    functions,
    generic_point,
    numbers,
    texts,
)

NUMERATORS = ((1, 1, 1, 0, 0), (1, 1, 1, -1, 0), (1, 1, 1, 0, -1), (1, 1, 1, -2, 0))


def sunset_preferring(*masters):
    return (FAMILIES / "sunset.yaml").read_text(encoding="utf-8") + f"preferred_masters: {[*map(list, masters)]}\n"


def test_a_dotted_bubble_as_the_master(solved):
    table = functions(solved(BUBBLE), [(1, 1), (3, 2), (2, 2)], preferred_masters=[(2, 2)])
    expected = [{(2, 2): bubble_ratio(*each, 13, 5) / bubble_ratio(2, 2, 13, 5)} for each in [(1, 1), (3, 2), (2, 2)]]
    assert evaluated(table, {"d": 13, "s": 5}) == expected


@pytest.mark.parametrize(
    ("name", "values", "preferred", "integrals"),
    [
        ("sunset", {}, NUMERATORS, SUNSET_TARGETS),
        ("sunset", {}, ((2, 2, 1, 0, 0),), SUNSET_TARGETS),
        ("sunset", {}, ((1, 1, 1, -1, 0), (2, 2, 0, 0, 0), (1, 1, 2, 0, 0)), SUNSET_TARGETS),
        ("sunset", EQUAL_MASSES, ((0, 2, 1, 0, 0), (2, 1, 1, 0, 0), (1, 2, 2, 0, 0)), SUNSET_TARGETS),
        ("kite", {}, ((1, 1, 1, 1, 1),), [(2, 1, 1, 1, 1), (1, 1, 1, 1, 0), (0, 1, 1, 0, 1)]),
        ("double_box", {}, ((1, 1, 1, 1, 1, 1, 1, 0, 0), (1, 1, 1, 1, 1, 1, 1, -1, 0)), DOUBLE_BOX_TARGETS),
    ],
    ids=["whole sector", "one", "two sectors", "symmetric images", "sector without masters", "double box"],
)
def test_a_list_is_completed_to_a_basis_in_which_results_are_the_same(solved, name, values, preferred, integrals):
    rules = solved(name, values)
    point, masters = generic_point(rules.family), list_masters(rules, preferred_masters=preferred)
    assert set(preferred) <= set(masters) <= {*preferred, *rules.masters}
    assert len(masters) == len(rules.masters)
    assert texts(rules, masters, preferred_masters=preferred) == [{master: "1"} for master in masters]
    table = numbers(rules, integrals, point, PRIME, preferred_masters=preferred)
    assert evaluated(functions(rules, integrals, preferred_masters=preferred), point, PRIME) == table
    back = dict(zip(masters, numbers(rules, masters, point, PRIME), strict=True))
    assert [combination(row.values(), map(back.get, row)) for row in table] == numbers(rules, integrals, point, PRIME)


def test_the_family_file_s_list_is_the_default_and_the_option_replaces_it(solved):
    plain, rules = solved("sunset"), solved(sunset_preferring(*NUMERATORS))
    assert set(NUMERATORS) < set(rules.masters)
    assert texts(rules, SUNSET_TARGETS) == texts(plain, SUNSET_TARGETS, preferred_masters=NUMERATORS)
    assert texts(rules, SUNSET_TARGETS, preferred_masters=[]) == texts(plain, SUNSET_TARGETS)


def test_a_dependent_master_is_skipped_with_a_notice_that_names_just_its_cause(solved):
    preferred, notices = [(2, 1, 0, 0, 0), (1, 1, 1, 0, 0), (1, 3, 0, 0, 0)], Notices()
    rules = solved("sunset")
    found = texts(rules, SUNSET_TARGETS, preferred_masters=preferred, progress=notices)
    assert found == texts(rules, SUNSET_TARGETS, preferred_masters=preferred[:2])
    assert notices.texts == ["Skipping 1,3,0,0,0 as a master: it depends on 2,1,0,0,0."]


def test_dependent_masters_in_a_family_file_are_refused(solved):
    with pytest.raises(InputError, match="dependent: 2,1,0,0,0; 1,3,0,0,0"):
        solved(sunset_preferring((2, 1, 0, 0, 0), (1, 1, 1, 0, 0), (1, 3, 0, 0, 0)))


def test_masters_that_a_symmetry_equates_are_dependent_only_with_symmetries(solved):
    preferred = [(2, 1, 1, 0, 0), (1, 2, 1, 0, 0)]
    without = solved("sunset", EQUAL_MASSES, symmetries=False)
    assert texts(without, preferred, preferred_masters=preferred) == [{master: "1"} for master in preferred]
    assert texts(solved("sunset", EQUAL_MASSES), preferred, preferred_masters=preferred) == [{preferred[0]: "1"}] * 2


@pytest.mark.parametrize("zero", [(1, 0, 0, 0, 0), (1, 1, 0, -1, 0)])
def test_a_zero_is_no_master(solved, zero):
    """The first lies in a zero sector, and the second is odd in a loop momentum."""
    rules, notices = solved("sunset"), Notices()
    assert list_masters(rules, preferred_masters=[zero], progress=notices) == rules.masters
    assert notices.texts == [f"Skipping {','.join(map(str, zero))} as a master: it is zero."]
