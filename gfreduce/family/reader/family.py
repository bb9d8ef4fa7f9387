"""From the keys of one family to that family."""

from collections.abc import Mapping
from dataclasses import replace

from gfreduce.errors import InputError
from gfreduce.family.construction import with_equations_and_sectors
from gfreduce.family.dependence import defined_parts, undefined_products
from gfreduce.family.model import Family
from gfreduce.family.reader import sector_keys
from gfreduce.family.reader.declarations import invariant_scope, read_declarations
from gfreduce.family.reader.denominators import read_denominators
from gfreduce.family.reader.kinematics import read_kinematics
from gfreduce.family.reader.line_keys import read_power_offsets, read_prescriptions
from gfreduce.family.reader.scope import Scope
from gfreduce.family.reader.yaml_tree import Entry
from gfreduce.family.scalar_products import generalised_inverse
from gfreduce.lattice.sector import Sector
from gfreduce.runtime.progress import SILENT, Progress


def family_from_fields(
    name: str, fields: Mapping[str, Entry], values: Mapping[str, str], progress: Progress, *, gram_relations: bool
) -> Family:
    """`fields` has an entry, perhaps an empty one, for every key of a family and of the kinematics."""
    family = _as_written(name, fields, values, progress)
    family = replace(family, gram_relations=gram_relations and generalised_inverse(family.gram)[1] < len(family.gram))
    family = with_equations_and_sectors(replace(family, top_sectors=_defined_tops(family, fields, progress)), progress)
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
        denominators = read_denominators(fields["propagators"].items(), fields["isps"].items(), kinematics, progress)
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
        seed_equations=(),
        ibp_count=0,
        assumed_nonzero=(),
        sectors=(),
        stated_masters=sector_keys.read_master_counts(fields["masters"], tops),
        preferred_masters=(),
        cutoff=cutoff,
        max_cutoff=max_cutoff,
    )
    family = replace(family, power_offsets=read_power_offsets(fields, family, invariants))
    return replace(family, prescriptions=read_prescriptions(fields["prescriptions"], family))


def _defined_tops(family: Family, fields: Mapping[str, Entry], progress: Progress) -> tuple[Sector, ...]:
    """The top sectors with the lines that are never absent, and without products of lines that have no meaning."""
    tops = list(map(family.with_offset_lines, family.top_sectors))
    undefined = undefined_products(family, sorted({line for top in tops for line in top.lines}))
    undefined = [each for each in undefined if any(all(map(top.has, each.lines)) for top in tops)]
    for each in undefined:
        if each.lines == family.cuts:
            raise fields["cuts"].error(f"{each.cause}. {each.cure}")
        if any(family.offset_mask >> line & 1 for line in each.lines):
            raise fields["power_offsets"].error(f"{each.cause}, which a whole number as an offset does not cure.")
        progress.notice(f"Some sectors are not defined, and are left out: {each.cause}. {each.cure}")
    return sector_keys.maximal(part for top in tops for part in defined_parts(top, undefined))


def _assignments(scope: Scope, invariants: tuple[str, ...]) -> tuple[tuple[str, str], ...]:
    return tuple((name, str(scope.names[name].get((), 0))) for name in invariants if name not in scope.ring.names())
