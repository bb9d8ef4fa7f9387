"""The derivative of an integral by an invariant or a mass, as a sum of integrals of the family."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import product
from operator import add, mul

from gfreduce.algebra.polynomials import RationalFunction, Ring
from gfreduce.errors import InputError
from gfreduce.family.linear import LinearSystem, combination
from gfreduce.family.model import Family
from gfreduce.family.symbolic import Expr, SymbolicKinematics
from gfreduce.lattice.sector import Indices
from gfreduce.messages import quoted, suggestion

_Matrix = Sequence[Sequence[RationalFunction]]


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
    field = _vector_field(family, variable, kinematics)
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


def _vector_field(family: Family, variable: str, kinematics: SymbolicKinematics) -> dict[tuple[int, int], Expr]:
    """A matrix C for which the move δp_a = Σ C[a, b] p_b changes the Gram matrix G as needed: C G + G Cᵀ = ∂G.

    Any solution will do, because the integrals depend on the external momenta only through G. With G H G = G, one is
    C = (1 − G H / 2) ∂G Hᵀ. It holds even if G is singular: differentiating G v = 0 shows that uᵀ ∂G v = 0 for all null
    vectors u and v.
    """
    gram, loops = family.gram, len(family.loop_momenta)
    half = RationalFunction.of(family.ring.constant(1) / 2)
    inverse = _generalised_inverse(gram, family.ring)
    change = _product([[entry.derivative(variable) for entry in row] for row in gram], [*zip(*inverse, strict=True)])
    projected = _product(_product(gram, inverse), change)
    return {
        (loops + a, loops + b): kinematics.expression(change[a][b] - half * projected[a][b])
        for a, b in product(range(len(gram)), repeat=2)
    }


def _generalised_inverse(gram: _Matrix, ring: Ring) -> _Matrix:
    """A matrix H such that x = H y solves G x = y whenever anything does."""
    # The key (b, b) is x_b, and (a,) is y_a.
    zero, minus_one = RationalFunction.of(ring.constant(0)), RationalFunction.of(ring.constant(-1))
    system = LinearSystem(lambda key: len(key) == 2)
    for a, row in enumerate(gram):
        system.add(combination([((a,), minus_one), *(((b, b), entry) for b, entry in enumerate(row))]))
    positions = range(len(gram))
    return [[system.solution.get((b, b), {}).get((a,), zero) for a in positions] for b in positions]


def _product(left: _Matrix, right: _Matrix) -> _Matrix:
    return [[reduce(add, map(mul, row, column)) for column in zip(*right, strict=True)] for row in left]


def _check_variable(family: Family, variable: str) -> None:
    if value := dict(family.assignments).get(variable):
        raise InputError(f"'{variable}' was set to {value} when the family was solved. Solve it without that --set.")
    if variable not in family.invariants:
        raise InputError(
            f"{quoted(variable)} is not one of the invariants ({', '.join(family.invariants) or 'none'}), "
            f"so there is no derivative by it.{suggestion(variable, family.invariants)}"
        )
