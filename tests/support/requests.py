"""Requests from texts, and their results in SymPy."""

from dataclasses import replace

import sympy

from gfreduce.formats.read.family_names import FamilyNames
from gfreduce.formats.read.sums import read_amplitudes, read_basis
from gfreduce.formats.sources import read_at
from gfreduce.formats.write.names import PLAIN, Spelling
from gfreduce.reduction.amplitudes import Amplitudes
from gfreduce.reduction.request import ReduceOptions
from gfreduce.reduction.validation import named_symbols


def options(rules, at=None, basis=None, **others):
    """`at` holds numbers or texts, and `basis` is the text of a file."""
    values = read_at({name: str(value) for name, value in (at or {}).items()})
    plain = ReduceOptions(at=values, **{"jobs": 1, **others})
    if basis is None:
        return plain
    symbols = named_symbols(rules.family, plain)
    return replace(plain, basis=tuple(read_basis(basis, "basis", FamilyNames(rules.families), symbols=symbols)))


def amplitudes(rules, text):
    return read_amplitudes(text, "amp", FamilyNames(rules.families))


def reduced(rules, text, **given):
    """The text of each master's coefficient in one amplitude. A master is its indices, or an entry's number."""
    split = Amplitudes(rules, amplitudes(rules, text), options(rules, **given))
    spelling = Spelling.of(PLAIN, [family.name for family in rules.families], [], {}).with_factors(split.atoms, {})
    (terms,) = split.reduced()
    return {getattr(master, "indices", None) or master.number: spelling.coefficient(c) for master, c in terms}


def as_matrix(masters, rows):
    return sympy.Matrix([[row[m].to_sympy() if m in row else 0 for m in masters] for row in map(dict, rows)])
