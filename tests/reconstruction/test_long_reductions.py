"""A long exact reduction can be interrupted, resumed and sent to a cluster."""

import pytest

from tests.support.batch import count_events, local_cluster, run_after

REQUEST = ["--integral", "1,1,1,1,1,1,1,-4,-3", "--integral", "1,2,1,1,1,1,1,0,-5", "-o", "table"]

SAVING_EVERY_PIECE = """
from gfreduce.reconstruction import journal, numerators, probes
journal.CHECKPOINTED_PRODUCTS, numerators.BATCH_TERMS, probes.PIECE_PRODUCTS = 0, 1, 0
"""

# Python handles a pending signal at most once at one place in its code, so a second time there is the kernel's doing.
# Ctrl-C comes at that moment, however fast the machine is.
CTRL_C_INSIDE = """
import os, signal
from gfreduce.kernel import _core
original, places = _core.{call}, set()
def watched(*arguments):
    places.clear()
    return original(*arguments)
def tick(number, frame):
    if frame.f_code is watched.__code__:
        if frame.f_lasti in places:
            signal.setitimer(signal.ITIMER_REAL, 0)
            os.write(1, b"inside")
            signal.raise_signal(signal.SIGINT)
        places.add(frame.f_lasti)
_core.{call} = watched
signal.signal(signal.SIGINT, signal.default_int_handler)
signal.signal(signal.SIGALRM, tick)
signal.setitimer(signal.ITIMER_REAL, 0.005, 0.005)
"""


def saved_pieces(folder, rules, *words, kill_at=0):
    """Run `reduce` with every few probes worth saving, and with SIGKILL just before the `kill_at`-th is saved."""
    words = "reduce", rules, *REQUEST, *words
    return count_events(folder, words, "os.rename", "table.checkpoint", kill_at, SAVING_EVERY_PIECE)


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory, rules_file):
    """The double box's rules, the table, and the number of pieces that were saved on the way."""
    folder, rules = tmp_path_factory.mktemp("undisturbed"), rules_file("double_box")
    pieces = saved_pieces(folder, rules, "--jobs", 1)
    assert pieces > 2
    assert [path.name for path in folder.iterdir()] == ["table"]
    return rules, (folder / "table").read_bytes(), pieces


@pytest.mark.parametrize("share", [0.5, 1])
def test_a_killed_reduction_resumes_where_it_was(tmp_path, undisturbed, share):
    rules, expected, pieces = undisturbed
    finished = int(share * (pieces - 1))
    saved_pieces(tmp_path, rules, "--jobs", 1, kill_at=finished + 1)
    assert not (tmp_path / "table").exists()
    assert saved_pieces(tmp_path, rules, "--jobs", 1) == pieces - finished
    assert (tmp_path / "table").read_bytes() == expected
    assert not (tmp_path / "table.checkpoint").exists()


def test_a_run_resumes_with_other_threads(tmp_path, undisturbed):
    rules, expected, pieces = undisturbed
    saved_pieces(tmp_path, rules, "--jobs", 1, kill_at=pieces - 3)
    assert 0 < saved_pieces(tmp_path, rules, "--jobs", 3) <= 4
    assert (tmp_path / "table").read_bytes() == expected


@pytest.mark.parametrize("difference", [["--eps"], ["--prefer", "1,1,1,1,1,1,1,-1,0"]])
def test_the_checkpoint_of_another_request_does_no_harm(tmp_path, undisturbed, difference):
    rules, expected, _ = undisturbed
    saved_pieces(tmp_path, rules, *difference, kill_at=2)
    saved_pieces(tmp_path, rules)
    assert (tmp_path / "table").read_bytes() == expected


def test_a_cluster_shares_the_points_and_gives_the_same_bytes(tmp_path, undisturbed):
    rules, expected, _ = undisturbed
    always_remote = "from gfreduce.reconstruction import probes; probes.LEAST_REMOTE_PRODUCTS = 0"
    with local_cluster(2) as cluster:
        done = run_after(always_remote, tmp_path, ["reduce", rules, *REQUEST, "--scheduler", cluster.scheduler_address])
        assert done.returncode == 0, done.stderr
        assert cluster.scheduler.n_tasks > 10
    assert (tmp_path / "table").read_bytes() == expected


@pytest.mark.parametrize(
    ("call", "family", "integral"),
    [("Plan.reduce", "double_box", "1,1,1,1,1,1,1,-40,-40"), ("Prober.run", "sunset", "7,6,6,0,0")],
    ids=["planning", "sampling"],
)
def test_ctrl_c_ends_a_run_inside_the_kernel(tmp_path, rules_file, monkeypatch, call, family, integral):
    monkeypatch.setenv("GFREDUCE_VECTOR_PATH", "portable")
    words = ["reduce", rules_file(family), "--integral", integral, "--jobs", 2, "-o", "table"]
    done = run_after(CTRL_C_INSIDE.format(call=call), tmp_path, words)
    assert (done.returncode, done.stdout) == (130, b"inside"), done.stderr
    assert b"Traceback" not in done.stderr
    assert not (tmp_path / "table").exists()
