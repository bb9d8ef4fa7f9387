"""The three kinds of workers: this process, a pool, and a real Dask cluster on loopback."""

import gc
import logging
import os
import signal
import socket
import subprocess
import sys
import threading
from pathlib import Path

import dask
import pytest

from gfreduce.errors import InputError, MachineError
from gfreduce.runtime import cluster
from gfreduce.runtime.progress import Progress
from gfreduce.runtime.workers import workers
from tests.support import worker_tasks as tasks
from tests.support.batch import has_ended, local_cluster, wait_until


@pytest.fixture(scope="module")
def scheduler():
    # The memory manager drops idle copies of data by its own clock, and a worker then fetches its copy again.
    settings = {"allowed-failures": 1, "active-memory-manager.start": False}
    with dask.config.set({f"distributed.scheduler.{k}": v for k, v in settings.items()}), local_cluster(2) as running:
        yield running.scheduler_address


@pytest.fixture
def team(request):
    address = request.getfixturevalue("scheduler") if request.param == "cluster" else None
    with workers(1 if request.param == "here" else 2, address) as opened:
        yield opened


everywhere = pytest.mark.parametrize("team", ["here", "pool", "cluster"], indirect=True)
elsewhere = pytest.mark.parametrize("team", ["pool", "cluster"], indirect=True)


@everywhere
def test_each_run_answers_its_own_tasks_with_its_own_shared_data(team):
    for size, count in [(3_000_000, 7), (0, 3), (5, 0), (5, 1), (3_000_000, 4)]:
        assert sorted(team.run(tasks.scaled, bytes(size), range(count))) == [(n, size * n) for n in range(count)]


@everywhere
def test_errors_of_a_task_pass_through_and_the_workers_go_on(team):
    with pytest.raises(InputError, match=r"^task 5 is refused$"):
        list(team.run(tasks.refuse, b"", [5]))
    with pytest.raises(ZeroDivisionError):
        list(team.run(tasks.divide, b"", [1, 0, 1, 1]))
    assert sorted(team.run(tasks.scaled, b"ab", [1, 2])) == [(1, 2), (2, 4)]


@elsewhere
def test_shared_data_arrives_once_at_each_worker(team):
    places = {place for _ in range(3) for _, place in team.run(tasks.whereabouts, bytes(100_000), range(8))}
    assert len(places) == len(dict(places)) <= 2
    assert os.getpid() not in dict(places)


@elsewhere
def test_the_task_of_a_killed_worker_runs_again(team, tmp_path):
    marker = tmp_path / "died"
    assert sorted(team.run(tasks.die_once, bytes(marker), range(8))) == [(n, n * n) for n in range(8)]
    assert marker.exists()


@elsewhere
def test_a_task_that_kills_every_worker_is_an_error(team):
    with pytest.raises(MachineError, match="died on the same task"):
        list(team.run(tasks.die, b"", [0]))


def test_one_job_runs_in_this_process():
    with workers(1, None) as team:
        assert [pid for _, (pid, _) in team.run(tasks.whereabouts, b"", [0])] == [os.getpid()]


@pytest.mark.parametrize("jobs", [0, 10**30])
def test_no_jobs_or_absurdly_many_is_an_input_error(jobs):
    with pytest.raises(InputError, match="at least 1 and at most"), workers(jobs, None):
        pass


def test_workers_killed_while_idle_are_replaced():
    with workers(4, None) as team:
        pids = {pid for _, (pid, _) in team.run(tasks.whereabouts, b"", range(4))}
        for pid in pids:
            os.kill(pid, signal.SIGKILL)
        wait_until(lambda: all(map(has_ended, pids)))
        assert list(team.run(tasks.scaled, b"abc", [2])) == [(2, 6)]


def test_an_abandoned_run_ends_its_tasks(tmp_path):
    with workers(2, None) as team:
        run = team.run(tasks.stall, bytes(tmp_path), [1, 0])
        assert next(run) == (0, 0)
        wait_until(lambda: any(tmp_path.iterdir()))
        run.close()
        assert all(has_ended(int(path.name)) for path in tmp_path.iterdir())
        assert sorted(team.run(tasks.scaled, b"a", [3, 4])) == [(3, 3), (4, 4)]


STALLED_PARENT = """
import sys
from tests.support.worker_tasks import stall
from gfreduce.runtime.workers import workers
try:
    with workers(2, None) as team:
        list(team.run(stall, sys.argv[1].encode(), [1, 2]))
except KeyboardInterrupt:
    pass
"""


@pytest.mark.parametrize(("send", "number"), [(os.kill, signal.SIGKILL), (os.killpg, signal.SIGINT)])
def test_busy_workers_end_in_silence_with_their_parent(tmp_path, send, number):
    with subprocess.Popen(
        [sys.executable, "-c", STALLED_PARENT, tmp_path],
        cwd=Path(__file__).parents[2],
        stderr=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as parent:
        wait_until(lambda: len(list(tmp_path.iterdir())) == 2)
        send(parent.pid, number)
        wait_until(lambda: all(has_ended(int(path.name)) for path in tmp_path.iterdir()))
        assert parent.stderr.read() == b""


def test_importing_the_module_loads_no_machinery():
    code = "import sys, gfreduce.runtime.workers; print({'multiprocessing', 'distributed'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def test_a_missing_dask_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    monkeypatch.delitem(sys.modules, "gfreduce.runtime.cluster")
    with pytest.raises(InputError, match="extra 'cluster'"), workers(None, "tcp://127.0.0.1:8786"):
        pass


@pytest.fixture
def no_loop_is_left():
    """A client that stayed open would be closed by the collector, at a moment when that can deadlock."""

    def loops():
        return {thread for thread in threading.enumerate() if thread.name == "IO loop"}

    before = loops()
    gc.disable()
    yield
    left = loops() - before
    gc.enable()
    assert not left


@pytest.mark.usefixtures("no_loop_is_left")
@pytest.mark.parametrize("address", ["", "nonsense://127.0.0.1:1", "tcp://127.0.0.1:port"])
def test_a_malformed_address_is_an_input_error(address):
    with pytest.raises(InputError, match="tcp://host:8786"), workers(None, address):
        pass


def test_an_unreachable_scheduler_is_an_error():
    with socket.socket() as closed, dask.config.set({"distributed.comm.timeouts.connect": "0.2s"}):
        closed.bind(("127.0.0.1", 0))
        with pytest.raises(MachineError, match="Cannot reach"), workers(None, f"127.0.0.1:{closed.getsockname()[1]}"):
            pass


def test_workers_of_another_version_are_refused(scheduler, monkeypatch):
    monkeypatch.setattr(cluster, "__version__", "99")
    with pytest.raises(MachineError, match="this is gfreduce 99"), workers(None, scheduler) as team:
        list(team.run(tasks.scaled, b"", [1]))


def test_a_cluster_without_workers_is_given_up(monkeypatch):
    monkeypatch.setattr(cluster, "PATIENCE", 0.1)
    monkeypatch.setattr(cluster, "_POLL_SECONDS", 0.05)
    with local_cluster(0) as empty, workers(None, empty.scheduler_address) as team:
        with pytest.raises(MachineError, match="no workers"):
            _ = team.count
        with pytest.raises(MachineError, match="no workers"):
            list(team.run(tasks.scaled, b"", [1]))


def test_a_scheduler_that_stops_during_a_run_is_an_error_without_a_logged_traceback(caplog, monkeypatch):
    monkeypatch.setattr(logging.getLogger("distributed.client"), "handlers", [caplog.handler])

    class StopsTheScheduler(Progress):
        def notice(self, text):
            empty.close()

    with (
        dask.config.set({"distributed.comm.timeouts.connect": "1s"}),
        local_cluster(0) as empty,
        workers(None, empty.scheduler_address, StopsTheScheduler()) as team,
        pytest.raises(MachineError, match="Lost the Dask scheduler"),
    ):
        list(team.run(tasks.scaled, b"", [1]))
    assert not [record for record in caplog.records if record.name == "distributed.client"]
