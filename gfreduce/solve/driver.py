"""From families to their verified rule set."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache

from gfreduce.family.model import Family
from gfreduce.family.sectors.conjugates import exchanged_across_cuts
from gfreduce.lattice.integral import Integral
from gfreduce.planning.basis import use_basis
from gfreduce.reduction.identities import preferred_masters
from gfreduce.reduction.plans import new_planner
from gfreduce.rules.model import FamilySector, RuleSet, SectorMap, SectorRules
from gfreduce.solve.counts import wrong_counts
from gfreduce.solve.crossed import Solver, with_crossings
from gfreduce.solve.layout import Layout, Part, has_cheap_rules
from gfreduce.solve.offset_masters import with_regular_masters
from gfreduce.solve.options import SolveOptions
from gfreduce.solve.sectors import Place, search_sectors, why_incomplete
from gfreduce.solve.seed_relations import seed_relations
from gfreduce.solve.symmetry_relations import symmetry_relations
from gfreduce.verification.checks import verify
from gfreduce.verification.residuals import UnreducedIdentityError

_CONJUGATES = (
    "The cuts of {name} separate its loops, and a symmetry exchanges them. That is wrong if one side is complex "
    "conjugated, as in an amplitude times its conjugate. Then give 'prescriptions': 1 for the loop momenta of one "
    "side, -1 for the other's, and 0 for phase space. Otherwise give them all as 1, which ends this notice."
)


def solve_families(
    families: Sequence[Family],
    options: SolveOptions,
    *,
    siblings: Sequence[str] = (),
    wanted: Sequence[Integral] | None = None,
    look_above: bool = True,
    solver: Solver = search_sectors,
) -> RuleSet:
    """The rules of the families and the relations among their masters. Incomplete rules come back with `problems`.

    With `wanted`, the set has only the sectors that those integrals and the preferred masters need; see `Part`.
    """
    part = None if wanted is None else Part([*wanted, *preferred_masters(families)], look_above)
    calculation = _Calculation(families, options, part, solver)
    try:
        rules = calculation.verified(seed_everywhere=False)
    except UnreducedIdentityError:
        # Critical points are only a guide to the sectors that relate masters.
        rules = calculation.verified(seed_everywhere=True)
    return replace(rules, siblings=tuple(siblings))


class _Calculation:
    """No sector is searched twice, though a stated count of masters may call for both choices of symmetries."""

    def __init__(self, families: Sequence[Family], options: SolveOptions, part: Part | None, solver: Solver) -> None:
        self._families, self._options, self._part, self._solver = families, options, part, solver
        self._searched: dict[Place, SectorRules] = {}
        self._layout = cache(self._new_layout)

    def verified(self, *, seed_everywhere: bool) -> RuleSet:
        options = self._options
        rules = self._related(options.symmetries, seed_everywhere)
        if rules.problems:
            return rules
        problems = tuple(wrong_counts(rules, lambda: self._related(not options.symmetries, seed_everywhere)))
        rules = with_regular_masters(rules)
        if preferred := preferred_masters(rules.families):
            rules = replace(rules, basis=use_basis(new_planner(rules), preferred))
        verify(rules, quick=True, progress=options.progress)
        return replace(rules, problems=problems)

    def _related(self, with_symmetries: bool, seed_everywhere: bool) -> RuleSet:
        """The rules with their default basis."""
        layout = self._layout(with_symmetries)
        if layout.maps and not self._options.maps and has_cheap_rules(self._families):
            rules = self._with_maps(layout, {}, seed_everywhere)
            # A map relates integrals with numerators too, so it may leave fewer masters than the symmetries of U + F.
            if not rules.problems and layout.maps.keys().isdisjoint(map(FamilySector.of, rules.basis)):
                return rules
        return self._with_maps(layout, layout.maps, seed_everywhere)

    def _with_maps(self, layout: Layout, maps: Mapping[FamilySector, SectorMap], seed_everywhere: bool) -> RuleSet:
        searched = [place for place in layout.places if place not in maps]
        if missing := [place for place in searched if place not in self._searched]:
            self._searched |= with_crossings(self._solver, layout.forms, missing, self._options)
        solved = {place: self._searched[place] for place in searched}
        rules = RuleSet.of(self._families, layout.symmetries is not None, {**maps, **solved})
        if unsolved := [place for place in reversed(solved) if solved[place].unsolved]:
            return replace(rules, problems=tuple(map(self._why_incomplete, unsolved)))
        self._options.progress.start("Relating masters")
        if layout.symmetries:
            rules = replace(rules, relations=symmetry_relations(rules, layout.symmetries))
        seeded = layout.places if seed_everywhere else list(filter(layout.is_degenerate, solved))
        rules = replace(rules, relations=seed_relations(rules, seeded, self._options))
        return replace(rules, basis=rules.default_basis)

    def _new_layout(self, with_symmetries: bool) -> Layout:
        progress = self._options.progress
        progress.start("Finding symmetries" if with_symmetries else "Listing sectors")
        layout = Layout(self._families, self._part, with_symmetries=with_symmetries)
        if layout.symmetries and self._options.symmetries:
            for number in exchanged_across_cuts(layout.symmetries, ((n, sector.mask) for n, sector in layout.places)):
                progress.notice(_CONJUGATES.format(name=self._families[number].name))
        return layout

    def _why_incomplete(self, place: FamilySector) -> str:
        family = self._families[place.family]
        message = why_incomplete(family, self._searched[place], self._options)
        return f"{family.name}: {message}" if len(self._families) > 1 else message
