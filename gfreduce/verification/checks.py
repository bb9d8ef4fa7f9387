"""The verification of a rule set, from the family's denominators alone."""

from collections.abc import Sequence

from gfreduce.errors import CheckError, IncompleteError, InputError
from gfreduce.rules.model import RuleSet
from gfreduce.runtime.progress import SILENT, Progress
from gfreduce.verification.coverage import check_coverage
from gfreduce.verification.equations import Equation, FreshEquations, check_seeds, stored_equations
from gfreduce.verification.field import Sample
from gfreduce.verification.residuals import check_identities, check_masters
from gfreduce.verification.rules import RuleCheck
from gfreduce.verification.sampling import generic_cost, guard_cost, sampled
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
    progress.start("Checking seeds, sectors and coverage")
    sample = Sample(rules.family)
    fresh, stored, symanzik = FreshEquations(sample), stored_equations(sample), Symanzik(sample)
    ibp = fresh.ibp()
    lines = [
        check_seeds(sample, stored, [*ibp, *fresh.lorentz()]),
        check_sectors(symanzik),
        check_symmetries(symanzik, rules.relations),
        check_coverage(rules),
        _check_derivations(rules, sample, stored, _QUICK_BUDGET if quick else _DERIVATION_BUDGET, progress),
        _check_guards(rules, sample, stored, _QUICK_BUDGET if quick else _GUARD_BUDGET, progress),
    ]
    progress.start("Checking IBP identities")
    try:
        lines += [check_masters(rules, sample), check_identities(rules, sample, ibp, quick, progress)]
    except (InputError, IncompleteError) as error:
        raise CheckError(f"The rules cannot be applied at a random point: {error}") from error
    return [*lines, "Values were compared modulo the prime 2^61 - 1, at a random value of each symbol."]


def _check_derivations(
    rules: RuleSet, sample: Sample, seeds: Sequence[Equation], budget: int, progress: Progress
) -> str:
    chosen, nonzero = sampled(rules, generic_cost, budget), set(rules.family.sectors)
    progress.start("Checking derivations", len(chosen))
    for entry, number in chosen:
        RuleCheck(sample, seeds, entry, number).check_generic(nonzero.__contains__)
        progress.advance()
    expanded = sum(entry.rules[number].expansion is not None for entry, number in chosen)
    return (
        f"Derivations: {_share(len(chosen), rules)} follow from their derivations at generic indices. "
        f"Expansions among them: {expanded}."
    )


def _check_guards(rules: RuleSet, sample: Sample, seeds: Sequence[Equation], budget: int, progress: Progress) -> str:
    chosen, points, excused = sampled(rules, guard_cost, budget), 0, 0
    progress.start("Checking guards", len(chosen))
    for entry, number in chosen:
        tried, failed = RuleCheck(sample, seeds, entry, number).check_guards()
        points, excused = points + tried, excused + failed
        progress.advance()
    proofs = [rule.proved for entry in rules.sectors for rule in entry.rules]
    return (
        f"Guards: {_share(len(chosen), rules)} were tried at the {points} points where a missing guard would show. "
        + (f"Isolated failures, at points that need no such rule: {excused}. " if excused else "")
        + f"The solver had proved the guards of {sum(proofs)} rules and sampled those of {proofs.count(False)}."
    )


def _share(count: int, rules: RuleSet) -> str:
    total = sum(len(entry.rules) for entry in rules.sectors)
    return f"all {total} rules" if count == total else f"a sample of {count} of the {total} rules"
