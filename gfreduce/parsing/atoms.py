"""What the names and the functions of an amplitude stand for."""

import re
from collections.abc import Callable, Container
from dataclasses import dataclass, field

from gfreduce.algebra.structures import Atom, Kind
from gfreduce.errors import InputError
from gfreduce.messages import NAME, plain, quoted
from gfreduce.parsing import opaque
from gfreduce.parsing.dialects import CONSTANTS, FORM, MATHEMATICA, WORD, group_end
from gfreduce.parsing.linear import Algebra, Shifted, Value

INSIDE_FUNCTION = "holds an integral inside a function. Take it out, so that it is a factor of its term."

_NO_VALUES = frozenset(
    {"Infinity", "ComplexInfinity", "DirectedInfinity", "Indeterminate", "Undefined", "Null", "$Failed", "$Aborted"}
)
_NEED_EVALUATION = frozenset({"replace_", "Get", "Import"})
_COMMUTING = frozenset({"sqrt_", "ln_", "fac_", "invfac_", "binom_", "theta_", "delta_", "abs_"})
_GREEK = (
    "Alpha|Beta|Gamma|Delta|Epsilon|Zeta|Eta|Theta|Iota|Kappa|Lambda|Mu|Nu|Xi|Omicron|Pi|Rho|Sigma|Tau|Upsilon|Phi|Chi|"
    "Psi|Omega"
)
_OTHER_LETTERS = "Script|Gothic|DoubleStruck|Formal|HBar|Micro|Aleph|Dagger|Prime"
_NAMED_SIGN = re.compile(rf"\\\[(?!(?:Capital|Curly|Final|CurlyCapital)?(?:{_GREEK})\]|{_OTHER_LETTERS})\w+\]")
_CALL = re.compile(rf"(?<![\w`$])({WORD.pattern}|\[[A-Za-z]\w*\](?=\s*+\())\s*+(?=[(\[])")
# A colour index may have the name of a loop momentum, so only these places make a name a momentum.
_MOMENTUM_PLACE = re.compile(
    r"\b(?:Momentum|SP[DE]?|sp|dot|Dot|FV[DE]?|GS[DE]?|S?FAD|Pair|Eps|[eg]_|(?i:den|prop))\s*[(\[]"
    r"|[\w)]\s*\.\s*[A-Za-z(]"
)
_LONGEST_KEY = 100
_IDLE_SPACE = re.compile(r"(?<!\w) | (?!\w)")


@dataclass
class Declared:
    """What a FORM file has said about its names."""

    symbols: set[str] = field(default_factory=set)
    """With the indices."""
    vectors: set[str] = field(default_factory=set)
    commuting: set[str] = field(default_factory=set)
    ordered: set[str] = field(default_factory=set)
    quotients: set[str] = field(default_factory=set)
    """The functions that PolyRatFun names."""


@dataclass
class Scope:
    """Gives each name and function its value. An error's message continues a sentence about its text."""

    algebra: Algebra
    dialect: str
    certain: bool
    """Whether the dialect was given, or all signs agree on it."""
    has_round_calls: bool
    """Whether the text is known to write functions with round brackets."""
    integral_at: Callable[[str, int], tuple[Shifted, int] | None]
    """The integral that starts at a place of a text, and its end."""
    names_integrals: Callable[[str], bool]
    values: dict[str, Value]
    """Of the family's symbols, under the names that the text has for them."""
    replacements: dict[str, str]
    """What stands inside opaque factors for a symbol that was renamed or given a value."""
    loop_momenta: Container[str]
    declared: Declared
    definitions: dict[str, Value] = field(default_factory=dict)
    """By the text of the left-hand side, without spaces."""
    defined_heads: set[str] = field(default_factory=set)
    reserved: set[str] = field(default_factory=set)
    """Names that the text has defined in a way that cannot be put in, such as lists and patterns."""
    used: set[str] = field(default_factory=set)
    """The definitions that were put in."""
    free: set[str] = field(default_factory=set)
    """The names and calls that were taken to have no definition."""
    _spellings: dict[str, Atom] = field(default_factory=dict)

    @property
    def is_mathematica(self) -> bool:
        return self.certain and self.dialect == MATHEMATICA

    def is_symbol(self, name: str) -> bool:
        return name in self.values or name in self.declared.symbols

    def holds_vector(self, value: Value) -> bool:
        return any(atom.text in self.declared.vectors for atom in self.algebra.atoms(value))

    def defined(self, text: str) -> Value | None:
        if (key := "".join(text.split())) not in self.definitions:
            return None
        self.used.add(key)
        return self.definitions[key]

    def symbol(self, name: str) -> Value:
        name = name.removeprefix("Global`").removeprefix("System`")
        if (value := self.defined(name)) is not None:
            return value
        if name.startswith("["):
            name = "".join(name.split())
            # FORM has no other way to spell m_t.
            if NAME.fullmatch(inner := name[1:-1]) and ("_" in inner or inner in self.values):
                return self.values[inner] if inner in self.values else self._atom(inner, Kind.SYMBOL)
        if (value := self.values.get(name, self.values.get(plain(name)))) is not None:
            return value
        if name in self.loop_momenta and name not in self.declared.symbols:
            raise InputError("is a loop momentum. Write numerators as negative indices.")
        self._check_free(name)
        name = plain(name) if self.dialect == FORM else "Pi" if name == "π" else name
        for dialect in (FORM, self.dialect):
            if name in CONSTANTS[dialect]:
                return self.algebra.atom(Atom(name, Kind.CONSTANT, dialect))
        if NAME.fullmatch(name):
            return self._atom(name, Kind.OPAQUE if name in self.declared.ordered else Kind.SYMBOL)
        return self.algebra.atom(Atom(name, Kind.OPAQUE, FORM if name.startswith("[") else MATHEMATICA))

    def opaque(self, text: str, head: str | None = None) -> Value:
        """A function with the given head or, without one, a power or a dot product that can stand as a factor."""
        text = " ".join(text.split())
        is_round = head is not None and text[len(head) :].lstrip().startswith("(")
        dialect = FORM if is_round else self.dialect
        names = {token.text for token in opaque.tokens(text, dialect) if token.kind in ("symbol", "head")}
        self._check_calls(text)
        self._check_names(text, names)
        if any(name in self.replacements or not name.isascii() or "`" in name for name in names):
            text = opaque.replaced(text, dialect, self._replacement)
        atom = self._spellings.setdefault(_IDLE_SPACE.sub("", text), Atom(text, Kind.OPAQUE, dialect))
        # FORM's output does not say which functions commute, so their order is kept.
        commutes = head is None or head in _COMMUTING or head in self.declared.commuting
        return self.algebra.atom(atom, commutes=commutes or self.dialect != FORM)

    def _atom(self, name: str, kind: Kind) -> Value:
        return self.algebra.atom(Atom(name, kind, self.dialect), commutes=name not in self.declared.ordered)

    def _replacement(self, name: str) -> str:
        bare = name.removeprefix("Global`")
        known = bare if bare in self.values else plain(bare)
        return self.replacements.get(known, known if known in self.values else name)

    def _check_calls(self, text: str) -> None:
        self.free.add(text.replace(" ", ""))
        for call in _CALL.finditer(text):
            if call.start() and self.integral_at(text, call.start()):
                raise InputError(INSIDE_FUNCTION)
            if end := group_end(text, call.end(), call.end() + _LONGEST_KEY):
                self._check_undefined(key := text[call.start() : end].replace(" ", ""))
                self.free.add(key)

    def _check_names(self, text: str, names: set[str]) -> None:
        for name in sorted(names):
            self._check_undefined(name)
            is_momentum = name in self.loop_momenta and name not in self.declared.symbols
            if is_momentum and (_MOMENTUM_PLACE.search(text) or re.match(rf"{name}\s*[(\[]\D", text)):
                raise InputError(f"holds the loop momentum {name}. Write numerators as negative indices.")
            if name not in _NO_VALUES or text.startswith(name):
                self._check_free(name)

    def _check_undefined(self, key: str) -> None:
        if key in self.definitions:
            raise InputError(f"holds {quoted(key)}, which the file defines. Write its value in the function.")

    def _check_free(self, name: str) -> None:
        if name in _NO_VALUES:
            raise InputError("has no value. Did the calculation that wrote the file fail?")
        if name in _NEED_EVALUATION or name in self.reserved or (self.dialect == FORM and name.startswith("$")):
            raise InputError(f"needs {quoted(name)} to be evaluated. Let the program that wrote the file do that.")
        if sign := _NAMED_SIGN.search(name):
            raise InputError(f"holds {sign[0]}, which is no letter. Save the expression in InputForm.")
        self.free.add(name)
