"""The IBP and Lorentz-invariance identities, derived afresh from the denominators and the external products."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import combinations

from flint import nmod_mat

from gfreduce.errors import CheckError
from gfreduce.lattice.sector import Indices
from gfreduce.verification.field import PRIME, Sample, spans

NO_INDEX = -1

Equation = Mapping[tuple[Indices, int], int]
"""Σ c × ν[index] × I(ν + shift) = 0 as {(shift, index): c}, where ν[NO_INDEX] is 1."""

_Motion = Mapping[int, Mapping[int, int]]
"""An infinitesimal change of the momenta: q_a changes by Σ motion[a][b] q_b."""


class FreshEquations:
    """What a change of the momenta does to the integrand. Momenta are numbered as in `Denominator`."""

    def __init__(self, sample: Sample) -> None:
        self._sample = sample
        self._size = sample.family.size
        self._loops = len(sample.family.loop_momenta)
        self._momenta = self._loops + len(sample.gram)
        self._products = self._in_denominators()

    def ibp(self) -> list[Equation]:
        """The identities ∂/∂l_i · q_j."""
        equations: list[Equation] = []
        for i in range(self._loops):
            for j in range(self._momenta):
                jacobian = {((0,) * self._size, NO_INDEX): self._sample.values[0]} if i == j else {}
                equations.append(self._variation({i: {j: 1}}) | jacobian)
        return equations

    def lorentz(self) -> list[Equation]:
        """The identities for a rotation of the external momenta in the plane of two of them."""
        loops, gram = self._loops, self._sample.gram
        return [
            self._variation({loops + e: {loops + a: row[b], loops + b: -row[a]} for e, row in enumerate(gram)})
            for a, b in combinations(range(len(gram)), 2)
        ]

    def _in_denominators(self) -> dict[tuple[int, ...], list[int]]:
        """Each q_a·q_b, for a ≤ b, as its coefficients of the denominators and then of 1."""
        sample, size, loops = self._sample, self._size, self._loops
        pairs = [(a, b) for a in range(loops) for b in range(a, self._momenta)]
        matrix = nmod_mat([[line.get(pair, 0) for pair in pairs] for line in sample.products], PRIME)
        if len(pairs) != size or matrix.rank() != size:
            raise CheckError("The family's denominators are not a basis of its scalar products.")
        lines = [[int(i == k) for i in range(size)] + [-constant] for k, constant in enumerate(sample.constants)]
        solved = (matrix.inv() * nmod_mat(lines, PRIME)).tolist()
        products: dict[tuple[int, ...], list[int]] = {
            pair: [int(entry) for entry in row] for pair, row in zip(pairs, solved, strict=True)
        }
        for e, row in enumerate(sample.gram):
            products |= {(loops + e, loops + f): [0] * size + [value] for f, value in enumerate(row)}
        return products

    def _variation(self, motion: _Motion) -> dict[tuple[Indices, int], int]:
        """The change of Π D_k^-ν_k, which is the product times -Σ ν_k δD_k / D_k."""
        terms: Counter[tuple[int, int]] = Counter()
        for k, line in enumerate(self._sample.products):
            for (a, b), coefficient in line.items():
                for moved, other in (a, b), (b, a):
                    for direction, amount in motion.get(moved, {}).items():
                        for lowered, part in enumerate(self._products[tuple(sorted((direction, other)))]):
                            terms[k, lowered] -= coefficient * amount * part
        return {
            (tuple((i == k) - (i == lowered) for i in range(self._size)), k): value % PRIME
            for (k, lowered), value in terms.items()
            if value % PRIME
        }


def stored_equations(sample: Sample) -> list[Equation]:
    """The seeds that the rules were derived from."""
    equations: list[Equation] = []
    for seed in sample.family.seeds:
        terms: Counter[tuple[Indices, int]] = Counter()
        for term in seed.terms:
            terms[term.shift, NO_INDEX if term.index is None else term.index] += sample.polynomial(term.coefficient)
        equations.append(terms)
    return equations


def check_seeds(sample: Sample, stored: Sequence[Equation], fresh: Sequence[Equation]) -> str:
    for seed, equation in zip(sample.family.seeds, stored, strict=True):
        if not spans(fresh, equation):
            raise CheckError(f"The seed equation {seed.label} does not follow from the family's denominators.")
    return f"Seed equations: {len(stored)} of {len(stored)} follow from freshly derived identities."
