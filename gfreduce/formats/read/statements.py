"""The statements of a file of expressions: assignments, lists, rules, and Kira's lines."""

import re
from dataclasses import dataclass

from gfreduce.algebra.polynomials import Ring
from gfreduce.errors import InputError
from gfreduce.formats.read.declarations import LeftSide, left_side, name_end, next_statement
from gfreduce.formats.read.family_names import FamilyNames
from gfreduce.formats.read.source import Source
from gfreduce.formats.read.spellings import written_at
from gfreduce.formats.read.vocabulary import SHIFT, new_scope
from gfreduce.messages import quoted
from gfreduce.parsing.cursor import Cursor, ParseError
from gfreduce.parsing.dialects import FORM, STRING
from gfreduce.parsing.grammar import Parser
from gfreduce.parsing.linear import Value, holds_integral

BLANK_LINE = re.compile(r"\n[ \t\f]*\n")

_LIST = re.compile(r"\{|<\||(?:List|Association)\s*\[")
_LIST_END = {"{": "}", "|": "|>", "[": "]"}
_FULL_FORM = re.compile(r"(Rule|RuleDelayed|Set|SetDelayed)\s*+\[\s*+")
_TEMPORARY = re.compile(r"Z[0-9]+_|Z_?[(\[][0-9]+[)\]]")
_PATTERN = re.compile(r"[\[(].*[_?]")
_TIMES = re.compile(r"[ \t]*\*")
_SIGN = re.compile(r"\s*+(?=[-+][^>=])")
_ADDED_TO = re.compile(r";\s*+(\S+?)\s*+\+=")
_ENDS_WITH_SEMICOLON = re.compile(r"\n? {3}\S|(?s:.{0,4}?)\b(?i:local|global|l|g)\s")
_END_ADVICE = {
    ")": "It closes no bracket.",
    ",": "Write decimals with a point, and several expressions as a list in braces.",
}


@dataclass
class Entry:
    """An expression of the file. No other holds the list that is its value."""

    name: str | None
    value: Value
    position: int
    key: str | None = None
    """Under which later expressions can use it."""
    has_coefficient: bool = False
    """Whether it is a line of Kira's: an integral times its coefficient."""


class Statements:
    """Reads a text. In a basis, entries of a list get no numbers for names, and DimShift is allowed."""

    def __init__(self, source: Source, names: FamilyNames, ring: Ring, *, basis: bool) -> None:
        self._source, self._names, self._basis = source, names, basis
        self._scope = new_scope(source, names, ring, shifts=basis)
        self._cursor = Cursor(source.text)
        self._parser = Parser(self._cursor, self._scope)
        self._uses_id: set[bool] = set()
        self._defined: dict[str, Entry] = {}
        self._unnamed: list[Entry] = []
        self._found: list[Entry] = []
        self.algebra = self._scope.algebra

    def entries(self) -> list[Entry]:
        """What the text says, without the abbreviations that it defines and uses."""
        try:
            self._read()
        except ParseError as error:
            raise self._source.error(error.position, error) from None
        self._parser.forget()
        entries = [entry for entry in self._found if not self._is_abbreviation(entry)]
        named = next((entry.key for entry in entries if entry.key), None)
        if named and self._unnamed and not self._basis:
            cause = f"this expression has no name, unlike {quoted(named)}. Is a '+' missing before it?"
            raise self._source.error(self._unnamed[0].position, cause)
        return entries

    def _read(self) -> None:
        cursor, text, end = self._cursor, self._source.text, 0
        while (start := next_statement(self._source, end, self._scope.declared)) < len(text):
            gap, cursor.at = text[end:start], start
            if gap.strip("; \t\n\f"):
                self._parser.forget()
            entries = self._entries(None, ())
            if len(entries) == 1 and entries[0].name is None and not _LIST.match(text, start):
                self._add_unnamed(entries[0], adjacent=not gap.strip() and not BLANK_LINE.search(gap))
            else:
                self._found += entries
            end = cursor.at
            following = cursor.skip()
            if not following and self._source.is_form and _ENDS_WITH_SEMICOLON.match(text, max(start - 4, 0)):
                self._names.notice(f"Warning: {self._source.place(end)}: the ';' is missing. Is the file cut short?")
            if following == "," and self._basis:
                end = cursor.at + 1
            elif following not in ("", ";") and ("\n" not in text[end : cursor.at] or following in ")]},/@"):
                cursor.at = end
                cursor.unexpected(_END_ADVICE.get(following, "An operator, or a ';' between statements, is missing."))

    def _entries(self, label: str | None, path: tuple[int, ...]) -> list[Entry]:
        """What stands here: an expression or a list, with or without a name. `path` is its place in lists."""
        cursor, text = self._cursor, self._source.text
        cursor.skip()
        start = cursor.at
        if left := left_side(self._source, start):
            return self._assigned(left, start)
        if full := _FULL_FORM.match(text, start):
            cursor.at = name_end(text, full.end())
            name = " ".join(text[full.end() : cursor.at].split())
            cursor.enter()
            cursor.expect(",")
            entries = self._assigned(LeftSide(name, "=" if full[1].startswith("Set") else "->", cursor.at), start)
            cursor.leave("]")
            return entries
        if opening := self._list_at(start):
            return self._listed(opening, label, path)
        if path:
            indices = ",".join(map(str, path))
            label = None if self._basis else f"{label}[[{indices}]]" if label else indices
        return [
            Entry(
                label,
                [*self._parser.sum()],
                start,
                has_coefficient=not (path or label) and self._has_coefficient(start),
            )
        ]

    def _listed(self, opening: re.Match[str], label: str | None, path: tuple[int, ...]) -> list[Entry]:
        cursor, closing, count = self._cursor, _LIST_END[opening[0][-1]], 0
        entries: list[Entry] = []
        cursor.at = opening.end()
        cursor.enter()
        while count or cursor.skip() != closing[0]:
            count += 1
            entries += self._entries(label, (*path, count))
            if cursor.skip() != ",":
                break
            cursor.at += 1
        cursor.leave(closing)
        return entries

    def _assigned(self, left: LeftSide, start: int) -> list[Entry]:
        cursor, scope = self._cursor, self._scope
        name = left.name.strip('"') if STRING.fullmatch(left.name) else left.name.removeprefix("Global`")
        key, cursor.at = "".join(name.split()), left.end
        self._check_left_side(left, key, start)
        if left.operator == "+=" or self._adds_to_itself(key):
            self._extend(key, start)
            return []
        # FORM's C may start with `F = ; F += ...`.
        if (after := _ADDED_TO.match(cursor.text, cursor.at)) and after[1] == key and left.operator == "=":
            return self._define(Entry(name, [], start), key)
        is_list = bool(cursor.skip() and self._list_at(cursor.at))
        if is_chain := bool(left_side(self._source, cursor.at)):
            cursor.enter()
        entries = self._entries(name, ())
        cursor.depth -= is_chain
        if left.operator == "->" or is_chain:
            return entries
        head = re.split(r"(?<=.)[\[(]", key)[0]
        if key in scope.free or (head in scope.free and (is_list or _PATTERN.search(key))):
            raise ParseError(f"{quoted(name)} is used before it is defined. Define it first, or rename it.", start)
        if key in scope.used:
            self._parser.forget()
        if is_list or len(entries) != 1 or _PATTERN.search(key):
            scope.reserved.add(head)
            return entries
        if head != key:
            scope.defined_heads.add(head)
        return self._define(entries[0], key)

    def _define(self, entry: Entry, key: str) -> list[Entry]:
        scope, old = self._scope, self._defined.get(key)
        try:
            if old and key not in scope.used and not _TEMPORARY.fullmatch(key):
                raise InputError("is defined twice, and the first value is never used. Give each its own name.")
            scope.definitions[key] = scope.algebra.measured(entry.value)
        except InputError as error:
            raise ParseError(f"{quoted(key)} {error}", entry.position) from None
        scope.used.discard(key)
        if old:
            old.value = entry.value
            return []
        entry.key, self._defined[key] = key, entry
        return [entry]

    def _adds_to_itself(self, key: str) -> bool:
        """FORM's Fortran goes on with `F = F + ...`, which must not copy all that F holds so far."""
        cursor = self._cursor
        cursor.skip()
        sign = _SIGN.match(cursor.text, cursor.at + len(key))
        if not (sign and key in self._defined and cursor.text.startswith(key, cursor.at)):
            return False
        cursor.at = sign.end()
        return True

    def _extend(self, key: str, start: int) -> None:
        if key not in self._defined:
            raise ParseError(f"{quoted(key)} has no value yet to add to.", start)
        more, value = self._parser.sum(), self._defined[key].value
        try:
            value += self.algebra.measured(more)
        except InputError as error:
            raise ParseError(f"{quoted(key)} {error}", start) from None
        # Merging whenever the length passes a power of two keeps both time and memory linear.
        if len(value).bit_length() > (len(value) - len(more)).bit_length():
            value[:] = self.algebra.sum([value])
        if key in self._scope.used:
            self._scope.used.remove(key)
            self._parser.forget()

    def _check_left_side(self, left: LeftSide, key: str, start: int) -> None:
        # A file of `id` statements alone lists expressions. Beside expressions, they would change those.
        self._uses_id.add(left.keyword == "id")
        written = written_at(key, 0)
        is_integral = written and written[1] == len(key) and self._scope.names_integrals(written[0].name or "")
        if len(self._uses_id) > 1 or (left.keyword == "id" and ("?" in key or is_integral)):
            raise ParseError("FORM's statement 'id' is not obeyed here. Let FORM run it and print the result.", start)
        if is_integral and not self._basis:
            raise ParseError("this is an equation or a rule for an integral. Give a sum of integrals.", start)
        if key in self._scope.values and left.operator != "->":
            cause = f"the file gives {key} a value, which must hold in the integrals too. Use --at, or another name."
            raise ParseError(cause, start)

    def _add_unnamed(self, entry: Entry, *, adjacent: bool) -> None:
        """In Kira's layout, lines that follow each other are the terms of one sum."""
        previous = self._found[-1] if adjacent and self._unnamed and self._found[-1] is self._unnamed[-1] else None
        is_kira = self._basis or not self._scope.is_mathematica
        if previous and is_kira and previous.has_coefficient and entry.has_coefficient:
            previous.value += entry.value
            return
        if previous and self._basis and previous.has_coefficient != entry.has_coefficient:
            advice = "Write *(1) after an integral that is a term, or put a blank line between entries."
            raise ParseError(f"this line may be a term of a sum or an entry of its own. {advice}", entry.position)
        if previous and not self._basis and (is_kira or not all(holds_integral(e.value) for e in (previous, entry))):
            advice = "Is a '+' or a '*' missing? Put a ';' between amplitudes, or brackets around a long one."
            raise ParseError(f"this line does not continue the one before. {advice}", entry.position)
        self._unnamed.append(entry)
        self._found.append(entry)

    def _is_abbreviation(self, entry: Entry) -> bool:
        if entry.key is not None and self._source.dialect == FORM and _TEMPORARY.fullmatch(entry.key):
            return True
        is_last_word = bool(self._unnamed) or self._found[-1].key is None
        return entry.key in self._scope.used and (is_last_word or not holds_integral(entry.value))

    def _list_at(self, start: int) -> re.Match[str] | None:
        """Braces open a list unless they hold one integral, as `{1,{1,1}}` and `{2,1}` do."""
        opening = _LIST.match(self._source.text, start)
        if not opening or not (found := written_at(self._source.text, start)):
            return opening
        written = found[0]
        if written.name is None and written.problem is None:
            is_integral = any(written.indices) and any(len(written.indices) == f.size for f in self._names.families)
        else:
            is_integral = written.name is None or self._names.knows(written.name)
        return None if is_integral else opening

    def _has_coefficient(self, start: int) -> bool:
        text = self._source.text
        if not text.startswith(SHIFT, start) and not written_at(text, start):
            return False
        found = self._scope.integral_at(text, start)
        return bool(found and _TIMES.match(text, found[1]))
