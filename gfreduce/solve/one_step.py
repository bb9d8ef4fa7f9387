"""The rules that a request needs, straight from its families: from the cache, or found now and kept there."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import replace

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

_CHEAP_WORK = 100_000
"""In sectors times indices cubed: any two-loop family with four legs, which takes a second or two."""
_SERIAL_WORK = 40_000
"""Up to the massless double boxes, starting processes takes longer than it saves. Callers ask for many regardless."""


def rules_for(
    families: Sequence[Family],
    integrals: Iterable[Integral] | None,
    options: SolveOptions,
    cache: Cache | None,
    siblings: Sequence[str] = (),
) -> RuleSet:
    """Rules that reduce the integrals, or all integrals for None. Incomplete rules come back with `problems`.

    A sector above the integrals may, though rarely, relate their masters, and only its rules can show that. So all
    sectors are solved if that is cheap or at most doubles the work, and the result is that of `solve_families`. If not,
    a notice says what was left out. The choice depends on the request alone, and never on what the cache holds.
    """
    everything = _sectors(families)
    reached = everything if integrals is None else _below(everything, _tops(families, integrals))
    named = {place.family for place in reached}
    budget = _work(reached) + max(_CHEAP_WORK, _work(reached))
    choices = (everything, [place for place in everything if place.family in named], reached)
    chosen = next(places for places in choices if _work(places) <= budget)
    rules = rules_below(families, _corners(chosen), options, cache)
    if rules.is_partial and rules.basis:
        options.progress.notice(
            f"The request reaches {len(rules.entries)} of the {len(everything)} sectors, and only those are solved. "
            "In rare families the others relate its masters further; 'gfreduce solve' looks at all."
        )
    return replace(rules, siblings=tuple(siblings))


def rules_below(
    families: Sequence[Family], integrals: Iterable[Integral], options: SolveOptions, cache: Cache | None
) -> RuleSet:
    """The rules of the integrals' sectors, of all below them, and of those that symmetries lead to.

    They are not expanded, since a reduction needs only derivations.
    """
    options, tops = replace(options, expansion_budget=0), _tops(families, integrals)
    if cache is None:
        return _solved(families, tops, options, None)
    wanted = sorted((family, sector.mask) for family, sector in tops)
    key = json.dumps(
        ["rules", code_digest().hex(), [*map(_nameless, families)], wanted, options.symmetries, options.max_cutoff]
    )
    if (data := cache.get(key)) is not None:
        try:
            return replace(rules_from_bytes(data), families=tuple(families))
        except InputError:
            pass
    watched = _Watched(options.progress)
    rules = _solved(families, tops, replace(options, progress=watched), cache)
    # What solving has to say, it must say each time.
    if not rules.problems and not watched.noticed:
        names = ", ".join(family.name for family in families)
        cache.put(key, rules_to_bytes(rules), f"rules of {len(rules.entries)} sectors: {names}")
    return rules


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


def _solved(
    families: Sequence[Family], tops: Sequence[FamilySector], options: SolveOptions, cache: Cache | None
) -> RuleSet:
    from gfreduce.solve.cached_sectors import CachedSectors
    from gfreduce.solve.driver import solve_families

    everything = _sectors(families)
    reached = _below(everything, tops)
    wanted = None if len(reached) == len(everything) else _corners(tops)
    if _work(reached) <= _SERIAL_WORK:
        options = replace(options, jobs=1)
    if cache is not None:
        solver = CachedSectors(cache)
        # Rules from other kinematics have passed a check at sample points only. They get no say in a failure.
        try:
            rules = solve_families(families, options, wanted=wanted, solver=solver)
            if not (rules.problems and solver.reused):
                return rules
        except (CheckError, IncompleteError):
            if not solver.reused:
                raise
    return solve_families(families, options, wanted=wanted)


def _tops(families: Sequence[Family], integrals: Iterable[Integral]) -> list[FamilySector]:
    """The highest non-zero sectors among those of the integrals."""
    nonzero = [set(family.sectors) for family in families]
    places = {FamilySector(each.family, families[each.family].with_offset_lines(each.sector)) for each in integrals}
    tops: list[FamilySector] = []
    for place in sorted(places, key=lambda place: place.order, reverse=True):
        if place.sector in nonzero[place.family] and not _below([place], tops):
            tops.append(place)
    return tops


def _below(places: Iterable[FamilySector], tops: Sequence[FamilySector]) -> list[FamilySector]:
    return [p for p in places if any(top.family == p.family and top.sector.contains(p.sector) for top in tops)]


def _sectors(families: Sequence[Family]) -> list[FamilySector]:
    return [FamilySector(number, sector) for number, family in enumerate(families) for sector in family.sectors]


def _corners(places: Iterable[FamilySector]) -> list[Integral]:
    return [Integral(family, sector.indices([0] * sector.size)) for family, sector in places]


def _work(places: Iterable[FamilySector]) -> int:
    return sum(place.sector.size**3 for place in places)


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
        seeds=tuple(replace(seed, label="") for seed in family.seeds),
    )
    return family_to_json(bare)
