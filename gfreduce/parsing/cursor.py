"""A place in the text that is being parsed, and the errors that point to it."""

import re
from dataclasses import dataclass
from typing import NoReturn

from gfreduce.errors import InputError
from gfreduce.messages import quoted
from gfreduce.parsing.dialects import WORD
from gfreduce.parsing.expression import MAX_NESTING

_NO_SPACE = re.compile(r"\S")
_ADVICE = {
    "`": "If it starts a variable of FORM's preprocessor, give that a value with #define.",
    "/": "Rules and functions are not applied here. Let Mathematica do that, and save the result.",
    "@": "Functions are not applied here. Write f[x] for f@x.",
    "{": "A list cannot be a factor or a term.",
    ".": "FORM's '...' is not expanded here.",
    "<": "Is the expression shortened, as a notebook shows long ones? Save it with Put.",
    "&": "Pure functions are not applied here.",
}


class ParseError(InputError):
    """A fault at a position of the text. The caller adds the file and the line."""

    def __init__(self, cause: str, position: int) -> None:
        super().__init__(cause)
        self.position = position


@dataclass(slots=True)
class Cursor:
    text: str
    at: int = 0
    depth: int = 0
    """Of brackets. Outside all of them, the end of a line may end an expression."""

    def skip(self) -> str:
        """Moves to the next character that is no space, and gives it. At the end of the text it is empty."""
        found = _NO_SPACE.search(self.text, self.at)
        self.at = found.start() if found else len(self.text)
        return found[0] if found else ""

    def enter(self) -> None:
        self.depth += 1
        if self.depth > MAX_NESTING:
            raise ParseError(f"the brackets are nested deeper than the limit of {MAX_NESTING}. Expand them.", self.at)

    def expect(self, sign: str) -> None:
        end = self.at
        self.skip()
        if not self.text.startswith(sign, self.at):
            self.at = end
            self.unexpected(f"A '{sign}' is missing.")
        self.at += len(sign)

    def leave(self, sign: str) -> None:
        self.expect(sign)
        self.depth -= 1

    def unexpected(self, advice: str) -> NoReturn:
        """`advice` serves unless the sign that comes next has its own."""
        end, sign = self.at, self.skip()
        word = WORD.match(self.text, self.at)
        before = self.text[max(end - 30, 0) : end]
        place = f"after {quoted(before)}" if before.strip() else "at the start"
        if not sign:
            raise ParseError(f"unexpected end {place}. {advice} Is the file cut short?", end)
        raise ParseError(
            f"unexpected {quoted(word[0] if word else sign)} {place}. {_ADVICE.get(sign, advice)}", self.at
        )

    def blamed(self, error: InputError, start: int) -> ParseError:
        """An error whose message continues a sentence, as one about the text from `start` to here."""
        if isinstance(error, ParseError):
            return error
        found = _NO_SPACE.search(self.text, start)
        start = found.start() if found else start
        return ParseError(f"{quoted(self.text[start : min(self.at, start + 1000)])} {error}", start)
