"""Reducing a list of integrals to masters: exactly, or at a point modulo a prime."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from random import Random

from flint import fmpq

from gfreduce.algebra.coefficient import Coefficient
from gfreduce.algebra.polynomials import polynomial_ring
from gfreduce.kernel import _core
from gfreduce.lattice.integral import Integral
from gfreduce.lattice.sector import Indices, comma_separated
from gfreduce.planning.basis import use_basis
from gfreduce.planning.forecast import check_forecast
from gfreduce.planning.planner import SPECIAL_PRIME, Planner, Terms
from gfreduce.planning.variables import Variables
from gfreduce.reconstruction.coefficients import reconstruct
from gfreduce.reconstruction.processor import Machine
from gfreduce.reconstruction.settings import Settings
from gfreduce.reduction.plans import new_planner
from gfreduce.reduction.request import ReduceOptions, Reduction
from gfreduce.reduction.singular import VanishingFactorError, check_family_is_defined, vanishing_factor
from gfreduce.reduction.validation import checked_integrals, checked_variables, preferred_masters
from gfreduce.rules.model import RuleSet
from gfreduce.runtime.checkpoint import discard


def basis(rules: RuleSet, options: ReduceOptions) -> tuple[Indices, ...]:
    """The masters that results are given in."""
    if options.preferred_masters is None:
        return rules.masters
    masters = use_basis(new_planner(rules, max_terms=options.max_terms), _integrals(preferred_masters(rules, options)))
    return tuple(master.indices for master in masters)


def _integrals(listed: Sequence[Indices]) -> list[Integral]:
    return [Integral(0, indices) for indices in listed]


def reduce_integrals(rules: RuleSet, integrals: Sequence[Indices], options: ReduceOptions) -> Iterator[Reduction]:
    """One reduction for each integral, in order. A bad request is refused at once, not at the first result."""
    integrals = checked_integrals(rules.family, integrals)
    variables = checked_variables(rules.family, options)
    check_family_is_defined(variables, options.modulus)
    if options.modulus:
        return _modular(rules, integrals, variables, options, options.modulus)
    variables = variables.economised()
    try:
        planner, table = plan(rules, integrals, variables, options)
    except _core.SingularStep:
        try:
            planner, table, _ = _generic_plan(rules, integrals, variables, options)
        except VanishingFactorError as error:
            if not error.in_dimension_only:
                raise
            return _limit_in_dimension(rules, integrals, variables, options)
    return _exact(planner, integrals, table, variables, options)


def plan(
    rules: RuleSet, integrals: Sequence[Indices], variables: Variables, options: ReduceOptions, prime: int | None = None
) -> tuple[Planner, list[Terms]]:
    """A plan that can be compiled or, with a prime, one that holds just the values at the variables' point."""
    options.progress.start("Planning")
    check_forecast(lambda: new_planner(rules, max_terms=options.max_terms), _integrals(integrals), options.max_terms)
    planner = new_planner(rules, variables, prime or SPECIAL_PRIME, recording=not prime, max_terms=options.max_terms)
    use_basis(planner, _integrals(preferred_masters(rules, options)))
    table = planner.integrals(_integrals(integrals))
    if rescued := planner.rescued:
        options.progress.notice(
            f"No rule held for {len(rescued)} of the {len(planner.plan):,} integrals in the plan, such as "
            f"{comma_separated(rescued[0])}. A search at each of these points reduced it; the results are exact."
        )
    return planner, table


def _exact(
    planner: Planner, integrals: Sequence[Indices], table: list[Terms], variables: Variables, options: ReduceOptions
) -> Iterator[Reduction]:
    weights = {
        node: variables.scaling.weight(integral, master.indices) if variables.scaling else 0
        for integral, terms in zip(integrals, table, strict=True)
        for master, node in terms
    }
    settings = Settings(
        max_terms=options.max_terms,
        jobs=options.jobs,
        scheduler=options.scheduler,
        checkpoint=options.checkpoint,
        progress=options.progress,
    )
    rows = reconstruct(planner.nodes, table, weights, variables, settings)
    for row, integral, terms in zip(rows, integrals, table, strict=True):
        yield Reduction(integral, tuple((master.indices, row[node]) for master, node in terms if node in row))
    discard(options.checkpoint)


def _modular(
    rules: RuleSet, integrals: Sequence[Indices], variables: Variables, options: ReduceOptions, modulus: int
) -> Iterator[Reduction]:
    try:
        planner, table = plan(rules, integrals, variables, options, modulus)
        values = {node: planner.graph.special_value(node) for terms in table for _, node in terms}
    except _core.SingularStep:
        _, table, values = _generic_plan(rules, integrals, variables, options)
    return (
        Reduction(
            integral, tuple((master.indices, Coefficient(str(values[n]), ())) for master, n in terms if values[n])
        )
        for integral, terms in zip(integrals, table, strict=True)
    )


def _generic_plan(
    rules: RuleSet, integrals: Sequence[Indices], variables: Variables, options: ReduceOptions
) -> tuple[Planner, list[Terms], dict[int, int]]:
    """For values at which some step is singular. The results may not need that step; if they do, the error says why."""
    planner, table = plan(rules, integrals, replace(variables, at={}, scaling=None), options)
    outputs, prime = [node for terms in table for _, node in terms], options.modulus or SPECIAL_PRIME
    sampler = Machine.of(options.jobs).sampler(_core.Program(planner.graph, outputs), prime)
    ((values, vanished),) = sampler.values([variables.point(prime, Random(0))])
    if vanished is not None:
        raise vanishing_factor(planner.nodes, vanished, variables, options)
    return planner, table, dict(zip(outputs, values, strict=True))


def _limit_in_dimension(
    rules: RuleSet, integrals: Sequence[Indices], variables: Variables, options: ReduceOptions
) -> Iterator[Reduction]:
    """Poles of single steps in the dimension often cancel, so the value is put in last."""
    name = variables.symbols[0]
    others = {symbol: value for symbol, value in variables.at.items() if symbol != name}
    ring = polynomial_ring([symbol for symbol in variables.symbols if symbol not in variables.at])
    value = variables.at[name]
    values = {name: ring.constant(fmpq(value.numerator, value.denominator))}
    reductions = []
    for reduction in reduce_integrals(rules, integrals, replace(options, at=others)):
        try:
            terms = [(master, c.to_rational().substituted(ring, values)) for master, c in reduction.terms]
        except ZeroDivisionError:
            pole = value.denominator * polynomial_ring(variables.symbols).gen(0) - value.numerator
            raise VanishingFactorError([pole], variables, None) from None
        reductions.append(Reduction(reduction.integral, tuple((m, Coefficient.of(c)) for m, c in terms if c)))
    return iter(reductions)
