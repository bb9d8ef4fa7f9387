"""The life of the process: its streams, its signals and its exit status. No expected failure shows a traceback."""

import gc
import os
import signal
import sys
from contextlib import suppress
from io import TextIOWrapper
from typing import NoReturn

from gfreduce.errors import GfreduceError

_KILLED = 128
"""A shell reports this plus the number of the signal that ended a process."""


def main() -> NoReturn:
    # Imports, rules and plans make many objects and next to no cycles; collecting would take a tenth of a short run.
    gc.set_threshold(200_000)
    sys.set_int_max_str_digits(0)
    # As an exception, a batch system's request to stop lets workers end and temporary files go.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(_KILLED + number))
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
        status = _failed("Error: out of memory. Give the job more, use fewer --jobs, or ask for less at a time.", 1)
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


def _failed(message: str, status: int) -> int:
    if sys.stderr:
        with suppress(OSError):
            print(message, file=sys.stderr)
    return status
