"""The rules that a request needs, straight from its families: from the cache, or found now and kept there."""

import json
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from gfreduce.errors import CheckError, IncompleteError, InputError
from gfreduce.family.model import Family
from gfreduce.lattice.integral import Integral
from gfreduce.rules.model import FamilySector, RuleSet
from gfreduce.rules.storage.family import family_to_json
from gfreduce.rules.storage.file import rules_from_bytes, rules_to_bytes
from gfreduce.runtime.code import code_digest
from gfreduce.runtime.progress import Progress
from gfreduce.solve.cache import Cache
from gfreduce.solve.options import SolveOptions

_SERIAL_WORK = 40_000
"""In sectors times indices cubed. Up to the massless double boxes, starting processes takes longer than it saves."""

_HIGHEST_LOW_RANK = 6
"""Up to here the double boxes' maps cost a request less than the mapped sectors' own rules, and heavy rules
less than the search for light ones."""


def rules_for(
    families: Sequence[Family],
    integrals: Iterable[Integral] | None,
    options: SolveOptions,
    cache: Cache | None,
    siblings: Sequence[str] = (),
    *,
    look_above: bool = True,
) -> RuleSet:
    """Rules that reduce the integrals, or all integrals for None. Incomplete rules come back with `problems`.

    Only the sectors that they need are solved, with the masters of the whole calculation. Without `look_above`, the
    relations that come from higher sectors are left out. Nothing is expanded, since a reduction needs only derivations.
    """
    integrals = None if integrals is None else list(integrals)
    is_low = all(-sum(n for n in each.indices if n < 0) <= _HIGHEST_LOW_RANK for each in integrals or ())
    everything = [FamilySector(number, sector) for number, family in enumerate(families) for sector in family.sectors]
    tops = _highest(everything if integrals is None else _nonzero(families, integrals))
    reached = _below(everything, tops)
    small = sum(place.sector.size**3 for place in reached) <= _SERIAL_WORK
    options = replace(options, maps=is_low, for_low_ranks=is_low, expansion_budget=0, jobs=1 if small else options.jobs)
    if small and all(len(family.loop_momenta) <= 2 for family in families):
        # Such a search is short, and a checkpoint must first read all of the code that it belongs to.
        options = replace(options, checkpoint=None)
    job = _Job(families, None if len(reached) == len(everything) else tops, look_above)
    rules = job.solved(options, None) if cache is None else job.cached(options, cache)
    # Solving a family with power offsets adds to its preferred masters.
    pairs = zip(families, rules.families, strict=True)
    named = (replace(family, preferred_masters=solved.preferred_masters) for family, solved in pairs)
    return replace(rules, families=tuple(named), siblings=tuple(siblings))


class _Job(NamedTuple):
    families: Sequence[Family]
    tops: Sequence[FamilySector] | None
    """None for all sectors."""
    look_above: bool

    def cached(self, options: SolveOptions, cache: Cache) -> RuleSet:
        reach = None if self.tops is None else [self.look_above, [(n, sector.mask) for n, sector in self.tops]]
        families = [*map(_nameless, self.families)]
        settings = [options.symmetries, options.maps, options.for_low_ranks, options.max_cutoff]
        key = json.dumps(["rules", code_digest().hex(), families, reach, settings])
        if (data := cache.get(key)) is not None:
            with suppress(InputError):
                return rules_from_bytes(data)
        watched = _Watched(options.progress)
        rules = self.solved(replace(options, progress=watched), cache)
        # What solving has to say, it must say each time.
        if not rules.problems and not watched.noticed:
            names = ", ".join(family.name for family in self.families)
            cache.put(key, rules_to_bytes(rules), f"rules of {len(rules.entries)} sectors: {names}")
        return rules

    def solved(self, options: SolveOptions, cache: Cache | None) -> RuleSet:
        from gfreduce.solve.cached_sectors import CachedSectors
        from gfreduce.solve.driver import solve_families

        corners = (Integral(family, sector.indices([0] * sector.size)) for family, sector in self.tops or ())
        wanted = None if self.tops is None else [*corners]
        solve = partial(solve_families, self.families, options, wanted=wanted, look_above=self.look_above)
        if cache is not None:
            solver = CachedSectors(cache)
            # Rules from other kinematics have passed a check at sample points only. They get no say in a failure.
            try:
                rules = solve(solver=solver)
                if not (rules.problems and solver.reused):
                    return rules
            except (CheckError, IncompleteError):
                if not solver.reused:
                    raise
        return solve()


class _Watched(Progress):
    def __init__(self, progress: Progress) -> None:
        self._progress, self.noticed = progress, False

    def start(self, label: str, total: int | None = None) -> None:
        self._progress.start(label, total)

    def advance(self, steps: int = 1) -> None:
        self._progress.advance(steps)

    def notice(self, text: str) -> None:
        self.noticed = True
        self._progress.notice(text)


def _nonzero(families: Sequence[Family], integrals: Iterable[Integral]) -> list[FamilySector]:
    nonzero = [set(family.sectors) for family in families]
    places = {FamilySector(each.family, families[each.family].with_offset_lines(each.sector)) for each in integrals}
    return [place for place in places if place.sector in nonzero[place.family]]


def _highest(places: Iterable[FamilySector]) -> list[FamilySector]:
    tops: list[FamilySector] = []
    for place in sorted(places, key=lambda place: place.order, reverse=True):
        if not _below([place], tops):
            tops.append(place)
    return tops


def _below(places: Iterable[FamilySector], tops: Sequence[FamilySector]) -> list[FamilySector]:
    return [p for p in places if any(top.family == p.family and top.sector.contains(p.sector) for top in tops)]


def _nameless(family: Family) -> object:
    """All that the rules depend on."""
    momenta = [f"q{number}" for number in range(len(family.loop_momenta) + len(family.external_momenta))]
    bare = replace(
        family,
        name="",
        assignments=(),
        loop_momenta=tuple(momenta[: len(family.loop_momenta)]),
        external_momenta=tuple(momenta[len(family.loop_momenta) :]),
        denominators=tuple(replace(each, text="") for each in family.denominators),
        seed_equations=tuple(replace(equation, label="") for equation in family.seed_equations),
    )
    return family_to_json(bare)
