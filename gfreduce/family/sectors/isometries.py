"""Linear changes of the external momenta that keep their Gram matrix, and so every integral."""

from collections.abc import Collection, Iterator
from functools import cached_property
from itertools import combinations_with_replacement, islice, product
from operator import mul

from gfreduce.family.sectors.scalars import Matrix, Vector, dot, identity, independent, plus, reciprocal, scaled, times
from gfreduce.family.sectors.values import PRIME, residue_of

Pairs = Collection[tuple[Vector, Vector]]
"""Combinations of the external momenta, each with the one that it is to become."""

_MOST_MOMENTA = 7
"""With more, listing the 3^E sums and differences takes longer than a small solve."""
_MOST_SIMPLE = 96
"""Five equal legs have 240, and a Gram matrix of zeros has every invertible matrix."""


class Isometries:
    """A matrix O stands for p_e → Σ_f O[e][f] p_f."""

    def __init__(self, gram: Matrix) -> None:
        self._gram = gram
        self._residues = [[residue_of(entry) for entry in row] for row in gram]
        self._reflected: dict[frozenset[tuple[Vector, Vector]], Matrix | None] = {}

    def simple(self, pairs: Pairs) -> Iterator[Matrix]:
        """Those that do it with entries 0 and ±1, as permutations of the legs have."""
        return (matrix for matrix in self._simple if all(times(old, matrix) == new for old, new in pairs))

    def reflections(self, pairs: Pairs) -> Matrix | None:
        """A product of reflections that does it, as in the proof of Witt's theorem. Its entries hold invariants.

        The reflection in u − v takes u to v, and keeps what has been put in its place before. It needs (u − v)² ≠ 0.
        """
        key = frozenset(pairs)
        if key not in self._reflected:
            self._reflected[key] = self._reflect(pairs) if self._are_congruent(pairs) else None
        return self._reflected[key]

    def _reflect(self, pairs: Pairs) -> Matrix | None:
        matrix = identity(len(self._gram))
        for _ in range(len(self._gram) + 1):
            gaps = [gap for old, new in pairs if any(gap := plus(times(old, matrix), -1, new))]
            if not gaps:
                return matrix
            for gap in gaps:
                dual = times(gap, self._gram)
                if square := dot(gap, dual):
                    factor = -2 * reciprocal(square)
                    matrix = tuple(plus(row, dot(row, dual) * factor, gap) for row in matrix)
                    break
        return None

    def _are_congruent(self, pairs: Pairs) -> bool:
        old, new = ([tuple(map(residue_of, pair[side])) for pair in pairs] for side in (0, 1))
        places = combinations_with_replacement(range(len(old)), 2)
        return all(self._product(old[j], old[k]) == self._product(new[j], new[k]) for j, k in places)

    def _product(self, u: tuple[int, ...], v: tuple[int, ...]) -> int:
        total: int = sum(a * sum(map(mul, row, v)) for a, row in zip(u, self._residues, strict=True) if a)
        return total % PRIME

    @cached_property
    def _simple(self) -> list[Matrix]:
        size = len(self._gram)
        found = [identity(size)]
        if size <= _MOST_MOMENTA:
            sums = sorted(product((0, 1, -1), repeat=size), key=lambda vector: size - vector.count(0))[1:]
            squares = {vector: self._product(vector, vector) for vector in sums}
            images = [[vector for vector in sums if squares[vector] == self._residues[e][e]] for e in range(size)]
            found += islice(self._completions((), images), _MOST_SIMPLE)
        return list(
            dict.fromkeys(each for matrix in found for each in (matrix, tuple(scaled(-1, row) for row in matrix)))
        )

    def _completions(self, rows: tuple[tuple[int, ...], ...], images: list[list[tuple[int, ...]]]) -> Iterator[Matrix]:
        if len(rows) == len(images):
            yield rows
            return
        wanted = self._residues[len(rows)]
        for vector in images[len(rows)]:
            fits = all(self._product(row, vector) == wanted[k] for k, row in enumerate(rows))
            if fits and len(independent([*rows, vector])) > len(rows):
                yield from self._completions((*rows, vector), images)
