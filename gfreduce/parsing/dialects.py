"""The two languages that amplitudes are written in, and the words that they share."""

import re

FORM = "form"
MATHEMATICA = "mathematica"
DIALECTS = (FORM, MATHEMATICA)

SOFT_BREAK = "\f"
"""Stands for a line break that ends no expression, such as one inside a comment. It keeps the line numbers right."""

_LETTER = r"[^\W\d_]|\$|\\\[[A-Za-z]++\]"
_WORD = rf"(?:{_LETTER})(?:[\w$]++|\\\[[A-Za-z]++\])*+"
WORD = re.compile(rf"{_WORD}(?:`{_WORD})*+")
r"""A name in either language: `s12`, `d_`, `\[Xi]`, `ξ` or ``FeynCalc`CA``."""

BRACKETED_NAME = re.compile(r"\[(?:[^\[\]]|\[[^\[\]]*+\]){1,200}+\]")
"""FORM's `[1-x]`, which is a name and no sum."""

COMMENT_SIGN = re.compile(r"#(?!N/A|[A-Z/0]+[!?])")
"""A spreadsheet's error, such as #DIV/0!, is no comment: its row must not vanish silently."""

STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"', re.DOTALL)
CLOSING = {"(": ")", "[": "]", "{": "}"}

CONSTANTS = {
    FORM: frozenset({"i_", "pi_", "ee_", "em_"}),
    MATHEMATICA: frozenset(
        {"I", "Pi", "E", "EulerGamma", "Catalan", "Degree", "Glaisher", "GoldenAngle", "GoldenRatio", "Khinchin"}
    ),
}
IMAGINARY_UNITS = frozenset({"I", "i_"})

_BRACKET = re.compile(rf'[()\[\]{{}}]|{STRING.pattern}|"', re.DOTALL)


def line_breaks(text: str, start: int, end: int) -> int:
    return text.count("\n", start, end) + text.count(SOFT_BREAK, start, end)


def soft_breaks(text: str) -> str:
    """What stands for a text that is removed."""
    return SOFT_BREAK * line_breaks(text, 0, len(text))


def group_end(text: str, start: int, limit: int | None = None) -> int | None:
    """Where the bracket that opens at `start` has closed, or None if it does not close properly before `limit`.

    >>> group_end('f[a, ("]")] + b', 1), group_end("f[a)", 1)
    (11, None)
    """
    expected: list[str] = []
    for match in _BRACKET.finditer(text, start, len(text) if limit is None else limit):
        sign = match[0]
        if sign in CLOSING:
            expected.append(CLOSING[sign])
        elif len(sign) == 1:
            if expected.pop() != sign:
                return None
            if not expected:
                return match.end()
    return None
