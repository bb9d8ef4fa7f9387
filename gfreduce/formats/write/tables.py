"""Reductions as tables for people and for other programs. Each writer yields a piece as soon as it has a reduction."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from gfreduce.algebra.coefficient import FACTOR, Coefficient
from gfreduce.formats.write.names import FORM, Spelling
from gfreduce.lattice.sector import Indices, comma_separated
from gfreduce.reduction.request import Reduction

Terms = Sequence[tuple[Indices, Coefficient]]


def table(format_name: str, reductions: Iterable[Reduction], spelling: Spelling, problem: int = 1) -> Iterator[str]:
    """`problem` is the number by which FIRE knows the family."""
    if format_name == "fire":
        return _fire(reductions, spelling, problem)
    return _WRITERS[format_name](reductions, spelling)


def sum_text(terms: Terms, spelling: Spelling) -> str:
    """A sum of coefficients times masters, one term to a line. No line starts with `*`, which FORM would skip."""
    write = _form_quotient if spelling.language is FORM else str
    lines = (f"\n  + {spelling.integral(master)}*({spelling.coefficient(write(c))})" for master, c in terms)
    return "".join(lines) or " 0"


def terms_json(terms: Terms, spelling: Spelling) -> str:
    # A coefficient holds nothing that JSON escapes.
    entries = (f'\n  {{"master": {json_vector(m)}, "coefficient": "{spelling.coefficient(c.text)}"}}' for m, c in terms)
    return f"[{','.join(entries)}]"


def json_vector(indices: Indices) -> str:
    return f"[{comma_separated(indices)}]"


def mathematica_note(spelling: Spelling) -> str:
    return spelling.note and f"(* {spelling.note} *)\n"


def form_header(spelling: Spelling) -> str:
    """Comments only, because the table is included among statements, where FORM allows no declarations."""
    symbols = ",".join(name for name in spelling.symbols.values() if name not in FORM.constants)
    return f"* Declare: Symbols {symbols}; CFunction {spelling.head};\n" + (spelling.note and f"* {spelling.note}\n")


def separated(pieces: Iterable[str]) -> Iterator[str]:
    """The entries of a list, each on a new line."""
    for count, piece in enumerate(pieces):
        yield (",\n" if count else "\n") + piece


def _form_quotient(coefficient: Coefficient) -> str:
    """Divides by one factor at a time, since FORM would multiply out a product or a power in a denominator."""
    top, _, bottom = coefficient.text.partition("/")
    return top + "".join(
        f"/({bracketed})" * int(power or 1) if bracketed else f"/{word}" + (power and f"^{power}")
        for bracketed, word, power in FACTOR.findall(bottom)
    )


def _text(reductions: Iterable[Reduction], spelling: Spelling) -> Iterator[str]:
    for reduction in reductions:
        yield f"{spelling.integral(reduction.integral)} ={sum_text(reduction.terms, spelling)}\n"


def _json(reductions: Iterable[Reduction], spelling: Spelling) -> Iterator[str]:
    yield '{"reductions": ['
    yield from separated(
        f' {{"integral": {json_vector(r.integral)}, "terms": {terms_json(r.terms, spelling)}}}' for r in reductions
    )
    yield "\n]}\n"


def _mathematica(reductions: Iterable[Reduction], spelling: Spelling) -> Iterator[str]:
    yield mathematica_note(spelling) + "{"
    yield from separated(f"{spelling.integral(r.integral)} ->{sum_text(r.terms, spelling)}" for r in reductions)
    yield "\n}\n"


def _form(reductions: Iterable[Reduction], spelling: Spelling) -> Iterator[str]:
    yield form_header(spelling)
    for reduction in reductions:
        yield f"id {spelling.integral(reduction.integral)} ={sum_text(reduction.terms, spelling)};\n"


def _kira(reductions: Iterable[Reduction], spelling: Spelling) -> Iterator[str]:
    for reduction in reductions:
        # A master has no equation: it would say 0 = 0, and name an integral twice, which Ratracer does not allow.
        if all(master != reduction.integral for master, _ in reduction.terms):
            lines = (f"{spelling.integral(m)}*({spelling.coefficient(c.text)})\n" for m, c in reduction.terms)
            yield f"{spelling.integral(reduction.integral)}*(-1)\n{''.join(lines)}\n"


def _fire(reductions: Iterable[Reduction], spelling: Spelling, problem: int) -> Iterator[str]:
    """Relations between numbered integrals, and then the integral of each number."""
    numbers: dict[Indices, int] = {}

    def relation(integral: Indices, terms: Iterable[tuple[Indices, str]]) -> str:
        target = numbers.setdefault(integral, len(numbers) + 1)
        entries = (f'\n   {{{numbers.setdefault(m, len(numbers) + 1)},"{spelling.coefficient(c)}"}}' for m, c in terms)
        return f"  {{{target},{{{','.join(entries)}}}}}"

    def relations() -> Iterator[str]:
        written: set[Indices] = set()
        for reduction in reductions:
            if reduction.integral not in written:
                written.add(reduction.integral)
                yield relation(reduction.integral, ((master, c.text) for master, c in reduction.terms))
        # FIRE knows a master by its relation to itself.
        yield from [relation(master, [(master, "1")]) for master in list(numbers) if master not in written]

    yield "{\n {"
    yield from separated(relations())
    yield "\n },\n {"
    yield from separated(f"  {{{n},{{{problem},{{{comma_separated(i)}}}}}}}" for i, n in numbers.items())
    yield "\n }\n}\n"


_WRITERS: dict[str, Callable[[Iterable[Reduction], Spelling], Iterator[str]]] = {
    "text": _text,
    "json": _json,
    "mathematica": _mathematica,
    "form": _form,
    "kira": _kira,
}
