"""Lists of integrals, as people write them and as Kira, FIRE, FORM and Mathematica do."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from gfreduce.errors import InputError
from gfreduce.formats.read.declarations import left_side, next_statement
from gfreduce.formats.read.family_names import FamilyNames
from gfreduce.formats.read.source import Source, read_source
from gfreduce.formats.read.spellings import EXAMPLES, Written, written_at
from gfreduce.lattice.integral import Integral
from gfreduce.messages import plain, quoted
from gfreduce.parsing.atoms import Declared
from gfreduce.parsing.dialects import CLOSING, MATHEMATICA, SOFT_BREAK

_INDEX = r'"?[-+]?[0-9]{1,18}+"?'
_ITEM = re.compile(
    rf"""[\s,;]*+ (?P<item>
        (?P<bare>{_INDEX} (?:(?:[ \t]*+[,;][ \t]*+|[ \t]++) {_INDEX})*+) (?=[ \t,;\f]*+$)
      | (?P<close>[\]}}]) | (?P<end>\Z) | (?P<sign>[-+]?) \s*+ (?P<quote>["']?)
    )""",
    re.VERBOSE | re.MULTILINE,
)
_OPEN = re.compile(r"(?:List\s*+)?(\[)|\{")
_NUMBER = re.compile(r"[-+]?[0-9]+")


class Item(NamedTuple):
    written: Written
    position: int
    sign: str
    """Kira's dash, or the sign of a term that FORM printed."""
    depth: int
    lists: int
    """How many left-hand sides have come before it."""


def read_list(text: str, source: str, names: FamilyNames, dialect: str | None = None) -> list[Integral]:
    """The integrals that a file lists, in order and with repeats."""
    cleaned = read_source(text, source, dialect)
    return [resolved(cleaned, item, names) for item in items(cleaned)]


def read_written(text: str, source: str) -> list[Written]:
    r"""The integrals that a file lists, whatever families there are.

    >>> [(each.name, each.indices, each.place) for each in read_written("- box[1,0]\n\n[tri,2]", "list")]
    [('box', (1, 0), 'list:1'), ('tri', (2,), 'list:3')]
    """
    cleaned, found = read_source(text, source), []
    line, position = 1, 0
    for item in items(cleaned):
        line += sum(cleaned.text.count(sign, position, item.position) for sign in ("\n", SOFT_BREAK))
        position = item.position
        found.append(item.written._replace(place=cleaned.origins.place(line)))
    return found


def read_integral(text: str, names: FamilyNames, check: bool = True) -> Integral:
    """One integral in any spelling or, without the check, one lattice point."""
    try:
        (item,) = items(read_source(text, "", MATHEMATICA))
    except (InputError, ValueError):
        raise InputError(f"this is not one integral. {EXAMPLES}") from None
    return names.integral(item.written, check=check)


def resolved(source: Source, item: Item, names: FamilyNames) -> Integral:
    written = item.written
    try:
        return names.integral(written._replace(name=written.name and plain(written.name)))
    except InputError as error:
        raise source.error(item.position, error) from None


def items(source: Source) -> Iterator[Item]:
    text, declared = source.text, Declared()
    opened: list[tuple[str, int]] = []
    position, lists = next_statement(source, 0, declared), 0
    while (item := _ITEM.match(text, position)) and item["end"] is None:
        start, position = item.span("item")
        if item["bare"]:
            indices = tuple(map(int, _NUMBER.findall(item["bare"])))
            yield Item(Written(None, None, indices), start, "", len(opened), lists)
        elif item["close"]:
            if not opened or opened.pop()[0] != item["close"]:
                raise source.error(start, f"'{item['close']}' closes no list.")
        elif (found := written_at(text, position)) and _ends_item(text, found[1], item["quote"]):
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
