"""Reductions as tables for people and for other programs. Each writer yields a piece as soon as it has a reduction."""

import json
import re
from collections.abc import Callable, Iterable, Iterator, Sequence

from gfreduce.formats.write.names import Spelling
from gfreduce.lattice.integral import Integral
from gfreduce.lattice.sector import Indices, comma_separated
from gfreduce.reduction.request import Entry, Master, Terms

_FORM_NAME = re.compile(r"(\.?)(\[\w+\]|[A-Za-z]\w*)(?=([(.]?))")

Reductions = Iterable[tuple[Integral, Terms]]


def table(format_name: str, reductions: Reductions, spelling: Spelling, problems: Sequence[int] = ()) -> Iterator[str]:
    """`problems` has the number by which FIRE knows each family. By default they count from 1."""
    if format_name == "fire":
        return _fire(reductions, spelling, problems or range(1, len(spelling.heads) + 1))
    return _WRITERS[format_name](reductions, spelling)


def sum_text(terms: Terms, spelling: Spelling) -> str:
    """A sum of coefficients times masters, one term to a line. No line starts with `*`, which FORM would skip."""
    return "".join(f"\n  + {spelling.master(master)}*({spelling.coefficient(c)})" for master, c in terms) or " 0"


def terms_json(terms: Terms, spelling: Spelling) -> str:
    entries = (
        f'\n  {{{master_json(master, spelling.families)}, "coefficient": {json.dumps(spelling.coefficient(c))}}}'
        for master, c in terms
    )
    return f"[{','.join(entries)}]"


def master_json(master: Master, families: Sequence[str], key: str = "master", space: str = " ") -> str:
    """The members of an object that name a master or a target."""
    if isinstance(master, Entry):
        return f'"basis":{space}{master.number}'
    family = f'"family":{space}{json.dumps(families[master.family])},{space}' if len(families) > 1 else ""
    return f'{family}"{key}":{space}{json_vector(master.indices)}'


def json_vector(indices: Indices) -> str:
    return f"[{comma_separated(indices)}]"


def mathematica_note(spelling: Spelling) -> str:
    return spelling.note and f"(* {spelling.note} *)\n"


def form_header(spelling: Spelling) -> str:
    """Comments only, because the table is included among statements, where FORM allows no declarations."""
    kinds = dict.fromkeys(spelling.symbols.values(), "Symbols") | dict.fromkeys(spelling.heads, "CFunction")
    for text in (*spelling.entries.values(), *spelling.translated):
        for dotted, name, after in _FORM_NAME.findall(text):
            kinds.setdefault(name, "CFunction" if after == "(" else "Vectors" if dotted or after else "Symbols")
    # The names of FORM's own end in an underscore.
    lists = {
        kind: [n for n in kinds if kinds[n] == kind and n[-1] != "_"] for kind in ("Symbols", "CFunction", "Vectors")
    }
    statements = (f" {kind} {','.join(names)};" for kind, names in lists.items() if names or kind == "Symbols")
    declarations = f"* Declare:{''.join(statements)}\n"
    return declarations + (spelling.note and f"* {spelling.note}\n")


def separated(pieces: Iterable[str]) -> Iterator[str]:
    """The entries of a list, each on a new line."""
    for count, piece in enumerate(pieces):
        yield (",\n" if count else "\n") + piece


def _text(reductions: Reductions, spelling: Spelling) -> Iterator[str]:
    for integral, terms in reductions:
        yield f"{spelling.integral(integral)} ={sum_text(terms, spelling)}\n"


def _json(reductions: Reductions, spelling: Spelling) -> Iterator[str]:
    yield '{"reductions": ['
    yield from separated(
        f' {{{master_json(integral, spelling.families, "integral")}, "terms": {terms_json(terms, spelling)}}}'
        for integral, terms in reductions
    )
    yield "\n]}\n"


def _mathematica(reductions: Reductions, spelling: Spelling) -> Iterator[str]:
    yield mathematica_note(spelling) + "{"
    yield from separated(f"{spelling.integral(each)} ->{sum_text(terms, spelling)}" for each, terms in reductions)
    yield "\n}\n"


def _form(reductions: Reductions, spelling: Spelling) -> Iterator[str]:
    yield form_header(spelling)
    for integral, terms in reductions:
        yield f"id {spelling.integral(integral)} ={sum_text(terms, spelling)};\n"


def _kira(reductions: Reductions, spelling: Spelling) -> Iterator[str]:
    for integral, terms in reductions:
        target = spelling.integral(integral)
        # A master has no equation: it would say 0 = 0, and name an integral twice, which Ratracer does not allow.
        if all(spelling.master(master) != target for master, _ in terms):
            lines = (f"{spelling.master(master)}*({spelling.coefficient(c)})\n" for master, c in terms)
            yield f"{target}*(-1)\n{''.join(lines)}\n"


def _fire(reductions: Reductions, spelling: Spelling, problems: Sequence[int]) -> Iterator[str]:
    """Relations between numbered integrals, and then the integral of each number.

    The entries of a basis that are not just integrals form a problem of their own, after the last, with one index.
    """
    numbers: dict[tuple[int, Indices], int] = {}

    def number(master: Master) -> int:
        if isinstance(master, Entry) and master.integral:
            master = master.integral
        if isinstance(master, Entry):
            return numbers.setdefault((max(problems) + 1, (master.number,)), len(numbers) + 1)
        return numbers.setdefault((problems[master.family], master.indices), len(numbers) + 1)

    def relation(target: int, terms: Iterable[tuple[int, str]]) -> str:
        entries = (f'\n   {{{master},"{text}"}}' for master, text in terms)
        return f"  {{{target},{{{','.join(entries)}}}}}"

    def relations() -> Iterator[str]:
        written: set[int] = set()
        for integral, terms in reductions:
            if (target := number(integral)) not in written:
                written.add(target)
                yield relation(target, ((number(master), spelling.coefficient(c)) for master, c in terms))
        # FIRE knows a master by its relation to itself.
        yield from [relation(master, [(master, "1")]) for master in numbers.values() if master not in written]

    yield "{\n {"
    yield from separated(relations())
    yield "\n },\n {"
    yield from separated(f"  {{{n},{{{problem},{{{comma_separated(i)}}}}}}}" for (problem, i), n in numbers.items())
    yield "\n }\n}\n"


_WRITERS: dict[str, Callable[[Reductions, Spelling], Iterator[str]]] = {
    "text": _text,
    "json": _json,
    "mathematica": _mathematica,
    "form": _form,
    "kira": _kira,
}
