"""The prime field in which the checks compute, and the random point at which they take the family."""

from collections.abc import Hashable, Mapping, Sequence
from random import Random
from typing import TypeVar

from flint import nmod_mat

from gfreduce.algebra.polynomials import Polynomial, RationalFunction, residue
from gfreduce.family.model import Family

K = TypeVar("K", bound=Hashable)

PRIME = (1 << 61) - 1


class Sample:
    """A family with a random value for each of its symbols. The values are the same in every run."""

    def __init__(self, family: Family) -> None:
        random = Random("verification")
        self.family = family
        self.nonzero = frozenset(family.sectors)
        self.values = [random.randrange(PRIME) for _ in family.symbols]
        self.gram = [[self.rational(entry) for entry in row] for row in family.gram]
        self.products = [{pair: self.rational(c) for pair, c in line.products} for line in family.denominators]
        self.constants = [self.rational(line.constant) for line in family.denominators]

    def polynomial(self, polynomial: Polynomial, point: Sequence[int] = ()) -> int:
        """The value of a polynomial of the family's ring, or of a zero-index operator at a lattice point."""
        return residue(polynomial(*point, *self.values), PRIME)

    def rational(self, function: RationalFunction) -> int:
        return self.polynomial(function.numerator) * pow(self.polynomial(function.denominator), -1, PRIME) % PRIME


def spans(rows: Sequence[Mapping[K, int]], vector: Mapping[K, int]) -> bool:
    """Whether the vector is a linear combination of the rows."""
    columns = [*rows, vector]
    places = {key: place for place, key in enumerate({key for column in columns for key in column})}
    matrix = nmod_mat(len(places), len(columns), PRIME)
    for number, column in enumerate(columns):
        for key, value in column.items():
            matrix[places[key], number] = value
    echelon, rank = matrix.rref()
    # The vector is independent just if its column, the last, holds the last pivot.
    return rank == 0 or any(int(echelon[rank - 1, number]) for number in range(rank - 1, len(rows)))
