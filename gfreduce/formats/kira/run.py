"""Running a job file of Kira's in the working directory, with the files that Kira would leave."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from gfreduce.errors import InputError
from gfreduce.formats.kira.calculation import SETUP_FILE, Calculation, Setup, with_integrals
from gfreduce.formats.kira.jobs import ExportJob, Listed, ReduceJob, Selection, read_jobs
from gfreduce.formats.kira.layout import LAYOUTS, Named, masters_text
from gfreduce.formats.kira.lists import read_listed, read_point_sets, read_preferred
from gfreduce.formats.kira.project import Project
from gfreduce.formats.kira.results import Selected, table
from gfreduce.formats.kira.values import Values
from gfreduce.messages import NAME, quoted
from gfreduce.planning.variables import Value
from gfreduce.reduction.request import ReduceOptions
from gfreduce.runtime.checkpoint import discard
from gfreduce.runtime.files import atomic_writer, read_text
from gfreduce.solve.cache import Cache
from gfreduce.solve.options import SolveOptions


class Run(NamedTuple):
    """What the command line says."""

    values: Mapping[str, str]
    ordering: int | None
    options: SolveOptions
    cache: Cache | None
    max_terms: int | None = None


def run_jobs(path: Path, run: Run) -> None:
    """The job file and every list that it names are read before any work is done."""
    project = Project.read(Path())
    reductions, exports = read_jobs(path, project, run.options.progress)
    if not project.unit and not (entry := project.kinematics["symbol_to_replace_by_one"]).is_empty:
        run.options.progress.notice(f"{entry.place}: '{entry.text()}' is no invariant, so nothing is set to one.")
    for name, fields in project.families.items():
        if not NAME.fullmatch(name):
            raise fields["name"].error(f"{quoted(name)} cannot name integrals and a folder. Use letters and digits.")
    runner = _Runner(project, exports, run)
    runner.read_lists(each for job in reductions for each in job.selections)
    runner.read_lists(each for job in exports for each in job.selections)
    for reduction in reductions:
        runner.reduce(reduction)
    for export in exports:
        runner.export(export)


@dataclass
class _Runner:
    project: Project
    exports: Sequence[ExportJob]
    run: Run
    _lists: dict[Listed, list[Named]] = field(default_factory=dict)
    _states: dict[Path, tuple[Setup, Values, Calculation]] = field(default_factory=dict)

    def read_lists(self, selections: Iterable[Selection]) -> None:
        for each in selections:
            if isinstance(each, Listed) and each not in self._lists:
                self._lists[each] = read_listed(each.file, each.family, self.project)

    def reduce(self, job: ReduceJob) -> None:
        points = read_point_sets(job.points.file) if job.points else []
        setup = self._setup(job, [symbol for each in points for symbol in each.symbols])
        values, calculation = self._start(job.folder, setup, job.preferred)
        shared = [each for each in job.selections if isinstance(each, Listed) and each.shared]
        for name in self.project.families if job.initiates or points else ():
            own = [each for each in job.selections if each.family == name and each not in shared]
            listed = [named for each in shared for named in self._lists[each] if named.head == name]
            if not (own or listed or name in job.sectors):
                continue
            selected, folder = self._selected(calculation, own, listed), job.folder / "results" / name
            masters = selected.masters()
            if job.check_masters and (
                others := [each for each in masters if each not in calculation.preferred_masters]
            ):
                named = ", ".join(calculation.named(each).text() for each in others)
                raise job.check_masters.error(f"these masters are not among the preferred ones: {named}. Add them.")
            text = masters_text([calculation.named(each) for each in masters])
            for file in ["masters", *["masters.final"] * job.finishes]:
                self._write(folder / file, [text])
            self._say(f"{name} has {len(masters)} master{'s' * (len(masters) != 1)}:\n{text}".rstrip(":\n"))
            if job.points:
                from gfreduce.formats.kira.points import point_files

                for file, pieces in point_files(
                    selected, job.points, points, self._reducing(values.at(restoring_mass=False))
                ):
                    self._write(folder / file, pieces)
        self._write(job.folder / SETUP_FILE, [setup.text()])

    def export(self, job: ExportJob) -> None:
        if job.folder not in self._states:
            if (setup := Setup.load(job.folder)) is None:
                self._say(
                    f"gfreduce has run no 'reduce_sectors' for {job.folder / 'results'}, so no master is preferred."
                )
            setup = self._fitting(setup or Setup())
            ordering = self.run.ordering or setup.ordering
            setup = replace(setup, values=self.run.values or setup.values, ordering=ordering)
            self._start(job.folder, setup, None)
        setup, values, calculation = self._states[job.folder]
        if setup.numeric:
            self._say("The reduction was at numerical points only, so the table has only the integrals that are zero.")
        layout, files = LAYOUTS[job.kind], dict[Path, list[Selection]]()
        for each in job.selections:
            label = each.file.replace("/", "") if isinstance(each, Listed) else each.label
            files.setdefault(job.folder / "results" / each.family / f"kira_{label}{layout.suffix}", []).append(each)
        for path, selections in files.items():
            selected = self._selected(calculation, [*dict.fromkeys(selections)])
            at = values.at(restoring_mass=job.reconstruct_mass is not None)
            options = replace(self._reducing(at), checkpoint=path.with_name(f"{path.name}.checkpoint"))
            self._write(path, layout.table(table(selected, options, zeros_only=setup.numeric)))
            discard(options.checkpoint)
            self._say(f"Wrote {path}.")

    def _setup(self, job: ReduceJob, sampled: Sequence[str]) -> Setup:
        """What the job leaves open stays as an earlier one chose it, as it does in Kira's database."""
        running = self._states[job.folder][0] if job.folder in self._states else None
        earlier = running or Setup.load(job.folder) or Setup()
        if job.ordering and self.run.ordering not in (None, job.ordering):
            raise InputError(
                f"--integral_ordering is {self.run.ordering}, but the job file has {job.ordering}. Keep one."
            )
        ordering = job.ordering or self.run.ordering
        kept = ["preferred masters"] * bool(earlier.preferred.strip() and not job.preferred)
        kept += [f"integral_ordering {earlier.ordering}"] * (earlier.ordering != Setup().ordering and not ordering)
        if kept:
            saved = job.folder / SETUP_FILE
            self._say(f"As in Kira, this keeps an earlier job's {' and '.join(kept)}. To start anew, delete {saved}.")
        sectors = {name: [*tops] for name, tops in (running.sectors if running else {}).items()}
        for name, tops in job.sectors.items():
            sectors.setdefault(name, []).extend(tops)
        return Setup(
            ordering=ordering or earlier.ordering,
            sectors=with_integrals(sectors, self._highest(job.selections)),
            values={name: value for name, value in self.run.values.items() if name not in sampled},
            preferred=read_text(job.preferred) if job.preferred else earlier.preferred,
            numeric=bool(job.points) and not job.finishes,
        )

    def _fitting(self, setup: Setup) -> Setup:
        """Without what was saved for families that the project no longer has."""
        project = self.project
        known = {name: tops for name, tops in setup.sectors.items() if name in project.families}
        sectors = {name: [top for top in tops if top.size == project.size(name)] for name, tops in known.items()}
        return replace(setup, sectors={name: tops for name, tops in sectors.items() if tops})

    def _start(self, folder: Path, setup: Setup, source: str | None) -> tuple[Values, Calculation]:
        """One calculation serves a reduction and all the exports of its folder."""
        exports = [job for job in self.exports if job.folder == folder]
        preferred = read_preferred(setup.preferred, source or f"{folder / SETUP_FILE}, 'preferred'", self.project)
        reached = [*preferred.mentioned, *self._highest(each for job in exports for each in job.selections)]
        restoring = next((job.reconstruct_mass for job in exports if job.reconstruct_mass), None)
        values = Values.of(setup.values, self.project, restoring)
        sectors, run = with_integrals(setup.sectors, reached), self.run
        calculation = Calculation(
            self.project, setup.ordering, sectors, values.early, preferred, run.options, run.cache
        )
        self._states[folder] = setup, values, calculation
        return values, calculation

    def _highest(self, selections: Iterable[Selection]) -> Iterator[Named]:
        """Integrals in whose sectors, or below, all the selected ones lie."""
        for each in selections:
            if isinstance(each, Listed):
                yield from self._lists[each]
            else:
                yield Named(each.family, each.range.top.indices([0] * each.range.top.size))

    def _selected(
        self, calculation: Calculation, selections: Sequence[Selection], more: Sequence[Named] = ()
    ) -> Selected:
        listed = [named for each in selections if isinstance(each, Listed) for named in self._lists[each]]
        ranges = [each for each in selections if not isinstance(each, Listed)]
        return Selected(calculation, [*map(calculation.integral, [*listed, *more])], ranges)

    def _reducing(self, at: Mapping[str, Value]) -> ReduceOptions:
        solving = self.run.options
        return ReduceOptions(at=at, max_terms=self.run.max_terms, jobs=solving.jobs, progress=solving.progress)

    def _write(self, path: Path, pieces: Iterable[str]) -> None:
        _make_folder(path.parent)
        with atomic_writer(path) as stream:
            stream.writelines(pieces)

    def _say(self, text: str) -> None:
        self.run.options.progress.notice(text)


def _make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot make this folder: {error.strerror}. Check it, or give 'alt_dir'.") from None
