"""From the keys of one family to that family."""

from collections.abc import Mapping
from dataclasses import replace

from gfreduce.errors import InputError
from gfreduce.family.construction import with_seeds_and_sectors
from gfreduce.family.model import Family
from gfreduce.family.reader import sector_keys
from gfreduce.family.reader.declarations import invariant_scope, read_declarations
from gfreduce.family.reader.denominators import read_denominators
from gfreduce.family.reader.kinematics import read_kinematics
from gfreduce.family.reader.line_keys import read_power_offsets, read_prescriptions
from gfreduce.family.reader.scope import Scope
from gfreduce.family.reader.yaml_tree import Entry
from gfreduce.runtime.progress import SILENT, Progress


def family_from_fields(name: str, fields: Mapping[str, Entry], values: Mapping[str, str], progress: Progress) -> Family:
    """`fields` has an entry, perhaps an empty one, for every key of a family and of the kinematics."""
    family = with_seeds_and_sectors(_as_written(name, fields, values, progress), progress)
    if not family.sectors:
        progress.notice("Every sector is scaleless, so every integral of this family is zero.")
    return replace(family, preferred_masters=sector_keys.read_preferred_masters(fields["preferred_masters"], family))


def _as_written(name: str, fields: Mapping[str, Entry], values: Mapping[str, str], progress: Progress) -> Family:
    """The family without its seed equations, non-zero sectors and preferred masters."""
    declared = read_declarations(fields, progress)
    invariants = invariant_scope(declared, values)
    assignments = _assignments(invariants, declared.invariants)
    try:
        kinematics = read_kinematics(fields, declared, invariants)
        lines = [*fields["propagators"].items(), *fields["isps"].items()]
        denominators = read_denominators(lines, kinematics, progress)
    except InputError as error:
        if not values:
            raise
        # A fault that is in the file itself shows without the values too.
        _as_written(name, fields, {}, SILENT)
        settings = ",".join(f"{symbol}={value}" for symbol, value in assignments)
        raise InputError(f"--set {settings} makes the family degenerate. Choose other values.\n{error}") from None
    tops = sector_keys.read_top_sectors(fields, len(denominators))
    cutoff, max_cutoff = sector_keys.read_cutoffs(fields, progress)
    family = Family(
        name=name,
        dimension=declared.dimension,
        invariants=tuple(invariants.ring.names()[1:]),
        assignments=assignments,
        loop_momenta=kinematics.loop_momenta,
        external_momenta=kinematics.external_momenta,
        gram=kinematics.gram,
        denominators=denominators,
        top_sectors=tops,
        cuts=sector_keys.read_cuts(fields, tops),
        seeds=(),
        assumed_nonzero=(),
        sectors=(),
        stated_masters=sector_keys.read_master_counts(fields["masters"], tops),
        preferred_masters=(),
        cutoff=cutoff,
        max_cutoff=max_cutoff,
    )
    family = replace(family, power_offsets=read_power_offsets(fields, family, invariants))
    family = replace(family, top_sectors=sector_keys.maximal(map(family.with_offset_lines, tops)))
    return replace(family, prescriptions=read_prescriptions(fields["prescriptions"], family))


def _assignments(scope: Scope, invariants: tuple[str, ...]) -> tuple[tuple[str, str], ...]:
    return tuple((name, str(scope.names[name].get((), 0))) for name in invariants if name not in scope.ring.names())
