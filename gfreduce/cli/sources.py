"""What stands in the place of the rules on a command line: a rules file, a family to be solved, or a saved plan."""

import re
import sys
from contextlib import suppress
from enum import Enum, auto
from pathlib import Path

_PEEKED_BYTES = 1 << 16
_FAMILY_SUFFIXES = (".yaml", ".yml", ".config", ".start")
_FAMILY_KEY = re.compile(rb"(?<![\"\w])loop_momenta\s*:")


class Source(Enum):
    RULES = auto()
    FAMILY = auto()
    PLAN = auto()


def kind_of(name: str) -> Source:
    """Nothing is taken from a pipe. What cannot be told counts as rules, whose reader explains what is wrong."""
    path, start = Path(name), b""
    with suppress(OSError, AttributeError):
        if name == "-":
            start = sys.stdin.buffer.peek(_PEEKED_BYTES)  # type: ignore[union-attr]
        elif path.is_dir():
            return Source.FAMILY
        elif path.is_file():
            with path.open("rb") as stream:
                start = stream.read(_PEEKED_BYTES)
    if start.startswith(b"gfreduce-plan ") and name != "-":
        return Source.PLAN
    if b'"gfreduce-rules"' in start[:200]:
        return Source.RULES
    return Source.FAMILY if path.suffix.lower() in _FAMILY_SUFFIXES or _FAMILY_KEY.search(start) else Source.RULES
