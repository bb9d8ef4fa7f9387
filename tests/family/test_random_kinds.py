import pytest

from tests.support.random_families import check_special_values, family_texts, master_count


@pytest.mark.parametrize(
    ("kind", "seed"),
    [
        ("dependent", 1),
        ("dependent", 2),
        ("gram", 1),
        ("offsets", 2),
        ("prescriptions", 1),
        ("several", 1),
        ("mixed", 2),
    ],
)
def test_a_family_and_its_copy_verify_and_have_as_many_masters(kind, seed):
    family, copy = family_texts(seed, kind)
    assert master_count(family) == master_count(copy, expanded=False) > 0


def test_the_special_values_of_a_random_family_include_limits(solved):
    assert check_special_values(solved(family_texts(5)[0])) > 0
