"""From families to their verified rule set."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from gfreduce.family.model import Family
from gfreduce.family.sectors.conjugates import exchanged_across_cuts
from gfreduce.family.sectors.symmetries import Symmetries
from gfreduce.lattice.integral import Integral
from gfreduce.planning.basis import use_basis
from gfreduce.reduction.identities import preferred_masters
from gfreduce.reduction.plans import new_planner
from gfreduce.rules.model import FamilySector, RuleSet, SectorMap, SectorRules
from gfreduce.solve.counts import wrong_counts
from gfreduce.solve.layout import all_sectors, reached_sectors, sector_maps
from gfreduce.solve.options import SolveOptions
from gfreduce.solve.relations import find_relations
from gfreduce.solve.sectors import Place, search_sectors, why_incomplete
from gfreduce.verification.checks import verify

Solver = Callable[[Sequence[Family], Sequence[Place], SolveOptions], Mapping[Place, SectorRules]]
"""Gives the rules of the sectors, as `search_sectors` does."""

_CONJUGATES = (
    "The cuts of {name} separate its loops, and a symmetry exchanges them. That is wrong if one side is complex "
    "conjugated, as in an amplitude times its conjugate. Then give 'prescriptions': 1 for the loop momenta of one "
    "side, -1 for the other's, and 0 for phase space. Otherwise give them all as 1, which ends this notice."
)


def solve_family(family: Family, options: SolveOptions) -> RuleSet:
    return solve_families([family], options)


def solve_families(
    families: Sequence[Family],
    options: SolveOptions,
    *,
    siblings: Sequence[str] = (),
    wanted: Sequence[Integral] | None = None,
    solver: Solver = search_sectors,
) -> RuleSet:
    """The rules of the families and the relations among their masters. Incomplete rules come back with `problems`.

    With `wanted`, the set may lack sectors that neither those integrals nor the preferred masters need.
    """
    preferred = preferred_masters(families)
    calculation = _Calculation(families, options, None if wanted is None else [*wanted, *preferred], solver)
    rules = replace(calculation.related(options.symmetries), siblings=tuple(siblings))
    if rules.problems:
        return rules
    problems = tuple(wrong_counts(rules, lambda: calculation.related(not options.symmetries)))
    if preferred:
        rules = replace(rules, basis=use_basis(new_planner(rules), preferred))
    verify(rules, quick=True, progress=options.progress)
    return replace(rules, problems=problems)


class _Calculation:
    """No sector is searched twice, though a stated count of masters may call for both choices of symmetries."""

    def __init__(
        self, families: Sequence[Family], options: SolveOptions, wanted: Sequence[Integral] | None, solver: Solver
    ) -> None:
        self._families, self._options, self._wanted, self._solver = families, options, wanted, solver
        self._searched: dict[Place, SectorRules] = {}

    def related(self, with_symmetries: bool) -> RuleSet:
        """The rules with their default basis."""
        families, options = self._families, self._options
        if with_symmetries:
            options.progress.start("Finding symmetries")
        symmetries = Symmetries(families) if with_symmetries else None
        places = all_sectors(families) if self._wanted is None else reached_sectors(families, symmetries, self._wanted)
        entries: dict[FamilySector, SectorRules | SectorMap] = {}
        if symmetries:
            entries |= sector_maps(symmetries, places)
        if symmetries and options.symmetries:
            for number in exchanged_across_cuts(symmetries, ((n, sector.mask) for n, sector in places)):
                options.progress.notice(_CONJUGATES.format(name=families[number].name))
        own = [place for place in places if place not in entries]
        self._searched |= self._solver(families, [place for place in own if place not in self._searched], options)
        entries |= {place: self._searched[place] for place in own}
        rules = RuleSet.of(families, with_symmetries, entries)
        if unsolved := [place for place in reversed(own) if self._searched[place].unsolved]:
            return replace(rules, problems=tuple(map(self._why_incomplete, unsolved)))
        rules = replace(rules, relations=find_relations(rules, symmetries, options))
        return replace(rules, basis=rules.default_basis)

    def _why_incomplete(self, place: FamilySector) -> str:
        family = self._families[place.family]
        message = why_incomplete(family, self._searched[place], self._options)
        return f"{family.name}: {message}" if len(self._families) > 1 else message
