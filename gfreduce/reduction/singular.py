"""Saying why the rules do not hold at the requested values."""

from collections.abc import Sequence
from random import Random
from typing import NamedTuple

from gfreduce.algebra.polynomials import Polynomial, RationalFunction, polynomial_ring, polynomial_text, residue
from gfreduce.errors import SingularPointError
from gfreduce.family.model import Family
from gfreduce.kernel.evaluation import Evaluator, Probe, Processor, Program
from gfreduce.planning.planner import SPECIAL_PRIME
from gfreduce.planning.substitution import composed, projected, symbols_in
from gfreduce.planning.variables import Variables
from gfreduce.reconstruction.coefficients import reconstruct
from gfreduce.reconstruction.settings import Settings
from gfreduce.reduction.request import ReduceOptions
from gfreduce.reduction.task import Planned, Task

LIMITS = (
    "The rules are singular at these values, so the coefficients are limits. The masters may then be related "
    "or singular. For the integrals at these very kinematics, solve the family with their values in --set."
)


class GenericPlan(NamedTuple):
    """A plan that knows of no values, for those at which some step is singular. The results may not need that step."""

    task: Task
    variables: Variables
    planned: Planned
    program: Program

    @classmethod
    def of(cls, task: Task, variables: Variables) -> "GenericPlan":
        planned = task.plan(variables.released(variables.at))
        return cls(task, variables, planned, planned.program(Processor.of(task.options.jobs)))

    def probe(self, released: Sequence[str] = (), modulus: int | None = None) -> Probe:
        """The outputs at the variables' values. Those that have none, or are released, are random."""
        prime = modulus or SPECIAL_PRIME
        point = self.variables.released(released).point(prime, Random(0))
        return Evaluator(self.program, prime, Processor.of(1)).at(point)

    def error(self, pivot: int, modulus: int | None) -> SingularPointError:
        """For a pivot that vanishes at the values. Its factors are found by reconstructing it."""
        variables, options = self.variables, self.task.options
        settings = Settings(max_terms=options.limit(), jobs=options.jobs)
        (row,) = reconstruct(self.planned.nodes, [[(0, pivot)]], variables.released(variables.at), settings)
        above = (factor.polynomial for factor, power in row[pivot].summands[0].powers if power > 0)
        parts = [part for part in above if _is_zero(variables, part, modulus)]
        factors = [factor for part in parts for factor, _ in part.factor()[1]]
        causes = [_without_offsets(variables, f) for f in factors if _is_zero(variables, f, modulus)]
        return _division_error(self.task.rules.family, causes, options, modulus)


def check_families_are_defined(families: Sequence[Family], variables: Variables, options: ReduceOptions) -> None:
    """Refuses values at which the kinematics have a pole.

    Where only a factor vanishes that a seed equation was multiplied or divided by, the results are limits.
    """
    for name, image in variables.images.items():
        if _is_zero(variables, image.denominator, options.modulus):
            raise SingularPointError(f"--at: the value of {name} divides by zero. Choose other values.")
    for family in families:
        factors = [factor for factor in family.assumed_nonzero if vanishes(variables, factor, options.modulus)]
        if poles := [factor for factor in factors if any(not f.denominator % factor for f in family.kinematics)]:
            raise _division_error(family, poles, options, options.modulus)
        if factors:
            options.notice(LIMITS)


def _division_error(
    family: Family, factors: Sequence[Polynomial], options: ReduceOptions, modulus: int | None
) -> SingularPointError:
    """There are no factors if the modulus divides a number."""
    where = ", ".join(f"{name}={value}" for name, value in options.at.items())
    where += f" modulo {modulus}" if modulus else ""
    cause = " and ".join(map(polynomial_text, factors))
    held = {name for factor in factors for name in symbols_in(RationalFunction.of(factor))}
    if not factors:
        cause, advice = f"a multiple of {modulus}", "Use a larger --modulus; `solve --set` does not help here."
    elif len(held) == 1 and held.isdisjoint(family.invariants):
        advice = f"Leave {min(held)} a symbol or give it another value; `solve --set` fixes invariants only."
    else:
        advice = "For these kinematics, solve the family again with their values in --set."
    return SingularPointError(f"the reduction divides by {cause}, which vanishes at {where}. {advice}")


def vanishes(variables: Variables, polynomial: Polynomial, modulus: int | None) -> bool:
    """Whether a polynomial in the request's symbols is zero at their values."""
    return _is_zero(
        variables, composed(RationalFunction.of(polynomial), variables.ring, variables.images).numerator, modulus
    )


def _is_zero(variables: Variables, polynomial: Polynomial, modulus: int | None) -> bool:
    """The same for a polynomial in the variables' own symbols."""
    value = variables.fixed(RationalFunction.of(polynomial)).numerator
    return all(modulus and number.q % modulus and residue(number, modulus) == 0 for number in value.coeffs())


def _without_offsets(variables: Variables, factor: Polynomial) -> Polynomial:
    """An offset is the difference between a symbol and its value."""
    ring = polynomial_ring([*dict.fromkeys([*variables.symbols, *variables.offsets.values()])])
    gens = dict(zip(ring.names(), map(RationalFunction.of, ring.gens()), strict=True))
    values = {
        offset: gens[name] + gens[offset] - projected(variables.images[name], ring)
        for offset, name in variables.offsets.items()
    }
    return composed(RationalFunction.of(factor), ring, values).numerator
