"""The results that are not tables: the masters, a reduced amplitude and a matrix of differential equations."""

from collections.abc import Iterator, Sequence

from gfreduce.family.model import Family
from gfreduce.formats.write.names import AMPLITUDE, Spelling
from gfreduce.formats.write.tables import (
    Terms,
    form_header,
    json_vector,
    mathematica_note,
    separated,
    sum_text,
    terms_json,
)
from gfreduce.lattice.sector import Indices, Sector, comma_separated
from gfreduce.reduction.deq import DifferentialEquations


def masters_text(format_name: str, family: Family, masters: Sequence[Indices], spelling: Spelling) -> Iterator[str]:
    sectors = [Sector.of(master) for master in masters]
    labels = [family.label(sector) for sector in sectors]
    points = [sector.point(master) for sector, master in zip(sectors, masters, strict=True)]
    if format_name == "json":
        quoted = ", ".join(f'"{label}"' for label in labels)
        yield f'{{"masters": {_vectors(masters)},\n "sectors": [{quoted}],\n "points": {_vectors(points)}}}\n'
    elif format_name == "mathematica":
        yield from [mathematica_note(spelling), "{", *separated(map(spelling.integral, masters)), "\n}\n"]
    else:
        width = max(map(len, map(spelling.integral, masters)), default=0)
        for master, label, point in zip(masters, labels, points, strict=True):
            yield f"{spelling.integral(master):<{width}}  # sector {label}, point {comma_separated(point)}\n"


def amplitude_text(format_name: str, terms: Terms, spelling: Spelling) -> str:
    if format_name == "json":
        return f'{{"terms": {terms_json(terms, spelling)}}}\n'
    total = sum_text(terms, spelling)
    if format_name == "mathematica":
        # Without brackets, Mathematica would take each line for an expression of its own.
        return f"{mathematica_note(spelling)}({total}\n)\n"
    if format_name == "form":
        return f"{form_header(spelling)}Local {AMPLITUDE} ={total};\n"
    return total.lstrip("\n ").replace("\n  ", "\n") + "\n"


def deq_text(format_name: str, equations: DifferentialEquations, spelling: Spelling) -> Iterator[str]:
    variable, masters = spelling.coefficient(equations.variable), equations.masters
    rows = ([spelling.coefficient(entry) for entry in row] for row in equations.matrix())
    if format_name == "json":
        yield f'{{"variable": "{variable}",\n "masters": {_vectors(masters)},\n "matrix": ['
        yield from separated('  ["' + '", "'.join(row) + '"]' for row in rows)
        yield "\n]}\n"
    elif format_name == "mathematica":
        yield f'{mathematica_note(spelling)}{{"Variable" -> {variable},\n'
        yield f' "Masters" -> {{{", ".join(map(spelling.integral, masters))}}},\n "Matrix" -> {{'
        yield from separated(f"  {{{', '.join(row)}}}" for row in rows)
        yield "\n}}\n"
    else:
        for master, terms in zip(masters, equations.derivatives, strict=True):
            yield f"d/d({variable}) {spelling.integral(master)} ={sum_text(terms, spelling)}\n"


def _vectors(vectors: Sequence[Indices]) -> str:
    return f"[{', '.join(map(json_vector, vectors))}]"
