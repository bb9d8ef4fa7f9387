"""The masters in another dimension, through those in the dimension d."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from gfreduce.algebra.coefficient import Coefficient
from gfreduce.algebra.polynomials import polynomial_ring
from gfreduce.algebra.quotients import Quotient, Quotients
from gfreduce.reduction.bases import Candidates
from gfreduce.reduction.dimensions import Shifts, check_step
from gfreduce.reduction.request import Master, ReduceOptions, Terms
from gfreduce.reduction.sums import answers, expanded, masters, taken_apart
from gfreduce.reduction.task import Task
from gfreduce.rules.model import RuleSet


def shifted_masters(rules: RuleSet, step: int, options: ReduceOptions) -> tuple[tuple[Master, ...], list[Terms]]:
    """The basis, and each of its masters in d + step. The coefficients of a basis that hold d are shifted too.

    Each step of two is reduced on its own, since the product of the operators would have integrals of twice the rank.
    """
    check_step(step)
    basis, candidates, shifts = masters(rules, options), Candidates.of(rules, options), Shifts(rules.families)
    unit = (step > 0) * 2 - (step < 0) * 2
    task = Task(rules, [shifts.of(candidates.sum(master), unit) for master in basis], candidates, options)
    variables = task.variables()
    if step == unit:
        return basis, list(answers(task, variables))
    task = replace(task, options=replace(options, series=None, apart=()))
    rows = list(answers(task, variables))
    quotients = Quotients(polynomial_ring(variables.shown))
    for reached in range(unit, step, unit):
        further = answers(task, variables.shifted(rules.family.dimension, reached))
        rows = _product(quotients, basis, list(further), rows, options.modulus)
    return basis, [taken_apart(expanded(terms, options.series), options.apart) for terms in rows]


def _product(
    quotients: Quotients, basis: Sequence[Master], left: list[Terms], right: list[Terms], modulus: int | None
) -> list[Terms]:
    rows = {
        master: [(m, quotients.of_coefficient(c)) for m, c in terms] for master, terms in zip(basis, right, strict=True)
    }

    def total(parts: list[Quotient]) -> Coefficient:
        if modulus:
            return Coefficient.number(sum(int(top.leading_coefficient()) for top, _ in parts) % modulus)
        return quotients.total(parts)

    def row(terms: Terms) -> Terms:
        parts: defaultdict[Master, list[Quotient]] = defaultdict(list)
        for middle, coefficient in terms:
            above, below = quotients.of_coefficient(coefficient)
            for master, (top, bottom) in rows[middle]:
                parts[master].append((above * top, below + bottom))
        return tuple((master, found) for master in basis if master in parts and (found := total(parts[master])))

    return [*map(row, left)]
