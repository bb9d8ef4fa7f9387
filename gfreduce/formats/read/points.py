"""Files of numeric points. They may be endless, so they are read a line at a time."""

import json
import re
from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import chain
from pathlib import Path

from gfreduce.errors import InputError
from gfreduce.formats.read.values import read_assignments, read_number
from gfreduce.messages import NAME, plain, quoted
from gfreduce.parsing.dialects import COMMENT_SIGN
from gfreduce.runtime.files import read_lines, source_name

Row = list[int] | list[int | Fraction]
_Reader = Callable[[str], Row]
"""Gives no values for a line that holds no point."""

_COMMENT = re.compile(rf"{COMMENT_SIGN.pattern}.*")
_HEADER = re.compile(rf'"?{NAME.pattern}"?(?:[\s,;]+"?{NAME.pattern}"?)*[\s,;]*')
_IN_BRACKETS = re.compile(r"\s*\(\s*[0-9.][^()]*\)\s*")
_LAYOUTS = "Start with a line of the symbols' names, or write each point as d=4,s=1 or as a JSON object."


def read_points(source: str | Path) -> tuple[tuple[str, ...], Iterator[Row | None]]:
    """The symbols that the file gives values, and the values of each point in that order.

    None among the points says that the next has not arrived yet.
    """
    name, lines = source_name(source), read_lines(source)
    comment = ""
    for number, line in enumerate((line for line in lines if line is not None), 1):
        if not (first := _content(line)):
            comment = plain(line).strip().lstrip("#").strip()
            continue
        try:
            symbols, read, is_header = _layout(first, comment)
        except InputError as error:
            raise InputError(f"{name}:{number}: {error}") from None
        return symbols, _rows(read, chain(["" if is_header else line], lines), name, number)
    raise InputError(f"{name}: the file holds no points. {_LAYOUTS}")


def _layout(first: str, comment: str) -> tuple[tuple[str, ...], _Reader, bool]:
    """The symbols, the reader of a line, and whether the first line is only a header."""
    if first.startswith("{") and "->" not in first:
        return *_named(_json_values, first), False
    if "=" in first or "->" in first:
        return *_named(read_assignments, first), False
    if _HEADER.fullmatch(first):
        return *_table(first), True
    # NumPy writes the header as a comment.
    if _HEADER.fullmatch(comment):
        return *_table(comment), False
    raise InputError(f"{quoted(first)} does not name the symbols. {_LAYOUTS}")


def _rows(read: _Reader, lines: Iterator[str | None], name: str, number: int) -> Iterator[Row | None]:
    for line in lines:
        if line is None:
            yield None
            continue
        try:
            row = read(line)
        except InputError as error:
            raise InputError(f"{name}:{number}: {error}") from None
        if row:
            yield row
        number += 1


def _content(line: str) -> str:
    text = _COMMENT.sub("", plain(line)).strip()
    return text if text.strip(",; \t") else ""


def _value(text: str) -> int | Fraction:
    if _IN_BRACKETS.fullmatch(text):
        raise InputError(
            f"{quoted(text)} is ambiguous, since a spreadsheet puts negative numbers in brackets. "
            "Write the number without them, with a minus sign if it is negative."
        )
    return read_number(text)


def _table(header: str) -> tuple[tuple[str, ...], _Reader]:
    symbols = tuple(NAME.findall(header))
    if len({*symbols}) < len(symbols):
        raise InputError("a symbol has two columns. Keep one.")
    separator = next((sign for sign in ";," if sign in header), None)

    def careful(text: str) -> Row:
        fields = text.replace('"', "").rstrip(",; \t").split(separator)
        if len(fields) == 1 < len(symbols):
            fields = re.split(r"[,;]", fields[0]) if separator is None else fields[0].split()
        if len(fields) != len(symbols):
            raise InputError(f"the line has {len(fields)} values, but the columns are {', '.join(symbols)}.")
        return [_value(field) for field in fields]

    def read(line: str) -> Row:
        try:
            row = [*map(int, line.split(separator))]
        except ValueError:
            row = []
        if len(row) == len(symbols):
            return row
        return careful(text) if (text := _content(line)) else []

    return symbols, read


def _named(read_values: Callable[[str], dict[str, str]], first: str) -> tuple[tuple[str, ...], _Reader]:
    symbols = tuple(read_values(first))

    def read(line: str) -> Row:
        if not (text := _content(line)):
            return []
        values = read_values(text)
        if values.keys() != {*symbols}:
            raise InputError(f"this point does not name the same symbols as the first: {', '.join(symbols)}.")
        return [_value(values[symbol]) for symbol in symbols]

    if not symbols:
        raise InputError(f"this point names no symbol. {_LAYOUTS}")
    return symbols, read


def _json_values(text: str) -> dict[str, str]:
    try:
        pairs = json.loads(text, parse_int=str, parse_float=str, object_pairs_hook=tuple)
    except (ValueError, RecursionError):
        pairs = None
    if not isinstance(pairs, tuple) or len(dict(pairs)) < len(pairs) or not all(type(v) is str for _, v in pairs):
        raise InputError('this is not a point. Write one object a line, with each symbol once: {"d": 4, "t": "-3/7"}.')
    return dict(pairs)
