"""Finding the rules of sectors: in parallel, and never twice if there is a checkpoint."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import astuple
from functools import cache, cached_property, lru_cache
from threading import get_ident
from typing import NamedTuple

from gfreduce.errors import InputError
from gfreduce.family.model import Family
from gfreduce.finder.policy import Limits, default_expansion_budget
from gfreduce.finder.rounds import Advance, faces_left
from gfreduce.finder.search import Finder
from gfreduce.finder.trace import trace_text
from gfreduce.lattice.sector import Sector
from gfreduce.rules.model import SectorRules
from gfreduce.rules.storage.family import family_from_json, family_to_json
from gfreduce.rules.storage.sector import sector_from_json, sector_to_json
from gfreduce.runtime.checkpoint import Checkpoint
from gfreduce.runtime.workers import Workers, workers
from gfreduce.solve.options import SolveOptions

_FACES_NAMED = 6
_SERIAL_SIZE = 150_000
"""Up to this many sectors times indices to the fourth, starting processes takes longer than the work."""

Place = tuple[int, Sector]
"""A sector, with the number of its family."""


class _Stretch(NamedTuple):
    """A sector's search up to its next pause."""

    place: Place
    paused: SectorRules | None
    threads: int
    traced: bool

    def run(self, finder: Finder) -> Advance:
        advance = finder.advance(self.paused or self.place[1], self.threads)
        return advance if self.traced else advance._replace(steps=[])


def search_sectors(
    families: Sequence[Family], wanted: Sequence[Place], options: SolveOptions
) -> dict[Place, SectorRules]:
    """The rules of the wanted sectors, in that order. A sector's rules do not depend on what else is wanted.

    The search of a hard sector pauses now and then. It is saved, and goes on once every other sector has had its turn,
    with the cores that those no longer need.
    """
    search = _Search(families, options)
    search.load(wanted)
    # The sectors with the fewest lines have the most numerators and take longest, so they come first.
    missing = sorted((place for place in wanted if place not in search.solved), key=lambda place: len(place[1].lines))
    small = sum(sector.size**4 for _, sector in missing) <= _SERIAL_SIZE
    options.progress.start("Solving sectors", len(missing))
    with workers(1 if small and options.jobs is None else options.jobs, options.scheduler, options.progress) as pool:
        while missing:
            search.advance(pool, missing)
            if missing := [place for place in missing if place not in search.solved]:
                faces = sum(faces_left(search.paused[place]) for place in missing)
                options.progress.start(f"Solving hard sectors ({faces:,} faces left)", len(missing))
    return {place: search.solved[place] for place in wanted}


class _Search:
    def __init__(self, families: Sequence[Family], options: SolveOptions) -> None:
        self._families, self._options = families, options
        self._limits = [limits_of(family, options) for family in families]
        self._finder = cache(lambda number: Finder(families[number], self._limits[number]))
        self._checkpoint = Checkpoint(options.checkpoint, self._job if options.checkpoint else "")
        self.solved: dict[Place, SectorRules] = {}
        self.paused: dict[Place, SectorRules] = {}

    @cached_property
    def _job(self) -> str:
        pairs = zip(self._families, self._limits, strict=True)
        return json.dumps([[family_to_json(family), astuple(limits)] for family, limits in pairs])

    def load(self, wanted: Sequence[Place]) -> None:
        for place in wanted:
            if data := self._checkpoint.load(_entry(place)):
                paused, rules = json.loads(data)
                (self.paused if paused else self.solved)[place] = sector_from_json(rules, self._families[place[0]])
        if self.solved or self.paused:
            begun = f", and {len(self.paused)} more in part" if self.paused else ""
            self._options.progress.notice(
                f"Resuming: {len(self.solved)} of {len(wanted)} sectors are in {self._options.checkpoint}{begun}."
            )

    def advance(self, pool: Workers, places: Sequence[Place]) -> None:
        options = self._options
        # The workers of a cluster do not share their cores.
        threads = 1 if options.scheduler else max(1, pool.count // len(places))
        tasks = [_Stretch(place, self.paused.pop(place, None), threads, bool(options.trace)) for place in places]
        if pool.count == 1 and not options.scheduler:
            advances: Iterable[tuple[_Stretch, Advance]] = ((t, t.run(self._finder(t.place[0]))) for t in tasks)
        else:
            advances = pool.run(_advance, self._job.encode(), tasks)
        for task, (rules, paused, steps) in advances:
            (self.paused if paused else self.solved)[task.place] = rules
            if options.checkpoint:
                self._checkpoint.save(_entry(task.place), json.dumps([paused, sector_to_json(rules)]).encode())
            if options.trace:
                family = self._families[task.place[0]]
                title = f"Sector {family.label(rules.sector)} of {family.name}" + (", up to a pause" if paused else "")
                options.trace(trace_text(title, steps))
            options.progress.advance()


def limits_of(family: Family, options: SolveOptions) -> Limits:
    max_cutoff = family.max_cutoff if options.max_cutoff is None else options.max_cutoff
    budget = default_expansion_budget(family) if options.expansion_budget is None else options.expansion_budget
    if max_cutoff < 0 or budget < 0:
        raise InputError("--max-cutoff and --expansion-budget cannot be negative.")
    return Limits(family.cutoff, max_cutoff, budget, options.dotless, options.for_low_ranks)


def why_incomplete(family: Family, rules: SectorRules, options: SolveOptions) -> str:
    """For a sector with unsolved faces, a message that names them and what can be done."""
    named = [str(face) for face in rules.unsolved[:_FACES_NAMED]]
    more = f" and {len(rules.unsolved) - len(named)} more" if len(rules.unsolved) > len(named) else ""
    left = f"Left irreducible: {' ∪ '.join(named)}{more}."
    if rules.exhausted:
        return (
            f"sector {family.label(rules.sector)} is incomplete, since the search of one face reached its limit on "
            f"work or memory. {left} A higher cutoff cannot help. Other ISPs or another order of the lines may."
        )
    return (
        f"sector {family.label(rules.sector)} is incomplete at the cutoff {limits_of(family, options).max_cutoff}. "
        f"{left} Raise max_cutoff, or pass --max-cutoff."
    )


def _entry(place: Place) -> str:
    return f"family {place[0]}, sector {place[1].mask}"


def _advance(job: bytes, task: _Stretch) -> Advance:
    return task.run(_finder(job, task.place[0], get_ident()))


@lru_cache(maxsize=64)
def _finder(job: bytes, number: int, thread: int) -> Finder:
    """A finder is not to be shared, and a Dask worker may have several threads."""
    family, limits = json.loads(job)[number]
    return Finder(family_from_json(family), Limits(*limits))
