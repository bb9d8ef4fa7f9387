"""The derivative of an integral by an invariant or a mass, as a sum of integrals of the family."""

from collections.abc import Callable
from functools import reduce
from itertools import product
from operator import add, mul

from gfreduce.algebra.polynomials import RationalFunction
from gfreduce.errors import InputError
from gfreduce.family.linear import Form, combination
from gfreduce.family.model import Family
from gfreduce.family.scalar_products import Matrix, generalised_inverse
from gfreduce.family.variations import Integrand, Motion
from gfreduce.lattice.sector import Indices
from gfreduce.messages import quoted, suggestion


def derivative(family: Family, variable: str) -> Callable[[Indices], Form]:
    """The function that gives ∂I(ν)/∂variable as a coefficient for each integral, the other invariants held fixed.

    >>> from gfreduce.family.reader.file import read_family
    >>> tadpole = read_family("{loop_momenta: k, kinematics: {invariants: m}, propagators: [k^2 - m^2]}", "f.yaml")
    >>> {indices: str(c) for indices, c in derivative(tadpole, "m")((3,)).items()}
    {(4,): '6*m'}
    """
    _check_variable(family, variable)
    changes = _changes(family, variable)

    def of(indices: Indices) -> Form:
        return combination(
            (tuple(map(add, indices, shift)), coefficient * RationalFunction.of(-power))
            for power, change in zip(family.powers(indices), changes, strict=True)
            if power
            for shift, coefficient in change.items()
        )

    return of


def _changes(family: Family, variable: str) -> list[Form]:
    """∂D/D for each denominator, as a coefficient for each shift of the indices.

    A denominator changes through its own coefficients and constant, and through the external momenta, which move so
    that their Gram matrix follows the variable.
    """
    integrand = Integrand(family)
    moved = integrand.changes(_vector_field(family, variable))
    changes = []
    for line, denominator in enumerate(family.denominators):
        own = (integrand.constant(c.derivative(variable)) * integrand.products[key] for key, c in denominator.products)
        change = moved[line] + integrand.sum(own) + integrand.constant(denominator.constant.derivative(variable))
        changes.append(integrand.shifts(change, raised=line))
    return changes


def _vector_field(family: Family, variable: str) -> Motion:
    """A matrix C for which the move δp_a = Σ C[a, b] p_b changes the Gram matrix G as needed: C G + G Cᵀ = ∂G.

    Any solution will do, because the integrals depend on the external momenta only through G. With G H G = G, one is
    C = (1 − G H / 2) ∂G Hᵀ. It holds even if G is singular: differentiating G v = 0 shows that uᵀ ∂G v = 0 for all null
    vectors u and v.
    """
    gram, loops = family.gram, len(family.loop_momenta)
    half = RationalFunction.of(family.ring.constant(1) / 2)
    inverse, _ = generalised_inverse(gram)
    change = _product([[entry.derivative(variable) for entry in row] for row in gram], [*zip(*inverse, strict=True)])
    projected = _product(_product(gram, inverse), change)
    return {
        (loops + a, loops + b): change[a][b] - half * projected[a][b] for a, b in product(range(len(gram)), repeat=2)
    }


def _product(left: Matrix, right: Matrix) -> Matrix:
    return [[reduce(add, map(mul, row, column)) for column in zip(*right, strict=True)] for row in left]


def _check_variable(family: Family, variable: str) -> None:
    if value := dict(family.assignments).get(variable):
        raise InputError(f"'{variable}' was set to {value} when the family was solved. Solve it without that --set.")
    if variable not in family.invariants:
        raise InputError(
            f"{quoted(variable)} is not one of the invariants ({', '.join(family.invariants) or 'none'}), "
            f"so there is no derivative by it.{suggestion(variable, family.invariants)}"
        )
    for line, offset in family.power_offsets:
        if offset.derivative(variable):
            raise InputError(
                f"'{variable}' is in the power of line {line + 1}, so the derivative by it holds a logarithm and is no "
                "integral of the family. Choose another invariant."
            )
