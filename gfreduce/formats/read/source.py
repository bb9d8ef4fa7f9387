"""From a file of FORM's or Mathematica's to its bare statements."""

import re
from dataclasses import dataclass, replace

from gfreduce.errors import InputError
from gfreduce.formats.read import form_text
from gfreduce.formats.read.detection import Language, detected, given
from gfreduce.formats.read.preprocessor import INSTRUCTION, Origins, preprocessed
from gfreduce.messages import plain_signs
from gfreduce.parsing.dialects import COMMENT_SIGN, FORM, MATHEMATICA, SOFT_BREAK, STRING, line_breaks, soft_breaks

_COMMENT_START = re.compile(rf"\(\*|{COMMENT_SIGN.pattern}|{STRING.pattern}")
_NESTING = re.compile(r"\(\*|\*\)")
_SLOT = re.compile(r"#(?![ \t]*[A-Za-z]{2})[^&]{0,2000}+&")
_CONTINUED = re.compile(r"\\\n(?:.*+(?<=\\)\n)*+.*+")
_CONTINUATION = re.compile(r"\\\n[ \t]*+")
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
    language: Language

    @property
    def dialect(self) -> str:
        return self.language.dialect

    @property
    def is_form(self) -> bool:
        return self.language.certain and self.dialect == FORM

    def place(self, position: int) -> str:
        return self.origins.place(line_breaks(self.text, 0, position) + 1)

    def error(self, position: int, cause: object) -> InputError:
        return InputError(f"{self.place(position)}: {cause}")


def read_source(text: str, name: str, dialect: str | None = None) -> Source:
    r"""Detects the dialect, unless it is given.

    >>> source = read_source("Local F = s\n* - t\n;", "amp")
    >>> source.dialect, source.text.split()
    ('form', ['Local', 'F', '=', 's', ';'])
    """
    if form_text.is_log(text):
        text, dialect = form_text.printed_part(text), dialect or FORM
    text, origins = (text, Origins.of(name)) if dialect == MATHEMATICA else preprocessed(text, name)
    text = plain_signs(text).replace(SOFT_BREAK, " ")
    source = Source(text, origins, given(dialect) if dialect else detected(text, name))
    if source.language.doubt is not None:
        raise source.error(
            source.language.doubt,
            "this line is a comment to FORM and a product to Mathematica. "
            "Say which is meant with --dialect form or --dialect mathematica.",
        )
    if source.dialect == FORM:
        source = replace(source, text=(text := form_text.statements_only(text)))
        if fault := form_text.unreadable(text):
            raise source.error(*fault)
    if "#" in text or "(*" in text:
        text = _without_comments(source)
    if "\\" in text:
        text = _CONTINUED.sub(lambda lines: _CONTINUATION.sub("", lines[0]) + soft_breaks(lines[0]), text)
        text = _CHARACTER_CODE.sub(lambda code: chr(int(code[1], 16)), text)
        text = _NAMED_SIGN.sub(lambda sign: _NAMED_SIGNS[sign[1]], text)
    return replace(source, text=text)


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
            blank = " " + soft_breaks(text[start:position])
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
    for sign in _NESTING.finditer(source.text, start):
        depth += 1 if sign[0] == "(*" else -1
        if not depth:
            return sign.end()
    raise source.error(start, "this comment is not closed. Comments nest, so each '(*' needs its own '*)'.")
