"""Pieces of Markdown, in which a user's text stays text."""

import re
from collections.abc import Iterable, Sequence


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = (header, ["---"] * len(header), *rows)
    return "\n".join("| " + " | ".join(cell.replace("|", r"\|") for cell in line) + " |" for line in lines)


def code(text: str) -> str:
    """A user's text as a code span, in which nothing is markup."""
    text = " ".join("".join(sign if sign.isprintable() else " " for sign in text).split())
    fence = "`" * (1 + max(map(len, re.findall("`+", text)), default=0))
    return f"{fence} {text} {fence}" if "`" in text or not text else f"`{text}`"


def link(label: str, heading: str) -> str:
    """A link to a heading, by the anchor that GitHub gives it.

    >>> link("111", "Sector 111 of `Box.2`")
    '[111](#sector-111-of-box2)'
    """
    anchor = re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
    return f"[{label}](#{anchor})"
