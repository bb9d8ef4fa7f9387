"""Kira's job files. Each key is obeyed, accepted because it only tunes Kira's own method, or refused by name.

The keys and their meanings are those of Kira 3.1.
"""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from gfreduce.family.model import MAX_INDEX
from gfreduce.family.reader.yaml_tree import Entry
from gfreduce.formats.kira.project import Fields, Project, read_yaml
from gfreduce.formats.kira.sectors import Range, read_sector
from gfreduce.lattice.sector import Sector
from gfreduce.messages import quoted
from gfreduce.runtime.progress import Progress

EXPORTS = ("kira2math", "kira2form", "kira2formfill", "kira2file")
ORDERINGS = range(1, 9)

_POINTS_PER_FILE = 1_000
_BASIS_KEYS = ("preferred_masters", "select_masters", "check_masters")
_STAGE_KEYS = ("run_symmetries", "run_initiate", "run_triangular", "run_back_substitution", "run_firefly")
_OBEYED_KEYS = (
    *("reduce", "sector_selection", "identities", "reduce_automatic", "select_integrals", "integral_ordering"),
    *("alt_dir", "numerical_points", *_BASIS_KEYS, *_STAGE_KEYS),
)
_SELECTION_KEYS = ("select_mandatory_list", "select_mandatory_recursively", *_BASIS_KEYS)
_OPTIONAL_SELECTION_KEYS = ("select_optional_list", "select_optional_recursively")
_TUNING_KEYS = (
    *("algebraic_reconstruction", "conditional", "data_file", "factor_scan", "iterative_reduction"),
    *("lorenz_invariance", "pyred_database", "symbols_2_nums", "truncate_more", "truncate_more_dots", "truncate_sp"),
    *("weight_notation", "write_numerical_system"),
)
_NO_SYSTEM = "gfreduce neither reads nor writes systems of equations. Use 'reduce_sectors' and export the results."
_ALL_MASTERS = "it sets masters to zero. Remove it, and drop those masters from the results."
_REFUSED_KEYS = {
    "amplitude_translate": "reduce an amplitude with 'gfreduce reduce FOLDER --expression FILE'.",
    "create_denominator_database": "denominators need not be known in advance. Remove it.",
    "extra_relations": "further relations cannot be added. Remove it, and apply them to the results.",
    "generate_input": _NO_SYSTEM,
    "input_system": _NO_SYSTEM,
    "insert_prefactors": "denominators are found before the reconstruction anyway. Remove it.",
    "select_masters_reduction": _ALL_MASTERS,
    "set_zero_sectors": _ALL_MASTERS,
}
_REFUSED_JOBS = {
    "reduce_user_defined_system": _NO_SYSTEM,
    "merge": "there are no databases to merge. Run the whole reduction as one job.",
    "dgl": "get differential equations with 'gfreduce deq FOLDER'.",
}

Sectors = Mapping[str, Sequence[Sector]]
"""By the name of their family."""


class Listed(NamedTuple):
    """The integrals in a file, where those without a name belong to `family`."""

    family: str
    file: str
    shared: bool
    """Whether the job names no family for it. `family` is then the first."""


class Ranged(NamedTuple):
    """The integrals of a range in one family. Its table is the file that is named for `label`."""

    family: str
    range: Range
    label: str


Selection = Listed | Ranged


class PointsFile(NamedTuple):
    file: str
    points_per_output: int


class ReduceJob(NamedTuple):
    folder: Path
    """The one that holds `results/`."""
    sectors: Sectors
    selections: tuple[Selection, ...]
    preferred: str | None
    check_masters: Entry | None
    """The key that asks for no other masters than the preferred ones."""
    ordering: int | None
    points: PointsFile | None
    initiates: bool
    """Whether it goes as far as the masters."""
    finishes: bool
    """Whether it goes as far as the coefficients."""


class ExportJob(NamedTuple):
    kind: str
    folder: Path
    selections: tuple[Selection, ...]
    reconstruct_mass: Entry | None
    """The key that asks for it."""


def read_jobs(path: Path, project: Project, progress: Progress) -> tuple[list[ReduceJob], list[ExportJob]]:
    """The reductions and the exports. Kira runs all the former first, wherever they stand."""
    reductions, exports = [], []
    for job in read_yaml(path).fields(["jobs"], required=["jobs"])["jobs"].items():
        # FeynHelpers has written jobs with keys one level too high.
        stray = {key.text() for key, _ in job.pairs()} & {*_OBEYED_KEYS, *_TUNING_KEYS}
        job.fields(("reduce_sectors", *EXPORTS, *_REFUSED_JOBS, *stray))
        for key, value in job.pairs():
            if (kind := key.text()) in _REFUSED_JOBS:
                raise key.error(f"the job '{kind}' is not supported: {_REFUSED_JOBS[kind]}")
            if kind in stray:
                progress.notice(f"{key.place}: as in Kira, '{kind}' has no effect unless indented below its job.")
            elif kind in EXPORTS:
                exports.append(_export_job(kind, value, project))
            else:
                reductions.append(_reduce_job(value, project, progress))
    return reductions, exports


def named_sectors(path: Path, project: Project) -> Sectors:
    """The sectors that a job file names for its reductions, whatever else it holds. Another YAML file names none."""
    tree, sectors = read_yaml(path), dict[str, list[Sector]]()
    jobs = _values(tree, "jobs") if isinstance(tree.value, dict) else []
    for reduction in (each for listed in jobs for job in listed.items() for each in _values(job, "reduce_sectors")):
        specifications = (item for listed in _values(reduction, "reduce") for item in listed.items())
        named = [pair for item in specifications if _values(item, "sectors") for pair in _tops(item, project)]
        named += [pair for older in _values(reduction, "sector_selection") for pair in _older_tops(older, project)]
        for name, sector in named:
            sectors.setdefault(name, []).append(sector)
    return sectors


def _values(entry: Entry, key: str) -> list[Entry]:
    return [value for name, value in entry.pairs() if name.text() == key]


def _reduce_job(entry: Entry, project: Project, progress: Progress) -> ReduceJob:
    fields = entry.fields((*_OBEYED_KEYS, *_TUNING_KEYS, *_REFUSED_KEYS))
    chosen = fields["select_integrals"].fields((*_SELECTION_KEYS, *_OPTIONAL_SELECTION_KEYS, "extra_relations"))
    # Some keys may stand in either place.
    fields |= {key: value for key, value in chosen.items() if key not in fields or not value.is_empty}
    if tuning := [key for key in (*_TUNING_KEYS, *_OPTIONAL_SELECTION_KEYS) if not fields[key].is_empty]:
        progress.notice(f"These keys only tune Kira's own method, and have no effect here: {', '.join(tuning)}.")
    for key, reason in _REFUSED_KEYS.items():
        if not fields[key].is_empty and fields[key].value != "false":
            raise fields[key].error(f"'{key}' is not supported: {reason}")

    seeded = [each for item in fields["reduce"].items() for each in _ranges(item, project)]
    seeded += _older_ranges(fields, project)
    lists = [item for item in fields["select_mandatory_list"].items() if not isinstance(item.value, str)]
    for item in fields["select_mandatory_list"].items():
        if item not in lists:
            progress.notice(f"{item.place}: as in Kira, {quoted(item.text())} selects nothing without [brackets].")
    selections: list[Selection] = [_listed(item, project) for item in lists]
    selections += [each for item in fields["select_mandatory_recursively"].items() for each in _ranges(item, project)]
    if not seeded and not (_flag(fields["reduce_automatic"]) and selections):
        raise entry.error("'reduce_sectors' has nothing to reduce. Add 'reduce: [{sectors: [N], r: R, s: S}]'.")
    sectors: dict[str, list[Sector]] = {}
    for each in seeded:
        sectors.setdefault(each.family, []).append(each.range.top)
    # A family for which nothing is selected has all its seeds selected.
    selected = {each.family for each in selections}
    if not any(isinstance(each, Listed) and each.shared for each in selections):
        selections += [each for each in seeded if each.family not in selected]

    preferred = next((fields[key].text() for key in _BASIS_KEYS[:2] if not fields[key].is_empty), None)
    if _flag(fields["check_masters"]) and preferred is None:
        raise fields["check_masters"].error("'check_masters' needs 'preferred_masters'. Add that, or remove it.")
    ordering, stages = fields["integral_ordering"], _stages(fields)
    return ReduceJob(
        folder=_folder(fields),
        sectors=sectors,
        selections=tuple(selections),
        preferred=preferred,
        check_masters=fields["check_masters"] if _flag(fields["check_masters"]) else None,
        ordering=None if ordering.is_empty else ordering.integer(ORDERINGS[0], ORDERINGS[-1]),
        points=_points(fields["numerical_points"]),
        initiates=stages != {"run_symmetries"},
        finishes=not stages or bool(stages & {"run_back_substitution", "run_firefly"}),
    )


def _stages(fields: Fields) -> set[str]:
    """The stages that are switched on. With none, Kira runs them all."""
    if fields["run_initiate"].value == "input":
        raise fields["run_initiate"].error(f"'run_initiate: input' is not supported: {_NO_SYSTEM}")
    others = {"run_initiate": "masters", "run_triangular": "sectorwise", "run_firefly": "back"}
    return {key for key in _STAGE_KEYS if _flag(fields[key], others.get(key))}


def _export_job(kind: str, entry: Entry, project: Project) -> ExportJob:
    fields = entry.fields(("target", "reconstruct_mass", "alt_dir"), required=["target"])
    selections: list[Selection] = []
    for item in fields["target"].items():
        is_list = isinstance(item.value, list) and len(item.value) < 3
        selections += [_listed(item, project)] if is_list else _ranges(item, project)
    mass = fields["reconstruct_mass"]
    return ExportJob(kind, _folder(fields), tuple(selections), mass if _flag(mass) else None)


def _listed(entry: Entry, project: Project) -> Listed:
    if not isinstance(entry.value, list) or len(entry.value) not in (1, 2):
        raise entry.error("a list of integrals is given as [family, file].")
    *family, file = entry.value
    return Listed(_family(family[0], project) if family else next(iter(project.families)), file.text(), not family)


def _ranges(entry: Entry, project: Project) -> list[Ranged]:
    """From {topologies, sectors, r, s, d}, or from the older [family, sector, dots, rank]."""
    if isinstance(entry.value, list) and len(entry.value) == 4:
        name = _family(entry.value[0], project)
        top = read_sector(entry.value[1], project.size(name))
        dots, rank = (each.integer(0, MAX_INDEX) for each in entry.value[2:])
        label = "_".join(each.text() for each in entry.value[1:])
        return [Ranged(name, Range(top, len(top.lines) + dots, rank, dots), label)]
    if not isinstance(entry.value, dict):
        raise entry.error("a range is given as {topologies: [family], sectors: [N], r: R, s: S}.")
    fields = entry.fields(("topologies", "sectors", "r", "s", "d"), required=("r", "s"))
    r, s = (fields[key].integer(0, MAX_INDEX) for key in "rs")
    d = None if fields["d"].is_empty else fields["d"].integer(0, MAX_INDEX)
    ranges = [Ranged(name, Range(top, r, s, d), name) for name, top in _tops(entry, project)]
    if (lines := max(len(each.range.top.lines) for each in ranges)) > r:
        raise entry.error(f"'r' is {r}, but a sector here has {lines} lines. Raise 'r', or correct 'sectors'.")
    return ranges


def _tops(entry: Entry, project: Project) -> Iterator[tuple[str, Sector]]:
    """Without `topologies` a range is in every family, and without `sectors` in its top sectors."""
    names = [_family(word, project) for listed in _values(entry, "topologies") for word in listed.words()]
    words = [word for listed in _values(entry, "sectors") for word in listed.words()]
    for name in names or project.families:
        size = project.size(name)
        tops = [read_sector(word, size) for word in words] or project.top_sectors(name)
        yield from ((name, top) for top in tops or [Sector((1 << size) - 1, size)])


def _older_tops(entry: Entry, project: Project) -> Iterator[tuple[str, Sector]]:
    for item in entry.fields(["select_recursively"])["select_recursively"].items():
        family, sector = item.pair("[family, sector]")
        yield (name := _family(family, project)), read_sector(sector, project.size(name))


def _older_ranges(fields: Fields, project: Project) -> list[Ranged]:
    """`sector_selection`, with bounds under `identities` such as {r: [t, t+1], s: [0, 2]}, where t counts the lines."""
    ranges = []
    bounds = fields["identities"].fields(["ibp"])["ibp"].items()
    for name, top in _older_tops(fields["sector_selection"], project):
        lines = len(top.lines)
        if not bounds:
            raise fields["sector_selection"].error("'sector_selection' needs 'identities: {ibp: [{r: …, s: …}]}'.")
        for item in bounds:
            highest, rank = (each.pair("[lowest, highest]")[1] for each in item.fields(("r", "s")).values())
            if (text := highest.text().replace(" ", "")).startswith("t"):
                dots = highest.holding(text[1:] or "0").integer(0, MAX_INDEX)
                span = Range(top, lines + dots, rank.integer(0, MAX_INDEX), dots)
            else:
                span = Range(top, highest.integer(lines, MAX_INDEX), rank.integer(0, MAX_INDEX), None)
            ranges.append(Ranged(name, span, name))
    return ranges


def _points(entry: Entry) -> PointsFile | None:
    if entry.is_empty:
        return None
    if isinstance(entry.value, str):
        return PointsFile(entry.value, _POINTS_PER_FILE)
    file, count = entry.fields(("file", "points_per_output_file"), required=["file"]).values()
    return PointsFile(file.text(), _POINTS_PER_FILE if count.is_empty else count.integer(1, 10**18))


def _family(entry: Entry, project: Project) -> str:
    return project.known(entry.text().strip(), entry.place)


def _folder(fields: Fields) -> Path:
    return Path() if fields["alt_dir"].is_empty else Path(fields["alt_dir"].text())


def _flag(entry: Entry, also: str | None = None) -> bool:
    """Whether a switch is on, which it is also with that other word."""
    if entry.is_empty:
        return False
    if (text := entry.text().strip().lower()) not in ("true", "false", also):
        words = f"true, false or {also}" if also else "true or false"
        raise entry.error(f"'{entry.key}' is {words}, not {quoted(entry.text())}.")
    return text != "false"
