"""A folder in which a long job keeps finished work, so that the same job can resume after a kill."""

import os
import re
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from gfreduce.errors import MachineError
from gfreduce.runtime.code import code_digest

_OWN_FILE = re.compile(r"gfreduce-[0-9a-f]{64}\.(checkpoint|[0-9a-f]{16}\.partial)")
_CHECKSUM_BYTES = 32


@dataclass(frozen=True)
class Checkpoint:
    """Named entries of the job that `fingerprint` describes. Without a folder it keeps nothing.

    The fingerprint must hold everything that the entries depend on, except gfreduce's own code. Jobs with
    different fingerprints can share a folder: they neither see nor overwrite each other's entries.
    """

    folder: Path | None
    fingerprint: str

    def load(self, name: str) -> bytes | None:
        """The data last saved under the name, or None if it is missing, unreadable or damaged."""
        if self.folder is None:
            return None
        stem = self._stem(name)
        try:
            content = (self.folder / f"{stem}.checkpoint").read_bytes()
        except OSError:
            return None
        data = content[_CHECKSUM_BYTES:]
        return data if content[:_CHECKSUM_BYTES] == digest(stem.encode(), data) else None

    def save(self, name: str, data: bytes) -> None:
        """Keep the data, or raise MachineError and leave every entry as it was."""
        if self.folder is None:
            return
        stem = self._stem(name)
        partial = self.folder / f"{stem}.{os.urandom(8).hex()}.partial"
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            # No fsync: the checksum exposes an entry that a power cut has torn, and its work is then done again.
            with partial.open("xb") as file:
                file.write(digest(stem.encode(), data))
                file.write(data)
            partial.replace(self.folder / f"{stem}.checkpoint")
        except OSError as error:
            raise MachineError(
                f"{self.folder}: cannot save a checkpoint: {error.strerror}. What was saved before is kept: "
                "make room or make the folder writable, and run the same command again to resume."
            ) from error
        finally:
            with suppress(OSError):
                partial.unlink()

    def _stem(self, name: str) -> str:
        return "gfreduce-" + digest(self._job, ascii(name).encode()).hex()

    @cached_property
    def _job(self) -> bytes:
        return digest(code_digest(), ascii(self.fingerprint).encode())


def discard(folder: Path | None) -> None:
    """Remove the files that checkpoints wrote in the folder, and the folder if nothing else is in it.

    The job is done by now, so what cannot be removed is left without complaint.
    """
    if folder is None:
        return
    with suppress(OSError):
        for path in folder.iterdir():
            if _OWN_FILE.fullmatch(path.name):
                with suppress(OSError):
                    path.unlink()
        folder.rmdir()


def digest(*parts: bytes) -> bytes:
    """The SHA-256 of the parts in a row."""
    # It loads OpenSSL, which a short run with nothing to save should not wait for.
    from hashlib import sha256

    checksum = sha256()
    for part in parts:
        checksum.update(part)
    return checksum.digest()
