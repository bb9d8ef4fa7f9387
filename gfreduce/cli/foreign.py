"""What the user is told about the symbols of an amplitude that the family does not have."""

from collections.abc import Iterator, Sequence

from gfreduce.algebra.structures import Kind
from gfreduce.family.model import Family
from gfreduce.messages import NAME
from gfreduce.parsing import opaque
from gfreduce.parsing.sums import Amplitude
from gfreduce.planning.substitution import symbols_in
from gfreduce.planning.variables import EPS
from gfreduce.reduction.request import ReduceOptions
from gfreduce.reduction.validation import named_symbols

_DIMENSIONS = ("d", "D", "dim", "Dim", "DD")
_REGULATORS = ("ep", "Ep", "Eps", "epsilon", "Epsilon", r"\[Epsilon]", r"\[CurlyEpsilon]", "ε", "ϵ")
_MOST_LISTED = 40


def foreign_notices(family: Family, amplitudes: Sequence[Amplitude], options: ReduceOptions) -> Iterator[str]:
    """The list shows a mistyped invariant. Another name for the dimension or for eps comes with its cure."""
    named, dimension = named_symbols(family, options), family.dimension
    atoms = {atom for each in amplitudes for atom in each.atoms}
    strangers = {atom.text for atom in atoms if atom.kind == Kind.SYMBOL} - {*named}
    mentioned = {name for each in amplitudes for name in each.mentioned}
    if EPS not in named and (
        EPS in mentioned or any(EPS in symbols_in(term.coefficient) for each in amplitudes for term in each.terms)
    ):
        strangers.add(EPS)
    inner = {name for atom in atoms if atom.kind == Kind.OPAQUE for name in opaque.symbols(atom)}
    names = (strangers | inner) - {*named, *options.at, *family.symbols}
    cures = [f"Use --eps if {dimension} = 4 - 2*eps."] if EPS in strangers else []
    cures += [f"If {name} is the dimension, use --rename {dimension}={name}." for name in _DIMENSIONS if name in names]
    for name in _REGULATORS:
        if name in names:
            word = f"eps={name}" if NAME.fullmatch(name) else f"'eps={name}'"
            cures.append(f"If {dimension} = 4 - 2*{name}, use {'' if EPS in named else '--eps '}--rename {word}.")
    if strangers := strangers | (names & {*_DIMENSIONS, *_REGULATORS}):
        shown = sorted(strangers)[:_MOST_LISTED] + ["..."] * (len(strangers) > _MOST_LISTED)
        yield " ".join([f"Symbols taken to be independent of the family's: {', '.join(shown)}.", *cures])
    if options.series is not None:
        for atom in sorted(atoms):
            if atom.kind == Kind.OPAQUE and not opaque.symbols(atom).isdisjoint({EPS, dimension}):
                yield f"Warning: --series does not expand functions such as {atom.text}. A pole in one costs orders."
                break
