"""The probes of a long reconstruction, saved as they come, so that the same run can resume."""

import struct
from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import count
from pathlib import Path

from gfreduce.kernel.interpolation import Round
from gfreduce.runtime.checkpoint import Checkpoint

CHECKPOINTED_PRODUCTS = 5_000_000_000
"""The work between two checkpoints: a few seconds."""

_MOST_UNSAVED_BYTES = 200_000_000

_HEAD = struct.Struct("<6Q")
"""What tells a piece's round, its first fibre, the fibre after its last, and its size in bytes."""


class Journal:
    """The pieces of all rounds, in order. A run asks for the same rounds whatever its threads and workers."""

    def __init__(self, folder: Path | None, fingerprint: Callable[[], str]) -> None:
        """The fingerprint is slow to find, so it is asked for only if there is something to load or to save."""
        self._folder, self._fingerprint = folder, fingerprint
        self._entries, self._products, self._size = 0, 0, 0
        self._unsaved: list[bytes] = []
        self._saved = self._pieces() if folder and folder.is_dir() else iter(())

    def replay(self, round: Round, first: int) -> tuple[int, bytes] | None:
        """The saved piece that starts at this fibre, with the fibre after its last."""
        head, piece = next(self._saved, ((), b""))
        if head[:4] == (round.prime, round.fibres, round.readings, first):
            return head[4], piece
        self._saved = iter(())
        return None

    def record(self, round: Round, fibres: range, piece: bytes, products: int) -> None:
        if self._folder is None:
            return
        head = _HEAD.pack(round.prime, round.fibres, round.readings, fibres.start, fibres.stop, len(piece))
        self._unsaved += head, piece
        self._products, self._size = self._products + products, self._size + len(piece)
        if self._products >= CHECKPOINTED_PRODUCTS or self._size >= _MOST_UNSAVED_BYTES:
            self._checkpoint.save(f"probes {self._entries}", b"".join(self._unsaved))
            self._entries, self._products, self._size, self._unsaved = self._entries + 1, 0, 0, []

    @cached_property
    def _checkpoint(self) -> Checkpoint:
        return Checkpoint(self._folder, self._fingerprint())

    def _pieces(self) -> Iterator[tuple[tuple[int, ...], bytes]]:
        for number in count():
            if (entry := self._checkpoint.load(f"probes {number}")) is None:
                return
            self._entries, start = number + 1, 0
            while start < len(entry):
                head = _HEAD.unpack_from(entry, start)
                start += _HEAD.size + head[-1]
                yield head, entry[start - head[-1] : start]
