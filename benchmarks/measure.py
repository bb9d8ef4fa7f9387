"""The time and the peak memory of a command, with all the processes that it starts."""

import os
import re
import shlex
import signal
import subprocess
import tempfile
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from math import inf
from pathlib import Path
from time import perf_counter

Words = Sequence[str | int | Path]

MOST_REPEATS = 5
REPEAT_SECONDS = 10


@dataclass
class Method:
    """What the command line says of all measurements."""

    cpu_time: bool = False
    """In place of wall time, which other work on the machine disturbs more."""
    kept_rules: Path | None = None
    """A folder in which rules, with the time that they took, outlive a run."""


METHOD = Method()


class BenchmarkError(Exception):
    """A program failed, or two results differ."""


@dataclass(frozen=True)
class Run:
    """If it is not `finished`, it was stopped at a time limit and both figures are lower bounds."""

    seconds: float
    megabytes: float
    finished: bool = True

    def then(self, other: "Run") -> "Run":
        return Run(self.seconds + other.seconds, max(self.megabytes, other.megabytes), self.finished and other.finished)


def best(*runs: Run) -> Run:
    return min(runs, key=lambda run: (not run.finished, run.seconds))


def best_of(attempt: Callable[[], Run]) -> Run:
    """The best of several attempts if they are short, and otherwise the only one."""
    runs = [attempt()]
    while runs[-1].finished and len(runs) < MOST_REPEATS and sum(run.seconds for run in runs) < REPEAT_SECONDS:
        runs.append(attempt())
    return best(*runs)


def measure(words: Words, folder: Path, timeout: float = inf) -> Run:
    """Run a command once in a folder, with its standard output sent to the null device."""
    with tempfile.TemporaryFile("w+", errors="replace") as errors:
        start = perf_counter()
        process = subprocess.Popen(
            [*map(str, words)],
            cwd=folder,
            env={**os.environ, "TMPDIR": str(folder)},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=errors,
            start_new_session=True,
        )
        watch = _Watch(process.pid, start, timeout)
        watch.start()
        try:
            # The process is not reaped yet, so its id cannot pass to another before its group is ended.
            os.waitid(os.P_PID, process.pid, os.WEXITED | os.WNOWAIT)
            seconds = perf_counter() - start
        finally:
            watch.ended.set()
            watch.join()
            os.killpg(process.pid, signal.SIGKILL)
            _, status, usage = os.wait4(process.pid, 0)
            process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode and not watch.expired:
            errors.seek(0)
            raise _failure(words, process.returncode, errors.read())
    if METHOD.cpu_time:
        seconds = usage.ru_utime + usage.ru_stime
    # The kernel's exact peak starts from that of this process, so it tells about the child only if it is higher.
    exact = usage.ru_maxrss if usage.ru_maxrss > _kilobytes(os.getpid())[0] else 0
    return Run(timeout if watch.expired else seconds, max(watch.peak, exact) * 1024 / 1e6, not watch.expired)


def output_of(words: Words, folder: Path | None = None) -> str:
    """All that a command prints, for the steps that are not timed."""
    done = subprocess.run([*map(str, words)], cwd=folder, capture_output=True, text=True, check=False)
    if done.returncode:
        raise _failure(words, done.returncode, done.stderr)
    return done.stdout + done.stderr


def _failure(words: Words, status: int, errors: str) -> BenchmarkError:
    return BenchmarkError(f"{shlex.join(map(str, words))} ended with status {status}:\n{errors[-2000:]}")


class _Watch(threading.Thread):
    """Samples the resident memory of a process tree, and stops the tree at the time limit."""

    def __init__(self, pid: int, start: float, timeout: float) -> None:
        super().__init__()
        self.pid, self.began, self.timeout = pid, start, timeout
        self.ended, self.expired, self.peak = threading.Event(), False, 0

    def run(self) -> None:
        # Long runs are sampled less often, since they may need every core.
        while not self.ended.wait(0.005 if perf_counter() - self.began < 0.5 else 0.05):
            peaks, present = zip(*map(_kilobytes, _tree(self.pid)), strict=True)
            self.peak = max(self.peak, *peaks, sum(present))
            if perf_counter() - self.began > self.timeout:
                self.expired = True
                os.killpg(self.pid, signal.SIGKILL)
                return


def _tree(pid: int) -> list[int]:
    children: list[str] = []
    with suppress(OSError):
        for task in Path(f"/proc/{pid}/task").iterdir():
            children += (task / "children").read_text().split()
    return [pid, *(each for child in children for each in _tree(int(child)))]


def _kilobytes(pid: int) -> tuple[int, int]:
    """The highest and the present resident memory of one process."""
    with suppress(OSError):
        if found := re.search(r"VmHWM:\s*(\d+).*VmRSS:\s*(\d+)", Path(f"/proc/{pid}/status").read_text(), re.DOTALL):
            return int(found[1]), int(found[2])
    return 0, 0
