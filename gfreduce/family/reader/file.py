"""From a family file to a family."""

from collections.abc import Mapping
from dataclasses import replace
from types import MappingProxyType
from unicodedata import normalize

from gfreduce.algebra.polynomials import RationalFunction
from gfreduce.errors import InputError
from gfreduce.family.model import Family
from gfreduce.family.reader import choices
from gfreduce.family.reader.declarations import MAX_NAME_LENGTH, invariant_scope, read_declarations
from gfreduce.family.reader.denominators import read_denominators
from gfreduce.family.reader.kinematics import read_kinematics
from gfreduce.family.reader.scope import Scope
from gfreduce.family.reader.yaml_tree import Entry, load_tree
from gfreduce.family.sectors.symanzik import lee_pomeransky
from gfreduce.family.sectors.zero_sectors import nonzero_sectors
from gfreduce.family.seeds import irreducible_factors, seed_equations
from gfreduce.family.symbolic import SymbolicKinematics
from gfreduce.messages import quoted
from gfreduce.runtime.progress import SILENT, Progress

_KEYS = (
    "name",
    "dimension",
    "loop_momenta",
    "external_momenta",
    "kinematics",
    "propagators",
    "isps",
    "cuts",
    "top_sectors",
    "masters",
    "preferred_masters",
    "cutoff",
    "max_cutoff",
)
_KINEMATICS_KEYS = ("invariants", "momentum_conservation", "scalar_products")
_NO_VALUES: Mapping[str, str] = MappingProxyType({})


def read_family(text: str, source: str, values: Mapping[str, str] = _NO_VALUES, progress: Progress = SILENT) -> Family:
    """The family that a file describes, with `values` put in for invariants. Messages call the file `source`."""
    return family_from_tree(load_tree(text, source), values, progress)


def family_from_tree(tree: Entry, values: Mapping[str, str] = _NO_VALUES, progress: Progress = SILENT) -> Family:
    fields = _fields(tree)
    family = _with_seeds(_outline(fields, values, progress))
    monomials = lee_pomeransky(family.denominators, len(family.loop_momenta), family.gram, family.top_sectors)
    family = replace(family, sectors=nonzero_sectors(monomials, family.top_sectors, family.cuts, progress))
    if not family.sectors:
        progress.notice("Every sector is scaleless, so every integral of this family is zero.")
    return replace(family, preferred_masters=choices.read_preferred_masters(fields["preferred_masters"], family))


def _fields(tree: Entry) -> dict[str, Entry]:
    if isinstance(tree.value, dict) and "integralfamilies" in tree.value:
        raise tree.error("this is one of Kira's files. Give the project's folder, the one that holds config/.")
    if isinstance(tree.value, dict) and "format" in tree.value:
        raise tree.error("'format' is not a key of a family file. Is this a rules file?")
    for key, _ in tree.pairs():
        if key.text() in _KINEMATICS_KEYS:
            raise key.error(f"'{key.text()}' belongs under 'kinematics'. Indent it below that key.")
    fields = tree.fields(_KEYS, required=("loop_momenta", "propagators"))
    return fields | fields["kinematics"].fields(_KINEMATICS_KEYS)


def _outline(fields: Mapping[str, Entry], values: Mapping[str, str], progress: Progress) -> Family:
    """The family without its seeds, non-zero sectors and preferred masters."""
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
        _outline(fields, _NO_VALUES, SILENT)
        settings = ",".join(f"{name}={value}" for name, value in assignments)
        raise InputError(f"--set {settings} makes the family degenerate. Choose other values.\n{error}") from None
    tops = choices.read_top_sectors(fields, len(denominators))
    cutoff, max_cutoff = choices.read_cutoffs(fields, progress)
    return Family(
        name=_name(fields["name"]),
        dimension=declared.dimension,
        invariants=tuple(invariants.ring.names()[1:]),
        assignments=assignments,
        loop_momenta=kinematics.loop_momenta,
        external_momenta=kinematics.external_momenta,
        gram=kinematics.gram,
        denominators=denominators,
        top_sectors=tops,
        cuts=choices.read_cuts(fields, tops),
        seeds=(),
        assumed_nonzero=(),
        sectors=(),
        stated_masters=choices.read_master_counts(fields["masters"], tops),
        preferred_masters=(),
        cutoff=cutoff,
        max_cutoff=max_cutoff,
    )


def _with_seeds(family: Family) -> Family:
    kinematics = SymbolicKinematics(family)
    seeds, scales = seed_equations(kinematics)
    functions: list[RationalFunction] = [
        *(function for row in family.gram for function in row),
        *(denominator.constant for denominator in family.denominators),
        *(function for denominator in family.denominators for _, function in denominator.products),
        *(function for form in kinematics.inverse.values() for function in form.values()),
    ]
    divisors = [function.denominator for function in functions]
    return replace(family, seeds=seeds, assumed_nonzero=irreducible_factors(scales + divisors))


def _assignments(scope: Scope, invariants: tuple[str, ...]) -> tuple[tuple[str, str], ...]:
    return tuple((name, str(scope.names[name].get((), 0))) for name in invariants if name not in scope.ring.names())


def _name(entry: Entry) -> str:
    name = normalize("NFC", entry.text()).strip() or "family"
    if not name.isprintable() or len(name) > MAX_NAME_LENGTH:
        raise entry.error(f"{quoted(name)} cannot name a family. Use at most {MAX_NAME_LENGTH} visible characters.")
    return name
