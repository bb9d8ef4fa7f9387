"""What FORM's files hold beside statements: comments, logs, and Fortran's continued lines. Line numbers are kept."""

import re

from gfreduce.parsing.dialects import SOFT_BREAK, soft_breaks

_BANNER = re.compile(r"\A\s*+(?:T|Par)?FORM [0-9]")
# The program is repeated with four spaces. An expression has three, its parts in C six, and abbreviations four.
_PRINTED = re.compile(
    r"^(?: {3}(?:\[.*?\]|[^\s=]++) ?| {6}\S++ \+| {4}Z[0-9]++_)=[^;]*+;?|^ {5}&.*|^Program terminating.*", re.MULTILINE
)
_STAR_LINE = re.compile(r"^\*.*\n?", re.MULTILINE)
_STAR_AFTER_STATEMENT = re.compile(r";[ \t]*+\*.*")
_STATISTICS = re.compile(
    r"^(?:W?Time = .*\n.*Terms (?:in output|left|active|in thread) *=.*\n.*Bytes used *=.*|.* sec out of .* sec *)$",
    re.MULTILINE,
)
# With Print +s, FORM leaves the `&` out where it breaks a first term.
_FORTRAN_STATEMENT = re.compile(r"^.*+(?:(?:\n {5}&|(?<=&)(?<! {5}&)\n|\n {6}(?![^\n=]*+=)).*+)++", re.MULTILINE)
_FORTRAN_BREAK = re.compile(r"&?\n {5}& *|&?\n *")
_UNREADABLE = {
    re.compile(r"\( [0-9]+ terms? \)"): "FORM has printed only how many terms a bracket has. Use Print without [].",
    re.compile(r"Program terminating"): "FORM stopped here with an error, so the result may be incomplete.",
}


def is_log(text: str) -> bool:
    return bool(_BANNER.match(text))


def printed_part(log: str) -> str:
    """The expressions in a log. Lines of Fortran and FORM's last words after an error stay too, and are refused."""
    pieces, position = [], 0
    for printed in _PRINTED.finditer(log):
        pieces += ["\n" * log.count("\n", position, printed.start()), printed[0].replace("&", "?")]
        position = printed.end()
    return "".join(pieces)


def statements_only(text: str) -> str:
    if text.startswith("*") or "\n*" in text:
        text = _STAR_LINE.sub(SOFT_BREAK, text)
    text = _STAR_AFTER_STATEMENT.sub(";", text)
    if "Time = " in text or " sec out of " in text:
        text = _STATISTICS.sub(lambda lines: soft_breaks(lines[0]), text)
    if "\n     &" in text or "&\n" in text:
        text = _FORTRAN_STATEMENT.sub(lambda lines: _FORTRAN_BREAK.sub("", lines[0]) + soft_breaks(lines[0]), text)
    return text


def unreadable(text: str) -> tuple[int, str] | None:
    """The place and the cause, if FORM has printed something that only looks like a result."""
    found = ((pattern.search(text), cause) for pattern, cause in _UNREADABLE.items())
    return next(((match.start(), cause) for match, cause in found if match), None)
