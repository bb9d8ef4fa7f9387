"""The derivative of an integral by an invariant or a mass, as a sum of integrals of the family."""

from dataclasses import dataclass
from itertools import combinations_with_replacement

from gfreduce.algebra.polynomials import RationalFunction
from gfreduce.algebra.sector import Indices
from gfreduce.algebra.spelling import quoted, suggestion
from gfreduce.errors import InputError
from gfreduce.family.linear import LinearSystem, combination
from gfreduce.family.model import Family
from gfreduce.family.symbolic import SymbolicKinematics


@dataclass(frozen=True)
class DerivativeTerm:
    """coefficient × ν[index] × I(ν + shift)."""

    shift: Indices
    index: int
    coefficient: RationalFunction


def derivative_terms(family: Family, variable: str) -> tuple[DerivativeTerm, ...]:
    """The terms whose sum is ∂I(ν)/∂variable, with the other invariants held fixed.

    A denominator changes through its own coefficients and constant, and through the external momenta, which move so
    that their Gram matrix follows the variable.
    """
    _check_variable(family, variable)
    kinematics = SymbolicKinematics(family)
    field = {pair: kinematics.expression(c) for pair, c in _vector_field(family, variable).items()}
    changes = [
        moved
        + kinematics.expression(denominator.constant.derivative(variable))
        + sum(
            kinematics.expression(c.derivative(variable)) * kinematics.products[pair]
            for pair, c in denominator.products
        )
        for moved, denominator in zip(kinematics.changes(field), family.denominators, strict=True)
    ]
    terms = kinematics.terms(changes).items()
    return tuple(DerivativeTerm(shift, index, c) for (shift, index), c in terms if index is not None)


def _vector_field(family: Family, variable: str) -> dict[tuple[int, int], RationalFunction]:
    """A matrix C for which the move δp_a = Σ C[a, b] p_b changes the Gram matrix G as needed: C G + G Cᵀ = ∂G.

    Any solution will do, because the integrals depend on the external momenta only through G. One exists even
    if G is singular: that needs uᵀ ∂G v = 0 for its null vectors u and v, which follows by differentiating G v = 0.
    """
    gram, loops = family.gram, len(family.loop_momenta)
    system = LinearSystem(lambda key: len(key) == 2)
    for a, b in combinations_with_replacement(range(len(gram)), 2):
        terms = [((loops + i, loops + c), gram[c][j]) for i, j in ((a, b), (b, a)) for c in range(len(gram))]
        system.add(combination([*terms, ((), -gram[a][b].derivative(variable))]))
    return {(a, b): value[()] for (a, b), value in system.solution.items() if () in value}


def _check_variable(family: Family, variable: str) -> None:
    if value := dict(family.assignments).get(variable):
        raise InputError(f"'{variable}' was set to {value} when the family was solved. Solve it without that --set.")
    if variable not in family.invariants:
        raise InputError(
            f"{quoted(variable)} is not one of the invariants ({', '.join(family.invariants) or 'none'}), "
            f"so there is no derivative by it.{suggestion(variable, family.invariants)}"
        )
