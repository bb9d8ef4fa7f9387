"""Finding the rules of all sectors: in parallel, and never twice if there is a checkpoint."""

import json
from dataclasses import astuple
from functools import lru_cache
from threading import get_ident

from gfreduce.family.model import Family
from gfreduce.finder.rounds import Finder, Limits
from gfreduce.lattice.sector import Sector
from gfreduce.rules.model import SectorRules
from gfreduce.rules.storage.family import family_from_json, family_to_json
from gfreduce.rules.storage.sector import sector_from_json, sector_to_json
from gfreduce.runtime.checkpoint import Checkpoint
from gfreduce.runtime.cores import available_cores
from gfreduce.runtime.workers import workers
from gfreduce.solve.options import SolveOptions

_SERIAL_SIZE = 2_000
"""Up to this many sectors times indices cubed, starting processes takes longer than the work."""


def solve_sectors(family: Family, limits: Limits, options: SolveOptions) -> tuple[SectorRules, ...]:
    job = json.dumps([family_to_json(family), astuple(limits)])
    checkpoint = Checkpoint(options.checkpoint, job)
    saved = ((sector, checkpoint.load(f"sector {sector.mask}")) for sector in family.sectors)
    solved = {sector: sector_from_json(json.loads(data), family) for sector, data in saved if data is not None}
    if solved:
        options.progress.notice(
            f"Resuming: {len(solved)} of {len(family.sectors)} sectors are in {options.checkpoint}."
        )
    # The sectors with the fewest lines have the most numerators and take longest, and they come first.
    missing = [sector for sector in family.sectors if sector not in solved]
    small = len(missing) * family.size**3 <= _SERIAL_SIZE
    jobs = options.jobs if options.jobs is not None else 1 if small else min(available_cores(), len(missing))
    options.progress.start("Solving sectors", len(missing))
    with workers(jobs, options.scheduler, options.progress) as pool:
        for sector, rules in pool.run(_solve_sector, job.encode(), missing):
            solved[sector] = rules
            if options.checkpoint:
                checkpoint.save(f"sector {sector.mask}", json.dumps(sector_to_json(rules)).encode())
            options.progress.advance()
    return tuple(solved[sector] for sector in family.sectors)


def _solve_sector(job: bytes, sector: Sector) -> SectorRules:
    return _finder(job, get_ident()).find_rules(sector)


@lru_cache(maxsize=64)
def _finder(job: bytes, thread: int) -> Finder:
    """A finder is not to be shared, and a Dask worker may have several threads."""
    family, limits = json.loads(job)
    return Finder(family_from_json(family), Limits(*limits))
