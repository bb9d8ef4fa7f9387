"""The names that a family file declares, and the values that `--set` gives to its invariants."""

from collections.abc import Mapping
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from gfreduce.algebra.polynomials import RationalFunction, polynomial_ring
from gfreduce.errors import InputError
from gfreduce.family.linear import Form
from gfreduce.family.reader.scope import Scope
from gfreduce.family.reader.yaml_tree import Entry
from gfreduce.messages import NAME, plain, quoted, suggestion
from gfreduce.runtime.progress import Progress

MAX_NAMES = 100
MAX_NAME_LENGTH = 200


class Declarations(NamedTuple):
    dimension: str
    loop_momenta: tuple[str, ...]
    external_momenta: tuple[str, ...]
    invariants: tuple[str, ...]


def read_declarations(fields: Mapping[str, Entry], progress: Progress) -> Declarations:
    """The names, each of which has one meaning."""
    dimension = "d" if fields["dimension"].is_empty else _name(fields["dimension"], progress)
    roles = {dimension: "the dimension"}

    def declared(key: str, role: str) -> tuple[str, ...]:
        entries = fields[key].words()
        if len(entries) > MAX_NAMES:
            raise fields[key].error(f"'{key}' holds more names than the limit of {MAX_NAMES}.")
        names = tuple(_name(entry, progress) for entry in entries)
        for name, entry in zip(names, entries, strict=True):
            if name in roles:
                other_way = ", or name the dimension otherwise with 'dimension: D'" if name == dimension else ""
                raise entry.error(f"'{name}' is already {roles[name]}. Give each name one meaning{other_way}.")
            roles[name] = role
        return names

    return Declarations(
        dimension,
        declared("loop_momenta", "a loop momentum"),
        declared("external_momenta", "an external momentum"),
        declared("invariants", "an invariant"),
    )


def invariant_scope(declared: Declarations, values: Mapping[str, str]) -> Scope:
    """The scope of the invariants, whose ring holds the dimension and those invariants that have no value."""
    entries = _settings(declared, values)
    ring = polynomial_ring([declared.dimension, *(name for name in declared.invariants if name not in entries)])
    symbols = zip(ring.names()[1:], ring.gens()[1:], strict=True)
    names: dict[str, Form] = {name: {(): RationalFunction.of(symbol)} for name, symbol in symbols}
    needs = {name: [w for w in NAME.findall(plain(entry.text())) if w in entries] for name, entry in entries.items()}
    try:
        for name in TopologicalSorter(needs).static_order():
            names[name] = Scope(ring, names, advice="Use numbers and the family's other invariants").value(
                entries[name]
            )
    except CycleError as error:
        circle = " and ".join(sorted(set(error.args[1])))
        raise InputError(f"--set: the value of {circle} depends on itself. Use other invariants.") from None
    return Scope(ring, names)


def _settings(declared: Declarations, values: Mapping[str, str]) -> dict[str, Entry]:
    entries: dict[str, Entry] = {}
    for written, value in values.items():
        name = plain(written).strip()
        if name == declared.dimension:
            raise InputError(f"--set: '{name}' is the dimension. Give it a value when you reduce, with --at.")
        if name not in declared.invariants:
            raise InputError(
                f"--set: {quoted(name)} is not one of the invariants ({', '.join(declared.invariants) or 'none'})."
                + suggestion(name, declared.invariants)
            )
        if name in entries:
            raise InputError(f"--set: '{name}' is given twice. Keep one value.")
        entries[name] = Entry(f"--set {name}", name, value)
    return entries


def _name(entry: Entry, progress: Progress) -> str:
    written = entry.text().strip()
    name = plain(written)
    if not NAME.fullmatch(name) or len(name) > MAX_NAME_LENGTH:
        raise entry.error(
            f"{quoted(written)} is not a name. Use a Latin or Greek letter followed by letters, digits and '_', "
            f"at most {MAX_NAME_LENGTH} in all, and put commas between names."
        )
    if name != written:
        progress.notice(f"{entry.place}: {quoted(written)} is spelt '{name}' in rules and results.")
    return name
