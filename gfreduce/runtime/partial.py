"""The hidden file in which a result grows until it is whole.

Its writer holds a lock on it, which ends with the process however that dies. So a later run can tell what a killed run
left behind from what a live one is writing.
"""

import fcntl
import os
import re
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TextIO
from zlib import crc32

_KEPT_LETTERS = 40
_STALE_SECONDS = 7 * 24 * 3600
"""Where the file system has no locks, age must decide."""


@contextmanager
def partial_file(target: Path) -> Iterator[tuple[Path, TextIO]]:
    """A new file beside the target. It is removed at the end, unless it has been renamed."""
    prefix = f".{target.name[:_KEPT_LETTERS]}."
    if len(target.name) > _KEPT_LETTERS:
        prefix += f"{crc32(os.fsencode(target.name)):08x}."
    _remove_abandoned(target.parent, prefix)
    while True:
        path = target.with_name(f"{prefix}{os.urandom(6).hex()}.tmp")
        try:
            with path.open("x", encoding="utf-8", newline="\n") as stream:
                with suppress(OSError):
                    fcntl.flock(stream, fcntl.LOCK_EX)
                # Another run may have removed it before it was locked.
                if path.exists():
                    yield path, stream
                    return
        finally:
            with suppress(OSError):
                path.unlink()


def _remove_abandoned(folder: Path, prefix: str) -> None:
    pattern = re.compile(rf"{re.escape(prefix)}[0-9a-f]{{12}}\.tmp")
    with suppress(OSError), os.scandir(folder) as entries:
        for entry in entries:
            if pattern.fullmatch(entry.name) and entry.is_file(follow_symlinks=False):
                with suppress(OSError):
                    _remove_if_unlocked(Path(entry.path))


def _remove_if_unlocked(path: Path) -> None:
    with path.open("rb") as stream:
        try:
            fcntl.flock(stream, fcntl.LOCK_SH | fcntl.LOCK_NB)
        except BlockingIOError:
            return
        except OSError:
            if time.time() - path.stat().st_mtime < _STALE_SECONDS:
                return
        path.unlink()
