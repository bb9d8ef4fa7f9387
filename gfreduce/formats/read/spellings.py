"""The ways in which programs spell one integral."""

import re

from gfreduce.formats.read.written import Written, bare_name
from gfreduce.parsing.dialects import STRING, WORD, group_end

WRAPPERS = frozenset({"GLI", "j", "BL", "INT"})
"""The heads under which FeynCalc, LiteRed, Blade and Reduze give a family's name and the indices."""
LONGEST = 2000
"""No integral takes more characters, however its lines are broken."""

_NUMBER = "[0-9]{1,18}+"
# FORM's loops leave sums, such as fam(2+1,1).
_INDEX = rf"[-+]{{0,2}}+{_NUMBER}(?:[-+]{{1,2}}+{_NUMBER})*+"
_INDICES = rf"{_INDEX}(?:,{_INDEX})*+"
_NAME = rf"{WORD.pattern}|{STRING.pattern}|'[\w-]++'|\[[\w-]++\]"
_HEAD = re.compile(
    rf"\s*+(?:({WORD.pattern}|\[[A-Za-z][\w-]*+\](?=\s*+[(\[]))\s*+)?"
    rf"(?=[(\[{{]\s*+(?:(?:{_NAME})\s*+,|(?:(?:List\s*+)?[(\[{{])?[-+\s]*+[0-9]))"
)
_ARGUMENTS = re.compile(
    rf"""[(\[{{] (?:
        (?: (?P<problem>[0-9]{{1,9}}),(?=[(\[{{L]) | (?P<name>{_NAME}),(?P<reduze>(?:{_NUMBER},){{4}}(?=[(\[{{]))? )?
        (?: (?P<flat>{_INDICES}) | (?:List)?[(\[{{] (?P<listed>{_INDICES}) [)\]}}] )
    ) [)\]}}]""",
    re.VERBOSE,
)
_SPLIT_WORD = re.compile(r"\w\s+\w")
_SUMMAND = re.compile(r"([-+]*)([0-9]+)")


def written_at(text: str, start: int) -> tuple[Written, int] | None:
    """What has the shape of an integral at this place of the text, and where it ends.

    >>> written_at('GLI["box", List[1, -2]]*s', 0)
    (Written(name='box', problem=None, indices=(1, -2), place='', wrapper='GLI'), 23)
    """
    head = _HEAD.match(text, start)
    if not head or not (end := group_end(text, head.end(), head.end() + LONGEST)):
        return None
    arguments = text[head.end() : end]
    match = _ARGUMENTS.fullmatch("".join(arguments.split()))
    if not match or (not (match["name"] or "").startswith('"') and _SPLIT_WORD.search(arguments)):
        return None
    outer = None if head[1] in (None, "List") else bare_name(head[1])
    name, problem = match["name"] and bare_name(match["name"]), int(match["problem"]) if match["problem"] else None
    if match["reduze"] and outer != "INT":
        return None
    numbers = (match["flat"] or match["listed"]).split(",")
    try:
        indices = tuple(map(int, numbers))
    except ValueError:
        indices = tuple(sum((-1) ** s.count("-") * int(n) for s, n in _SUMMAND.findall(each)) for each in numbers)
    if name is not None or problem is not None:
        return Written(name, problem, indices, "", outer), end
    # {{1,1}} is a list of one integral.
    return (Written(outer, None, indices), end) if outer or match["flat"] else None
