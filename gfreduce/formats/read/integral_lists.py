"""Lists of integrals, as people write them and as Kira, FIRE, FORM and Mathematica do."""

import re
from collections.abc import Iterator

from gfreduce.errors import InputError
from gfreduce.family.integrals import check_integral
from gfreduce.family.model import Family
from gfreduce.formats.read.comments import content
from gfreduce.formats.read.heads import Heads
from gfreduce.lattice.sector import Indices
from gfreduce.messages import quoted

_INDEX = r"[-+]?\s*+[0-9]{1,18}+"
_INDICES = rf"{_INDEX}(?:\s*+,\s*+{_INDEX})*+"
_NAME = r"(?:Global`)?[A-Za-z]\w*+"
_BARE_INDEX = r"\"?[-+]?[0-9]{1,18}+\"?"
# The last group of each alternative holds the indices.
_ITEM = re.compile(
    rf"""[\s,;]*+(?P<item>
        (?:G\s*+\[|\{{) \s*+ (?P<problem>[0-9]{{1,9}}) \s*+,\s*+ \{{ \s*+ (?P<fire>{_INDICES}) \s*+ \}} \s*+ [\]}}]
      | (?:GLI|j) \s*+ \[ \s*+ (?P<topology>{_NAME}) \s*+,[\s{{]*+ (?P<named>{_INDICES}) [\s}}]*+ \]
      | "? (?:\+\s*+)? (?:(?P<head>{_NAME})|\[(?P<form_head>\w++)\])? \s*+
        (?P<left>[\[({{]) \s*+ (?P<call>{_INDICES}) \s*+ (?P<right>[\])}}]) "?
      | (?P<bare>{_BARE_INDEX} (?:(?:[ \t]*+[,;][ \t]*+|[ \t]++) {_BARE_INDEX})*+) (?=[ \t,;]*+$)
      | (?P<open>[\[{{]) | (?P<close>[\]}}]) | (?P<end>\Z) | (?P<other>.+)
    )""",
    re.VERBOSE | re.MULTILINE,
)
_BROKEN_WORD = re.compile(r"\\\n[ \t]*(\w*)")
_NUMBER = re.compile(r"[-+]?\s*[0-9]+")
_CLOSING = {"[": "]", "(": ")", "{": "}"}
_SPELLINGS = "Write 1,1,-2 or fam[1,1,-2], fam(1,1,-2), {1,{1,1,-2}} or G[1,{1,1,-2}], with whole numbers."


def read_integrals(text: str, source: str, family: Family, heads: Heads) -> list[Indices]:
    """The family's integrals that a file lists, in order and with repeats."""
    text = _BROKEN_WORD.sub("\\1\n", content(text))
    integrals: list[Indices] = []
    opened: list[re.Match[str]] = []
    try:
        for item in _items(text):
            if item["open"]:
                opened.append(item)
            elif not item["close"]:
                integrals.append(_indices(item, heads))
                check_integral(family, integrals[-1])
            elif not opened or _CLOSING[opened.pop()["open"]] != item["close"]:
                raise InputError(f"'{item['close']}' closes no list.")
        if opened:
            item = opened[-1]
            raise InputError("this list is not closed. Is the file cut short?")
    except InputError as error:
        line = text.count("\n", 0, item.start("item")) + 1
        raise InputError(f"{source}:{line}: {error}") from None
    return integrals


def read_vector(text: str, heads: Heads) -> Indices:
    """The numbers of one integral or lattice point, in any spelling."""
    items = list(_items(content(text)))
    if len(items) != 1:
        raise InputError(f"this is not one integral. {_SPELLINGS}")
    return _indices(items[0], heads)


def _items(text: str) -> Iterator[re.Match[str]]:
    return (item for item in _ITEM.finditer(text) if item["end"] is None)


def _indices(item: re.Match[str], heads: Heads) -> Indices:
    numbers = item["fire"] or item["named"] or item["call"] or item["bare"]
    if not numbers or (item["left"] and _CLOSING[item["left"]] != item["right"]):
        raise InputError(f"{quoted(item['item'])} is not an integral. {_SPELLINGS}")
    if item["problem"]:
        heads.add_problem(int(item["problem"]))
    if name := item["topology"] or item["head"] or item["form_head"]:
        heads.add_name(name)
    return tuple([int("".join(number.split())) for number in _NUMBER.findall(numbers)])
