"""Sums of integrals in terms of masters. Tables, amplitudes, differential equations and shifts are all such sums."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from gfreduce.algebra.coefficient import Coefficient
from gfreduce.algebra.polynomials import polynomial_ring, residue
from gfreduce.lattice.integral import Integral
from gfreduce.planning.planner import SPECIAL_PRIME, SingularStep
from gfreduce.planning.variables import EPS, Variables
from gfreduce.reduction.exact import VanishingPivotError, exact_terms
from gfreduce.reduction.request import Master, ReduceOptions, Sum, Terms
from gfreduce.reduction.singular import GenericPlan, check_families_are_defined
from gfreduce.reduction.task import Task
from gfreduce.rules.model import RuleSet


def masters(rules: RuleSet, options: ReduceOptions) -> tuple[Master, ...]:
    """The basis that results are given in."""
    if options.preferred is None and options.basis is None:
        return rules.basis
    task = Task.of(rules, [], replace(options, apart=(), modulus=None))
    variables = task.variables(columns=())
    return task.plan(variables.released(variables.at), SPECIAL_PRIME).masters


def reduce_sums(rules: RuleSet, sums: Sequence[Integral | Sum], options: ReduceOptions) -> Iterator[Terms]:
    """The terms of each sum, in order and as they are finished. A bad request is refused at once.

    >>> from gfreduce.family.reader.file import read_family
    >>> from gfreduce import solve_family
    >>> text = "{loop_momenta: [k], kinematics: {invariants: [m]}, propagators: [k^2 - m]}"
    >>> rules = solve_family(read_family(text, "tadpole"), jobs=1)
    >>> [((master, coefficient),)] = reduce_sums(rules, [Integral(0, (2,))], ReduceOptions(eps=True))
    >>> master.indices, coefficient.text
    ((1,), '-(eps-1)/m')
    """
    task = Task.of(rules, sums, options)
    return answers(task, task.variables())


def answers(task: Task, variables: Variables) -> Iterator[Terms]:
    """As `reduce_sums`, with the task's variables."""
    options = task.options
    check_families_are_defined(task.rules.families, variables, options)
    if options.modulus:
        return _modular(task, variables, options.modulus)
    try:
        rows = exact_terms(task, variables, options.series)
    except VanishingPivotError as singular:
        if (found := _limits(singular, variables)) is None:
            raise singular.generic.error(singular.pivot, None) from None
        rows = (expanded(terms, options.series) for terms in found)
    return (taken_apart(terms, options.apart) for terms in rows)


def factorised(rows: Sequence[Terms], variables: Variables, options: ReduceOptions) -> list[Terms]:
    """With long numerators factored too, which a table cannot afford."""
    if options.modulus or options.series is not None:
        return list(rows)
    from gfreduce.algebra.quotients import Quotients

    quotients = Quotients(polynomial_ring(variables.shown))
    return [tuple((master, quotients.total([quotients.of_coefficient(c)])) for master, c in terms) for terms in rows]


def expanded(terms: Terms, order: int | None) -> Terms:
    """With exact coefficients expanded through that power of eps, if there is one."""
    if order is None:
        return terms
    from gfreduce.algebra import series

    return tuple((master, found) for master, c in terms if (found := series.expanded(c, EPS, order)))


def taken_apart(terms: Terms, symbols: Sequence[str]) -> Terms:
    if not symbols:
        return terms
    from gfreduce.algebra.partial_fractions import apart

    return tuple((master, apart(coefficient, symbols)) for master, coefficient in terms)


def _limits(singular: VanishingPivotError, variables: Variables) -> list[Terms] | None:
    from gfreduce.reduction.limits import limits

    return limits(singular.generic, variables)


def _modular(task: Task, variables: Variables, modulus: int) -> Iterator[Terms]:
    try:
        planned = task.plan(variables, modulus)
        values = {node: planned.nodes.graph.special_value(node) for node in planned.outputs}
    except SingularStep:
        generic = GenericPlan.of(task, variables)
        planned, probe = generic.planned, generic.probe(modulus=modulus)
        if probe.vanished is not None:
            if (found := _residues_of_fractions(task, variables, modulus)) is None:
                raise generic.error(probe.vanished, modulus) from None
            return iter(found)
        values = dict(zip(planned.outputs, probe.values, strict=True))
    return (tuple((m, Coefficient.number(values[node])) for m, node in row if values[node]) for row in planned.table)


def _residues_of_fractions(task: Task, variables: Variables, modulus: int) -> list[Terms] | None:
    """A pivot that the prime divides may cancel in the exact numbers. None if it does not."""
    try:
        rows: list[Terms] | None = list(exact_terms(task, variables))
    except VanishingPivotError as singular:
        rows = _limits(singular, variables)
    if rows is None:
        return None
    numbers = [[(master, c.to_rational().numerator.leading_coefficient()) for master, c in terms] for terms in rows]
    if any(number.q % modulus == 0 for row in numbers for _, number in row):
        return None
    return [
        tuple((m, Coefficient.number(r)) for m, number in row if (r := residue(number, modulus))) for row in numbers
    ]
