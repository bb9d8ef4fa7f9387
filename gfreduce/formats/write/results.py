"""The results that are not tables or matrices: the masters, and reduced amplitudes."""

import json
import re
from collections.abc import Iterable, Iterator, Sequence

from gfreduce.family.model import Family
from gfreduce.formats.write.names import AMPLITUDE, FORM, Spelling
from gfreduce.formats.write.tables import form_header, json_vector, mathematica_note, separated, sum_text, terms_json
from gfreduce.lattice.integral import Integral
from gfreduce.lattice.sector import comma_separated
from gfreduce.reduction.request import Entry, Master, Terms


def masters_text(
    format_name: str, families: Sequence[Family], masters: Sequence[Master], spelling: Spelling
) -> Iterator[str]:
    integrals = [*map(_integral, masters)]
    labels = [each and families[each.family].label(each.sector) for each in integrals]
    points = [each and each.sector.point(each.indices) for each in integrals]
    if format_name == "json":
        vectors = ", ".join("null" if point is None else json_vector(point) for point in points)
        yield f'{{{masters_json(masters, spelling)},\n "sectors": {json.dumps(labels)},\n "points": [{vectors}]}}\n'
    elif format_name == "mathematica":
        yield from [mathematica_note(spelling), "{", *separated(map(spelling.master, masters)), "\n}\n"]
    else:
        width = max(map(len, map(spelling.master, masters)), default=0)
        for master, label, point in zip(masters, labels, points, strict=True):
            facts = [f"entry {master.number}"] if isinstance(master, Entry) else []
            facts += [f"sector {label}, point {comma_separated(point)}"] if point else []
            yield f"{spelling.master(master):<{width}}  # {', '.join(facts)}\n"


def masters_json(masters: Sequence[Master], spelling: Spelling) -> str:
    """Members of an object that are parallel lists. An entry of a basis that is a sum has null for its integral."""
    integrals = [*map(_integral, masters)]
    members = [f'"masters": [{", ".join(json_vector(each.indices) if each else "null" for each in integrals)}]']
    if len(spelling.families) > 1:
        members.append(f'"families": {json.dumps([each and spelling.families[each.family] for each in integrals])}')
    entries = [master if isinstance(master, Entry) else None for master in masters]
    if spelling.entries:
        members.insert(0, f'"basis": {json.dumps([entry and entry.number for entry in entries])}')
    if any(entry and entry.name for entry in entries):
        members.append(f'"names": {json.dumps([entry and entry.name for entry in entries])}')
    return ",\n ".join(members)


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


def amplitudes_text(format_name: str, names: Sequence[str], sums: Iterable[Terms], spelling: Spelling) -> Iterator[str]:
    """Several amplitudes, under their names."""
    named = zip(names, sums, strict=True)
    if format_name == "json":
        yield '{"amplitudes": ['
        yield from separated(f' {{"name": {json.dumps(n)}, "terms": {terms_json(t, spelling)}}}' for n, t in named)
        yield "\n]}\n"
    elif format_name == "mathematica":
        yield mathematica_note(spelling) + "{"
        yield from separated(f"{json.dumps(name)} ->{sum_text(terms, spelling)}" for name, terms in named)
        yield "\n}\n"
    elif format_name == "form":
        yield form_header(spelling)
        taken = {*spelling.symbols.values(), *spelling.heads}
        for number, (name, terms) in enumerate(named, 1):
            local = _form_name(name)
            local = f"[{AMPLITUDE}_{number}]" if local in taken else local
            taken.add(local)
            yield f"Local {local} ={sum_text(terms, spelling)};\n"
    else:
        yield from (f"{name} ={sum_text(terms, spelling)}\n" for name, terms in named)


def _form_name(name: str) -> str:
    if name.isdecimal():
        return AMPLITUDE + name
    return name if FORM.spells(name) else "[" + re.sub(r"\W+", "_", name, flags=re.ASCII).strip("_") + "]"


def _integral(master: Master) -> Integral | None:
    return master.integral if isinstance(master, Entry) else master
