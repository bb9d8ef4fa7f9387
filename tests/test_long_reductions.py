"""A long exact reduction can be interrupted, resumed and sent to a cluster."""

import signal
import subprocess
import sys

import pytest
from batch_support import local_cluster

REQUEST = ["--integral", "1,1,1,1,1,1,1,-4,-3", "--integral", "1,2,1,1,1,1,1,0,-5", "-o", "table"]

CHECKPOINTING = """
import os, runpy, sys
from gfreduce.reduction import images, reconstruction
images.CHECKPOINTED_PRODUCTS, reconstruction.BATCH_TERMS = 0, 1
count = int(sys.argv.pop(1))
def watch(name, arguments):
    global count
    if name == "os.rename" and "table.checkpoint" in str(arguments):
        os.write(1, b".")
        count -= 1
        if count == 0:
            os.kill(os.getpid(), 9)
sys.addaudithook(watch)
runpy.run_module("gfreduce", run_name="__main__")
"""

# Sends SIGINT once a call of the kernel has run for a while, and says whether that call was cut short.
INTERRUPTED = """
import os, runpy, signal, sys, threading
from gfreduce.kernel import _core
signal.signal(signal.SIGINT, signal.default_int_handler)
owner, name = getattr(_core, sys.argv.pop(1)), sys.argv.pop(1)
original = getattr(owner, name)
def watched(*arguments):
    timer = threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT))
    timer.start()
    returned = []
    try:
        # No Python code runs between the call's end and `extend`, so a late signal finds the result in the list.
        returned.extend(map(original, *zip(arguments)))
    except KeyboardInterrupt:
        os.write(1, b"after" if returned else b"inside")
        raise
    timer.cancel()
    return returned[0]
setattr(owner, name, watched)
runpy.run_module("gfreduce", run_name="__main__")
"""


def run(script, folder, *words):
    return subprocess.run(
        [sys.executable, "-c", script, *map(str, words)], cwd=folder, capture_output=True, check=False
    )


def saved_images(folder, rules, *words, kill_at=0):
    """Run `reduce` with every image worth saving, and with SIGKILL just before the `kill_at`-th is saved."""
    done = run(CHECKPOINTING, folder, kill_at, "reduce", rules, *REQUEST, *words)
    assert done.returncode == (-signal.SIGKILL if kill_at else 0), done.stderr
    return len(done.stdout)


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory, rules_file):
    """The double box's rules, the table, and the number of images that were saved on the way."""
    folder, rules = tmp_path_factory.mktemp("undisturbed"), rules_file("double_box")
    images = saved_images(folder, rules)
    assert images > 2
    assert [path.name for path in folder.iterdir()] == ["table"]
    return rules, (folder / "table").read_bytes(), images


@pytest.mark.parametrize("share", [0.5, 1])
def test_a_killed_reduction_resumes_where_it_was(tmp_path, undisturbed, share):
    rules, expected, images = undisturbed
    finished = int(share * (images - 1))
    saved_images(tmp_path, rules, "--jobs", 2, kill_at=finished + 1)
    assert not (tmp_path / "table").exists()
    assert saved_images(tmp_path, rules, "--jobs", 1) == images - finished
    assert (tmp_path / "table").read_bytes() == expected
    assert not (tmp_path / "table.checkpoint").exists()


@pytest.mark.parametrize("difference", [["--at", "t=3"], ["--eps"], ["--prefer", "1,1,1,1,1,1,1,-1,0"]])
def test_the_checkpoint_of_another_request_does_no_harm(tmp_path, undisturbed, difference):
    rules, expected, _ = undisturbed
    saved_images(tmp_path, rules, *difference, kill_at=2)
    saved_images(tmp_path, rules)
    assert (tmp_path / "table").read_bytes() == expected


def test_a_cluster_gives_the_same_bytes(cli, tmp_path, undisturbed):
    rules, expected, _ = undisturbed
    with local_cluster(2) as cluster:
        cli("reduce", rules, *REQUEST, "--scheduler", cluster.scheduler_address)
        assert cluster.scheduler.n_tasks > 0
    assert (tmp_path / "table").read_bytes() == expected


@pytest.mark.parametrize(
    ("call", "integral"),
    [(["Plan", "reduce"], "1,1,1,1,1,1,1,-40,-40"), (["Grid", "image"], "1,1,1,1,1,1,1,-9,-9")],
    ids=["planning", "sampling"],
)
def test_ctrl_c_ends_a_run_inside_the_kernel(tmp_path, rules_file, monkeypatch, call, integral):
    monkeypatch.setenv("GFREDUCE_VECTOR_PATH", "portable")
    words = ["reduce", rules_file("double_box"), "--integral", integral, "--jobs", 2, "-o", "table"]
    done = run(INTERRUPTED, tmp_path, *call, *words)
    assert (done.returncode, done.stdout) == (130, b"inside"), done.stderr
    assert b"Traceback" not in done.stderr
    assert not (tmp_path / "table").exists()
