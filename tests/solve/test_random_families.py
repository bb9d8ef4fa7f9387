import pytest

from gfreduce.family.reader.file import read_family
from tests.support.random_families import family_texts, master_count, outcome


@pytest.mark.parametrize("seed", [1, 2, 4, 18, 23, 25, 43, 44])
def test_a_family_and_its_copy_verify_and_have_as_many_masters(seed):
    family, copy = family_texts(seed)
    assert master_count(family) == master_count(copy)


def test_a_guard_at_the_bottom_of_a_slanted_face_is_found():
    """No neighbour of such a rule's operator lies on its face. The full verification tries the lowest that do."""
    family, copy = family_texts(8031)
    assert master_count(family) == master_count(copy, expanded=False)


def test_a_family_and_its_copy_are_read_and_have_as_many_sectors():
    for seed in range(40):
        family, copy = (read_family(text, "random.yaml") for text in family_texts(seed))
        assert len(family.sectors) == len(copy.sectors)


def test_a_family_that_runs_out_of_time_fails():
    assert outcome(5, time_limit=0) == (False, "family: not done in 0 s")
