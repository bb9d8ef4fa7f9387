"""The life of the process: its streams, its signals and its exit status. No expected failure shows a traceback."""

import gc
import os
import resource
import signal
import sys
from contextlib import suppress
from io import TextIOWrapper
from typing import NoReturn

from gfreduce.errors import GfreduceError

_KILLED = 128
"""A shell reports this plus the number of the signal that ended a process."""
_NO_MEMORY = ("failed to map segment", "cannot allocate", "cannot map zero-fill", "can't start new thread")


def main() -> NoReturn:
    # Imports, rules and plans make many objects and next to no cycles; collecting would take a tenth of a short run.
    gc.set_threshold(200_000)
    sys.set_int_max_str_digits(0)
    # As an exception, a request to stop or a lost terminal lets workers end and temporary files go.
    for number in (signal.SIGTERM, signal.SIGHUP, signal.SIGXCPU):
        if signal.getsignal(number) != signal.SIG_IGN:  # As under nohup.
            signal.signal(number, lambda number, _: sys.exit(_KILLED + number))
    # Nothing here uses BLAS, whose threads would each reserve memory when NumPy is imported.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if isinstance(sys.stdout, TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    try:
        status = _run()
    except KeyboardInterrupt:
        status = _failed("Interrupted.", _KILLED + signal.SIGINT)
    except BrokenPipeError:
        status = _KILLED + signal.SIGPIPE
    except GfreduceError as error:
        status = _failed(f"Error: {error}", error.status)
    except MemoryError:
        status = _failed(f"Error: out of memory. {_memory_advice()}", 1)
    except (ImportError, SystemError, RuntimeError) as error:
        if (explanation := _machine_fault(error)) is None:
            raise
        status = _failed(f"Error: {explanation}", 1)
    except OSError as error:
        status = _failed(f"Error: {error}", 1)
    for stream in filter(None, (sys.stdout, sys.stderr)):
        with suppress(OSError):
            stream.flush()
    # Files and workers are closed by now, and Python's own exit would only free every object, one by one.
    # A profiler or a debugger needs it, though.
    if sys.getprofile() or sys.gettrace():
        sys.exit(status)
    os._exit(status)


def _run() -> int:
    import click

    from gfreduce.cli.group import gfreduce

    stdout = sys.stdout
    try:
        return gfreduce.main(prog_name="gfreduce", standalone_mode=False) or 0
    except click.ClickException as error:
        error.show()
        return error.exit_code
    except click.Abort:
        raise KeyboardInterrupt from None
    except SystemExit:
        # On a closed pipe click wraps the streams and exits with 1, which here would mean a failed check.
        if sys.stdout is not stdout:
            raise BrokenPipeError from None
        raise


def _machine_fault(error: Exception) -> str | None:
    """Why a library could not be loaded or a thread started. None if the error is a fault of gfreduce's."""
    limited = resource.getrlimit(resource.RLIMIT_AS)[0] != resource.RLIM_INFINITY
    cause: BaseException = error
    while (earlier := cause.__cause__ or cause.__context__) is not None:
        cause = earlier
    reason = str(cause).strip().rpartition("\n")[2]
    if isinstance(cause, MemoryError) or any(words in reason.lower() for words in _NO_MEMORY):
        return f"out of memory{f' ({reason})' if reason else ''}. {_memory_advice()}"
    if isinstance(error, ImportError) or (limited and isinstance(error, SystemError)):
        advice = _memory_advice() + " If that does not help, install" if limited else "Install"
        return f"cannot load a library: {reason}. {advice} gfreduce again, with its dependencies."
    return None


def _memory_advice() -> str:
    limit = resource.getrlimit(resource.RLIMIT_AS)[0]
    more = "Give the job more" if limit == resource.RLIM_INFINITY else f"Raise ulimit -v, now {limit // 1024}"
    return f"{more}, use fewer --jobs, or ask for less at a time."


def _failed(message: str, status: int) -> int:
    if sys.stderr:
        with suppress(OSError):
            print(message, file=sys.stderr)
    return status
