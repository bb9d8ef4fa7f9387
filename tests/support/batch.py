"""The means to run and disturb batch jobs."""

import resource
import signal
import subprocess
import sys
import time
from contextlib import contextmanager

import distributed
import psutil

_COUNTING = """
import os, sys
left = {kill_at}
def watch(name, arguments):
    global left
    if name == {event!r} and {file!r} in str(arguments):
        os.write(1, b".")
        left -= 1
        if left == 0:
            os.kill(os.getpid(), 9)
sys.addaudithook(watch)
"""


def run_after(code, folder, words):
    """Run gfreduce in a process that runs some code first."""
    script = f"{code}\nimport gfreduce.cli\ngfreduce.cli.main()"
    command = [sys.executable, "-c", script, *map(str, words)]
    return subprocess.run(command, cwd=folder, capture_output=True, check=False)


def count_events(folder, words, event, file, kill_at=0, code=""):
    """How often an audit event happens to a file in a run of gfreduce. SIGKILL comes just before the `kill_at`-th."""
    done = run_after(code + _COUNTING.format(event=event, file=file, kill_at=kill_at), folder, words)
    assert done.returncode == (-signal.SIGKILL if kill_at else 0), done.stderr
    return len(done.stdout)


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.002)


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@contextmanager
def file_size_limit(size):
    """Writes past `size` bytes fail, as on a full disk, here and in the processes started meanwhile."""
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


def local_cluster(count):
    """A real scheduler and `count` worker processes, all on loopback."""
    return distributed.LocalCluster(
        n_workers=count,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    )
