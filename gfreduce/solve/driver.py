"""From a family to its verified rule set."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from gfreduce.errors import InputError
from gfreduce.family.model import Family
from gfreduce.finder.rounds import Limits
from gfreduce.lattice.integral import Integral
from gfreduce.lattice.sector import Sector, comma_separated
from gfreduce.planning.basis import use_basis
from gfreduce.reduction.plans import new_planner
from gfreduce.rules.model import FamilySector, RuleSet, SectorRules
from gfreduce.solve.options import SolveOptions
from gfreduce.solve.relations import RelationFinder
from gfreduce.solve.sectors import solve_sectors
from gfreduce.verification.checks import verify

_FACES_NAMED = 6


def solve_family(family: Family, options: SolveOptions) -> RuleSet:
    return solve_families([family], options)


def solve_families(
    families: Sequence[Family],
    options: SolveOptions,
    *,
    siblings: Sequence[str] = (),
    wanted: Sequence[Integral] | None = None,
) -> RuleSet:
    """The rules of the families and the relations among their masters. Incomplete rules come back with `problems`.

    With `wanted`, the set may lack sectors that those integrals do not need.
    """
    entries: dict[FamilySector, SectorRules] = {}
    for number, family in enumerate(families):
        limits = _limits(family, options)
        entries |= {FamilySector(number, each.sector): each for each in solve_sectors(family, limits, options)}
    rules = RuleSet.of(families, options.symmetries, entries, siblings)
    if problems := tuple(_unsolved(rules, limits)):
        return replace(rules, problems=problems)

    options.progress.start("Relating masters")
    finder = RelationFinder(rules)
    rules = replace(rules, relations=finder.relations(options.symmetries))
    problems = tuple(_wrong_counts(rules, finder))
    del finder
    preferred = [Integral(n, indices) for n, family in enumerate(families) for indices in family.preferred_masters]
    rules = replace(rules, basis=use_basis(new_planner(rules), preferred) if preferred else rules.default_basis)
    verify(rules, quick=True, progress=options.progress)
    return replace(rules, problems=problems)


def _limits(family: Family, options: SolveOptions) -> Limits:
    max_cutoff = family.max_cutoff if options.max_cutoff is None else options.max_cutoff
    if max_cutoff < 0 or options.expansion_budget < 0:
        raise InputError("--max-cutoff and --expansion-budget cannot be negative.")
    return Limits(family.cutoff, max_cutoff, options.expansion_budget)


def _unsolved(rules: RuleSet, limits: Limits) -> Iterator[str]:
    for each in reversed(rules.sectors):
        if each.unsolved:
            named = [str(face) for face in each.unsolved[:_FACES_NAMED]]
            more = f" and {len(each.unsolved) - len(named)} more" if len(each.unsolved) > len(named) else ""
            yield (
                f"sector {rules.family.label(each.sector)} is incomplete at the cutoff {limits.max_cutoff}. "
                f"Left irreducible: {' ∪ '.join(named)}{more}. Raise max_cutoff, or pass --max-cutoff."
            )


def _wrong_counts(rules: RuleSet, finder: RelationFinder) -> Iterator[str]:
    """A stated count may be the one with symmetries or the one without."""
    for sector, stated in rules.family.stated_masters:
        left = [indices for indices in rules.default_masters if Sector.of(indices) == sector]
        if len(left) == stated:
            continue
        other = replace(rules, relations=finder.relations(not rules.symmetries))
        count = sum(Sector.of(indices) == sector for indices in other.default_masters)
        if count != stated:
            besides = f" ({count} {'without' if rules.symmetries else 'with'} symmetries)" if count != len(left) else ""
            points = ", ".join(f"({comma_separated(sector.point(indices))})" for indices in left) or "none"
            yield (
                f"the family states {stated} masters for sector {rules.family.label(sector)}, but it has "
                f"{len(left)}{besides}. The lattice points left: {points}. Correct or remove 'masters'"
                + (", since values given with --set can change the count." if rules.family.assignments else ".")
            )
