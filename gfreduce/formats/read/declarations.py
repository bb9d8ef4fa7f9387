"""What stands around the expressions of a file: FORM's declarations, and the left-hand sides of assignments."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from gfreduce.formats.read.source import Source
from gfreduce.messages import NAME, quoted
from gfreduce.parsing.dialects import BRACKETED_NAME, CLOSING, FORM, STRING, WORD, group_end

_BETWEEN = re.compile(r"[\s;]*+")
_MODULE_END = re.compile(r"\.(?:(end)|sort|store|global)\b(?:[ \t]*:[^;\n]*)?", re.IGNORECASE)
_KEYWORD = re.compile(r"([A-Za-z]++)(?:[\s,]++(?![\s=(*/^+-])|(?=;)|[ \t]*+(?=[-+][A-Za-z]++\s*+[^(\[*]))")
_SYMBOLS = re.compile("s|sym(?:b(?:ols?)?)?")
_COMMUTING = re.compile("cf(?:un(?:c(?:tions?)?)?)?|commuting|c?t(?:en(?:sors?)?)?|v(?:ec(?:tors?)?)?")
_WITHOUT_EFFECT = re.compile(
    "n?f(?:un(?:c(?:tions?)?)?)?|nt(?:ensors?)?|i|ind(?:ex|ices)|auto(?:declare)?|dimension|set|format|n?print|"
    "on|off|n?write|a?b|(?:anti)?brackets?|extrasymbols"
)
_REFUSED = re.compile(
    "also|argument|collect|contract|denominators|discard|drop|factarg|factorize|hide|identify|if|keep|load|modulus|"
    "multiply|once|polyfun|repeat|save|skip|sum|symmetrize|table|ctable|trace4|tracen|transform|unittrace|commentchar"
)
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


@dataclass
class Declarations:
    """What a FORM file has said about its names so far."""

    symbols: set[str] = field(default_factory=set)
    commuting: set[str] = field(default_factory=set)
    quotients: set[str] = field(default_factory=set)
    """The functions that PolyRatFun names."""

    def next_statement(self, source: Source, position: int) -> int:
        """The start of the next statement that is no declaration, or the end of the text."""
        text = source.text
        while (position := _skipped(text, position)) < len(text) and source.dialect == FORM:
            if module := _MODULE_END.match(text, position):
                position = len(text) if module[1] else module.end()
            elif (keyword := _KEYWORD.match(text, position)) and (end := self._declared(source, keyword)):
                position = end
            else:
                break
        return position

    def _declared(self, source: Source, keyword: re.Match[str]) -> int | None:
        word, end = keyword[1].lower(), source.text.find(";", keyword.end())
        body = source.text[keyword.end() : min(end, keyword.end() + 1_000_000)]
        if _REFUSED.fullmatch(word):
            raise source.error(keyword.start(), _refusal(keyword[1]))
        # The product `s f(1,1);` is no declaration.
        if end < 0 or (len(word) < 3 and re.search(r"\*|[(\[]\s*[-+]?\s*[0-9]+\s*[,)\]]", body)):
            return None
        names = NAME.findall(re.sub(r"\([^()]*\)|#\w", "", body))
        if _SYMBOLS.fullmatch(word) or word.startswith("auto"):
            if re.search(r"\([^()]*:|#\s*=", body):
                raise source.error(keyword.start(), _refusal(f"{keyword[1]} with limits on powers"))
            self.symbols.update(names if _SYMBOLS.fullmatch(word) else ())
        elif _COMMUTING.fullmatch(word):
            self.commuting.update(names)
        elif word == "polyratfun":
            if body.strip() and not NAME.fullmatch(body.strip()):
                raise source.error(keyword.start(), _refusal(f"{keyword[1]} with options"))
            self.quotients.update(names)
        elif not _WITHOUT_EFFECT.fullmatch(word):
            return None
        return end


def left_side(source: Source, start: int) -> LeftSide | None:
    """The name that is given a value at this place, such as `Local F =`, `amp[1, "tree"] :=` or `f[1] ->`."""
    text = source.text
    defines = _DEFINES.match(text, start) if source.dialect == FORM else None
    first = position = defines.end() if defines else start
    if name := BRACKETED_NAME.match(text, position):
        position = name.end()
    while position - first < _LONGEST_NAME and (piece := _NAME_PIECE.match(text, position)):
        end: int | None = piece.end()
        if text[piece.end() : piece.end() + 1] in CLOSING and not piece[0].strip():
            end = group_end(text, piece.end(), first + _LONGEST_NAME)
        if end is None:
            break
        position = end
    if position == first or not (operator := _OPERATOR.match(text, position)):
        return None
    kind = {":=": "=", "==": "->", ":>": "->"}.get(operator[1], operator[1])
    return LeftSide(" ".join(text[first:position].split()), kind, operator.end(), defines[1].lower() if defines else "")


def _refusal(statement: str) -> str:
    return (
        f"FORM's statement {quoted(statement)} is not obeyed here, and it may change the expression. "
        "Let FORM run it and print the result."
    )


def _skipped(text: str, position: int) -> int:
    between = _BETWEEN.match(text, position)
    return between.end() if between else position
