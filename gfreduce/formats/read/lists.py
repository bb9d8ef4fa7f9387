"""Lists of integrals, as people write them and as Kira, FIRE, FORM and Mathematica do."""

import re

from gfreduce.errors import InputError
from gfreduce.formats.read.family_names import FamilyNames
from gfreduce.formats.read.written import EXAMPLES, Written
from gfreduce.lattice.integral import Integral
from gfreduce.parsing.dialects import MATHEMATICA

_PLAIN_LINE = re.compile(
    r"(?:(?:(?!List\[)([A-Za-z]\w*)\[)?(-?[0-9]{1,18}(?:, ?-?[0-9]{1,18})*)(?(1)\]))? *(?:#(?: +[0-9]+)? *)?", re.ASCII
)


def read_list(text: str, source: str, names: FamilyNames, dialect: str | None = None) -> list[Integral]:
    """The integrals that a file lists, in order and with repeats."""
    return [names.placed(written) for written in read_written(text, source, dialect)]


def read_written(text: str, source: str, dialect: str | None = None) -> list[Written]:
    r"""The integrals that a file lists, whatever families there are.

    >>> [(each.name, each.indices, each.place) for each in read_written("- box[1,0]\n\n[tri,2]", "list")]
    [('box', (1, 0), 'list:1'), ('tri', (2,), 'list:3')]
    """
    if (found := _plain_lines(text, source)) is not None:
        return found
    from gfreduce.formats.read.list_items import items
    from gfreduce.formats.read.source import read_source

    return [item.written for item in items(read_source(text, source, dialect))]


def read_integral(text: str, names: FamilyNames, check: bool = True) -> Integral:
    """One integral in any spelling or, without the check, one lattice point."""
    try:
        (written,) = read_written(text, "", MATHEMATICA)
    except (InputError, ValueError):
        raise InputError(f"this is not one integral. {EXAMPLES}") from None
    return names.integral(written, check=check)


def _plain_lines(text: str, source: str) -> list[Written] | None:
    """Most lists have `fam[1,1]` or `1,1` on each line. A short run need not load the parser for those."""
    found = []
    for number, line in enumerate(text.split("\n"), 1):
        if not (match := _PLAIN_LINE.fullmatch(line)):
            return None
        if match[2]:
            found.append(Written(match[1], None, tuple(map(int, match[2].split(","))), f"{source}:{number}"))
    return found
