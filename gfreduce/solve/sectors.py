"""Finding the rules of all sectors: in parallel, and never twice if there is a checkpoint."""

import json
from collections.abc import Sequence
from dataclasses import astuple
from functools import lru_cache
from threading import get_ident

from gfreduce.errors import InputError
from gfreduce.family.model import Family
from gfreduce.finder.rounds import Finder, Limits
from gfreduce.lattice.sector import Sector
from gfreduce.rules.model import SectorRules
from gfreduce.rules.storage.family import family_from_json, family_to_json
from gfreduce.rules.storage.sector import sector_from_json, sector_to_json
from gfreduce.runtime.checkpoint import Checkpoint
from gfreduce.runtime.cores import available_cores
from gfreduce.runtime.workers import workers
from gfreduce.solve.options import DEFAULT_EXPANSION_BUDGET, SolveOptions

_FACES_NAMED = 6
_SERIAL_SIZE = 2_000
"""Up to this many sectors times indices cubed, starting processes takes longer than the work."""

Place = tuple[int, Sector]
"""A sector, with the number of its family."""


def solve_sectors(family: Family, limits: Limits, options: SolveOptions) -> tuple[SectorRules, ...]:
    return tuple(search_sectors([family], [(0, sector) for sector in family.sectors], options).values())


def search_sectors(
    families: Sequence[Family], wanted: Sequence[Place], options: SolveOptions
) -> dict[Place, SectorRules]:
    """The rules of the wanted sectors, in that order. A sector's rules do not depend on what else is wanted."""
    job = json.dumps([[family_to_json(family), astuple(limits_of(family, options))] for family in families])
    checkpoint = Checkpoint(options.checkpoint, job)
    saved = ((place, checkpoint.load(_entry(place))) for place in wanted)
    solved = {place: sector_from_json(json.loads(data), families[place[0]]) for place, data in saved if data}
    if solved:
        options.progress.notice(f"Resuming: {len(solved)} of {len(wanted)} sectors are in {options.checkpoint}.")
    # The sectors with the fewest lines have the most numerators and take longest, so they come first.
    missing = sorted((place for place in wanted if place not in solved), key=lambda place: len(place[1].lines))
    small = sum(sector.size**3 for _, sector in missing) <= _SERIAL_SIZE
    jobs = options.jobs if options.jobs is not None else 1 if small else min(available_cores(), len(missing))
    options.progress.start("Solving sectors", len(missing))
    with workers(jobs, options.scheduler, options.progress) as pool:
        for place, rules in pool.run(_solve_sector, job.encode(), missing):
            solved[place] = rules
            if options.checkpoint:
                checkpoint.save(_entry(place), json.dumps(sector_to_json(rules)).encode())
            options.progress.advance()
    return {place: solved[place] for place in wanted}


def limits_of(family: Family, options: SolveOptions) -> Limits:
    max_cutoff = family.max_cutoff if options.max_cutoff is None else options.max_cutoff
    budget = DEFAULT_EXPANSION_BUDGET if options.expansion_budget is None else options.expansion_budget
    if max_cutoff < 0 or budget < 0:
        raise InputError("--max-cutoff and --expansion-budget cannot be negative.")
    return Limits(family.cutoff, max_cutoff, budget)


def why_incomplete(family: Family, rules: SectorRules, options: SolveOptions) -> str:
    """For a sector with unsolved faces, a message that names them and what can be done."""
    named = [str(face) for face in rules.unsolved[:_FACES_NAMED]]
    more = f" and {len(rules.unsolved) - len(named)} more" if len(rules.unsolved) > len(named) else ""
    return (
        f"sector {family.label(rules.sector)} is incomplete at the cutoff {limits_of(family, options).max_cutoff}. "
        f"Left irreducible: {' ∪ '.join(named)}{more}. Raise max_cutoff, or pass --max-cutoff."
    )


def _entry(place: Place) -> str:
    return f"family {place[0]}, sector {place[1].mask}"


def _solve_sector(job: bytes, place: Place) -> SectorRules:
    return _finder(job, place[0], get_ident()).find_rules(place[1])


@lru_cache(maxsize=64)
def _finder(job: bytes, number: int, thread: int) -> Finder:
    """A finder is not to be shared, and a Dask worker may have several threads."""
    family, limits = json.loads(job)[number]
    return Finder(family_from_json(family), Limits(*limits))
