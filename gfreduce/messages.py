"""The plain spelling of signs and names that were pasted from a paper, and the likely word for a mistyped one."""

import re
import unicodedata
from collections.abc import Iterable

NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]*")
"""A symbol. FLINT and the programs that read our tables know only ASCII."""

_SIGNS = str.maketrans(
    dict.fromkeys("−–—‐‑‒﹣", "-") | dict.fromkeys("·⋅∙•×∗", "*") | dict.fromkeys("⁄∕÷", "/") | {"ˆ": "^"}
)
# These are compiled when they are first used, which most runs never do.
_INVISIBLE = "[\u00ad\u200b-\u200f\u2060\ufeff]"
_SUPERSCRIPT = "[⁺⁻]?[⁰¹²³⁴-⁹]+"
_UNUSUAL = "[^\x00-\x7f]"
_NOT_GREEK = "[^\x00-\x7f\u0391-\u03f5]"
_GREEK = "[Α-ΡΣ-Ωα-ω]"


def plain(text: str) -> str:
    """The text with ASCII for what Unicode has other forms of: `ℓ₁² − μ·p` becomes `l1^2 - mu*p`. Lines are kept."""
    if text.isascii():
        return text
    return re.sub(_GREEK, _letter_name, re.sub(_UNUSUAL, _compatible, plain_signs(text)))


def plain_signs(text: str) -> str:
    """As `plain`, but Greek letters stay: to Mathematica, `μ` and `mu` are two symbols."""
    if text.isascii():
        return text
    text = re.sub(_SUPERSCRIPT, lambda power: f"^{power[0]} ", re.sub(_INVISIBLE, "", text))
    return re.sub(_NOT_GREEK, _compatible, text).translate(_SIGNS)


def likely(word: str, known: Iterable[str]) -> str | None:
    """The known word that was probably meant, if any is near."""
    from difflib import get_close_matches

    by_lower_case = {candidate.lower(): candidate for candidate in known}
    matches = get_close_matches(word.lower(), by_lower_case, n=1, cutoff=0.5 if len(word) < 4 else 0.65)
    return by_lower_case[matches[0]] if matches else None


def suggestion(word: str, known: Iterable[str]) -> str:
    """A last sentence for a message about an unknown word, or nothing."""
    guess = likely(word, known)
    return f" Did you mean {quoted(guess)}?" if guess else ""


def quoted(text: str) -> str:
    """A user's text as a message shows it: on one line, short, and without control characters."""
    words = " ".join(text[:1000].split())
    return repr(words if len(words) <= 80 else words[:77] + "...")


def _compatible(character: re.Match[str]) -> str:
    usual = unicodedata.normalize("NFKC", character[0])
    if "⁄" not in usual[1:]:
        return usual
    # 3½ could be a sum or a product, so it stays as it is and is refused.
    return character[0] if character.string[character.start() - 1 : character.start()].isdigit() else f"({usual})"


def _letter_name(letter: re.Match[str]) -> str:
    name = unicodedata.name(letter[0]).split()[-1].lower().replace("lamda", "lambda")
    return name.capitalize() if letter[0].isupper() else name
