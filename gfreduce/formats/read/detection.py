"""Which language a file is in. Where the signs disagree, whatever the two would read differently is refused."""

import re
from pathlib import PurePath
from typing import NamedTuple

from gfreduce.parsing.dialects import FORM, MATHEMATICA

_SUFFIXES = {FORM: (".frm", ".h", ".hh", ".prc", ".inc"), MATHEMATICA: (".m", ".wl", ".wls")}
_SAMPLE = 200_000
_FORM_STATEMENT = re.compile(
    r"""\A\s*+\* | ^[ ]{5}& | ^[ ]{6}\w++[ ]=.*&$ | ^[ \t]*+\.(?:sort|end)\b
      | ^[ \t]*+(?i:local|global|l|g|id|fill)[ \t]++[A-Za-z\[][^=\n]{0,200}+(?:\n[ \t]*+)?=
      | ^[ \t]*+(?i:symbols?|c?functions?|vectors?|indices|autodeclare)[ \t]++[A-Za-z]
      | ^[ \t]*+(?i:s|cf|v|i)[ \t]++[\w, ]++;""",
    re.VERBOSE | re.MULTILINE,
)
# FORM prints for Mathematica too, with square brackets but its own names and powers of dot products.
_FORM_PRINT = re.compile(
    r"^ {3}\S+? ?=\n(?: {6}|\n)|\b(?:i|pi|Z[0-9]++)_(?![\w,\]?:])|\b(?:[deg]|g[567i]|sqrt)_[(\[]", re.MULTILINE
)
_ONLY_MATHEMATICA = re.compile(r"\(\*|\\\[|\*\^|->|\b(?:Plus|Times|List)\[")
_ROUND_CALL = re.compile(r"[\w\]]\(\s*+(?:\w++\s*+,\s*+)?-?\s*+[0-9]++\s*+[,)]")
_SQUARE_CALL = re.compile(r"\w\[")
_COMMENT = re.compile(r"(?P<star>^\*.*)|(?P<bracketed>\(\*(?s:.*?)(?:\*\)|\Z))|#.*", re.MULTILINE)
_LOOKS_LIKE_COMMENT = re.compile(r"\*+[ \t]*(?:[-+]|[A-Za-z]{2,}[ \t]+[A-Za-z]{2,}\b(?![\[(^]))")


class Language(NamedTuple):
    dialect: str
    certain: bool
    """Whether the dialect was given, or more than the shape of the brackets speaks for it and nothing against."""
    has_round_calls: bool
    doubt: int | None = None
    """The position of a line that starts with a star, if it could as well be a comment as a product."""


def given(dialect: str) -> Language:
    return Language(dialect, certain=True, has_round_calls=dialect == FORM)


def detected(text: str, name: str) -> Language:
    r"""FORM's statements decide, then what only Mathematica writes, FORM's way of printing, the suffix, the brackets.

    >>> [detected(text, "amp").dialect for text in ("f(1,1)", "f[1,1]", "Local F = f[1,1];")]
    ['form', 'mathematica', 'form']
    """
    sample = text[:_SAMPLE]
    code = _COMMENT.sub(lambda comment: "(*" if comment["bracketed"] else "*" if comment["star"] else "", sample)
    # All calls may stand on lines that start with a star.
    calls = code if _SQUARE_CALL.search(code) or _ROUND_CALL.search(code) else sample
    is_square, is_round = bool(_SQUARE_CALL.search(calls)), bool(_ROUND_CALL.search(calls))
    if _FORM_STATEMENT.search(code):
        return Language(FORM, certain=True, has_round_calls=is_round or not is_square)
    if _ONLY_MATHEMATICA.search(code):
        named = MATHEMATICA
    elif _FORM_PRINT.search(code):
        named = FORM
    else:
        named = next((each for each, suffixes in _SUFFIXES.items() if PurePath(name).suffix.lower() in suffixes), "")
    shaped = MATHEMATICA if is_square else FORM if is_round else named or MATHEMATICA
    dialect, doubt = named or shaped, None
    is_mixed = dialect != shaped or (not named and is_square and is_round)
    if "\n*" in text and (is_mixed or (not named and is_square)):
        lines = (comment for comment in _COMMENT.finditer(text) if comment["star"])
        doubt = next((line.start() for line in lines if is_mixed or _LOOKS_LIKE_COMMENT.match(line[0])), None)
    return Language(dialect, named == shaped, dialect == FORM and (is_round or not is_square), doubt)
