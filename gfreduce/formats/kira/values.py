"""The values of `-s` and of `symbol_to_replace_by_one`, and when each is put in."""

from collections.abc import Mapping
from typing import NamedTuple

from gfreduce.errors import InputError
from gfreduce.family.reader.yaml_tree import Entry
from gfreduce.formats.kira.project import Project
from gfreduce.formats.sources import read_at
from gfreduce.messages import NAME, quoted, suggestion
from gfreduce.planning.variables import Value


class Values(NamedTuple):
    early: Mapping[str, str]
    """For invariants, in terms of numbers and the others. They are put in before the rules are found."""
    late: Mapping[str, str]
    """For the dimension, or in terms of new symbols. They are put in when the integrals are reduced."""
    unit: str | None
    """The invariant that is set to one, if it has to stay a symbol until the reduction."""

    @classmethod
    def of(cls, given: Mapping[str, str], project: Project, reconstruct_mass: Entry | None) -> "Values":
        invariants, unit = project.invariants, project.unit
        symbols = [project.dimension, *invariants]
        for name, text in given.items():
            if name not in symbols:
                known = ", ".join(symbols)
                raise InputError(f"-s: {quoted(name)} is not one of the symbols ({known}).{suggestion(name, symbols)}")
            if name == unit and text.strip() != "1":
                raise InputError(f"-s: {name} is the 'symbol_to_replace_by_one'. Remove that key, or this value.")
        given = {name: text for name, text in given.items() if name != unit}
        early = {name: text for name, text in given.items() if {name, *NAME.findall(text)} <= {*invariants}}
        late = {name: text for name, text in given.items() if name not in early}
        for name, text in late.items():
            if fixed := [word for word in NAME.findall(text) if word in given or word == unit]:
                raise InputError(f"-s: the value of {name} holds {fixed[0]}, which has a value too. Write that in.")
        if unit is None:
            return cls(early, late, None)
        if reconstruct_mass is None:
            return cls(early | {unit: "1"}, late, None)
        if scaled := [name for name in given if name in invariants and invariants[name].text().strip() != "0"]:
            raise reconstruct_mass.error(
                f"'reconstruct_mass' needs every invariant with a mass dimension as a symbol, but -s sets {scaled[0]}. "
                "Remove one of the two."
            )
        return cls(early, late, unit)

    def at(self, restoring_mass: bool) -> dict[str, Value]:
        one = {} if restoring_mass or self.unit is None else {self.unit: "1"}
        try:
            return read_at({**self.late, **one})
        except InputError as error:
            raise InputError(f"-s: {error}") from None
