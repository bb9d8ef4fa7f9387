"""The workers of a Dask cluster. Only this module needs the extra `cluster`."""

import logging
import pickle
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

import distributed

from gfreduce import __version__
from gfreduce.errors import InputError, MachineError
from gfreduce.runtime.progress import Progress

T = TypeVar("T")
R = TypeVar("R")

PATIENCE = 300.0
"""Seconds for which a cluster may be without workers."""

_POLL_SECONDS = 1.0
_CLIENT_LOG = logging.getLogger("distributed.client")


def _remote_call() -> Callable[[bytes, bytes, str], tuple[str | None, bytes]]:
    """A local function travels by value, so the scheduler needs no gfreduce and a worker can say that it has none."""

    def call(shared: bytes, request: bytes, version: str) -> tuple[str | None, bytes]:
        try:
            from gfreduce import __version__ as installed
        except ImportError:
            return None, b""
        if installed != version:
            return installed, b""
        function, task = pickle.loads(request)
        return installed, pickle.dumps(function(shared, task))

    return call


class _Client(distributed.Client):
    """Leaves nothing to the garbage collector, which could close it while Dask holds the lock that closing needs."""

    def start(self, **options: object) -> None:
        try:
            super().start(**options)  # type: ignore[no-untyped-call]
        except BaseException:
            with suppress(OSError):
                self.close()  # type: ignore[no-untyped-call]
            raise

    def __del__(self) -> None:
        pass


class Cluster:
    """A connection to a running scheduler. Workers may join and leave at any time."""

    def __init__(self, address: str, progress: Progress) -> None:
        self._address = address
        self._progress = progress
        self._shared: tuple[bytes, Any] | None = None
        try:
            if not address.strip():
                raise ValueError("it is empty")
            self._client: Any = _Client(address, set_as_default=False)  # type: ignore[no-untyped-call]
        except (ValueError, TypeError) as error:
            raise InputError(
                f"--scheduler {address!r} is not a usable address: {error}. Write it as tcp://host:8786."
            ) from error
        except (OSError, RuntimeError) as error:
            raise MachineError(
                f"Cannot reach a Dask scheduler at {address}: {error}. Check the address, and that "
                "'dask scheduler' is running there."
            ) from error
        # The client logs a traceback when it loses its scheduler, which `_explained` reports in one line.
        self._log_level = _CLIENT_LOG.level
        _CLIENT_LOG.setLevel(logging.CRITICAL)

    @property
    def count(self) -> int:
        with self._explained():
            return self._await_threads()

    def run(self, function: Callable[[bytes, T], R], shared: bytes, tasks: Sequence[T]) -> Iterator[tuple[T, R]]:
        running: dict[Any, T] = {}
        finished: SimpleQueue[Any] = SimpleQueue()
        try:
            with self._explained():
                call, stored = _remote_call(), self._stored(shared)
                for number, task in enumerate(tasks):
                    request = pickle.dumps((function, task))
                    future = self._submit(call, stored, request, __version__, priority=-number)
                    future.add_done_callback(finished.put)
                    running[future] = task
            while running:
                with self._explained():
                    future = self._next(finished)
                    version, answer = future.result(timeout=PATIENCE)
                if version != __version__:
                    raise MachineError(
                        f"A worker of {self._address} has {f'gfreduce {version}' if version else 'no gfreduce'}, "
                        f"but this is gfreduce {__version__}. Install the same version on every worker."
                    )
                future.release()
                yield running.pop(future), pickle.loads(answer)
        finally:
            for future in running:
                future.release()

    def close(self) -> None:
        with suppress(OSError):
            self._client.close()
        _CLIENT_LOG.setLevel(self._log_level)

    def _submit(self, function: Callable[..., object], *arguments: object, priority: int = 0) -> Any:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._client.submit(function, *arguments, priority=priority, pure=False)

    def _stored(self, shared: bytes) -> Any:
        # Scattered data would be lost with its workers. The result of a task is made again.
        if self._shared is None or self._shared[0] != shared:
            self._shared = shared, self._submit(bytes, shared)
        return self._shared[1]

    def _next(self, finished: SimpleQueue[Any]) -> Any:
        while True:
            try:
                return finished.get(timeout=_POLL_SECONDS)
            except Empty:
                self._await_threads()

    def _await_threads(self) -> int:
        deadline = None
        while not (threads := sum(self._client.nthreads().values())):
            if deadline is None:
                deadline = time.monotonic() + PATIENCE
                self._progress.notice(f"Waiting for workers to join {self._address}.")
            elif time.monotonic() > deadline:
                raise MachineError(
                    f"The Dask scheduler at {self._address} has had no workers for {PATIENCE:g} seconds. Start some "
                    f"with 'dask worker {self._address}', and run the command again."
                )
            time.sleep(_POLL_SECONDS)
        return int(threads)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        """Turn Dask's own failures into errors that say what to do."""
        try:
            yield
        except distributed.KilledWorker as error:
            raise MachineError(
                f"Several workers of {self._address} died on the same task. If memory ran out, give the workers "
                "more, and run the command again."
            ) from error
        except Exception as error:
            if self._client.status == "running" and not isinstance(error, OSError | CancelledError):
                raise
            raise MachineError(
                f"Lost the Dask scheduler at {self._address}, or its workers. Start them again, and run the "
                "command again."
            ) from error
