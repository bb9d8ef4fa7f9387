"""What surrounds a list or an expression in the files that people have: comments, and an assignment to a name."""

import re

from gfreduce.messages import plain

LINE_COMMENT = re.compile(r"#(?!N/A|[A-Z/0]+[!?]).*")
"""A spreadsheet's error, such as #DIV/0!, is no comment: its row must not vanish silently."""

_COMMENT = re.compile(rf"{LINE_COMMENT.pattern}|\(\*[\s\S]*?(?:\*\)|(?P<open>\Z))")
_FORM_COMMENTS = re.compile(r"\A(?:\s*+\*.*)++")
_ASSIGNMENT = re.compile(r"\A\s*+(?:(?i:local|global|l|g)[ \t]++)?[A-Za-z]\w*+\s*+=")


def content(text: str) -> str:
    """The text in plain signs, without comments, a leading `name =` and a final `;`. Line numbers are kept."""
    text = _COMMENT.sub(lambda match: "(*" if match["open"] is not None else _blank(match), plain(text))
    return _ASSIGNMENT.sub(_blank, _FORM_COMMENTS.sub(_blank, text)).rstrip().removesuffix(";")


def _blank(match: re.Match[str]) -> str:
    return "\n" * match[0].count("\n") or " "
