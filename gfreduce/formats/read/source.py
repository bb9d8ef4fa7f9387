"""From a file of FORM's or Mathematica's to its bare statements: which language it is in, and what is only comment."""

import re
from dataclasses import dataclass
from pathlib import PurePath

from gfreduce.errors import InputError
from gfreduce.formats.read.preprocessor import INSTRUCTION, Origins, preprocessed
from gfreduce.messages import plain_signs
from gfreduce.parsing.dialects import FORM, MATHEMATICA, SOFT_BREAK, STRING

_SUFFIXES = dict.fromkeys((".frm", ".h", ".hh", ".prc", ".inc"), FORM) | dict.fromkeys(
    (".m", ".wl", ".wls"), MATHEMATICA
)
_SAMPLE = 200_000
_ONLY_FORM = re.compile(
    r"""\A\s*+\* | ^[ ]{3}\S++[ ]?=\n(?:[ ]{6}|\n) | ^[ ]{5}& | ^T?FORM[ ][0-9] | ^[ \t]*+\.(?:sort|end)\b
      | ^[ \t]*+(?i:local|global|l|g|id|fill)[ \t]++[A-Za-z\[][^\s=]*+\s*+=
      | ^[ \t]*+(?i:symbols?|c?functions?|vectors?|indices|autodeclare)[ \t]++[A-Za-z]
      | \b(?:i|pi|Z[0-9]++)_(?![\w,\]]) | \b(?:[deg]|g[567i]|sqrt)_[(\[]""",
    re.VERBOSE | re.MULTILINE,
)
_ONLY_MATHEMATICA = re.compile(r"\(\*|\\\[|\*\^|->|:=|\b(?:Plus|Times|List)\[")
_ROUND_CALL, _SQUARE_CALL = re.compile(r"[\w\]]\(\s*-?\s*[0-9]+\s*[,)]"), re.compile(r"\w\s*\[")

_STAR_LINE = re.compile(r"^\*.*\n?", re.MULTILINE)
_STAR_AFTER_STATEMENT = re.compile(r";[ \t]*+\*.*")
_WORDY_STAR_LINE = re.compile(r"^\*+[ \t]*[A-Za-z]{2,}[ \t]+[A-Za-z]{2,}\b(?![\[(^])", re.MULTILINE)
_COMMENT_START = re.compile(rf"\(\*|#(?!N/A|[A-Z/0]+[!?])|{STRING.pattern}")
"""A spreadsheet's error, such as #DIV/0!, is no comment: its row must not vanish silently."""
_COMMENT_SIGN = re.compile(r"\(\*|\*\)")
_SLOT = re.compile(r"#(?![ \t]*[A-Za-z]{2})[^&]{0,2000}+&")
_BROKEN_WORD = re.compile(r"\\\n[ \t]*+(?:[\w.]*+\\\n[ \t]*+)*+[\w.]*+")
_FORTRAN_STATEMENT = re.compile(r"^.*+(?:\n {5}&.*+)++", re.MULTILINE)
_FORTRAN_BREAK = re.compile(r"&?\n {5}& *")
_BANNER = re.compile(r"\A\s*+(?:T|Par)?FORM [0-9]")
_PRINTED = re.compile(r"^ {3}(?:Z[0-9]+_|[^\s=]++) ?=[^;]*+;?|^ {4}Z[0-9]+_=[^;]*+;", re.MULTILINE)
_STATISTICS = re.compile(
    r"^(?:W?Time = .*\n.*Terms (?:in output|left|active|in thread) *=.*\n.*Bytes used *=.*|.* sec out of .* sec *)$",
    re.MULTILINE,
)
_NAMED_SIGNS = {"Rule": "->", "RuleDelayed": ":>", "Times": "*", "InvisibleTimes": "*", "Minus": "-", "Divide": "/"}
_NAMED_SIGNS |= {"Pi": " Pi ", "ImaginaryI": " I ", "ExponentialE": " E ", "NonBreakingSpace": " ", "Equal": "=="}
_NAMED_SIGNS |= {"IndentingNewLine": " ", "LeftAssociation": "<|", "RightAssociation": "|>"}
_NAMED_SIGN = re.compile(rf"\\\[({'|'.join(_NAMED_SIGNS)})\]")
_CHARACTER_CODE = re.compile(r"\\:(03[9a-fA-F][0-9a-fA-F])")


@dataclass(frozen=True)
class Source:
    """A text without comments and broken words, with its lines where they were."""

    text: str
    dialect: str
    certain: bool
    """Whether more than the shape of the brackets speaks for the dialect."""
    origins: Origins

    def place(self, position: int) -> str:
        return self.origins.place(_breaks(self.text, 0, position) + 1)

    def error(self, position: int, cause: object) -> InputError:
        return InputError(f"{self.place(position)}: {cause}")


def read_source(text: str, name: str, dialect: str | None = None) -> Source:
    r"""Detects the dialect, unless it is given.

    >>> source = read_source("Local F = s\n* - t\n;", "amp")
    >>> source.dialect, source.text.split()
    ('form', ['Local', 'F', '=', 's', ';'])
    """
    if _BANNER.match(text):
        text = _printed_part(text)
        dialect = dialect or FORM
    if dialect == MATHEMATICA:
        origins = Origins([1], [(name, 1)])
    else:
        text, origins = preprocessed(text, name)
    text = plain_signs(text).replace(SOFT_BREAK, " ")
    dialect, certain = (dialect, True) if dialect else _detected(text, name, origins)
    if dialect == FORM:
        text = _without_form_comments(text)
    if "\\" in text:
        text = _BROKEN_WORD.sub(lambda rest: "".join(rest[0].replace("\\", "").split()) + _soft(rest[0]), text)
        text = _CHARACTER_CODE.sub(lambda code: chr(int(code[1], 16)), text)
        text = _NAMED_SIGN.sub(lambda sign: _NAMED_SIGNS[sign[1]], text)
    if "#" in text or "(*" in text:
        text = _without_comments(Source(text, dialect, certain, origins))
    return Source(text, dialect, certain, origins)


def _detected(text: str, name: str, origins: Origins) -> tuple[str, bool]:
    sample = text[:_SAMPLE]
    code = re.sub(r"(?s)\(\*.*?\*\)|#[^\n]*", lambda comment: "(*" * comment[0].startswith("("), sample)
    unstarred = _STAR_LINE.sub("", code)
    if _ONLY_FORM.match(sample) or _ONLY_FORM.search(unstarred):
        return FORM, True
    by_name = _SUFFIXES.get(PurePath(name).suffix.lower())
    if by_name is None and _ONLY_MATHEMATICA.search(unstarred):
        by_name = MATHEMATICA
    squares, rounds = _SQUARE_CALL.search(unstarred), _ROUND_CALL.search(unstarred)
    if not squares and not rounds:
        squares, rounds = _SQUARE_CALL.search(code), _ROUND_CALL.search(code)
    by_shape = MATHEMATICA if squares else FORM if rounds else by_name or MATHEMATICA
    dialect = by_name or by_shape
    doubtful = _STAR_LINE if dialect != by_shape else _WORDY_STAR_LINE if not by_name and dialect != FORM else None
    if doubtful and (line := doubtful.search(text)) and not line[0].startswith("*)"):
        raise InputError(
            f"{origins.place(_breaks(text, 0, line.start()) + 1)}: this line is a comment to FORM and a product to "
            "Mathematica. Say which is meant with --dialect form or --dialect mathematica."
        )
    return dialect, by_name == by_shape


def _printed_part(log: str) -> str:
    """The expressions in a log of FORM's, which also repeats the program."""
    pieces, position = [], 0
    for printed in _PRINTED.finditer(log):
        pieces += ["\n" * log.count("\n", position, printed.start()), printed[0]]
        position = printed.end()
    return "".join(pieces)


def _without_form_comments(text: str) -> str:
    if text.startswith("*") or "\n*" in text:
        text = _STAR_LINE.sub(SOFT_BREAK, text)
    text = _STAR_AFTER_STATEMENT.sub(";", text)
    if "Time = " in text or " sec out of " in text:
        text = _STATISTICS.sub(lambda lines: _soft(lines[0]), text)
    if "\n     &" in text:
        text = _FORTRAN_STATEMENT.sub(lambda lines: _FORTRAN_BREAK.sub("", lines[0]) + _soft(lines[0]), text)
    return text


def _without_comments(source: Source) -> str:
    """Removes `(* *)`, which nest, and what follows a `#` on its line."""
    text, pieces = source.text, []
    kept = position = depth = 0
    while match := _COMMENT_START.search(text, position):
        start, end = match.span()
        depth += text.count("[", position, start) - text.count("]", position, start)
        position = end
        if match[0] == "(*":
            position = _comment_end(source, start)
            blank = " " + _soft(text[start:position])
        elif match[0] == "#" and not (depth > 0 and _SLOT.match(text, start)):
            line = max(text.rfind("\n", kept, start) + 1, kept)
            alone = text[line - 1 : line] in ("", "\n") and not text[line:start].strip()
            if alone and (instruction := INSTRUCTION.match(text[start : start + 200])):
                raise source.error(start, f"#{instruction['word']} is FORM's. Remove it, or use --dialect form.")
            position = len(text) if (found := text.find("\n", start)) < 0 else found
            # A line that holds only a comment is no blank line, which would part two entries of a basis.
            position, blank = (position + 1, SOFT_BREAK) if alone else (position, "")
        else:
            continue
        pieces += [text[kept:start], blank]
        kept = position
    return "".join([*pieces, text[kept:]])


def _comment_end(source: Source, start: int) -> int:
    depth = 0
    for sign in _COMMENT_SIGN.finditer(source.text, start):
        depth += 1 if sign[0] == "(*" else -1
        if not depth:
            return sign.end()
    raise source.error(start, "this comment is not closed. Comments nest, so each '(*' needs its own '*)'.")


def _soft(text: str) -> str:
    return SOFT_BREAK * _breaks(text, 0, len(text))


def _breaks(text: str, start: int, end: int) -> int:
    return text.count("\n", start, end) + text.count(SOFT_BREAK, start, end)
