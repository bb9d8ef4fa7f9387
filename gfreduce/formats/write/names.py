"""How families, symbols and masters are spelled for another program, so that none of them changes its meaning."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, NamedTuple

from gfreduce.algebra.coefficient import Coefficient
from gfreduce.errors import InputError
from gfreduce.lattice.integral import Integral
from gfreduce.lattice.sector import comma_separated
from gfreduce.messages import NAME, quoted
from gfreduce.reduction.request import Entry, Master

if TYPE_CHECKING:
    from gfreduce.algebra.structures import Atom

AMPLITUDE = "amplitude"
"""What a reduced expression is called, where it needs a name."""

_PLAIN = re.compile(r"[A-Za-z][A-Za-z0-9]*")
# These are compiled when they are first used, which most runs never do.
_NAMED_CHARACTER = r"\\\[[A-Za-z]+\]"
_INDEXED = r"(?a)(\w+)\[([-\w, ]*)\]"
_PRIMARY = r"[^-+*/^.\s]+"
_BRACKETED = r"\([^()]*\)|\[[^][]*\]"
_MATHEMATICA_SHORT = r"[CDEIKNO]|Do|Dt|I[fmn]|O[nr]|Pi|Re|Tr|Up|[CP]DF|GCD|LCM|Csch?|Sqrt|URL"
# Its other thousands of built-in names are capitalised words.
_MATHEMATICA_WORD = r"(?=[A-Z])(?=.*[a-z].*[a-z])(?=.*[AEIOUaeiouy])\w+"


class Language(NamedTuple):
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
    dialect: str = "plain"
    """In which functions and constants are written."""
    entry_head: str = "basis"
    """With its number, this names an entry of a basis that has no name and is not just an integral."""

    def keeps(self, symbol: str, dialect: str) -> bool:
        """Whether a symbol that was read in the dialect is written as it came, even if the language has it built in."""
        return dialect == self.dialect and symbol not in self.reserved and bool(_PLAIN.fullmatch(symbol))


def _letters_and_digits(name: str) -> str:
    plain = re.sub(r"[^A-Za-z0-9]", "", name)
    return plain if plain[:1].isalpha() else f"var{plain}"


def _mathematica_spells(name: str) -> bool:
    plain = name.removeprefix("Global`")
    built_in = re.fullmatch(_MATHEMATICA_SHORT, plain) or re.fullmatch(_MATHEMATICA_WORD, name)
    return bool(_PLAIN.fullmatch(plain)) and not built_in


def _mathematica_escaped(name: str) -> str:
    plain = _letters_and_digits(name)
    if re.fullmatch(_MATHEMATICA_SHORT, plain):
        return f"var{plain}"
    # With its context, a word is still the user's own symbol if Mathematica has none of that name.
    return f"Global`{plain}" if re.fullmatch(_MATHEMATICA_WORD, plain) else plain


def _form_escaped(name: str) -> str:
    return "[" + re.sub(r"[^A-Za-z0-9_]", "_", name) + "]"


PLAIN = Language("plain text", NAME.fullmatch, _letters_and_digits, reads_head=False)
MATHEMATICA = Language(
    "Mathematica", _mathematica_spells, _mathematica_escaped, constants=frozenset({"I", "Pi"}), dialect="mathematica"
)
FIRE = Language("FIRE", _mathematica_spells, _mathematica_escaped, reserved=frozenset({"G"}), reads_head=False)
FORM = Language(
    "FORM",
    partial(re.fullmatch, rf"{_PLAIN.pattern}|\[\w+\]"),
    _form_escaped,
    "()",
    reserved=frozenset({AMPLITUDE}),
    constants=frozenset({"i_", "pi_"}),
    dialect="form",
)
KIRA = Language("Kira", NAME.fullmatch, _letters_and_digits, reserved=frozenset({"Tuserweight"}), entry_head="BASISLC")

LANGUAGES = {"text": PLAIN, "json": PLAIN, "mathematica": MATHEMATICA, "form": FORM, "kira": KIRA, "fire": FIRE}


@dataclass(frozen=True)
class Spelling:
    """Writes masters and coefficients in a language. Make one with `of`."""

    language: Language
    heads: tuple[str, ...]
    """For each family."""
    families: tuple[str, ...]
    """Their names where any text will do, as in JSON."""
    symbols: Mapping[str, str]
    changes: tuple[tuple[str, str], ...]
    """The names that had to be changed, each with its spelling."""
    entries: Mapping[Entry, str] = field(default_factory=dict)
    factors: Mapping[str, str] = field(default_factory=dict)
    """The functions and constants of an amplitude, by the symbols that stand for them in coefficients."""
    translated: tuple[str, ...] = ()
    """Those of their texts that came in another language."""

    @classmethod
    def of(
        cls,
        language: Language,
        families: Sequence[str],
        symbols: Sequence[str],
        renames: Mapping[str, str],
        entries: Sequence[Entry] = (),
    ) -> "Spelling":
        """Distinct spellings for families, symbols and the entries of a basis, with the user's own `renames`."""
        numbered = [language.entry_head] if any(not (each.name or each.integral) for each in entries) else []
        names = [*symbols, *families, *numbered]
        spelled = _distinct(language, names, renames)
        read = zip(names if language.reads_head else symbols, spelled, strict=False)
        changes = tuple((name, new) for name, new in read if new != renames.get(name, name))
        heads = tuple(spelled[len(symbols) :][: len(families)])
        titles = tuple(renames.get(name, name) for name in families)
        plain = cls(language, heads, titles, dict(zip(symbols, spelled, strict=False)), changes)
        return replace(plain, entries={entry: plain._entry(entry, spelled[-1]) for entry in entries})

    def with_factors(self, atoms: "Mapping[str, Atom]", renames: Mapping[str, str]) -> "Spelling":
        """For coefficients in which these symbols stand for functions and constants."""
        from gfreduce.parsing.opaque import spelled

        names = {**renames, **self.symbols}
        texts = {key: spelled(atom, self.language.dialect, lambda n: names.get(n, n)) for key, atom in atoms.items()}
        translated = tuple(text for key, text in texts.items() if atoms[key].dialect != self.language.dialect)
        return replace(self, factors={key: self._as_factor(text) for key, text in texts.items()}, translated=translated)

    @property
    def note(self) -> str:
        """Tells which names were changed. Empty if none was."""
        # The note goes into comments, which the family's name must not be able to end.
        pairs = ", ".join(f"{re.sub('[^A-Za-z0-9 .-]', '_', old)} is written {new}" for old, new in self.changes)
        return pairs and f"For {self.language.title}, {pairs}."

    def master(self, master: Master) -> str:
        return self.entries[master] if isinstance(master, Entry) else self.integral(master)

    def integral(self, integral: Integral) -> str:
        return self.call(comma_separated(integral.indices), integral.family)

    def call(self, arguments: str, family: int = 0) -> str:
        return self.heads[family] + arguments.join(self.language.brackets)

    def coefficient(self, coefficient: Coefficient | str) -> str:
        """For FORM it divides by one factor at a time, since FORM would multiply out a denominator."""
        if isinstance(coefficient, str):
            text = coefficient
        else:
            text = coefficient.written(single_divisors=True) if self.language is FORM else coefficient.text
        return self._respelled.sub(lambda word: self._words.get(word[0], word[0]), text) if self._respelled else text

    @cached_property
    def _words(self) -> dict[str, str]:
        return {**self.symbols, **self.factors}

    @cached_property
    def _respelled(self) -> re.Pattern[str] | None:
        """Without the look-behind first, the search can skip from one initial letter to the next."""
        changed = [old for old, new in self._words.items() if old != new]
        # Thousands of factors differ only in their numbers.
        shapes = {re.sub(r"(?<=_)[0-9]{6,}", "[0-9]+", old) if old in self.factors else old for old in changed}
        patterns = (rf"{shape[0]}(?<!\w.){shape[1:]}\b" for shape in sorted(shapes))
        return re.compile("|".join(patterns)) if shapes else None

    def _as_factor(self, text: str) -> str:
        """In brackets if a power of it could be misread. Only Mathematica binds a dot less tightly than a power."""
        outer = text if self.language is MATHEMATICA else text.replace(".", "")
        while (shorter := re.sub(_BRACKETED, "_", outer)) != outer:
            outer = shorter
        return text if re.fullmatch(_PRIMARY, outer) else f"({text})"

    def _entry(self, entry: Entry, head: str) -> str:
        brackets = self.language.brackets
        if entry.name is None:
            return self.integral(entry.integral) if entry.integral else head + str(entry.number).join(brackets)
        name, indexed = entry.name, re.fullmatch(_INDEXED, entry.name)
        stem = indexed[1] if indexed else name
        if stem in self.symbols.values() or stem in self.heads:
            raise InputError(f"The basis calls an entry {quoted(name)}, but {stem} has another meaning. Rename it.")
        if self.language is KIRA and not (indexed and re.fullmatch(r"[-\d, ]+", indexed[2])):
            return f"{KIRA.entry_head}[{entry.number}]"
        if self.language is FORM and not _PLAIN.fullmatch(stem):
            raise InputError(f"FORM cannot spell the basis entry {quoted(name)}. Call it f[1], or the like.")
        return stem + indexed[2].replace(" ", "").join(brackets) if indexed else name


def _distinct(language: Language, names: Sequence[str], renames: Mapping[str, str]) -> list[str]:
    for old, new in renames.items():
        if old not in names:
            raise InputError(f"--rename: '{old}' is not in the result, whose names are {', '.join(names)}.")
        greek = language.dialect != "form" and re.fullmatch(_NAMED_CHARACTER, new)
        if not (language.spells(new) or _PLAIN.fullmatch(new) or new in language.constants or greek):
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
    return spelled


def _bare(name: str) -> str:
    return name.removeprefix("Global`")
