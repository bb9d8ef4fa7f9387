"""The results that are matrices over the masters: differential equations and shifts of the dimension."""

import json
from collections.abc import Iterable, Iterator, Sequence

from gfreduce.formats.write.names import Spelling
from gfreduce.formats.write.results import masters_json
from gfreduce.formats.write.tables import mathematica_note, separated, sum_text
from gfreduce.reduction.deq import DifferentialEquations
from gfreduce.reduction.request import Master, Terms

_Matrix = Iterable[Sequence[str]]


def deq_text(format_name: str, equations: DifferentialEquations, spelling: Spelling) -> Iterator[str]:
    """One variable's equations in the rules' own kind of basis are just a matrix. Others say more."""
    masters, several = equations.masters, len(equations.derivatives) > 1
    variables = [spelling.coefficient(name) for name in equations.derivatives]
    matrices = [_matrix(masters, rows, spelling) for rows in equations.derivatives.values()]
    form = equations.form if several or spelling.entries else None
    letters = [spelling.coefficient(letter) for letter in form.letters] if form else []
    constants = [[[*map(str, row)] for row in matrix] for matrix in form.matrices] if form else []
    if format_name == "json":
        yield f'{{"variables": {json.dumps(variables)}' if several else f'{{"variable": {json.dumps(variables[0])}'
        yield f",\n {masters_json(masters, spelling)},\n "
        yield from ['"matrices": ', *_json_list(matrices)] if several else ['"matrix": ', *_json(matrices[0])]
        if form:
            yield f',\n "canonical": {json.dumps(form.is_canonical)}'
        if form and form.is_canonical:
            yield from [f',\n "letters": {json.dumps(letters)},\n "letter_matrices": ', *_json_list(constants)]
        yield "}\n"
    elif format_name == "mathematica":
        yield mathematica_note(spelling)
        yield f'{{"Variables" -> {_braces(variables)}' if several else f'{{"Variable" -> {variables[0]}'
        yield f',\n "Masters" -> {_braces(map(spelling.master, masters))},\n '
        yield f'"Matrices" -> {_braces(map(_wolfram, matrices))}' if several else f'"Matrix" -> {_wolfram(matrices[0])}'
        if form:
            yield f',\n "Canonical" -> {form.is_canonical}'
        if form and form.is_canonical:
            yield f',\n "Letters" -> {_braces(letters)},\n "LetterMatrices" -> {_braces(map(_wolfram, constants))}'
        yield "}\n"
    else:
        for variable, rows in zip(variables, equations.derivatives.values(), strict=True):
            for master, terms in zip(masters, rows, strict=True):
                yield f"d/d({variable}) {spelling.master(master)} ={sum_text(terms, spelling)}\n"
        for letter, matrix in zip(letters, constants, strict=True):
            width = max(len(entry) for row in matrix for entry in row)
            yield f"letter {letter}:\n"
            yield from ("  " + " ".join(entry.rjust(width) for entry in row) + "\n" for row in matrix)


def shift_text(
    format_name: str, step: int, dimension: str, masters: Sequence[Master], rows: Sequence[Terms], spelling: Spelling
) -> Iterator[str]:
    """Row i is master i in the shifted dimension."""
    matrix = _matrix(masters, rows, spelling)
    if format_name == "json":
        yield from [f'{{"by": {step},\n {masters_json(masters, spelling)},\n "matrix": ', *_json(matrix), "}\n"]
    elif format_name == "mathematica":
        yield f'{mathematica_note(spelling)}{{"By" -> {step},\n'
        yield f' "Masters" -> {_braces(map(spelling.master, masters))},\n "Matrix" -> {_wolfram(matrix)}}}\n'
    else:
        for master, terms in zip(masters, rows, strict=True):
            yield f"{spelling.master(master)} in {dimension}{step:+} ={sum_text(terms, spelling)}\n"


def _matrix(masters: Sequence[Master], rows: Iterable[Terms], spelling: Spelling) -> _Matrix:
    for terms in map(dict, rows):
        yield [spelling.coefficient(terms[master]) if master in terms else "0" for master in masters]


def _json(matrix: _Matrix) -> Iterator[str]:
    yield "["
    yield from separated(f"  {json.dumps(row)}" for row in matrix)
    yield "\n]"


def _json_list(matrices: Iterable[_Matrix]) -> Iterator[str]:
    yield "["
    for count, matrix in enumerate(matrices):
        yield from [", " * bool(count), *_json(matrix)]
    yield "]"


def _wolfram(matrix: _Matrix) -> str:
    return "{" + "".join(separated(f"  {_braces(row)}" for row in matrix)) + "\n}"


def _braces(entries: Iterable[str]) -> str:
    return "{" + ", ".join(entries) + "}"
