"""YAML as a tree of text that knows its lines: `no` stays a name, `011` a sector and `0.1` exact."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum

import yaml

from gfreduce.errors import InputError
from gfreduce.messages import plain, quoted, suggestion

MAX_CHARACTERS = 4_000_000
MAX_DEPTH = 20

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_TYPOGRAPHY = str.maketrans(
    dict.fromkeys("\u00a0\u2002\u2003\u2007\u2009\u200a\u202f\u3000", " ")
    | dict.fromkeys("\u200b\u2060\ufeff", "")
    | dict.fromkeys("“”„", '"')
    | dict.fromkeys("‘’", "'")
    | dict.fromkeys("\r\x85\u2028\u2029", "\n")
)
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
# A file that was copied from a Markdown page often keeps the lines around it.
_FENCE = re.compile(r"^```\w* *$", re.MULTILINE)
_ALIAS = re.compile(r"(?<![^\s\[{,])\*([\w-]+)")
_TAGS = (None, "!", *(f"tag:yaml.org,2002:{kind}" for kind in ("str", "int", "float", "seq", "map")))


class Anchor(IntEnum):
    NONE = 0
    UNUSED = 1
    USED = 2


@dataclass(frozen=True)
class Entry:
    """A text, a list or a map, with where it stands: its file and line, and the key above it."""

    place: str
    key: str
    value: "str | list[Entry] | dict[str, tuple[Entry, Entry]]"
    anchor: Anchor = Anchor.NONE
    """Whether it, or anything in it, has an anchor."""

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.place}: {cause}")

    def holding(self, value: "str | list[Entry] | dict[str, tuple[Entry, Entry]]") -> "Entry":
        return replace(self, value=value)

    @property
    def is_empty(self) -> bool:
        return not self.value or self.value in ("~", "null")

    @property
    def _subject(self) -> str:
        return quoted(self.key) if self.key else "the file"

    def text(self) -> str:
        if not isinstance(self.value, str):
            raise self.error(
                f"{self._subject} needs plain text here, not a list or a map. "
                "Put the text in quotes if it starts with '- ', '[' or '{', or holds ': '."
            )
        return self.value

    def integer(self, low: int, high: int) -> int:
        text = plain(self.text()).strip()
        if not re.fullmatch(r"[-+]?[0-9]{1,18}(\.0*)?", text) or not low <= int(text.partition(".")[0]) <= high:
            raise self.error(f"{self._subject} needs a whole number from {low} to {high}, not {quoted(text)}.")
        return int(text.partition(".")[0])

    def items(self) -> list["Entry"]:
        if self.is_empty:
            return []
        if not isinstance(self.value, list):
            raise self.error(f"{self._subject} must be a list. Write [a, b], or one item on each line after '- '.")
        return self.value

    def words(self) -> list["Entry"]:
        """The items of a list of names or numbers, which may be written without its brackets."""
        if isinstance(self.value, str) and not self.is_empty:
            return [self.holding(word.strip()) for word in self.value.split(",")]
        return self.items()

    def pair(self, shape: str) -> tuple["Entry", "Entry"]:
        if not isinstance(self.value, list) or len(self.value) != 2:
            raise self.error(f"{self._subject} needs a pair {shape} here.")
        return self.value[0], self.value[1]

    def pairs(self) -> list[tuple["Entry", "Entry"]]:
        """The keys and values of a map, or of a list of maps."""
        if self.is_empty:
            return []
        maps = [item.value for item in self.value] if isinstance(self.value, list) else [self.value]
        pairs = [pair for each in maps if isinstance(each, dict) for pair in each.values()]
        glued = next((key for key, value in pairs if ":" in key.text() and value.is_empty), None)
        if glued or not all(isinstance(each, dict) for each in maps):
            raise (glued or self).error(
                f"{self._subject} must be a map of 'key: value', with a space after each colon."
            )
        return pairs

    def by_name(self, names: Sequence[str], what: str, advice: str) -> dict[str, "Entry"]:
        """The values of a map whose keys are some of the declared `names`, which a message calls `what`."""
        values: dict[str, Entry] = {}
        for key, value in self.pairs():
            name = plain(key.text()).strip()
            if name not in names:
                raise key.error(f"{quoted(name)} is not one of the {what}. {advice}{suggestion(name, names)}")
            if name in values:
                raise key.error(f"{self._subject} gives '{name}' twice. Keep one of the two.")
            values[name] = value
        return values

    def fields(self, known: Sequence[str], required: Sequence[str] = ()) -> dict[str, "Entry"]:
        """The value of each known key of a map; that of a missing key is empty.

        At the top of a file, other keys may hold anchors for use elsewhere.
        """
        given: dict[str, Entry] = {}
        for key, value in self.pairs():
            if key.text() not in known:
                guess = suggestion(key.text(), known)
                if not self.key and value.anchor >= (Anchor.USED if guess else Anchor.UNUSED):
                    continue
                advice = guess or f" Check the indentation. Its keys are {', '.join(known)}."
                raise key.error(f"{quoted(key.text())} is not a key of {self._subject}.{advice}")
            if key.text() in given:
                raise _repeated(key, given[key.text()])
            given[key.text()] = value
        for name in required:
            if name not in given or given[name].is_empty:
                raise given.get(name, self).error(f"'{name}' is missing or empty, and {self._subject} needs it.")
        return {name: given.get(name, Entry(self.place, name, "")) for name in known}


def load_tree(text: str, source: str) -> Entry:
    """The one document of a YAML text."""
    if len(text) > MAX_CHARACTERS:
        raise InputError(f"{source}: the file is longer than the limit of {MAX_CHARACTERS:,} characters.")
    text = _FENCE.sub("", text.replace("\r\n", "\n").translate(_TYPOGRAPHY))
    if control := _UNPRINTABLE.search(text):
        line = text.count("\n", 0, control.start()) + 1
        raise InputError(f"{source}:{line}: unexpected control character U+{ord(control[0]):04X}. Delete it.")
    lines = text.split("\n")
    try:
        events = yaml.parse(text, _LOADER)
        return _Composer(events, source, lines, frozenset(_ALIAS.findall(text))).document()
    except yaml.MarkedYAMLError as error:
        raise _syntax_error(error, source, lines) from None


@dataclass
class _Composer:
    events: Iterator[yaml.Event]
    source: str
    lines: list[str]
    aliases: frozenset[str]
    anchors: dict[str, tuple[Entry, int]] = field(default_factory=dict)
    defined: list[Anchor] = field(default_factory=list)
    size: int = 0
    """The characters so far, with aliases written out."""

    def document(self) -> Entry:
        roots = (self.entry(event, "", 0) for event in self.events if isinstance(event, yaml.NodeEvent))
        documents = (root for root in roots if not root.is_empty)
        first = next(documents, None)
        if first is None:
            raise InputError(f"{self.source}: the file is empty.")
        if second := next(documents, None):
            raise second.error("a second YAML document starts here. Give each its own file.")
        return first

    def entry(self, event: yaml.Event, key: str, depth: int) -> Entry:
        assert event.start_mark and isinstance(event, yaml.NodeEvent)
        here = Entry(f"{self.source}:{event.start_mark.line + 1}", key, "")
        size_before, anchors_before = self.size, len(self.defined)
        if depth > MAX_DEPTH:
            raise here.error(f"lists and maps are nested deeper than the limit of {MAX_DEPTH}.")
        if getattr(event, "tag", None) not in _TAGS:
            raise here.error("unexpected YAML tag. Remove the word that starts with '!'.")
        if isinstance(event, yaml.AliasEvent):
            return self.aliased(here, event.anchor or "")
        if isinstance(event, yaml.ScalarEvent):
            self.size += len(event.value) + 1
            self.check_continuation(event)
            entry = here.holding(event.value)
        elif isinstance(event, yaml.SequenceStartEvent):
            self.size += 1
            entry = here.holding(list(self.children(key, depth)))
        else:
            self.size += 1
            entry = here.holding(self.mapping(key, depth))
        if event.anchor:
            self.anchors[event.anchor] = entry, self.size - size_before
            self.defined.append(Anchor.USED if event.anchor in self.aliases else Anchor.UNUSED)
        return replace(entry, anchor=max(inside)) if (inside := self.defined[anchors_before:]) else entry

    def children(self, key: str, depth: int) -> Iterator[Entry]:
        while not isinstance(event := next(self.events), yaml.CollectionEndEvent):
            yield self.entry(event, key, depth + 1)

    def mapping(self, key: str, depth: int) -> dict[str, tuple[Entry, Entry]]:
        pairs: dict[str, tuple[Entry, Entry]] = {}
        for name in self.children(key, depth):
            if name.text() in pairs:
                raise _repeated(name, pairs[name.text()][0])
            pairs[name.text()] = name, self.entry(next(self.events), name.text(), depth + 1)
        if "<<" in pairs:
            # YAML's merge key: the map's own keys win, and then the earlier of the merged maps.
            for name, value in pairs.pop("<<")[1].pairs():
                pairs.setdefault(name.text(), (name, value))
        return pairs

    def aliased(self, here: Entry, anchor: str) -> Entry:
        if anchor not in self.anchors:
            raise here.error(f"{quoted('*' + anchor)} refers to no anchor. An expression cannot start with '*'.")
        entry, size = self.anchors[anchor]
        self.size += size
        if self.size > MAX_CHARACTERS:
            raise here.error(f"with its aliases the file is longer than the limit of {MAX_CHARACTERS:,} characters.")
        return replace(entry, key=here.key)

    def check_continuation(self, event: yaml.ScalarEvent) -> None:
        """YAML joins an item that is indented too far to the one above, where its dash would become a minus sign."""
        assert event.start_mark and event.end_mark
        for number in range(event.start_mark.line + 1, 0 if event.style else event.end_mark.line + 1):
            if self.lines[number].lstrip().startswith("-"):
                raise InputError(
                    f"{self.source}:{number + 1}: the '-' here may start an item or subtract from the line above. "
                    "Line it up with the other items and put a space after it, or put the whole expression in quotes."
                )


def _repeated(key: Entry, first: Entry) -> InputError:
    return key.error(f"the key {quoted(key.text())} is given twice, first at {first.place}. Keep one of the two.")


def _syntax_error(error: yaml.MarkedYAMLError, source: str, lines: list[str]) -> InputError:
    # An unclosed bracket or quote, or a key without its colon, is noticed only on a later line.
    began_earlier = error.context and re.search("flow|quoted|simple key", error.context)
    mark = error.context_mark if began_earlier else error.problem_mark
    number = min(mark.line if mark else 0, len(lines) - 1)
    if re.match(r" *\t", lines[number]):
        advice = "Indent with spaces, not tabs."
    else:
        advice = "Check the indentation, the brackets and quotes, and the space after each ':' and '-'."
    return InputError(f"{source}:{number + 1}: {quoted(lines[number])} is not valid YAML: {error.problem}. {advice}")
