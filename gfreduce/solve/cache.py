"""A folder of files that may vanish, break or be shared at any time, and is only ever an aid."""

import json
import os
import re
import zlib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from time import time
from typing import NamedTuple

from gfreduce.errors import InputError
from gfreduce.messages import quoted
from gfreduce.runtime.checkpoint import digest

FOLDER_VARIABLE, SIZE_VARIABLE = "GFREDUCE_CACHE", "GFREDUCE_CACHE_MB"
DEFAULT_MEGABYTES = 1_000
MAX_ENTRIES = 2_000
"""Each write looks at the size of every entry, which must stay far quicker than the smallest solve."""

_ENTRY = re.compile(r"[0-9a-f]{64}\.cached")
_PARTIAL = re.compile(r"[0-9a-f]{64}\.[0-9a-f]{12}\.partial")
_ABANDONED_SECONDS = 3_600
_CHECKSUM_BYTES = 32
_LABEL_BYTES = 1_000


class Stored(NamedTuple):
    path: Path
    size: int
    used: float
    """When it was last read or written, in seconds since the epoch."""

    @property
    def label(self) -> str:
        """What its writer said that it holds."""
        try:
            with self.path.open("rb") as stream:
                label = json.loads(stream.read(_CHECKSUM_BYTES + _LABEL_BYTES)[_CHECKSUM_BYTES:].partition(b"\n")[0])
        except (OSError, ValueError, RecursionError):
            label = None
        return label if isinstance(label, str) and label.isprintable() else "(damaged)"


class Cache(NamedTuple):
    """Bytes by key, of which those that were used longest ago go when the folder outgrows its limit.

    It takes no lock. An entry is renamed into place whole and carries a checksum over its key and its content, so a
    reader gets what some writer stored under that key, or nothing. No failure of the disk is an error.

    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     cache = Cache(Path(folder))
    ...     cache.put("key", b"content", "an example"), cache.get("key"), cache.get("other")
    (True, b'content', None)
    """

    folder: Path
    limit: int = DEFAULT_MEGABYTES * 10**6
    """In bytes."""

    @classmethod
    def of(cls, folder: str | Path | None = None, environment: Mapping[str, str] = os.environ) -> "Cache | None":
        """The cache in a folder, by default the user's. None if the environment switches that one off."""
        size = environment.get(SIZE_VARIABLE, "").strip() or str(DEFAULT_MEGABYTES)
        if not re.fullmatch("[0-9]{1,12}", size):
            raise InputError(f"{SIZE_VARIABLE} is {quoted(size)}. Set it to a whole number of megabytes.")
        if folder is None and (folder := environment.get(FOLDER_VARIABLE)) == "off":
            return None
        if not folder:
            from platformdirs import user_cache_path

            # A job may run under a user number that has no home.
            try:
                folder = user_cache_path("gfreduce")
            except (OSError, RuntimeError):
                return None
            if not folder.is_absolute():
                return None
        return cls(Path(folder), int(size) * 10**6)

    def get(self, key: str) -> bytes | None:
        path = self._path(key)
        try:
            data = path.read_bytes()
            checksum, content = data[:_CHECKSUM_BYTES], data[_CHECKSUM_BYTES:]
            if checksum != digest(path.name.encode(), content):
                return None
            found = zlib.decompress(content.partition(b"\n")[2])
        except (OSError, zlib.error):
            return None
        with suppress(OSError):
            os.utime(path)
        return found

    def put(self, key: str, data: bytes, label: str) -> bool:
        """Whether it could be stored."""
        path = self._path(key)
        content = json.dumps(label[: _LABEL_BYTES // 13]).encode() + b"\n" + zlib.compress(data, 1)
        if len(content) + _CHECKSUM_BYTES > self.limit:
            return False
        partial = path.with_suffix(f".{os.urandom(6).hex()}.partial")
        try:
            self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            partial.write_bytes(digest(path.name.encode(), content) + content)
            partial.replace(path)
        except OSError:
            return False
        finally:
            _remove(partial)
        self._evict()
        return True

    def entries(self) -> list[Stored]:
        """The one that was used last comes first."""
        return sorted(self._files(_ENTRY), key=lambda each: (-each.used, each.path))

    def clear(self) -> list[Stored]:
        """Removes the cache's own files and no others. Returns the entries that could not be removed."""
        for each in (*self._files(_ENTRY), *self._files(_PARTIAL)):
            _remove(each.path)
        return self.entries()

    def _evict(self) -> None:
        room = self.limit
        for count, each in enumerate(self.entries(), 1):
            room -= each.size
            if room < 0 or count > MAX_ENTRIES:
                _remove(each.path)
        for each in self._files(_PARTIAL):
            if each.used < time() - _ABANDONED_SECONDS:
                _remove(each.path)

    def _files(self, pattern: re.Pattern[str]) -> Iterator[Stored]:
        with suppress(OSError), os.scandir(self.folder) as files:
            for file in files:
                if pattern.fullmatch(file.name):
                    with suppress(OSError):
                        status = file.stat()
                        yield Stored(Path(file.path), status.st_size, status.st_mtime)

    def _path(self, key: str) -> Path:
        return self.folder / f"{digest(key.encode()).hex()}.cached"


def _remove(path: Path) -> None:
    with suppress(OSError):
        path.unlink()
