"""How a family's name and symbols are spelled for another program, so that none of them changes its meaning."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from gfreduce.errors import InputError
from gfreduce.lattice.sector import Indices, comma_separated
from gfreduce.messages import NAME

AMPLITUDE = "amplitude"
"""What a reduced expression is called, where it needs a name."""

_PLAIN = re.compile(r"[A-Za-z][A-Za-z0-9]*")
_MATHEMATICA_SHORT = re.compile(r"[CDEIKNO]|Do|Dt|I[fmn]|O[nr]|Pi|Re|Tr|Up|[CP]DF|GCD|LCM|Csch?|Sqrt|URL")
# Its other thousands of built-in names are capitalised words.
_MATHEMATICA_WORD = re.compile(r"(?=[A-Z])(?=.*[a-z].*[a-z])(?=.*[AEIOUaeiouy])\w+")


@dataclass(frozen=True)
class Language:
    """`spells` tells whether a name can be written as it is; `escaped` gives a spelling for one that cannot."""

    title: str
    spells: Callable[[str], object]
    escaped: Callable[[str], str]
    brackets: str = "[]"
    reserved: frozenset[str] = frozenset()
    constants: frozenset[str] = frozenset()
    """The built-in numbers that an amplitude may hold."""
    reads_head: bool = True
    """Whether a program must recognise the family by its name."""


def _letters_and_digits(name: str) -> str:
    plain = re.sub(r"[^A-Za-z0-9]", "", name)
    return plain if plain[:1].isalpha() else f"var{plain}"


def _mathematica_spells(name: str) -> bool:
    plain = name.removeprefix("Global`")
    built_in = _MATHEMATICA_SHORT.fullmatch(plain) or _MATHEMATICA_WORD.fullmatch(name)
    return bool(_PLAIN.fullmatch(plain)) and not built_in


def _mathematica_escaped(name: str) -> str:
    plain = _letters_and_digits(name)
    if _MATHEMATICA_SHORT.fullmatch(plain):
        return f"var{plain}"
    # With its context, a word is still the user's own symbol if Mathematica has none of that name.
    return f"Global`{plain}" if _MATHEMATICA_WORD.fullmatch(plain) else plain


def _form_escaped(name: str) -> str:
    return "[" + re.sub(r"[^A-Za-z0-9_]", "_", name) + "]"


PLAIN = Language("plain text", NAME.fullmatch, _letters_and_digits, reads_head=False)
MATHEMATICA = Language("Mathematica", _mathematica_spells, _mathematica_escaped, constants=frozenset({"I", "Pi"}))
FIRE = Language("FIRE", _mathematica_spells, _mathematica_escaped, reserved=frozenset({"G"}), reads_head=False)
FORM = Language(
    "FORM",
    re.compile(rf"{_PLAIN.pattern}|\[\w+\]").fullmatch,
    _form_escaped,
    "()",
    reserved=frozenset({AMPLITUDE}),
    constants=frozenset({"i_", "pi_"}),
)
KIRA = Language("Kira", NAME.fullmatch, _letters_and_digits, reserved=frozenset({"Tuserweight"}))

LANGUAGES = {"text": PLAIN, "json": PLAIN, "mathematica": MATHEMATICA, "form": FORM, "kira": KIRA, "fire": FIRE}


@dataclass(frozen=True)
class Spelling:
    """Writes integrals and coefficients in a language. Make one with `of`."""

    language: Language
    head: str
    symbols: Mapping[str, str]
    changes: tuple[tuple[str, str], ...]
    """The names that had to be changed, each with its spelling."""

    @classmethod
    def of(cls, language: Language, head: str, symbols: Sequence[str], renames: Mapping[str, str]) -> "Spelling":
        """Distinct spellings for the head of the integrals and for the symbols, with the user's own `renames`."""
        names = [*symbols, head]
        for old, new in renames.items():
            if old not in names:
                raise InputError(f"--rename: '{old}' is not in the result, whose names are {', '.join(names)}.")
            if not (language.spells(new) or _PLAIN.fullmatch(new) or new in language.constants):
                raise InputError(f"--rename: {language.title} cannot spell '{new}'. Use letters and digits.")
        wanted = [renames.get(name, name) for name in names]
        spelled: list[str] = []
        for name, new in zip(names, wanted, strict=True):
            clash = new in spelled or new in language.reserved
            if clash and new in renames.values():
                raise InputError(f"--rename: '{new}' would stand for two things. Choose another name.")
            if clash or not (name in renames or language.spells(new)):
                taken = {_bare(other) for other in (*spelled, *wanted, *language.reserved) if other != name or clash}
                stem = name
                while _bare(new := language.escaped(stem)) in taken:
                    stem = f"var{stem}"
            spelled.append(new)
        read = zip(names if language.reads_head else symbols, spelled, strict=False)
        changes = tuple((name, new) for name, new in read if new != renames.get(name, name))
        return cls(language, spelled[-1], dict(zip(symbols, spelled, strict=False)), changes)

    @property
    def note(self) -> str:
        """Tells which names were changed. Empty if none was."""
        # The note goes into comments, which the family's name must not be able to end.
        pairs = ", ".join(f"{re.sub('[^A-Za-z0-9 .-]', '_', old)} is written {new}" for old, new in self.changes)
        return pairs and f"For {self.language.title}, {pairs}."

    def integral(self, indices: Indices) -> str:
        return self.call(comma_separated(indices))

    def call(self, arguments: str) -> str:
        return self.head + arguments.join(self.language.brackets)

    def coefficient(self, text: str) -> str:
        return self._respelled.sub(lambda match: self.symbols[match[0]], text) if self._respelled else text

    @cached_property
    def _respelled(self) -> re.Pattern[str] | None:
        names = [re.escape(old) for old, new in self.symbols.items() if old != new]
        return re.compile(rf"\b(?:{'|'.join(names)})\b") if names else None


def _bare(name: str) -> str:
    return name.removeprefix("Global`")
