"""From a file of FORM's or Mathematica's to its bare statements: which language it is in, and what is only comment."""

import re
from dataclasses import dataclass, replace
from pathlib import PurePath

from gfreduce.errors import InputError
from gfreduce.formats.read.preprocessor import INSTRUCTION, Origins, preprocessed
from gfreduce.messages import plain_signs
from gfreduce.parsing.dialects import COMMENT_SIGN, FORM, MATHEMATICA, SOFT_BREAK, STRING

_SUFFIXES = dict.fromkeys((".frm", ".h", ".hh", ".prc", ".inc"), FORM) | dict.fromkeys(
    (".m", ".wl", ".wls"), MATHEMATICA
)
_SAMPLE = 200_000
_FORM_STATEMENT = re.compile(
    r"""^[ ]{5}& | ^[ ]{6}\w++[ ]=.*&$ | ^[ \t]*+\.(?:sort|end)\b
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
_ROUND_CALL, _SQUARE_CALL = re.compile(r"[\w\]]\(\s*+(?:\w++\s*+,\s*+)?-?\s*+[0-9]++\s*+[,)]"), re.compile(r"\w\[")
_ANY_COMMENT = re.compile(r"(\(\*)(?s:.*?)(?:\*\)|\Z)|#.*")

_STAR_LINE = re.compile(r"^\*.*\n?", re.MULTILINE)
_STAR_AFTER_STATEMENT = re.compile(r";[ \t]*+\*.*")
_WORDY_STAR_LINE = re.compile(r"^\*+[ \t]*[A-Za-z]{2,}[ \t]+[A-Za-z]{2,}\b(?![\[(^])", re.MULTILINE)
_COMMENT_START = re.compile(rf"\(\*|{COMMENT_SIGN.pattern}|{STRING.pattern}")
_COMMENT_SIGN = re.compile(r"\(\*|\*\)")
_SLOT = re.compile(r"#(?![ \t]*[A-Za-z]{2})[^&]{0,2000}+&")
_CONTINUED = re.compile(r"\\\n(?:.*+(?<=\\)\n)*+.*+")
_CONTINUATION = re.compile(r"\\\n[ \t]*+")
_FORTRAN_STATEMENT = re.compile(r"^.*+(?:(?:\n {5}&|(?<=&)\n).*+)++", re.MULTILINE)
_FORTRAN_BREAK = re.compile(r"&?\n {5}& *|&\n *")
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
    origins: Origins
    dialect: str
    certain: bool
    """Whether the dialect was given, or more than the shape of the brackets speaks for it and nothing against."""
    has_round_calls: bool

    @property
    def is_form(self) -> bool:
        return self.certain and self.dialect == FORM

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
    if dialect:
        source = Source(text, origins, dialect, certain=True, has_round_calls=dialect == FORM)
    else:
        source = _detected(text, name, origins)
    if source.dialect == FORM:
        text = _without_form_comments(text)
    source = replace(source, text=text)
    if "#" in text or "(*" in text:
        text = _without_comments(source)
    if "\\" in text:
        text = _CONTINUED.sub(lambda lines: _CONTINUATION.sub("", lines[0]) + _soft(lines[0]), text)
        text = _CHARACTER_CODE.sub(lambda code: chr(int(code[1], 16)), text)
        text = _NAMED_SIGN.sub(lambda sign: _NAMED_SIGNS[sign[1]], text)
    return replace(source, text=text)


def _detected(text: str, name: str, origins: Origins) -> Source:
    """FORM's statements decide, then what only Mathematica writes, then FORM's way of printing or the file's suffix.

    The brackets of the calls come last. Where they disagree with the rest, no doubtful line is read.
    """
    sample = text[:_SAMPLE]
    code = _ANY_COMMENT.sub(r"\1", sample)
    unstarred = _STAR_LINE.sub("", code)
    calls = unstarred if _SQUARE_CALL.search(unstarred) or _ROUND_CALL.search(unstarred) else code
    is_square, is_round = bool(_SQUARE_CALL.search(calls)), bool(_ROUND_CALL.search(calls))
    # A star line may hold `(*`, and a comment of Mathematica's may hold a line that reads as a statement.
    statements = _ANY_COMMENT.sub("", _STAR_LINE.sub(lambda line: line[0] * line[0].startswith("*)"), sample))
    if code.lstrip().startswith("*") or (_FORM_STATEMENT.search(statements) and not code.lstrip().startswith("(*")):
        return Source(text, origins, FORM, certain=True, has_round_calls=is_round or not is_square)
    if _FORM_STATEMENT.search(unstarred):
        named = FORM
    elif _ONLY_MATHEMATICA.search(unstarred):
        named = MATHEMATICA
    else:
        named = FORM if _FORM_PRINT.search(unstarred) else _SUFFIXES.get(PurePath(name).suffix.lower(), "")
    shaped = MATHEMATICA if is_square else FORM if is_round else named or MATHEMATICA
    dialect = named or shaped
    doubtful = _STAR_LINE if dialect != shaped else _WORDY_STAR_LINE if not named and dialect != FORM else None
    if doubtful and "\n*" in text:
        bare = _ANY_COMMENT.sub(lambda comment: " " + "\n " * comment[0].count("\n"), text)
        if line := doubtful.search(bare):
            raise InputError(
                f"{origins.place(_breaks(bare, 0, line.start()) + 1)}: this line is a comment to FORM and a product to "
                "Mathematica. Say which is meant with --dialect form or --dialect mathematica."
            )
    has_round_calls = dialect == FORM and (is_round or not is_square)
    return Source(text, origins, dialect, certain=named == shaped, has_round_calls=has_round_calls)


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
    if "\n     &" in text or "&\n" in text:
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
            _check_no_instruction(source, start, alone=alone)
            position = len(text) if (found := text.find("\n", start)) < 0 else found
            # A line that holds only a comment is no blank line, which would part two entries of a basis.
            position, blank = (position + 1, SOFT_BREAK) if alone else (position, "")
        else:
            continue
        pieces += [text[kept:start], blank]
        kept = position
    return "".join([*pieces, text[kept:]])


def _check_no_instruction(source: Source, start: int, *, alone: bool) -> None:
    line = source.text[start : start + 200]
    if (word := re.match(r"#[A-Za-z]\w*", line)) and (INSTRUCTION.match(line) or (alone and source.is_form)):
        raise source.error(
            start,
            f"{word[0]} is not obeyed: it must be one of FORM's instructions, at the start of a line of a FORM file. "
            "If it starts a comment, put a space after the '#'.",
        )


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
