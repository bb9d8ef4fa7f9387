"""Whatever happens to `gfreduce solve`, and wherever it runs, it ends with the same bytes."""

import shutil
import subprocess
import sys

import psutil
import pytest

from tests.conftest import FAMILIES
from tests.support.batch import count_events, file_size_limit, local_cluster, wait_until

KITE = FAMILIES / "kite.yaml"


def watched(folder, *words, event="os.rename", kill_at=0):
    """How often the event happens to the files of `gfreduce solve`. Each file that is written is renamed once."""
    return count_events(folder, ["solve", *words], event, "rules.json", kill_at)


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    """The kite's rules file, and the number of files written on the way, of which it is the last."""
    folder = tmp_path_factory.mktemp("undisturbed")
    files = watched(folder, KITE, "--jobs", 1)
    assert [path.name for path in folder.iterdir()] == ["rules.json"]
    return (folder / "rules.json").read_bytes(), files


@pytest.mark.parametrize(("share", "jobs"), [(0, 1), (0.5, 1), (0.5, 2), (1, 1)])
def test_a_killed_solve_resumes_where_it_was(tmp_path, undisturbed, share, jobs):
    expected, files = undisturbed
    finished = int(share * (files - 1))
    watched(tmp_path, KITE, "--jobs", jobs, kill_at=finished + 1)
    assert not (tmp_path / "rules.json").exists()
    assert watched(tmp_path, KITE, "--jobs", jobs) == files - finished
    assert (tmp_path / "rules.json").read_bytes() == expected
    assert not (tmp_path / "rules.json.checkpoint").exists()


def test_kills_in_a_row_and_a_damaged_checkpoint_change_nothing(tmp_path, undisturbed):
    for _ in range(2):
        watched(tmp_path, KITE, "--jobs", 1, kill_at=2)
    entry = next((tmp_path / "rules.json.checkpoint").glob("*.checkpoint"))
    entry.write_bytes(entry.read_bytes()[:-9])
    watched(tmp_path, KITE, "--jobs", 1, event="os.remove", kill_at=3)
    watched(tmp_path, KITE, "--jobs", 1)
    assert (tmp_path / "rules.json").read_bytes() == undisturbed[0]


def test_two_jobs_give_the_bytes_of_one(tmp_path, cli, undisturbed):
    cli("solve", KITE, "--jobs", 2)
    assert (tmp_path / "rules.json").read_bytes() == undisturbed[0]


def test_a_cluster_that_loses_a_worker_gives_the_same_bytes(tmp_path, undisturbed):
    with local_cluster(2) as cluster:
        command = [sys.executable, "-m", "gfreduce", "solve", KITE, "--scheduler", cluster.scheduler_address]
        processes = {nanny.worker_address: psutil.Process(nanny.pid) for nanny in cluster.workers.values()}

        def busy():
            return [address for address in processes if cluster.scheduler.workers[address].processing]

        # Stopped, the workers cannot finish before one of them has been killed with a task in hand.
        for process in processes.values():
            process.suspend()
        with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as solve:
            try:
                wait_until(busy)
                processes.pop(busy()[0]).kill()
            finally:
                for process in processes.values():
                    process.resume()
            messages = solve.communicate()[1]
    assert solve.returncode == 0, messages
    assert (tmp_path / "rules.json").read_bytes() == undisturbed[0]


@pytest.mark.parametrize("room", [0.1, 0.9], ids=["checkpoint", "rules file"])
def test_a_solve_resumes_after_a_full_disk(tmp_path, cli, undisturbed, room):
    expected, files = undisturbed
    with file_size_limit(int(room * len(expected))):
        assert "File too large" in cli("solve", KITE, "--jobs", 1, status=1).stderr
    assert not (tmp_path / "rules.json").exists()
    kept = len(list((tmp_path / "rules.json.checkpoint").iterdir()))
    assert watched(tmp_path, KITE, "--jobs", 1) == files - kept
    assert (tmp_path / "rules.json").read_bytes() == expected


@pytest.mark.parametrize("difference", [["--expansion-budget", 0], ["--max-cutoff", 9], ["--set", "s=3"], "family"])
def test_a_checkpoint_of_another_family_or_other_options_is_not_used(tmp_path, undisturbed, difference):
    expected, files = undisturbed
    family = shutil.copy(KITE, tmp_path)
    if difference == "family":
        (tmp_path / KITE.name).write_text(KITE.read_text().replace("- l1^2", "- l1^2 - s"))
    watched(tmp_path, family, "--jobs", 1, *([] if difference == "family" else difference), kill_at=3)
    shutil.copy(KITE, tmp_path)
    assert watched(tmp_path, family, "--jobs", 1) == files
    assert (tmp_path / "rules.json").read_bytes() == expected
