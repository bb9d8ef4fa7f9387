"""The text of opaque factors: the names in it, and its spelling in the other language."""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from gfreduce.algebra.structures import Atom
from gfreduce.errors import InputError
from gfreduce.messages import NAME, plain, quoted
from gfreduce.parsing.dialects import BRACKETED_NAME, CLOSING, FORM, MATHEMATICA, STRING, WORD

_TOKEN = re.compile(
    rf"(?P<string>{STRING.pattern})|(?P<name>{WORD.pattern}|[567]_)|(?P<space>\s+)"
    rf"|(?P<number>[0-9]+(?:\.[0-9]*(?:[eEdDqQ][-+]?[0-9]+)?)?)|(?P<sign>\*\*|.)",
    re.DOTALL,
)
_OPENS = {FORM: re.compile(r"\s*[(\[]"), MATHEMATICA: re.compile(r"\s*\[")}
_GREEK = re.compile("[\u0391-\u03f5]")
_DOT_PRODUCT = re.compile(r"(?<![\w.`])[A-Za-z][\w`]*\.[A-Za-z][\w`]*(?![\w`.\[])")

_IN_MATHEMATICA = {"i_": "I", "pi_": "Pi", "ee_": "E", "em_": "EulerGamma", "sqrt_": "Sqrt", "ln_": "Log"}
_IN_MATHEMATICA |= {"fac_": "Factorial", "binom_": "Binomial", "abs_": "Abs", "sin_": "Sin", "cos_": "Cos"}
_IN_FORM = {"I": "i_", "Pi": "pi_", "Sqrt": "sqrt_"}
_MATHEMATICA_LETTERS = frozenset("CDEKNO")


class Token(NamedTuple):
    kind: str
    """`symbol`, `head` (of a function), `number`, `string`, `space` or `sign`."""
    text: str


def tokens(text: str, dialect: str) -> Iterator[Token]:
    position, previous = 0, Token("sign", "")
    while match := _TOKEN.match(text, position):
        kind = match.lastgroup or ""
        if dialect == FORM and previous.kind != "head" and (name := BRACKETED_NAME.match(text, position)):
            match, kind = name, "name"
        position = match.end()
        if kind == "name":
            kind = "head" if _OPENS[dialect].match(text, position) else "symbol"
        token = Token(kind, match[0])
        previous = previous if kind == "space" else token
        yield token


def symbols(atom: Atom) -> set[str]:
    return {token.text for token in tokens(atom.text, atom.dialect) if token.kind == "symbol"}


def replaced(text: str, dialect: str, replacement: Callable[[str], str]) -> str:
    """The text with a name or an expression in the place of each symbol.

    >>> replaced("Log[-s/mu^2]", MATHEMATICA, lambda name: {"s": "x*t", "mu": "2"}[name])
    'Log[-(x*t)/2^2]'
    """
    pieces: list[str] = []
    for kind, old in tokens(text, dialect):
        new = replacement(old) if kind == "symbol" else old
        # In Mathematica, 2x is a product.
        joins = new.isdigit() and bool(pieces) and pieces[-1][-1] in "0123456789."
        pieces.append(new if new == old or WORD.fullmatch(new) or (new.isdigit() and not joins) else f"({new})")
    return "".join(pieces)


def spelled(atom: Atom, dialect: str, name: Callable[[str], str]) -> str:
    """An atom as `dialect` writes it, which is as it came unless that is the other language. `name` spells symbols.

    >>> from gfreduce.algebra.structures import Kind
    >>> spelled(Atom("Log[2 I s]", Kind.OPAQUE, MATHEMATICA), FORM, str)
    'Log(2*i_*s)'
    >>> spelled(Atom("f(p.q^2,i_)", Kind.OPAQUE, FORM), MATHEMATICA, str)
    'f[(p.q)^2,I]'
    """
    parts = list(tokens(atom.text, atom.dialect or FORM))
    if dialect == FORM:
        return _for_form(atom, parts, name)
    if dialect == MATHEMATICA and atom.dialect == FORM:
        return _for_mathematica(parts, name)
    return "".join(name(text) if kind == "symbol" else text for kind, text in parts)


def _for_form(atom: Atom, parts: list[Token], name: Callable[[str], str]) -> str:
    pieces, previous, own = [], Token("sign", ""), atom.dialect != MATHEMATICA
    for token in parts:
        kind, text = token
        if kind == "space":
            pieces.append(text * own)
            continue
        after_operand = previous.kind in ("symbol", "number") or previous.text in (")", "]")
        if after_operand and (kind != "sign" or text == "("):
            pieces.append("*")
        if kind in ("symbol", "head"):
            new = name(text) if kind == "symbol" else text
            text = new if own or new != text else _IN_FORM.get(text) or _form_name(text)
        elif kind == "number":
            text = _fraction(text)
        elif text in "[]" and (text == "]" or previous.kind == "head"):
            text = "()"[text == "]"]
        elif text == "[" or (not own and (text not in [*"+-*/^(),."] or (text == "^" and previous.text == "*"))):
            raise InputError(
                f"FORM cannot spell {quoted(atom.text)}. Name it with a symbol in the amplitude, or use another format."
            )
        pieces.append(text)
        previous = token
    text = "".join(pieces)
    if not own and re.search(r"\.\w+\^|\^\w+[.^]|\.\w+[.(]|\)\.|\.\(", text):
        raise InputError(
            f"FORM would read {quoted(atom.text)} otherwise. Name it with a symbol, or use another format."
        )
    return text


def _form_name(name: str) -> str:
    bare = _GREEK.sub(_letter_name, name).replace("\\[", "").replace("]", "")
    if bare == name and NAME.fullmatch(name) and ("_" not in name or name.endswith("_")):
        return name
    # In brackets, \[Xi] stays apart from a symbol Xi.
    return "[" + re.sub(r"(?a)\W", lambda sign: "_" if sign[0].isascii() else f"u{ord(sign[0]):x}", bare) + "]"


def _letter_name(letter: re.Match[str]) -> str:
    """Mathematica's, so that `ξ` and `\\[Xi]` stay one symbol, and `Ξ` another."""
    name = plain(letter[0])
    return ("Curly" * (letter[0] in "εφϑϰϖϱ") + "Capital" * name[0].isupper()) + name.capitalize()


def _fraction(number: str) -> str:
    whole, _, rest = number.partition(".")
    digits, _, scale = re.sub("[dq]", "e", rest.lower()).partition("e")
    power = int(scale[:9] or 0) - len(digits)
    return f"({whole}{digits}*10^({power}))" if power else whole + digits


def _for_mathematica(parts: list[Token], name: Callable[[str], str]) -> str:
    pieces, closing, previous = [], [], ""
    for kind, text in parts:
        new = text
        if kind in ("symbol", "head"):
            new = name(text) if kind == "symbol" else text
            new = _mathematica_name(text) if new == text else new
        elif kind == "number":
            new = _fraction(text)
        elif text in CLOSING:
            new = "[" if previous == "head" else text
            closing.append(CLOSING[new])
        elif text in CLOSING.values() and closing:
            new = closing.pop()
        pieces.append("^" if new == "**" else new)
        previous = previous if kind == "space" else kind
    # Mathematica takes p.q^2 for p.(q^2).
    return _DOT_PRODUCT.sub(r"(\g<0>)", "".join(pieces))


def _mathematica_name(name: str) -> str:
    if name in _IN_MATHEMATICA:
        return _IN_MATHEMATICA[name]
    if name in _MATHEMATICA_LETTERS:
        return f"var{name}"
    if name.startswith("["):
        return 'FORM`name["' + re.sub(r'["\\]', r"\\\g<0>", name[1:-1]) + '"]'
    if name.endswith("_"):
        return "FORM`" + "g" * name[0].isdigit() + name.replace("_", "")
    return name.replace("_", "$")
