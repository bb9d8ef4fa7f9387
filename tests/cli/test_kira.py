"""`gfreduce kira` and `gfreduce cache`, called as other programs call them."""

import subprocess
import sys
from fractions import Fraction

import pytest

from tests.support.formulas import bubble_ratio
from tests.support.kira_projects import BOX, table_at, write_files

JOBS = """
jobs:
 - reduce_sectors:
    reduce:
     - {topologies: [box], sectors: [b1111], r: 5, s: 1}
 - kira2math:
    target:
     - [box, "target"]
"""


@pytest.fixture(autouse=True)
def project(tmp_path):
    write_files(tmp_path, BOX | {"jobs.yaml": JOBS, "target": "box[2, 0, 1, 0]\n\n"})


def test_the_script_needs_no_environment_and_keeps_standard_error_empty(tmp_path):
    script = f"import sys; sys.path[:0] = {sys.path!r}; from gfreduce.cli.kira import main; main()"
    words = [sys.executable, "-c", script, "-p", "jobs.yaml", "-sd=13/3", "-s", "s=2", "-bunch_size=8", "--no-cache"]
    done = subprocess.run(words, cwd=tmp_path, env={}, capture_output=True, text=True, check=True)
    assert done.stderr == ""
    assert "no effect here: --bunch_size" in done.stdout
    assert (tmp_path / "kira.log").read_text() == done.stdout
    expected = {"box[2,0,1,0]": {"box[1,0,1,0]": bubble_ratio(2, 1, Fraction(13, 3), 2)}}
    assert table_at((tmp_path / "results/box/kira_target.m").read_text()) == expected


def test_the_version_names_both_programs(cli):
    assert all(words in cli("kira", "--version").stdout for words in ("gfreduce", "Kira version: 3.1"))


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["absent.yaml"], "absent.yaml: cannot read it"),
        (["--trim=box:5", "jobs.yaml"], "--trim is not supported"),
        (["--fast", "jobs.yaml"], "--fast not recognized"),
        (["-p0", "jobs.yaml"], "--parallel needs a whole number"),
        (["-su=1", "jobs.yaml"], "'u' is not one of the symbols"),
        ([], "give one job file"),
    ],
)
def test_any_error_gives_the_status_1(cli, words, message):
    assert message in cli("kira", *words, status=1).stderr


def test_the_cache_is_listed_and_cleared(cli, tmp_path):
    folder = tmp_path / "kept"
    assert cli("kira", "--silent", "--parallel=1", "jobs.yaml", env={"GFREDUCE_CACHE": str(folder)}).stdout == ""
    (folder / "notes").write_text("mine")
    listed = cli("cache", "--cache", folder).stdout
    assert "2 entries" in listed and listed.count(": box\n") == 2
    cli("cache", "clear", "--cache", folder)
    assert [path.name for path in folder.iterdir()] == ["notes"]
