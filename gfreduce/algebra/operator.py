"""Operators on a sector's generating function, in the paper's same-index form."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from operator import add

from gfreduce.algebra.polynomials import Polynomial, Ring
from gfreduce.lattice.face import Face
from gfreduce.lattice.sector import Point

ZeroIndex = Polynomial
"""A zero-index operator: a polynomial in θ_i = η_i ∂_i, which are the first generators of its ring.

On the lattice θ_i is n_i. The other generators are the dimension and the invariants.
"""


def braided(zero_index: ZeroIndex, index: Sequence[int]) -> ZeroIndex:
    """What a zero-index operator becomes when it moves leftwards through an operator of the given index.

    This is the braiding property of the paper's 2.3.1. Here ∂² θ = (θ + 2) ∂²:

    >>> (theta,) = Ring.get(("n1",), "lex").gens()
    >>> braided(theta, (2,))
    n1 + 2
    """
    steps = [
        (i, step) for i, (step, degree) in enumerate(zip(index, zero_index.degrees(), strict=False)) if step and degree
    ]
    if not steps:
        return zero_index
    generators = list(_generators(zero_index.context()))
    for position, step in steps:
        generators[position] = generators[position] + step
    return zero_index.compose(*generators)


@cache
def _generators(ring: Ring) -> tuple[ZeroIndex, ...]:
    return tuple(ring.gens())


def restricted(zero_index: ZeroIndex, face: Face) -> ZeroIndex:
    """A zero-index operator on a face: the fixed indices put in, and each tie solved for its first index."""
    degrees = zero_index.degrees()
    values: dict[str | int, int] = {position: value for position, value in face.fixed if degrees[position]}
    if values:
        zero_index = zero_index.subs(values)
    if not face.ties:
        return zero_index
    ring = zero_index.context()
    generators = list(_generators(ring))
    for *coefficients, constant in face.ties:
        (first, leading), *others = ((i, a) for i, a in enumerate(coefficients) if a)
        generators[first] = (constant - sum((a * ring.gen(i) for i, a in others), ring.constant(0))) / leading
    return zero_index.compose(*generators)


@dataclass(frozen=True)
class Operator:
    """A map from the index o to a zero-index operator c_o: the recurrence Σ c_o(n) I[n + o] (paper, 2.3.2).

    I[n] is the integral at the lattice point n. Where n + o is negative on a line it lies in a subsector, and the
    term is a boundary term. `standard_form` gives the same object in η and ∂.
    """

    terms: Mapping[Point, ZeroIndex]

    def descendant(self, index: Point) -> "Operator":
        """The representative operator of an index times this operator: the same recurrence at n + index (2.3.3).

        >>> n1, d = Ring.get(("n1", "d"), "lex").gens()
        >>> Operator({(0,): n1, (-1,): d - 2 * n1}).descendant((1,)).terms
        {(1,): n1 + 1, (0,): -2*n1 + d - 2}
        """
        return Operator({tuple(map(add, o, index)): braided(c, index) for o, c in self.terms.items()})
