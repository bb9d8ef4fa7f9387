"""A pool of processes on this machine that outlives the death of a worker.

The standard library's pools either fork, which is unsafe beside the thread of a progress bar, or run the caller's main
script again; and they share one pipe, which a worker killed while writing leaves blocked.
"""

import signal
import subprocess
import sys
from collections import Counter, deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from multiprocessing.connection import Pipe, wait
from typing import TypeVar

from gfreduce.errors import MachineError
from gfreduce.runtime.progress import Progress

T = TypeVar("T")
R = TypeVar("R")

ATTEMPTS = 3

_START = "import sys; sys.path[:] = sys.argv[2:]; from gfreduce.runtime.serve import serve; serve(int(sys.argv[1]))"


class _Worker:
    """A process that runs `serve`, and the pipe to it."""

    def __init__(self) -> None:
        self._shared: bytes | None = None
        # The worker inherits the mask, so Ctrl-C never reaches it, not even while its interpreter starts.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        try:
            self.pipe, theirs = Pipe()
            with theirs:
                self._process = subprocess.Popen(
                    [sys.executable, "-c", _START, str(theirs.fileno()), *map(str, sys.path)],
                    stdin=subprocess.DEVNULL,
                    stdout=subprocess.DEVNULL,
                    pass_fds=[theirs.fileno()],
                )
        except OSError as error:
            raise MachineError(f"Cannot start a worker process: {error.strerror}. Use fewer --jobs.") from error
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)

    def begin(self, function: Callable[[bytes, T], R], shared: bytes, task: T) -> None:
        # A dead worker is found out when its answer is read.
        with suppress(OSError):
            self.pipe.send((function, None if shared == self._shared else shared, task))
            self._shared = shared

    def stop(self) -> str:
        """End the process if it still runs, and say how it ended."""
        self._process.kill()
        self.pipe.close()
        status = self._process.wait()
        return f"exit status {status}" if status >= 0 else f"signal {-status}, {signal.strsignal(-status)}"


class Pool:
    """Up to `count` processes, each started when there is first a task for it."""

    def __init__(self, count: int, progress: Progress) -> None:
        self.count = count
        self._progress = progress
        self._idle: list[_Worker] = []
        self._started: list[_Worker] = []

    def run(self, function: Callable[[bytes, T], R], shared: bytes, tasks: Sequence[T]) -> Iterator[tuple[T, R]]:
        waiting = deque(range(len(tasks)))
        busy: dict[object, tuple[_Worker, int]] = {}
        deaths: Counter[int] = Counter()

        def hand_out() -> None:
            # All start before any is written to, because a long message waits for its reader.
            for worker in [self._take() for _ in range(min(self.count - len(busy), len(waiting)))]:
                number = waiting.popleft()
                busy[worker.pipe] = worker, number
                worker.begin(function, shared, tasks[number])

        try:
            hand_out()
            while busy:
                worker, number = busy.pop(wait([worker.pipe for worker, _ in busy.values()])[0])
                try:
                    result, error = worker.pipe.recv()
                except (EOFError, OSError):
                    deaths[number] += 1
                    self._report_death(worker.stop(), deaths[number])
                    waiting.appendleft(number)
                    hand_out()
                    continue
                self._idle.append(worker)
                if error is not None:
                    raise error
                hand_out()
                yield tasks[number], result
        finally:
            for worker, _ in busy.values():
                worker.stop()

    def close(self) -> None:
        for worker in self._started:
            worker.stop()

    def _take(self) -> _Worker:
        while self._idle:
            worker = self._idle.pop()
            # The pipe of an idle worker is readable only if the worker has died.
            if not worker.pipe.poll():
                return worker
        self._started.append(_Worker())
        return self._started[-1]

    def _report_death(self, cause: str, deaths: int) -> None:
        if deaths == ATTEMPTS:
            raise MachineError(
                f"A worker process died on the same task {ATTEMPTS} times ({cause}). If memory ran out, use fewer "
                "--jobs or ask for more memory, and run the command again."
            )
        self._progress.notice(f"A worker process died ({cause}). Its task runs again.")
