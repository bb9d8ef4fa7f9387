"""FORM's preprocessor. It obeys includes, definitions, conditions and loops, and refuses other instructions by name."""

import itertools
import re
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from gfreduce.errors import InputError
from gfreduce.formats.read.calculator import INTEGER, calculated, is_true
from gfreduce.messages import quoted
from gfreduce.runtime.files import MAX_FILE_BYTES, read_text

MAX_DEPTH = 50
MAX_STEPS = 1_000_000

_OBEYED = "include|define|redefine|undefine|ifdef|ifndef|if|elseif|else|endif|do|enddo|message"
_REFUSED = (
    "add|addseparator|append|appendpath|assign|break|breakdo|call|case|clearflag|clearoptimize|close|closedictionary|"
    "commentchar|continuedo|create|debug|default|endfloat|endinside|endnamespace|endprocedure|endswitch|exchange|"
    "external|factdollar|fromexternal|inside|namespace|opendictionary|optimize|pipe|preout|prependpath|printtimes|"
    "procedure|procedureextension|prompt|remove|reset|reverseinclude|rmexternal|rmseparator|setexternal|"
    "setexternalattr|setflag|setrandom|show|skipextrasymbols|sortreallocate|startfloat|switch|system|terminate|"
    "timeoutafter|toexternal|use|usedictionary|write"
)
# With a space after the sign, a line is a comment, unless it could hardly be one.
_SPACED = r"[ \t]+(?=(?:endif|enddo|include-?[ \t]+\S+\.\w+)[ \t]*$)"
INSTRUCTION = re.compile(
    rf"^[ \t]*+#(?P<space>{_SPACED})?(?P<word>(?:{_OBEYED}|{_REFUSED})\b|\$|:[ \t]*commentchar)(?P<rest>.*)\n?",
    re.IGNORECASE | re.MULTILINE,
)
_VARIABLE = re.compile(r"`(\w+)'")
_DEFINITION = re.compile(r'(\w+)(?:\s+"([^"]*)")?\s*;?')
_LOOP = re.compile(r"(\w+)\s*=\s*(?:\{(.*)\}|([^,]+),([^,]+)(?:,([^,]+))?)")
_ENDS = {"if": "endif", "ifdef": "endif", "ifndef": "endif", "do": "enddo"}


@dataclass
class Origins:
    """For each run of lines of a joined text: its first line there, and the file and line that it came from."""

    starts: list[int] = field(default_factory=list)
    places: list[tuple[str, int]] = field(default_factory=list)

    @classmethod
    def of(cls, source: str) -> "Origins":
        return cls([1], [(source, 1)])

    def place(self, line: int) -> str:
        run = bisect_right(self.starts, line) - 1
        source, first = self.places[run]
        return f"{source}:{first + line - self.starts[run]}"


class _Piece(NamedTuple):
    """An instruction, or with an empty `word` the text between two."""

    word: str
    text: str
    source: str
    line: int

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.source}:{self.line}: #{self.word} {cause}")


def preprocessed(text: str, source: str) -> tuple[str, Origins]:
    """The text that FORM's compiler would see."""
    if "#" not in text or not INSTRUCTION.search(text):
        return text, Origins.of(source)
    run = _Run()
    run.block(list(_pieces(text, source, 1)), 0)
    return "".join(run.output), run.origins if run.output else Origins.of(source)


def _pieces(text: str, source: str, line: int) -> Iterator[_Piece]:
    position = 0
    for match in INSTRUCTION.finditer(text):
        if between := text[position : match.start()]:
            yield _Piece("", between, source, line)
            line += between.count("\n")
        piece = _Piece(match["word"].lower(), match["rest"].strip(), source, line)
        if match["space"]:
            raise piece.error("has a space after its '#'. Remove the space, or reword the comment.")
        yield piece
        position, line = match.end(), line + 1
    if rest := text[position:]:
        yield _Piece("", rest if rest.endswith("\n") else rest + "\n", source, line)


class _Run:
    def __init__(self) -> None:
        self.output: list[str] = []
        self.origins = Origins()
        self.variables: dict[str, str] = {}
        self.line, self.size, self.steps = 1, 0, 0

    def block(self, pieces: list[_Piece], depth: int) -> None:
        position = 0
        while position < len(pieces):
            piece, marks = pieces[position], [position]
            self.spend(piece, 0)
            if depth > MAX_DEPTH and piece.word:
                raise piece.error(f"is nested deeper than the limit of {MAX_DEPTH}. Does a file include itself?")
            if piece.word in _ENDS:
                marks = _marks(pieces, position)
            if piece.word == "do":
                self.loop(piece, pieces[position + 1 : marks[-1]], depth)
            elif piece.word in _ENDS:
                for start, end in itertools.pairwise(marks):
                    if self.holds(pieces[start]):
                        self.block(pieces[start + 1 : end], depth + 1)
                        break
            elif piece.word == "include":
                self.block(self.included(piece), depth + 1)
            else:
                self.single(piece)
            position = marks[-1] + 1

    def single(self, piece: _Piece) -> None:
        text = self.expanded(piece)
        match piece.word:
            case "":
                self.spend(piece, len(text))
                self.output.append(text)
                self.origins.starts.append(self.line)
                self.origins.places.append((piece.source, piece.line))
                self.line += text.count("\n")
            case "define" | "redefine" | "undefine":
                if not (definition := _DEFINITION.fullmatch(text)):
                    raise piece.error('is understood only as a name with a value in quotes: #define N "3".')
                self.spend(piece, len(text))
                self.variables[definition[1]] = "1" if definition[2] is None else definition[2]
                if piece.word == "undefine":
                    del self.variables[definition[1]]
            case "else" | "elseif" | "endif" | "enddo":
                raise piece.error(f"has no #{'do' if piece.word == 'enddo' else 'if'} before it.")
            case word if word != "message":
                raise piece.error(
                    "is an instruction of FORM's that is not obeyed here. Let FORM run it and print the expression. "
                    "If the line is a comment, put a space after the '#'."
                )

    def spend(self, piece: _Piece, characters: int) -> None:
        self.steps, self.size = self.steps + 1, self.size + characters
        if self.steps > MAX_STEPS or self.size > MAX_FILE_BYTES:
            raise InputError(
                f"{piece.source}:{piece.line}: #do and #include pass the limit of {MAX_STEPS:,} steps or "
                f"{MAX_FILE_BYTES:,} bytes. Let FORM print the expression."
            )

    def expanded(self, piece: _Piece) -> str:
        """The text with values for its variables. One without a value stays, since it may stand in a comment."""
        text = piece.text

        def value(variable: re.Match[str]) -> str:
            self.size += len(new := self.variables.get(variable[1], variable[0]))
            return new if self.size <= MAX_FILE_BYTES else ""

        for _ in range(MAX_DEPTH):
            old, text = text, _VARIABLE.sub(value, text) if "`" in text else text
            text = calculated(text) if "{" in text else text
            if text == old:
                break
        self.spend(piece, 0)
        return text

    def argument(self, piece: _Piece) -> str:
        text = self.expanded(piece)
        if variable := _VARIABLE.search(text):
            raise piece.error(f"needs the variable {variable[1]}, which has no value. Give it one with #define.")
        return text

    def holds(self, piece: _Piece) -> bool:
        if piece.word == "else":
            if piece.text:
                raise piece.error("takes no condition. Write #elseif.")
            return True
        if piece.word in ("ifdef", "ifndef"):
            if not (variable := _VARIABLE.fullmatch(piece.text)):
                raise piece.error("is understood only with one variable, as in #ifdef `NAME'.")
            return (variable[1] in self.variables) == (piece.word == "ifdef")
        condition = self.argument(piece)
        try:
            return is_true(condition)
        except InputError as error:
            raise piece.error(str(error)) from None

    def loop(self, piece: _Piece, body: list[_Piece], depth: int) -> None:
        match = _LOOP.fullmatch(self.argument(piece))
        bounds = [bound or "1" for bound in match.groups()[2:]] if match else []
        values: range | list[str]
        if match and match[2] is not None and not re.search(r"\.\.\.|[(){}\[\]\\|]", match[2]):
            values = match[2].split(",")
        elif match and match[3] and all(map(INTEGER.fullmatch, bounds)) and int(bounds[2]):
            first, last, step = map(int, bounds)
            values = range(first, last + (1 if step > 0 else -1), step)
        else:
            raise piece.error("is understood only as #do i = 1,3 or #do i = 1,5,2 or #do i = {a,b}.")
        name, outer = match[1], self.variables.get(match[1])
        for value in values:
            self.spend(piece, 0)
            self.variables[name] = str(value)
            self.block(body, depth + 1)
            if self.variables.get(name) != str(value):
                raise piece.error("changes its own variable. Let FORM run it and print the expression.")
        self.variables.pop(name, None)
        if outer is not None:
            self.variables[name] = outer

    def included(self, piece: _Piece) -> list[_Piece]:
        """FORM looks in the working folder. The folder of the including file is tried after that."""
        name, _, fold = (part.strip(' \t";') for part in self.argument(piece).lstrip("-+").partition("#"))
        try:
            path = next(path for path in (Path(name), Path(piece.source).parent / name) if path.is_file())
        except (StopIteration, OSError):
            raise piece.error(f"cannot find the file {quoted(name)}. Check its path.") from None
        text, line = read_text(path), 1
        self.spend(piece, len(text) // 2)
        if fold:
            start, end = (re.search(rf"(?m)^...#\{sign}\s*{re.escape(fold)}\s*:.*\n?", text) for sign in "[]")
            if not start or not end:
                raise piece.error(f"cannot find the fold {quoted(fold)} in {path}.")
            text, line = text[start.end() : end.start()], text.count("\n", 0, start.end()) + 1
        return list(_pieces(text, str(path), line))


def _marks(pieces: list[_Piece], start: int) -> list[int]:
    """The positions of a block's first instruction, of its branches, and of its end."""
    marks, expected = [start], []
    for position in range(start, len(pieces)):
        piece = pieces[position]
        if piece.word in _ENDS:
            expected.append(_ENDS[piece.word])
        elif piece.word in ("else", "elseif") and expected == ["endif"]:
            marks.append(position)
        elif piece.word in ("endif", "enddo"):
            if (wanted := expected.pop()) != piece.word:
                raise piece.error(f"stands where #{wanted} must come.")
            if not expected:
                return [*marks, position]
    first = pieces[start]
    raise first.error(f"has no #{_ENDS[first.word]}. If the line is a comment, put a space after the '#'.")
