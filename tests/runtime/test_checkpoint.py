import shutil

import pytest

from gfreduce.errors import MachineError
from gfreduce.runtime import checkpoint, code
from gfreduce.runtime.checkpoint import Checkpoint, discard
from tests.support.batch import file_size_limit


@pytest.mark.parametrize("name", ["sector 7", "../up", "", "ü" * 500])
@pytest.mark.parametrize("data", [b"", bytes(range(256))])
def test_a_later_run_loads_what_was_saved(tmp_path, name, data):
    Checkpoint(tmp_path / "a" / "b", "job").save(name, data)
    assert Checkpoint(tmp_path / "a" / "b", "job").load(name) == data
    assert [path.name for path in (tmp_path / "a").iterdir()] == ["b"]


def test_the_folder_is_not_made_before_the_first_save(tmp_path):
    assert Checkpoint(tmp_path / "work", "job").load("x") is None
    discard(tmp_path / "work")
    assert not list(tmp_path.iterdir())


def test_without_a_folder_nothing_is_kept():
    Checkpoint(None, "job").save("x", b"1")
    assert Checkpoint(None, "job").load("x") is None


def test_jobs_in_one_folder_neither_see_nor_overwrite_each_other(tmp_path):
    Checkpoint(tmp_path, "one").save("x", b"1")
    assert Checkpoint(tmp_path, "two").load("x") is None
    Checkpoint(tmp_path, "two").save("x", b"2")
    assert Checkpoint(tmp_path, "one").load("x") == b"1"


def test_an_entry_outlasts_a_move_of_the_code_but_no_change_to_it(tmp_path, monkeypatch):
    Checkpoint(tmp_path, "job").save("x", b"1")
    copy = shutil.copytree(code.PACKAGE, tmp_path / "copy", ignore=shutil.ignore_patterns("__pycache__", "src"))
    monkeypatch.setattr(code, "PACKAGE", copy)
    monkeypatch.setattr(checkpoint, "code_digest", code.code_digest.__wrapped__)
    assert Checkpoint(tmp_path, "job").load("x") == b"1"
    with (copy / "lattice" / "sector.py").open("a") as file:
        file.write("\n")
    assert Checkpoint(tmp_path, "job").load("x") is None


def test_no_damaged_entry_is_used(tmp_path):
    store = Checkpoint(tmp_path, "job")
    store.save("x", b"some data")
    (path,) = tmp_path.iterdir()
    good = path.read_bytes()
    for i in range(len(good)):
        for damaged in good[:i], good[:i] + bytes([good[i] ^ 1]) + good[i + 1 :], good + b"\0":
            path.write_bytes(damaged)
            assert store.load("x") is None


def test_an_entry_renamed_to_another_is_not_used(tmp_path):
    Checkpoint(tmp_path / "a", "one").save("x", b"1")
    Checkpoint(tmp_path / "b", "two").save("x", b"2")
    next((tmp_path / "a").iterdir()).replace(next((tmp_path / "b").iterdir()))
    assert Checkpoint(tmp_path / "b", "two").load("x") is None


def test_a_full_disk_loses_nothing(tmp_path):
    store = Checkpoint(tmp_path, "job")
    store.save("x", b"old")
    with pytest.raises(MachineError, match="same command again"), file_size_limit(1000):
        store.save("x", bytes(2000))
    assert store.load("x") == b"old"
    assert len(list(tmp_path.iterdir())) == 1


def test_a_file_in_place_of_the_folder_is_reported_and_kept(tmp_path):
    (tmp_path / "work").write_text("mine")
    with pytest.raises(MachineError, match="cannot save a checkpoint"):
        Checkpoint(tmp_path / "work", "job").save("x", b"1")
    discard(tmp_path / "work")
    assert (tmp_path / "work").read_text() == "mine"


def test_discard_removes_entries_and_half_written_ones(tmp_path):
    Checkpoint(tmp_path / "work", "job").save("x", b"1")
    next((tmp_path / "work").iterdir()).with_suffix(".0123456789abcdef.partial").touch()
    discard(tmp_path / "work")
    assert not list(tmp_path.iterdir())


def test_discard_leaves_other_files(tmp_path):
    Checkpoint(tmp_path, "job").save("x", b"1")
    others = {tmp_path / name for name in ["notes.txt", "mine.checkpoint", "gfreduce-run.checkpoint"]}
    for path in others:
        path.touch()
    discard(tmp_path)
    assert set(tmp_path.iterdir()) == others
