"""Amplitudes and bases: sums of integrals, from FORM, Mathematica or Kira."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import pairwise

from gfreduce.algebra.polynomials import RationalFunction
from gfreduce.algebra.structures import ONE, Kind
from gfreduce.errors import InputError
from gfreduce.formats.read.family_names import FamilyNames
from gfreduce.formats.read.list_items import Item, items
from gfreduce.formats.read.source import Source, read_source
from gfreduce.formats.read.statements import BLANK_LINE, Entry, Statements
from gfreduce.formats.read.vocabulary import coefficient_ring
from gfreduce.messages import quoted, suggestion
from gfreduce.parsing import opaque
from gfreduce.parsing.linear import Algebra, Part, Value
from gfreduce.parsing.sums import Amplitude, Term
from gfreduce.runtime.collector import without_collection


def read_amplitudes(text: str, source: str, names: FamilyNames, dialect: str | None = None) -> list[Amplitude]:
    """The amplitudes of a file, in its order. There is at least one, and only a lone one may lack a name."""
    cleaned = read_source(text, source, dialect)
    with without_collection():
        statements = Statements(cleaned, names, coefficient_ring(names), basis=False)
        amplitudes = [_amplitude(cleaned, statements.algebra, entry, names) for entry in statements.entries()]
    if not amplitudes:
        raise cleaned.error(0, "the expression is empty. Write 0 for zero.")
    momenta = {momentum for family in names.families for momentum in family.loop_momenta}
    for atom in (atom for amplitude in amplitudes for atom in amplitude.atoms if atom.kind == Kind.OPAQUE):
        if inside := opaque.symbols(atom) & momenta:
            names.notice(f"Warning: {min(inside)} in {quoted(atom.text)} is taken not to be the loop momentum.")
            break
    if len(amplitudes) == 1:
        return amplitudes
    return [each if each.name else replace(each, name=str(number)) for number, each in enumerate(amplitudes, 1)]


def read_basis(
    text: str, source: str, names: FamilyNames, dialect: str | None = None, symbols: Iterable[str] = ()
) -> list[Amplitude]:
    """The entries of a basis, in the file's order. Their coefficients hold the family's symbols, eps and `symbols`."""
    cleaned, ring = read_source(text, source, dialect), coefficient_ring(names, symbols)
    if (listed := _plain_list(cleaned)) is not None:
        one = RationalFunction.of(ring.constant(1))
        return [Amplitude(None, ring, (Term(names.placed(item.written), ONE, one),)) for item in listed]
    cleaned = _with_entries_ended(cleaned)
    statements, basis = Statements(cleaned, names, ring, basis=True), []
    for entry in statements.entries():
        basis.append(amplitude := _amplitude(cleaned, statements.algebra, entry, names))
        if amplitude.atoms:
            foreign, own = amplitude.atoms[0].text, amplitude.ring.names()
            raise cleaned.error(
                entry.position,
                f"the entry holds {quoted(foreign)}, but the coefficients of a basis must be rational in "
                f"{', '.join(own)}.{suggestion(foreign, own)} Another name for a symbol goes with --rename. "
                "Leave out a constant factor, and remove a root by a change of variables with --at.",
            )
    return basis


def _amplitude(source: Source, algebra: Algebra, entry: Entry, names: FamilyNames) -> Amplitude:
    terms, called = [], quoted(entry.name) if entry.name else "the expression"
    try:
        for shifted, structure, coefficient in algebra.collected(_drained(entry.value)):
            if shifted is None:
                term = str(coefficient) if structure == ONE else structure.text(lambda atom: atom.text)
                families = " or ".join(family.name for family in names.families[:12])
                raise InputError(
                    f"has a term without an integral, with {quoted(term)}. Every term must hold exactly one integral "
                    f"of {families}; different families must be solved together."
                )
            terms.append(Term(shifted[0], structure, coefficient, shifted[1]))
    except InputError as error:
        raise source.error(entry.position, f"{called} {error}") from None
    return Amplitude.of(entry.name, algebra.ring, terms)


def _drained(value: Value) -> Iterator[Part]:
    """So that the parts are freed as their sums are made."""
    while value:
        yield value.pop()


def _plain_list(source: Source) -> list[Item] | None:
    """The items, if the text is a list of integrals in which no sign may be that of a term or of an entry."""
    try:
        listed = list(items(source))
    except InputError:
        if not any(sign.isalpha() or sign == "*" for sign in source.text):
            raise
        return None
    signs = {item.sign for item in listed}
    if signs <= {""}:
        return listed if all(item.lists <= 1 for item in listed) else None
    # Kira's dashes and FORM's plus signs stand each on a line of its own.
    lines = all("\n" in source.text[a.position : b.position] for a, b in pairwise(listed))
    is_dashed = signs == {"-"} and all(source.text[i.position + 1].isspace() and not i.lists for i in listed)
    flat = all(not item.depth and item.lists <= 1 for item in listed)
    return listed if lines and flat and (is_dashed or signs == {"+"}) else None


def _with_entries_ended(source: Source) -> Source:
    """In Kira's layout a blank line ends an entry, even if the next starts with a sign."""
    text, pieces, position, depth = source.text, [], 0, 0
    if "=" in text:
        return source
    for blank in BLANK_LINE.finditer(text):
        piece, position = text[position : blank.start()], blank.start()
        depth += sum(map(piece.count, "([{<")) - sum(map(piece.count, ")]}")) - piece.count("|>")
        pieces.append(piece + ";" * (not depth and not piece.rstrip().endswith(tuple("+-*/^>"))))
    return replace(source, text="".join([*pieces, text[position:]]))
