"""Which calls in an amplitude are integrals, and which of its names are the family's symbols."""

import re
from collections import Counter
from collections.abc import Iterable

from gfreduce.algebra.polynomials import Ring, polynomial_ring
from gfreduce.errors import InputError
from gfreduce.formats.read.declarations import left_side
from gfreduce.formats.read.family_names import FamilyNames
from gfreduce.formats.read.source import Source
from gfreduce.formats.read.spellings import WRAPPERS, written_at
from gfreduce.formats.read.written import EXAMPLES, Written, bare_name
from gfreduce.parsing.atoms import Declared, Scope
from gfreduce.parsing.dialects import WORD
from gfreduce.parsing.linear import Algebra, Shifted
from gfreduce.parsing.polynomials import parse_rational
from gfreduce.planning.variables import EPS

SHIFT = "DimShift"

_SHIFT_END = re.compile(r"\s*,\s*([-+]?)\s*([0-9]{1,4})\s*[\])]")
_HEAD = re.compile(rf"({WORD.pattern}|\[[\w-]++\])\s*+([(\[])")
_CANDIDATE = re.compile(
    r"(?:(?<![\w`])(?:[A-Za-z][\w`]*+|\[[\w-]++\])\s*+[(\[]\s*+(?:[-+{0-9]|[\w`\"\[\]-]++\s*+,\s*+[-+{\[0-9L])"
    r"|[\[{]\s*+(?:[0-9]++\s*+,\s*+\{|[A-Za-z]\w*+\s*+,\s*+[-+{0-9]))(?=(?P<rest>[^)\]]{0,200}+))"
)
_FUNCTIONS = re.compile(
    r"\w*_|rat|num|den|pow|Plus|Times|Power|Rational|Complex|Divide|Subtract|Minus|Sqrt|Log|Exp|Zeta|Gamma|PolyGamma|"
    r"PolyLog|Binomial|Factorial|KroneckerDelta|Derivative|Subscript|SUN[A-Z]\w*|(?i:zeta|sqrt|log|ln|li[0-9]?)"
)


def coefficient_ring(names: FamilyNames, others: Iterable[str] = ()) -> Ring:
    own = (symbol for family in names.families for symbol in family.symbols)
    return polynomial_ring(tuple(dict.fromkeys((*own, EPS, *others))))


def new_scope(source: Source, names: FamilyNames, ring: Ring, *, shifts: bool) -> Scope:
    family = names.families[0]
    algebra = Algebra(ring)
    values = {name: algebra.polynomial(symbol) for name, symbol in zip(ring.names(), ring.gens(), strict=True)}
    replacements = {}
    for name, text in family.assignments:
        function = parse_rational(text, ring)
        values[name], replacements[name] = algebra.function(function), str(function)
    renamed = {new.removeprefix("Global`"): old for old, new in names.renames.items() if old in values and new != old}
    values |= {new: values[old] for new, old in renamed.items()}
    replacements |= {new: replacements.get(old, old) for new, old in renamed.items()}
    integrals = _Integrals(source, names, {*values}, shifts=shifts)
    return Scope(
        algebra,
        source.dialect,
        certain=source.language.certain,
        has_round_calls=source.language.has_round_calls,
        integral_at=integrals.at,
        names_integrals=names.is_exact,
        values=values,
        replacements=replacements,
        loop_momenta={momentum for each in names.families for momentum in each.loop_momenta},
        declared=Declared(vectors={*family.external_momenta}),
    )


class _Integrals:
    """A call is an integral if it names a family, or has the spelling of a program that leaves no doubt.

    Where a text has no such call, a lone family takes the one function that has whole numbers for all its indices.
    """

    def __init__(self, source: Source, names: FamilyNames, symbols: set[str], *, shifts: bool) -> None:
        self.names, self.symbols, self.shifts = names, symbols, shifts
        self.sizes = {family.size for family in names.families}
        self.found: dict[Written, Shifted] = {}
        self.loose, self.adopted = False, set[str | None]()
        self._survey(source)

    def at(self, text: str, start: int) -> tuple[Shifted, int] | None:
        head = _HEAD.match(text, start)
        if head and head[1] == SHIFT:
            return self._shifted(text, head.end())
        found = written_at(text, start)
        if found and (written := found[0]) in self.found:
            return self.found[written], found[1]
        if found and self._is_integral(written, is_round=bool(head and head[2] == "(") or text[start] == "("):
            try:
                integral = self.names.integral(written)
            except InputError as error:
                raise InputError(f"cannot be reduced: {error}") from None
            return self.found.setdefault(written, (integral, 0)), found[1]
        name = bare_name(head[1]) if head else ""
        if name not in self.symbols and (
            self.names.is_exact(name) or name in ("GLI", "BL", *self.names.written.values())
        ):
            raise InputError(f"cannot be reduced. {EXAMPLES}")
        return None

    def _shifted(self, text: str, start: int) -> tuple[Shifted, int]:
        if not self.shifts:
            raise InputError("is in a shifted dimension, which only an entry of a basis may be.")
        start += len(text[start : start + 200]) - len(text[start : start + 200].lstrip())
        inner = None if text.startswith(SHIFT, start) else self.at(text, start)
        if not inner or not (end := _SHIFT_END.match(text, inner[1])) or int(end[2]) % 2:
            raise InputError(f"must hold one integral and an even number: {SHIFT}[fam[1,1], -2] is in d-2 dimensions.")
        return (inner[0][0], int(end[1] + end[2])), end.end()

    def _is_integral(self, written: Written, *, is_round: bool) -> bool:
        if written.name is None and written.problem is None:
            return len(written.indices) > 1 or not is_round
        if is_round and written.wrapper is None and written.name in self.symbols and len(written.indices) == 1:
            return False
        return self._is_sure(written) or self._is_spelling(written) or _head(written) in self.adopted

    def _is_sure(self, written: Written) -> bool:
        if written.name is not None and self.names.is_exact(written.name):
            return True
        if written.problem is not None:
            return written.wrapper in (None, "G", "F", *WRAPPERS)
        # j[mu,1] may well be a current.
        fits = len(written.indices) in self.sizes and len(written.indices) > 1
        return written.wrapper in WRAPPERS and (written.wrapper != "j" or fits)

    def _is_spelling(self, written: Written) -> bool:
        fits = len(written.indices) in self.sizes
        return self.loose and fits and written.name is not None and self.names.knows(written.name)

    def _survey(self, source: Source) -> None:
        """Looks for a call that surely is an integral, and failing that decides which are."""
        text, seen, heads, spelled = source.text, set(), Counter[str | None](), False
        for candidate in _CANDIDATE.finditer(text):
            start, key = candidate.start(), candidate[0] + candidate["rest"]
            if key in seen or not (found := written_at(text, start)) or left_side(source, start):
                continue
            written = found[0]
            seen.add(key)
            fits = len(written.indices) in self.sizes
            if self._is_sure(written) and fits:
                self.loose = len(self.names.families) > 1 or bool(self.names.siblings)
                return
            if fits and written.name is not None and self.names.knows(written.name):
                spelled = True
            elif (head := _head(written)) and head not in self.symbols and not _FUNCTIONS.fullmatch(head):
                heads[head] += fits
        self.loose = spelled
        if not spelled:
            # If none has the right number of indices, the error must say so.
            self.adopted = {head for head, count in heads.items() if count} or {*heads}


def _head(written: Written) -> str | None:
    return written.wrapper or written.name
