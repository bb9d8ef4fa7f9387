"""Files of numeric points. They may be endless, so they are read a line at a time."""

import json
import re
import sys
from collections.abc import Callable, Iterator
from fractions import Fraction
from io import BufferedReader, TextIOWrapper
from itertools import chain
from pathlib import Path
from typing import TypeVar, cast

from gfreduce.algebra.spelling import NAME, plain, quoted
from gfreduce.errors import InputError
from gfreduce.formats.comments import LINE_COMMENT
from gfreduce.formats.values import read_assignments, read_number
from gfreduce.runtime.files import source_name

T = TypeVar("T")
Row = list[int] | list[int | Fraction]

_HEADER = re.compile(rf'"?{NAME.pattern}"?(?:[\s,;]+"?{NAME.pattern}"?)*[\s,;]*')
_IN_BRACKETS = re.compile(r"\s*\(\s*[0-9.][^()]*\)\s*")
_LAYOUTS = "Start with a line of the symbols' names, or write each point as d=4,s=1 or as a JSON object."


def read_points(source: str | Path) -> tuple[tuple[str, ...], Iterator[Row]]:
    """The symbols that the file gives values, and the values of each point in that order."""
    name = source_name(source)
    lines = _lines(source, name)
    comment = ""
    for number, line in lines:
        if not (first := _content(line)):
            comment = plain(line).strip().lstrip("#").strip()
            continue
        again = chain([(number, line)], lines)
        if first.startswith("{") and "->" not in first:
            return _named(_json_values, first, number, again, name)
        if "=" in first or "->" in first:
            return _named(read_assignments, first, number, again, name)
        if _HEADER.fullmatch(first):
            return _table(first, number, lines, name)
        # NumPy writes the header as a comment.
        if _HEADER.fullmatch(comment):
            return _table(comment, number - 1, again, name)
        raise InputError(f"{name}:{number}: {quoted(first)} does not name the symbols. {_LAYOUTS}")
    raise InputError(f"{name}: the file holds no points. {_LAYOUTS}")


def _lines(source: str | Path, name: str) -> Iterator[tuple[int, str]]:
    if str(source) == "-" and sys.stdin is None:
        raise InputError("Standard input is closed. Give the name of a file in place of '-'.")
    try:
        with cast(BufferedReader, sys.stdin.buffer) if str(source) == "-" else Path(source).open("rb") as stream:
            encoding = json.detect_encoding(stream.peek(4)[:4])
            yield from enumerate(TextIOWrapper(stream, encoding, errors="replace"), 1)
    except OSError as error:
        raise InputError(f"{name}: cannot read it: {error.strerror}. Check the path and its permissions.") from None


def _content(line: str) -> str:
    text = LINE_COMMENT.sub("", plain(line)).strip()
    return text if text.strip(",; \t") else ""


def _value(text: str) -> int | Fraction:
    if _IN_BRACKETS.fullmatch(text):
        raise InputError(
            f"{quoted(text)} is ambiguous, since a spreadsheet puts negative numbers in brackets. "
            "Write the number without them, with a minus sign if it is negative."
        )
    return read_number(text)


def _table(
    header: str, header_line: int, lines: Iterator[tuple[int, str]], name: str
) -> tuple[tuple[str, ...], Iterator[Row]]:
    symbols = tuple(NAME.findall(header))
    if len({*symbols}) < len(symbols):
        raise InputError(f"{name}:{header_line}: a symbol has two columns. Keep one.")
    separator = next((sign for sign in ";," if sign in header), None)

    def careful(text: str) -> Row:
        fields = text.replace('"', "").rstrip(",; \t").split(separator)
        if len(fields) == 1 < len(symbols):
            fields = re.split(r"[,;]", fields[0]) if separator is None else fields[0].split()
        if len(fields) != len(symbols):
            raise InputError(f"the line has {len(fields)} values, but the columns are {', '.join(symbols)}.")
        return [_value(field) for field in fields]

    def rows() -> Iterator[Row]:
        size = len(symbols)
        for number, line in lines:
            try:
                row = [*map(int, line.split(separator))]
            except ValueError:
                row = []
            if len(row) == size:
                yield row
            elif text := _content(line):
                yield _located(careful, text, name, number)

    return symbols, rows()


def _named(
    read: Callable[[str], dict[str, str]], first: str, first_line: int, lines: Iterator[tuple[int, str]], name: str
) -> tuple[tuple[str, ...], Iterator[Row]]:
    symbols = tuple(_located(read, first, name, first_line))

    def row(text: str) -> Row:
        values = read(text)
        if values.keys() != {*symbols}:
            raise InputError(f"this point does not name the same symbols as the first: {', '.join(symbols)}.")
        return [_value(values[symbol]) for symbol in symbols]

    return symbols, (_located(row, text, name, number) for number, line in lines if (text := _content(line)))


def _json_values(text: str) -> dict[str, str]:
    try:
        pairs = json.loads(text, parse_int=str, parse_float=str, object_pairs_hook=tuple)
    except (ValueError, RecursionError):
        pairs = None
    if not isinstance(pairs, tuple) or len(dict(pairs)) < len(pairs) or not all(type(v) is str for _, v in pairs):
        raise InputError('this is not a point. Write one object a line, with each symbol once: {"d": 4, "t": "-3/7"}.')
    return dict(pairs)


def _located(read: Callable[[str], T], text: str, name: str, line: int) -> T:
    try:
        return read(text)
    except InputError as error:
        raise InputError(f"{name}:{line}: {error}") from None
