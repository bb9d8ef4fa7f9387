"""The keys of a family that say more of its lines: their prescriptions, and the offsets of their powers."""

from collections.abc import Mapping
from dataclasses import replace

from gfreduce.algebra.polynomials import Polynomial, RationalFunction
from gfreduce.family.linear import Form
from gfreduce.family.model import Family
from gfreduce.family.reader.scope import Scope
from gfreduce.family.reader.yaml_tree import Entry
from gfreduce.messages import quoted


def read_prescriptions(entry: Entry, family: Family) -> tuple[int, ...]:
    """The sign for each loop momentum, or nothing if the key is absent."""
    if entry.is_empty:
        return ()
    what = f"loop momenta ({', '.join(family.loop_momenta)})"
    given = entry.by_name(family.loop_momenta, what, "Write 'prescriptions: {ka: 1, kb: -1, k: 0}'.")
    signs = {name: value.integer(-1, 1) for name, value in given.items()}
    family = replace(family, prescriptions=tuple(signs.get(name, 1) for name in family.loop_momenta))
    for line in sorted({line for top in family.top_sectors for line in top.lines} - set(family.cuts)):
        if family.prescriptions_in(family.denominators[line]) >= {1, -1}:
            raise entry.error(
                f"line {line + 1}, {quoted(family.denominators[line].text)}, holds loop momenta with +i0 and with "
                "-i0. Give the momenta of the phase space the prescription 0; one that is left out has 1."
            )
    return family.prescriptions


def read_power_offsets(
    fields: Mapping[str, Entry], family: Family, invariants: Scope
) -> tuple[tuple[int, Polynomial], ...]:
    """The offsets that are not zero, by the position of their line."""
    dimension: dict[str, Form] = {family.dimension: {(): RationalFunction.of(family.ring.gen(0))}}
    scope = replace(invariants, names={**invariants.names, **dimension}, advice="Add it to kinematics.invariants")
    given = len(fields["propagators"].items()) + len(fields["isps"].items())
    offsets: dict[int, Polynomial] = {}
    for key, value in fields["power_offsets"].pairs():
        line = key.integer(1, given) - 1
        if line in offsets:
            raise key.error(f"the offset of line {line + 1} is given twice. Keep one of the two.")
        offset = scope.scalar(value).get((), scope.one - scope.one)
        if not offset.denominator.is_one() or offset.numerator.total_degree() > 1:
            raise value.error(
                f"the offset {quoted(value.text())} is not linear in the invariants and the dimension. "
                "Declare an invariant for it, and give that its value with --at."
            )
        if offset and line in family.cuts:
            raise key.error(
                f"line {line + 1} is cut, so it vanishes at an index of 0 or less, which a line with an offset never "
                "does. Remove it from 'cuts': its discontinuity obeys the same identities as the line itself."
            )
        offsets[line] = offset.numerator
    return tuple((line, offsets[line]) for line in sorted(offsets) if not offsets[line].is_zero())
