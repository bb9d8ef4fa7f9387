"""The statements of a file of expressions: assignments, lists, rules, and Kira's lines."""

import re
from dataclasses import dataclass

from gfreduce.errors import InputError
from gfreduce.formats.read.declarations import Declarations, LeftSide, left_side
from gfreduce.formats.read.family_names import FamilyNames
from gfreduce.formats.read.source import Source
from gfreduce.formats.read.spellings import written_at
from gfreduce.formats.read.vocabulary import SHIFT, new_scope
from gfreduce.messages import quoted
from gfreduce.parsing.dialects import FORM, MATHEMATICA, STRING, WORD, group_end
from gfreduce.parsing.grammar import ParseError, Parser
from gfreduce.parsing.linear import Value, holds_integral

BLANK_LINE = re.compile(r"\n[ \t\f]*\n")

_LIST = re.compile(r"\{|<\||(?:List|Association)\s*\[")
_LIST_END = {"{": "}", "|": "|>", "[": "]"}
_FULL_FORM = re.compile(rf"(Rule|RuleDelayed|Set|SetDelayed)\s*\[\s*({WORD.pattern}|{STRING.pattern}|[0-9]+)")
_TEMPORARY = re.compile(r"Z[0-9]+_|Z_?[(\[][0-9]+[)\]]")
_TIMES = re.compile(r"[ \t]*\*")
_END_ADVICE = {
    ")": "It closes no bracket.",
    ",": "Write decimals with a point, and several expressions as a list in braces.",
    "/": "Rules and functions are not applied here. Let Mathematica do that, and save the result.",
    "@": "Functions are not applied here. Write f[x] for f@x.",
}


@dataclass
class Entry:
    """An expression of the file."""

    name: str | None
    value: Value
    position: int
    key: str | None = None
    """Under which later expressions can use it."""
    weighted: bool = False
    """Whether it is a line of Kira's: an integral times its coefficient."""


class Statements:
    """Reads a whole text. `entries` holds what it says, without the abbreviations that were put in."""

    def __init__(self, source: Source, names: FamilyNames, *, basis: bool) -> None:
        self.source, self.names, self.basis = source, names, basis
        self._declarations = Declarations()
        self.scope = new_scope(source, names, self._declarations, shifts=basis)
        self._parser = Parser(source.text, self.scope, certain=source.certain)
        self._keywords: set[str] = set()
        self._defined: dict[str, Entry] = {}
        self._unlabelled: list[Entry] = []
        self._found: list[Entry] = []
        try:
            self._read()
        except ParseError as error:
            raise source.error(error.position, error) from None
        self.entries = self._chosen()

    def _read(self) -> None:
        parser, text, end = self._parser, self.source.text, 0
        while (start := self._declarations.next_statement(self.source, end)) < len(text):
            gap, parser.at = text[end:start], start
            if gap.strip("; \t\n\f"):
                parser.known.clear()
            entries = self._entries(None, ())
            if len(entries) == 1 and entries[0].name is None:
                self._add_unlabelled(entries[0], adjacent=not gap.strip() and not BLANK_LINE.search(gap))
            else:
                self._found += entries
            end = parser.at
            following = parser.skip()
            if following == "," and self.basis:
                end = parser.at + 1
            elif following not in ("", ";") and ("\n" not in text[end : parser.at] or following in ")]},/@"):
                parser.at = end
                parser.unexpected(_END_ADVICE.get(following, "An operator, or a ';' between statements, is missing."))

    def _entries(self, label: str | None, path: tuple[int, ...]) -> list[Entry]:
        """What stands here: an expression or a list, with or without a name."""
        parser, text = self._parser, self.source.text
        parser.skip()
        start = parser.at
        if left := left_side(self.source, start):
            parser.at = left.end
            return self._assigned(left, start, path)
        if full := _FULL_FORM.match(text, start):
            parser.at = (group_end(text, full.end()) if text.startswith("[", full.end()) else None) or full.end()
            left = LeftSide(text[full.start(2) : parser.at], "=" if full[1].startswith("Set") else "->", parser.at)
            self._expect(",")
            with parser.nested():
                entries = self._assigned(left, start, path)
            self._expect("]")
            return entries
        if (opening := _LIST.match(text, start)) and not self._is_integral(start):
            return self._listed(opening, label, path)
        name = label
        if path:
            indices = ",".join(map(str, path))
            name = None if self.basis else f"{label}[[{indices}]]" if label else indices
        return [Entry(name, parser.expression(start), start, weighted=not path and self._is_weighted(start))]

    def _listed(self, opening: re.Match[str], label: str | None, path: tuple[int, ...]) -> list[Entry]:
        parser, closing, entries, count = self._parser, _LIST_END[opening[0][-1]], [], 0
        parser.at = opening.end()
        with parser.nested():
            while count or not (parser.skip() and self.source.text.startswith(closing, parser.at)):
                count += 1
                entries += self._entries(label, (*path, count))
                if parser.skip() != ",":
                    break
                parser.at += 1
        self._expect(closing)
        return entries

    def _assigned(self, left: LeftSide, start: int, path: tuple[int, ...]) -> list[Entry]:
        parser, scope = self._parser, self.scope
        name = left.name.strip('"') if STRING.fullmatch(left.name) else left.name.removeprefix("Global`")
        parser.skip()
        is_list = bool(_LIST.match(self.source.text, parser.at)) and not self._is_integral(parser.at)
        self._check_keyword(left, start)
        depth = parser.depth
        with parser.nested():
            # Outside all brackets, the end of a line may end the expression.
            parser.depth -= not left_side(self.source, parser.at)
            entries = self._entries(name, ())
            parser.depth = depth + 1
        if left.operator == "->":
            if written_at(name, 0) and name.partition("[")[0] in self.names.written.values() and not path:
                raise ParseError("this is an equation or a rule for an integral. Give a sum of integrals.", start)
            return entries
        key = "".join(name.split())
        if key in scope.values:
            raise ParseError(
                f"the file gives {key} a value, which must hold in the integrals too. Use --at, or another name.",
                start,
            )
        if key in scope.free or (key.partition("[")[0] in scope.free and "_" in key):
            raise ParseError(f"{quoted(name)} is used before it is defined. Define it first, or rename it.", start)
        parser.known.clear()
        if is_list or len(entries) != 1 or re.search(r"[\[(].*[_?]", key):
            scope.reserved.add(re.split(r"[\[(]", key)[0])
            return entries
        return self._define(entries[0], key, left.operator)

    def _define(self, entry: Entry, key: str, operator: str) -> list[Entry]:
        scope, old = self.scope, self._defined.get(key)
        entry.key, entry.weighted = key, False
        try:
            if operator == "+=":
                if not old:
                    raise InputError("has no value yet to add to.")
                entry.value = scope.algebra.sum([old.value, entry.value])
            elif old and key not in scope.used and not _TEMPORARY.fullmatch(key):
                raise InputError("is defined twice, and the first value is never used. Give each its own name.")
            scope.definitions[key] = scope.algebra.measured(entry.value)
        except InputError as error:
            raise ParseError(f"{quoted(key)} {error}", entry.position) from None
        scope.used.discard(key)
        if old:
            old.value = entry.value
            return []
        self._defined[key] = entry
        return [entry]

    def _check_keyword(self, left: LeftSide, start: int) -> None:
        """A file of `id` statements alone lists expressions. Beside expressions, they would change those."""
        self._keywords.add("id" if left.keyword == "id" else "")
        if left.keyword == "id" and (len(self._keywords) > 1 or "?" in left.name or self._is_integral(start + 3)):
            raise ParseError("FORM's statement 'id' is not obeyed here. Let FORM run it and print the result.", start)

    def _add_unlabelled(self, entry: Entry, *, adjacent: bool) -> None:
        previous = self._unlabelled[-1] if adjacent and self._unlabelled and self._found[-1].name is None else None
        is_kira = self.basis or not (self.source.certain and self.source.dialect == MATHEMATICA)
        if previous and is_kira and previous.weighted and entry.weighted:
            previous.value += entry.value
            return
        if previous and (not self.basis or previous.weighted != entry.weighted):
            if self.basis:
                advice = "Write *(1) after an integral that is a term, or put a blank line between entries."
                raise ParseError(f"this line may be a term of a sum or an entry of its own. {advice}", entry.position)
            if is_kira or not (holds_integral(previous.value) and holds_integral(entry.value)):
                advice = "Is a '+' or a '*' missing? Put a ';' between amplitudes, or brackets around a long one."
                raise ParseError(f"this line does not continue the one before. {advice}", entry.position)
        entry.value = [*entry.value]
        self._unlabelled.append(entry)
        self._found.append(entry)

    def _chosen(self) -> list[Entry]:
        used = self.scope.used

        def is_abbreviation(entry: Entry) -> bool:
            if entry.key is None:
                return False
            if self.source.dialect == FORM and _TEMPORARY.fullmatch(entry.key):
                return True
            return entry.key in used and (bool(self._unlabelled) or not holds_integral(entry.value))

        entries = [entry for entry in self._found if not is_abbreviation(entry)]
        named = [entry for entry in entries if entry.key is not None]
        if named and self._unlabelled and not self.basis:
            raise self.source.error(
                self._unlabelled[0].position,
                f"this expression has no name, unlike {quoted(named[0].name or '')}. Is a '+' missing before it?",
            )
        return entries

    def _is_integral(self, start: int) -> bool:
        found = written_at(self.source.text, start)
        if found and found[0].name is None and found[0].problem is None:
            sizes = {family.size for family in self.names.families}
            return any(found[0].indices) and len(found[0].indices) in sizes
        return bool(found and (found[0].name is None or self.names.knows(found[0].name)))

    def _is_weighted(self, start: int) -> bool:
        text = self.source.text
        if not text.startswith(SHIFT, start) and not written_at(text, start):
            return False
        found = self.scope.integral_at(text, start)
        return bool(found and _TIMES.match(text, found[1]))

    def _expect(self, sign: str) -> None:
        parser, end = self._parser, self._parser.at
        parser.skip()
        if not self.source.text.startswith(sign, parser.at):
            parser.at = end
            parser.unexpected(f"A '{sign}' is missing.")
        parser.at += len(sign)
