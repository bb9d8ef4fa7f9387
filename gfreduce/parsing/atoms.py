"""What the names and the functions of an amplitude stand for."""

import re
from collections.abc import Callable, Container
from dataclasses import dataclass, field

from gfreduce.algebra.structures import Atom, Kind
from gfreduce.errors import InputError
from gfreduce.messages import NAME, plain, quoted
from gfreduce.parsing import opaque
from gfreduce.parsing.dialects import CONSTANTS, FORM, MATHEMATICA, WORD
from gfreduce.parsing.linear import Algebra, Shifted, Value

_NO_VALUES = frozenset(
    {"Infinity", "ComplexInfinity", "DirectedInfinity", "Indeterminate", "Undefined", "Null", "$Failed", "$Aborted"}
)
_ACT_ON_THE_TERM = frozenset({"replace_", "Get", "Import"})
_COMMUTING = frozenset({"d_", "e_", "sqrt_", "ln_", "fac_", "invfac_", "binom_", "theta_", "delta_", "abs_"})
_GREEK = (
    "Alpha|Beta|Gamma|Delta|Epsilon|Zeta|Eta|Theta|Iota|Kappa|Lambda|Mu|Nu|Xi|Omicron|Pi|Rho|Sigma|Tau|Upsilon|Phi|Chi|"
    "Psi|Omega"
)
_NAMED_SIGN = re.compile(
    rf"\\\[(?!(?:Capital|Curly|Final|CurlyCapital)?(?:{_GREEK})\]|Script|Gothic|DoubleStruck|Formal|HBar|Micro|Aleph)\w+\]"
)
_CALL_START = re.compile(rf"(?<![\w`$])(?:{WORD.pattern}|\[[A-Za-z]\w*\](?=\s*+\())\s*+[(\[]")
# A colour index may have the name of a loop momentum, so only these places make a name a momentum.
_MOMENTUM_HEADS = re.compile(
    r"\b(?:Momentum|S[Pp][DE]?|sp|dot|Dot|F[V][DE]?|GS[DE]?|S?FAD|Pair|g_)\s*[(\[]|[\w)]\s*\.\s*[A-Za-z(]"
)


@dataclass
class Scope:
    """Gives each name and function its value. An error's message continues a sentence about its text."""

    algebra: Algebra
    dialect: str
    integral_at: Callable[[str, int], tuple[Shifted, int] | None]
    """The integral that starts at a place of a text, and its end."""
    values: dict[str, Value]
    """Of the family's symbols, under the names that the text has for them."""
    replacements: dict[str, str]
    """What stands inside opaque factors for a symbol that was renamed or given a value."""
    loop_momenta: Container[str] = ()
    symbols: Container[str] = ()
    """Those that the text declares."""
    commuting: Container[str] = ()
    quotients: Container[str] = ()
    definitions: dict[str, Value] = field(default_factory=dict)
    reserved: set[str] = field(default_factory=set)
    """Names that the text has defined in a way that cannot be put in, such as lists and patterns."""
    used: set[str] = field(default_factory=set)
    """The definitions that were put in."""
    free: set[str] = field(default_factory=set)
    """The names and calls that were taken to have no definition."""
    _spellings: dict[str, Atom] = field(default_factory=dict)

    def is_symbol(self, name: str) -> bool:
        return name in self.values or name in self.symbols

    def defined(self, text: str) -> Value | None:
        if not self.definitions or (key := "".join(text.split())) not in self.definitions:
            return None
        self.used.add(key)
        return self.definitions[key]

    def imaginary_unit(self) -> Value:
        return self.algebra.atom(Atom("I", Kind.CONSTANT, MATHEMATICA))

    def symbol(self, name: str) -> Value:
        name = name.removeprefix("Global`")
        if (value := self.defined(name)) is not None:
            return value
        if name.startswith("[") and NAME.fullmatch(inner := name[1:-1]) and ("_" in inner or inner in self.values):
            if inner not in self.values:
                return self.algebra.atom(Atom(inner, Kind.SYMBOL, self.dialect))
            name = inner
        if (value := self.values.get(name, self.values.get(plain(name)))) is not None:
            return value
        if name in self.loop_momenta:
            raise InputError("is a loop momentum. Write numerators as negative indices.")
        self._check_free(name)
        if self.dialect == FORM:
            name = plain(name)
        elif name == "π":
            name = "Pi"
        for dialect in (FORM, self.dialect):
            if name in CONSTANTS[dialect]:
                return self.algebra.atom(Atom(name, Kind.CONSTANT, dialect))
        if NAME.fullmatch(name):
            return self.algebra.atom(Atom(name, Kind.SYMBOL, self.dialect))
        return self.algebra.atom(Atom(name, Kind.OPAQUE, FORM if name.startswith("[") else MATHEMATICA))

    def opaque(self, text: str, head: str | None = None) -> Value:
        """A function with the given head or, without one, a power or a dot product that can stand as a factor."""
        text = " ".join(text.split())
        for call in _CALL_START.finditer(text, 1):
            if self.integral_at(text, call.start()):
                raise InputError(
                    "holds an integral inside a function. Take it out, so that it is a factor of its term."
                )
        is_round = head is not None and text[len(head) :].lstrip().startswith("(")
        dialect = FORM if is_round else self.dialect
        tokens = list(opaque.tokens(text, dialect))
        names = {token.text for token in tokens if token.kind in ("symbol", "head")}
        self._check_contents(text, names)
        if any(name in self.replacements or not name.isascii() or "`" in name for name in names):
            text = opaque.replaced(text, dialect, self._replacement)
        # Spaces mean nothing, except between two operands.
        key = re.sub(r"(?<!\w) | (?!\w)", "", text)
        atom = self._spellings.setdefault(key, Atom(text, Kind.OPAQUE, dialect))
        # FORM's output does not say which functions commute, so their order is kept.
        commutes = self.dialect != FORM or head is None or head in _COMMUTING or head in self.commuting
        return self.algebra.atom(atom, commutes=commutes)

    def _replacement(self, name: str) -> str:
        known = plain(name.removeprefix("Global`"))
        return self.replacements.get(known, known if known in self.values else name)

    def _check_contents(self, text: str, names: set[str]) -> None:
        calls = [call.start() for call in _CALL_START.finditer(text)] if self.definitions else []
        bare = "".join(text.split())
        for name in self.definitions if calls else ():
            if name[-1] in ")]" and name in bare:
                names = names | {name}
        for name in sorted(names):
            if name in self.definitions:
                raise InputError(f"holds {name}, which the file defines. Write its value in the function.")
            if name in self.loop_momenta and (_MOMENTUM_HEADS.search(text) or re.match(rf"{name}\s*[(\[]", text)):
                raise InputError(f"holds the loop momentum {name}. Write numerators as negative indices.")
            if name not in _NO_VALUES or text.startswith(name):
                self._check_free(name)
        self.free.add(bare)

    def _check_free(self, name: str) -> None:
        if name in _NO_VALUES:
            raise InputError("has no value. Did the calculation that wrote the file fail?")
        if name in _ACT_ON_THE_TERM or name in self.reserved or (self.dialect == FORM and name.startswith("$")):
            raise InputError(f"needs {quoted(name)} to be evaluated. Let the program that wrote the file do that.")
        if sign := _NAMED_SIGN.search(name):
            raise InputError(f"holds {sign[0]}, which is no letter. Save the expression in InputForm.")
        self.free.add(name)
