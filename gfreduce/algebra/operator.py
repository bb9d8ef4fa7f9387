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
    """What a zero-index operator becomes when it moves leftwards through an operator of the given index."""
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
    """A map from the index o to a zero-index operator c_o: the recurrence Σ c_o(n) I[n + o].

    I[n] is the integral at the lattice point n. Where n + o is negative on a line it lies in a subsector, and the
    term is a boundary term.
    """

    terms: Mapping[Point, ZeroIndex]

    @property
    def degree(self) -> int:
        return max(sum(index) for index in self.terms)

    def __add__(self, other: "Operator") -> "Operator":
        terms = dict(self.terms)
        for index, zero_index in other.terms.items():
            terms[index] = terms[index] + zero_index if index in terms else zero_index
        return Operator({index: c for index, c in terms.items() if not c.is_zero()})

    def __mul__(self, other: "Operator") -> "Operator":
        product = Operator({})
        for index, zero_index in self.terms.items():
            product += Operator({o: zero_index * c for o, c in other.descendant(index).terms.items()})
        return product

    def descendant(self, index: Point) -> "Operator":
        """The representative operator of an index times this operator: the same recurrence at n + index."""
        return Operator({tuple(map(add, o, index)): braided(c, index) for o, c in self.terms.items()})
