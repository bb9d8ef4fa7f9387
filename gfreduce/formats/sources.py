"""What the commands and the Python API both start from: families in a file or a folder, and values for symbols."""

from collections.abc import Mapping
from fractions import Fraction
from pathlib import Path

from gfreduce.algebra.polynomials import RationalFunction, polynomial_ring
from gfreduce.errors import InputError
from gfreduce.family.model import Family
from gfreduce.formats.read.values import read_number, read_values
from gfreduce.planning.substitution import composed, symbols_in
from gfreduce.planning.variables import Value
from gfreduce.runtime.files import read_text, source_name
from gfreduce.runtime.progress import Progress


def read_source(
    source: str | Path, values: Mapping[str, str], progress: Progress, only: str | None = None
) -> tuple[tuple[Family, ...], tuple[str, ...]]:
    """The families of a family file or a Kira project folder, and the names of those that `only` leaves out."""
    from gfreduce.family.reader.file import family_names, read_families

    if str(source) != "-" and Path(source).is_dir():
        from gfreduce.formats.kira.folder import read_folder

        return read_folder(Path(source), values, progress, only)
    text, place = read_text(source), source_name(source)
    families = read_families(text, place, values, progress, only)
    return families, () if only is None else tuple(other for other in family_names(text, place) if other != only)


def read_at(texts: Mapping[str, str], originals: Mapping[str, str] | None = None) -> dict[str, Value]:
    """Numbers and expressions. `originals` gives the symbols that some of the texts' names stand for.

    >>> values = read_at({"D": "3 - 2*ep", "s": "x/x/4"}, {"D": "d", "ep": "eps"})
    >>> {name: str(value) for name, value in values.items()}
    {'d': '-2*eps+3', 's': '1/4'}
    """
    originals, values = originals or {}, dict[str, Value]()
    for given, text in texts.items():
        if (name := originals.get(given, given)) in values:
            raise InputError(f"'{name}' is given twice, under two names. Keep one.")
        try:
            values[name] = read_number(text)
        except InputError:
            values[name] = _value(read_values({given: text})[given], originals)
    return values


def _value(function: RationalFunction, originals: Mapping[str, str]) -> Value:
    names = {name: originals.get(name, name) for name in symbols_in(function)}
    if not names:
        number = function.numerator.leading_coefficient()
        return Fraction(int(number.p), int(number.q))
    ring = polynomial_ring(sorted({*names.values()}))
    gens = dict(zip(ring.names(), map(RationalFunction.of, ring.gens()), strict=True))
    return composed(function, ring, {name: gens[new] for name, new in names.items()})
