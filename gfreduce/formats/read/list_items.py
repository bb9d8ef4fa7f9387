"""The items of a list of integrals, in any spelling and layout."""

import re
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from gfreduce.formats.read.declarations import left_side, next_statement
from gfreduce.formats.read.source import Source
from gfreduce.formats.read.spellings import written_at
from gfreduce.formats.read.written import EXAMPLES, Written
from gfreduce.messages import quoted
from gfreduce.parsing.atoms import Declared
from gfreduce.parsing.dialects import CLOSING, line_breaks

# NumPy and spreadsheets may write 2 as 2.0 or 2.000e+00.
_NUMBER = re.compile(r"[-+]?[0-9]{1,18}+(?:\.[0-9]{0,20}+)?+(?:[eE]\+?[0-9]{1,2}+)?+")
_INDEX = rf'"?{_NUMBER.pattern}"?'
_ITEM = re.compile(
    rf"""[\s,;]*+ (?P<item>
        (?P<bare>{_INDEX} (?:(?:[ \t]*+[,;][ \t]*+|[ \t]++) {_INDEX})*+) (?=[ \t,;\f]*+$)
      | (?P<close>[\]}}]) | (?P<end>\Z) | (?P<sign>[-+]?) \s*+ (?P<quote>["']?)
    )""",
    re.VERBOSE | re.MULTILINE,
)
_OPEN = re.compile(r"(?:List\s*+)?(\[)|\{")


class Item(NamedTuple):
    written: Written
    position: int
    sign: str
    """Kira's dash, or the sign of a term that FORM printed."""
    depth: int
    lists: int
    """How many left-hand sides have come before it."""


def items(source: Source) -> Iterator[Item]:
    line, counted = 1, 0
    for item in _items(source):
        line, counted = line + line_breaks(source.text, counted, item.position), item.position
        yield item._replace(written=item.written._replace(place=source.origins.place(line)))


def _items(source: Source) -> Iterator[Item]:
    text, declared = source.text, Declared()
    opened: list[tuple[str, int]] = []
    position, lists = next_statement(source, 0, declared), 0
    while (item := _ITEM.match(text, position)) and item["end"] is None:
        start, position = item.span("item")
        numbers = [*map(Fraction, _NUMBER.findall(item["bare"] or ""))]
        if numbers and all(number.denominator == 1 for number in numbers):
            yield Item(Written(None, None, tuple(map(int, numbers))), start, "", len(opened), lists)
        elif item["close"]:
            if not opened or opened.pop()[0] != item["close"]:
                raise source.error(start, f"'{item['close']}' closes no list.")
        elif not numbers and (found := written_at(text, position)) and _ends_item(text, found[1], item["quote"]):
            yield Item(found[0], start, item["sign"], len(opened), lists)
            position = found[1] + len(item["quote"])
        elif not opened and (left := left_side(source, start)) and left.operator == "=" and left.keyword != "id":
            position, lists = left.end, lists + 1
        elif bracket := _OPEN.match(text, start):
            opened.append((CLOSING[bracket[1] or "{"], start))
            position = bracket.end()
        elif opened or (position := next_statement(source, item.start(), declared)) <= start:
            line = text[start : start + 200].partition("\n")[0]
            raise source.error(start, f"{quoted(line)} is not an integral. {EXAMPLES}")
    if opened:
        raise source.error(opened[-1][1], "this list is not closed. Is the file cut short?")


def _ends_item(text: str, position: int, quote: str) -> bool:
    """`amp[1] = ...` is a left-hand side."""
    return text.startswith(quote, position) and not text[position : position + 20].lstrip().startswith(("=", ":="))
