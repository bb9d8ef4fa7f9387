"""The verification of a rule set, from the families' denominators alone."""

from gfreduce.errors import CheckError, IncompleteError, InputError
from gfreduce.rules.model import FamilySector, RuleSet
from gfreduce.runtime.progress import SILENT, Progress
from gfreduce.verification.coverage import check_coverage
from gfreduce.verification.equations import check_seed_equations, stored_equations
from gfreduce.verification.field import Sample
from gfreduce.verification.maps import check_maps
from gfreduce.verification.names import within
from gfreduce.verification.residuals import check_reductions
from gfreduce.verification.rules import RuleCheck
from gfreduce.verification.sampling import generic_cost, guard_cost, sampled
from gfreduce.verification.shifts import check_shifts
from gfreduce.verification.symanzik import Symanzik, check_sectors, check_symmetries

_QUICK_BUDGET = 600
_DERIVATION_BUDGET = 3_000_000
_GUARD_BUDGET = 1_500_000


def verify(rules: RuleSet, *, quick: bool = False, progress: Progress = SILENT) -> list[str]:
    """Lines that say what was checked. Raises CheckError at the first fault, and IncompleteError for incomplete rules.

    The quick version tries fewer and lower seeds, and only a few single rules.
    """
    if rules.problems:
        raise IncompleteError("\n".join(rules.problems))
    progress.start("Checking seed equations, sectors, maps and coverage")
    checks = _Checks(rules, progress)
    lines = [
        checks.seed_equations(),
        checks.sectors(),
        check_symmetries(rules, checks.symanziks),
        check_maps(rules, checks.samples),
        check_coverage(rules, quick),
        checks.derivations(_QUICK_BUDGET if quick else _DERIVATION_BUDGET),
        checks.guards(_QUICK_BUDGET if quick else _GUARD_BUDGET),
    ]
    if not quick:
        # It loads SymEngine.
        from gfreduce.verification.operators import check_operators

        lines.append(check_operators(rules))
    progress.start("Checking IBP identities")
    try:
        lines += check_reductions(rules, checks.samples, quick, progress)
        if not quick:
            progress.start("Checking dimension shifts")
            lines.append(check_shifts(rules, checks.samples[0].values))
    except (InputError, IncompleteError) as error:
        raise CheckError(f"The rules cannot be applied at a random point: {error}") from error
    return [*lines, "Values were compared modulo the prime 2^61 - 1, at a random value of each symbol."]


class _Checks:
    """Those that take one family, or one rule, at a time."""

    def __init__(self, rules: RuleSet, progress: Progress) -> None:
        self._rules, self._progress, self._solved = rules, progress, rules.solved()
        self.samples = list(map(Sample, rules.families))
        self.symanziks = list(map(Symanzik, self.samples))
        self._stored = list(map(stored_equations, self.samples))

    def seed_equations(self) -> str:
        for number, (sample, stored) in enumerate(zip(self.samples, self._stored, strict=True)):
            with within(self._rules, number):
                check_seed_equations(sample, stored)
        count = sum(map(len, self._stored))
        return f"Seed equations: {count} of {count} are total derivatives in Baikov's representation."

    def sectors(self) -> str:
        for number, symanzik in enumerate(self.symanziks):
            with within(self._rules, number):
                check_sectors(symanzik)
        count = sum(len(family.sectors) for family in self._rules.families)
        return f"Sectors: by U + F and the cuts, exactly the {count} that are listed are non-zero."

    def derivations(self, budget: int) -> str:
        chosen = sampled(self._solved, generic_cost, budget)
        self._progress.start("Checking derivations", len(chosen))
        for place, number in chosen:
            with within(self._rules, place.family):
                self._rule(place, number).check_generic()
            self._progress.advance()
        expanded = sum(self._solved[place].rules[number].expansion is not None for place, number in chosen)
        return (
            f"Derivations: {self._share(len(chosen))} follow from their derivations at generic indices. "
            f"Expansions among them: {expanded}."
        )

    def guards(self, budget: int) -> str:
        chosen, points, excused = sampled(self._solved, guard_cost, budget), 0, 0
        self._progress.start("Checking guards", len(chosen))
        for place, number in chosen:
            with within(self._rules, place.family):
                tried, failed = self._rule(place, number).check_guards()
            points, excused = points + tried, excused + failed
            self._progress.advance()
        proofs = [rule.proved for entry in self._solved.values() for rule in entry.rules]
        return (
            f"Guards: {self._share(len(chosen))} were tried at the {points} points where a missing guard would show. "
            + (f"Isolated failures, at points that need no such rule: {excused}. " if excused else "")
            + f"The solver had proved the guards of {sum(proofs)} rules and sampled those of {proofs.count(False)}."
        )

    def _rule(self, place: FamilySector, number: int) -> RuleCheck:
        return RuleCheck(self.samples[place.family], self._stored[place.family], self._solved[place], number)

    def _share(self, count: int) -> str:
        total = sum(len(entry.rules) for entry in self._solved.values())
        return f"all {total} rules" if count == total else f"a sample of {count} of the {total} rules"
