"""What stands around the expressions of a file: FORM's declarations, and the left-hand sides of assignments."""

import re
from typing import NamedTuple

from gfreduce.formats.read.source import Source
from gfreduce.messages import NAME, quoted
from gfreduce.parsing.atoms import Declared
from gfreduce.parsing.dialects import BRACKETED_NAME, FORM, STRING, WORD, group_end

_BETWEEN = re.compile(r"[\s;]*+")
_MODULE_END = re.compile(r"\.(?:(end)|sort|store|global)\b(?:[ \t]*:[^;\n]*)?", re.IGNORECASE)
_KEYWORD = re.compile(
    r"(?i:(n?print|format|polyratfun|a?b|(?:anti)?brackets?)(?=\s*+(?:;|\[\s*\]|[-+][\w ,]*+;))|(if|while)(?=\s*+\())"
    r"|([A-Za-z][A-Za-z0-9]*+)[\s,]++(?=[\w\[\"])"
)
_KINDS = {
    "symbols": re.compile("s|sym(?:b(?:ols?)?)?|i|ind(?:ex|ices)?"),
    "vectors": re.compile("v(?:ec(?:t(?:ors?)?)?)?"),
    "commuting": re.compile("cf(?:un(?:c(?:t(?:ions?)?)?)?)?|commuting|c?t(?:en(?:s(?:ors?)?)?)?"),
    "ordered": re.compile("n?f(?:un(?:c(?:t(?:ions?)?)?)?)?|nt(?:en(?:s(?:ors?)?)?)?"),
    "quotients": re.compile("polyratfun"),
    "auto": re.compile("auto(?:declare)?"),
    "idle": re.compile("dimension|set|c?table|extrasymbols|format|n?print|on|off|n?write|a?b|(?:anti)?brackets?"),
}
_WHOLE_ARGUMENT = re.compile(r"[\w\]]\s*[(\[]\s*[-+]?\s*[0-9]+\s*[,)\]]|[\[{]\s*\w+\s*,\s*[-+{0-9]")
_REFUSED = re.compile("also|identify|idnew|idold|if|multiply|once|repeat|while")
"""These may hold integrals. Other statements are refused because they hold none."""
_DEFINES = re.compile(r"(l|local|g|global|id|fill)[\s,]++(?=[A-Za-z\[])", re.IGNORECASE)
_NAME_PIECE = re.compile(rf"[ \t]*+(?:{WORD.pattern}|{STRING.pattern}|[0-9]++|['.]|(?=[(\[{{]))")
_OPERATOR = re.compile(r"\s*+(:=|\+=|==?|->|:>)")
_LONGEST_NAME = 1000


class LeftSide(NamedTuple):
    name: str
    operator: str
    """`=` for all that define the name, `+=`, or `->` for a mere label."""
    end: int
    keyword: str = ""


def next_statement(source: Source, position: int, declared: Declared) -> int:
    """The start of the next statement that is no declaration, or the end of the text. Adds to `declared`."""
    text, is_new = source.text, not position
    while (start := _skipped(text, position)) < len(text) and source.dialect == FORM:
        # Without a `;` before it, `s t;` is the end of a product.
        keyword = _KEYWORD.match(text, start) if is_new or ";" in text[position:start] else None
        if module := _MODULE_END.match(text, start):
            position = len(text) if module[1] else module.end()
        elif keyword and (end := _declaration(source, keyword, declared)):
            position = end
        else:
            break
        is_new = True
    return start


def _declaration(source: Source, keyword: re.Match[str], declared: Declared) -> int | None:
    """Where the statement ends, if it is a declaration."""
    name, end = keyword[keyword.lastindex or 0], source.text.find(";", keyword.end())
    word = name.lower()
    kind = next((kind for kind, pattern in _KINDS.items() if pattern.fullmatch(word)), None)
    # The product `s f(1,1);` is no declaration, and one that lacks its `;` must not swallow an expression.
    is_expression = end < 0 or _WHOLE_ARGUMENT.search(source.text, keyword.end(), end)
    if _REFUSED.fullmatch(word) or not (kind or is_expression or _DEFINES.match(source.text, keyword.start())):
        raise source.error(keyword.start(), _refusal(name))
    if not kind or is_expression:
        return None
    body = source.text[keyword.end() : end]
    names = NAME.findall(re.sub(r"\([^()]*\)|#\w|\[[^\]]*\]", "", body))
    if kind in ("symbols", "auto") and re.search(r"\([^()]*:|#\s*=", body):
        raise source.error(keyword.start(), _refusal(f"{name} with limits on powers"))
    if kind == "quotients" and (len(names) > 1 or "(" in body):
        raise source.error(keyword.start(), _refusal(f"{name} with options"))
    sets = {
        "symbols": [declared.symbols],
        "vectors": [declared.vectors, declared.commuting],
        "commuting": [declared.commuting],
        "ordered": [declared.ordered],
        "quotients": [declared.quotients],
    }
    for known in sets.get(kind, ()):
        known.update(names)
    return end


def left_side(source: Source, start: int) -> LeftSide | None:
    """The name that is given a value at this place, such as `Local F =`, `amp[1, "tree"] :=` or `f[1] ->`."""
    text = source.text
    defines = _DEFINES.match(text, start) if source.dialect == FORM else None
    first = defines.end() if defines else start
    position = name_end(text, first)
    if position == first or not (operator := _OPERATOR.match(text, position)):
        return None
    keyword = defines[1].lower() if defines else ""
    kind = "->" if keyword == "id" else {":=": "=", "==": "->", ":>": "->"}.get(operator[1], operator[1])
    return LeftSide(" ".join(text[first:position].split()), kind, operator.end(), keyword)


def name_end(text: str, start: int) -> int:
    """Where the words, strings and brackets that start here end, as those of a left-hand side."""
    position = name.end() if (name := BRACKETED_NAME.match(text, start)) else start
    while position - start < _LONGEST_NAME and (piece := _NAME_PIECE.match(text, position)):
        if not (end := piece.end() if piece[0].strip() else group_end(text, piece.end(), start + _LONGEST_NAME)):
            break
        position = end
    return position


def _refusal(statement: str) -> str:
    return (
        f"FORM's statement {quoted(statement)} is not obeyed here, and it may change the expression. "
        "Let FORM run it and print the result."
    )


def _skipped(text: str, position: int) -> int:
    between = _BETWEEN.match(text, position)
    return between.end() if between else position
