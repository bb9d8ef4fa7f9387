"""Saving and opening rules files. Of one that lies as it was written, only the head and the entries in use are read."""

import json
import os
import re
import sys
import weakref
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from io import BytesIO
from itertools import accumulate
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

from gfreduce.errors import InputError, MachineError
from gfreduce.family.model import Family
from gfreduce.rules.model import RuleSet
from gfreduce.rules.storage import document as layout
from gfreduce.rules.storage.damage import DamagedRulesError, decoding
from gfreduce.rules.storage.document import FORMAT, VERSION, document_text, families_of, index_of, rules_from_json
from gfreduce.rules.storage.fields import field, require
from gfreduce.runtime.collector import without_collection
from gfreduce.runtime.files import MAX_FILE_BYTES, atomic_writer, is_stream, read_text, source_name

_MARK_WITHIN = 200
"""A rules file names its format within this many characters."""


class _Opened(NamedTuple):
    head: dict[str, Any]
    """A document of format 2, whose entries may be left out."""
    entry_at: Callable[[int], Any]
    """The data of an entry, by its position."""
    is_whole: bool


def save_rules(rules: RuleSet, target: str | Path) -> None:
    """Write the rules to a file, which is replaced only once it is whole, or to standard output for `-`."""
    with atomic_writer(target) as stream:
        stream.writelines(document_text(rules))


def load_rules(source: str | Path) -> RuleSet:
    """Read a rules file, or standard input for `-`.

    Its shape is checked, and its mathematics is not: that is what `gfreduce verify` does. In format 2 a sector is read
    and checked when it is first used. The file stays open for that, and may meanwhile be replaced or removed.
    """
    return _rules(_opened(source), source_name(source))


def stored_families(source: str | Path) -> tuple[Family, ...]:
    """The families that a rules file was made for."""
    head = _opened(source).head
    with decoding(source_name(source)):
        return families_of(head)


def rules_to_bytes(rules: RuleSet) -> bytes:
    """The content of their file."""
    return "".join(document_text(rules)).encode()


def rules_from_bytes(data: bytes, name: str = "<rules>") -> RuleSet:
    """As `load_rules`, for the content of a file that messages call `name`."""
    opened = _indexed(BytesIO(data), len(data), lambda start, length: data[start : start + length])
    return _rules(opened or _parsed(data.decode(errors="replace"), name), name)


def _rules(opened: _Opened, name: str) -> RuleSet:
    with decoding(name):
        rules = rules_from_json(opened.head, opened.entry_at, name)
        return replace(rules, entries=dict(rules.entries)) if opened.is_whole else rules


def _opened(source: str | Path) -> _Opened:
    name, start = source_name(source), b""
    # `read_text` meets any error again, and explains it.
    with suppress(OSError, AttributeError):
        if str(source) == "-":
            start = sys.stdin.buffer.peek(_MARK_WITHIN)  # type: ignore[union-attr]
        elif not is_stream(Path(source)):
            with Path(source).open("rb") as stream:
                start = stream.peek(_MARK_WITHIN)
                if opened := _indexed(stream, os.fstat(stream.fileno()).st_size, _Parts(stream, name)):
                    return opened
        elif Path(source).is_fifo():
            start = FORMAT.encode()
    return _parsed(read_text(source, sys.maxsize if FORMAT.encode() in start else MAX_FILE_BYTES), name)


class _Parts:
    """Parts of an open file, for any thread or forked process."""

    def __init__(self, stream: BinaryIO, name: str) -> None:
        self._descriptor, self._name = os.dup(stream.fileno()), name
        weakref.finalize(self, os.close, self._descriptor)

    def __call__(self, start: int, length: int) -> bytes:
        data = b""
        try:
            while len(data) < length and (part := os.pread(self._descriptor, length - len(data), start + len(data))):
                data += part
        except OSError as error:
            raise MachineError(f"{self._name}: cannot read it: {error.strerror}. Run the command again.") from error
        return data


def _indexed(stream: BinaryIO, size: int, part: Callable[[int, int], bytes]) -> _Opened | None:
    """None unless the text is laid out as its index says. Another program may have formatted it anew."""
    lines = [stream.read(len(layout.OPENING))]
    if lines[0] != layout.OPENING.encode():
        return None
    while lines[-1] and lines[-1] != layout.BEFORE_ENTRIES.encode():
        lines.append(stream.readline())
    try:
        with without_collection():
            head = json.loads(b"".join(lines) + b"]}")
        lengths = [length for *_, length in index_of(head)]
    except (ValueError, RecursionError):
        return None
    gap, closing = len(layout.BETWEEN_ENTRIES), layout.CLOSING.encode()
    *starts, end = accumulate((length + gap for length in lengths), initial=stream.tell())
    end -= gap if lengths else 0
    if end + len(closing) != size or part(end, len(closing)) != closing:
        return None

    def entry_at(position: int) -> Any:
        try:
            return json.loads(part(starts[position], lengths[position]))
        except ValueError:
            raise ValueError("an entry is not valid JSON, or the file was written to while in use") from None

    return _Opened(head, entry_at, is_whole=False)


def _parsed(text: str, name: str) -> _Opened:
    from gfreduce.rules.storage.version1 import upgraded

    with without_collection():
        document = _document(text, name)
    with decoding(name):
        head = upgraded(document) if document["version"] == 1 else document
        entries = field(head, "entries", list)
        require(len(entries) == len(index_of(head)), "its index does not match its entries")
    return _Opened(head, entries.__getitem__, is_whole=True)


def _document(text: str, name: str) -> dict[str, Any]:
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        if f'"{FORMAT}"' in text[:_MARK_WITHIN]:
            place = f"{name}:{error.lineno}" if isinstance(error, json.JSONDecodeError) else name
            raise DamagedRulesError.at(place, "it is cut short or is not valid JSON") from None
        document = None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        if re.search(r"^(propagators|families)\s*:", text, re.MULTILINE):
            raise InputError(f"{name}: this is a family file. Make its rules file first: gfreduce solve {name}")
        what = "not a rules file of gfreduce" if text.strip() else "empty"
        raise InputError(f"{name}: this is {what}. Make a rules file with 'gfreduce solve FAMILY'.")
    version = document.get("version")
    if type(version) is not int or version < 1:
        raise DamagedRulesError.at(name, "it has no format version")
    if version > VERSION:
        raise InputError(
            f"{name}: this rules file has format version {version}, from a newer gfreduce; this one reads versions 1 "
            f"to {VERSION}. Upgrade gfreduce, or solve the family again."
        )
    return document
