"""The family's identities, derived afresh from the denominators, and the check of its seed equations."""

from collections import Counter
from collections.abc import Mapping, Sequence
from math import prod
from random import Random

from flint import nmod_mat, nmod_mpoly, nmod_mpoly_ctx

from gfreduce.errors import CheckError
from gfreduce.lattice.sector import Indices
from gfreduce.verification.field import PRIME, Sample

NO_INDEX = -1

Equation = Mapping[tuple[Indices, int], int]
"""Σ c × ν[index] × I(ν + shift) = 0 as {(shift, index): c}, where ν[NO_INDEX] is 1."""

_Rows = Sequence[Sequence[int]]


class FreshEquations:
    """The identities as the textbooks have them. Momenta are numbered as in `Denominator`."""

    def __init__(self, sample: Sample) -> None:
        self._sample = sample
        self._size = sample.family.size
        self._loops = len(sample.family.loop_momenta)
        self._momenta = self._loops + len(sample.gram)
        self._products = self._in_denominators()

    def ibp(self) -> list[Equation]:
        """The identities ∂/∂l_i · q_j, and the linear relations among the denominators."""
        derivatives = [self._derivative(i, j) for i in range(self._loops) for j in range(self._momenta)]
        return derivatives + [
            {(self._shift(None, lowered), NO_INDEX): c % PRIME for lowered, c in enumerate(relation) if c % PRIME}
            for relation in self._relations()
            if any(c % PRIME for c in relation)
        ]

    def _in_denominators(self) -> dict[tuple[int, ...], list[int]]:
        """Each q_a·q_b, for a ≤ b, as its coefficients of the denominators and then of 1."""
        sample, size, loops = self._sample, self._size, self._loops
        pairs = [(a, b) for a in range(loops) for b in range(a, self._momenta)]
        chosen, inverse = _inverse_of_basis([[line.get(pair, 0) for pair in pairs] for line in sample.products])
        lines = [[int(i == k) for i in range(size)] + [-sample.constants[k]] for k in chosen]
        solved = _integers(inverse * nmod_mat(lines, PRIME))
        products: dict[tuple[int, ...], list[int]] = dict(zip(pairs, solved, strict=True))
        for e, row in enumerate(sample.gram):
            products |= {(loops + e, loops + f): [0] * size + [value] for f, value in enumerate(row)}
        return products

    def _derivative(self, loop: int, direction: int) -> Equation:
        """The change of Π D_k^-(ν_k + a_k) is that product times -Σ (ν_k + a_k) δD_k / D_k."""
        sample = self._sample
        offsets = {line: sample.polynomial(offset) for line, offset in sample.family.power_offsets}
        terms: Counter[tuple[Indices, int]] = Counter()
        terms[self._shift(None, None), NO_INDEX] = sample.values[0] * (loop == direction)
        for k, line in enumerate(sample.products):
            others = [(other, c) for (a, b), c in line.items() for moved, other in ((a, b), (b, a)) if moved == loop]
            for other, coefficient in others:
                for lowered, part in enumerate(self._products[tuple(sorted((direction, other)))]):
                    if part:
                        terms[self._shift(k, lowered), k] -= coefficient * part
                        terms[self._shift(k, lowered), NO_INDEX] -= coefficient * part * offsets.get(k, 0)
        return {key: value % PRIME for key, value in terms.items() if value % PRIME}

    def _relations(self) -> list[list[int]]:
        """Sums of the denominators and of 1 that vanish under the integral."""
        sample, size, loops = self._sample, self._size, self._loops

        def written_out(form: Mapping[tuple[int, int], int]) -> list[int]:
            return [sum(c * self._products[pair][i] for pair, c in form.items()) for i in range(size + 1)]

        relations = list(map(written_out, sample.products))
        for k, relation in enumerate(relations):
            relation[k] -= 1
            relation[size] += sample.constants[k]
        if sample.family.gram_relations:
            basis, coordinates = _independent_columns(sample.gram)
            for f in set(range(len(sample.gram))) - set(basis):
                null = {f: -1} | {e: row[f] for e, row in zip(basis, coordinates, strict=True)}
                relations += [written_out({(a, loops + e): c for e, c in null.items()}) for a in range(loops)]
        return relations

    def _shift(self, raised: int | None, lowered: int | None) -> Indices:
        return tuple((i == raised) - (i == lowered) for i in range(self._size))


def stored_equations(sample: Sample) -> list[Equation]:
    """The seed equations that the rules were derived from."""
    equations: list[Equation] = []
    for equation in sample.family.seed_equations:
        terms: Counter[tuple[Indices, int]] = Counter()
        for term in equation.terms:
            terms[term.shift, NO_INDEX if term.index is None else term.index] += sample.polynomial(term.coefficient)
        equations.append(terms)
    return equations


def check_seed_equations(sample: Sample, stored: Sequence[Equation]) -> None:
    baikov = _Baikov(sample)
    for equation, terms in zip(sample.family.seed_equations, stored, strict=True):
        if not baikov.is_total_derivative(terms):
            raise CheckError(f"The seed equation {equation.label} does not follow from the family's denominators.")


class _Baikov:
    """The integral as ∫ dy B(y)^γ Π D_k(y)^-ν_k over the independent scalar products y, with γ = (d − L − E − 1)/2.

    B is the Gram determinant of the L loop momenta and of E external ones that have the full rank.
    """

    def __init__(self, sample: Sample) -> None:
        self._sample = sample
        loops = len(sample.family.loop_momenta)
        externals, coordinates = _independent_columns(sample.gram)
        count = loops + len(externals)
        self._pairs = [(a, b) for a in range(loops) for b in range(a, count)]
        self._ring = nmod_mpoly_ctx.get(("y", len(self._pairs)), modulus=PRIME)
        self._rows = []
        for line in sample.products:
            row: Counter[tuple[int, int]] = Counter()
            for (a, b), c in line.items():
                parts = {b: 1} if b < loops else {e: each[b - loops] for e, each in enumerate(coordinates, loops)}
                row.update({(a, e): c * part for e, part in parts.items()})
            self._rows.append([row[pair] % PRIME for pair in self._pairs])
        self._denominators = [
            self._sum(row, self._ring.gens()) + constant
            for row, constant in zip(self._rows, sample.constants, strict=True)
        ]
        self._basis, inverse = _inverse_of_basis(self._rows)
        self._inverse = _integers(inverse)

        random = Random("Baikov")
        self._point = [random.randrange(PRIME) for _ in self._pairs]
        gram = nmod_mat(count, count, PRIME)
        for (a, b), value in zip(self._pairs, self._point, strict=True):
            gram[a, b] = gram[b, a] = value
        for a, e in enumerate(externals, loops):
            for b, f in enumerate(externals, loops):
                gram[a, b] = sample.gram[e][f]
        inverse, exponent = gram.inv(), (sample.values[0] - count - 1) * pow(2, -1, PRIME)
        self._gradient = [exponent * int(inverse[a, b]) * (1 if a == b else 2) for a, b in self._pairs]
        """Of log B^γ, at the point."""

    def is_total_derivative(self, equation: Equation) -> bool:
        """Whether the equation is ∫ ∂_m (W_m B^γ Π D^-ν) = 0 for polynomials W, and raises no line with an offset.

        The factor of ν_k then is -W·∂D_k / D_k, which gives W. With W = 0 it is a relation among the denominators.
        """
        offsets = {line: self._sample.polynomial(offset) for line, offset in self._sample.family.power_offsets}
        rest, changes = self._ring.constant(0), [self._ring.constant(0)] * len(self._denominators)
        for (shift, index), coefficient in equation.items():
            powers = [(k == index and k not in offsets) - step for k, step in enumerate(shift)]
            if min(powers) < 0:
                return False
            factors = (line**power for line, power in zip(self._denominators, powers, strict=True) if power)
            term = prod(factors, start=self._ring.constant(coefficient % PRIME))
            if index == NO_INDEX:
                rest += term
            elif index in offsets:
                changes[index] -= term * self._denominators[index]
                rest -= term * offsets[index]
            else:
                changes[index] -= term
        field = [self._sum(row, [changes[k] for k in self._basis]) for row in self._inverse]
        if any(self._sum(row, field) != change for row, change in zip(self._rows, changes, strict=True)):
            return False
        divergence = sum((part.derivative(m) for m, part in enumerate(field)), self._sum(self._gradient, field))
        return not (rest - divergence)(*self._point)

    def _sum(self, multipliers: Sequence[int], polynomials: Sequence[nmod_mpoly]) -> nmod_mpoly:
        terms = (
            each * (multiplier % PRIME) for multiplier, each in zip(multipliers, polynomials, strict=True) if multiplier
        )
        return sum(terms, self._ring.constant(0))


def _independent_columns(rows: _Rows) -> tuple[list[int], list[list[int]]]:
    """The first columns that span all, and for each of them its multiplier in every column."""
    echelon, rank = nmod_mat([list(row) for row in rows], PRIME).rref() if rows else (nmod_mat(0, 0, PRIME), 0)
    multipliers = _integers(echelon)[:rank]
    return [row.index(1) for row in multipliers], multipliers


def _inverse_of_basis(rows: _Rows) -> tuple[list[int], nmod_mat]:
    """The first denominators that span the scalar products, and the inverse of their matrix."""
    chosen, _ = _independent_columns([*zip(*rows, strict=True)])
    if len(chosen) != len(rows[0]):
        raise CheckError("The family's denominators do not span its scalar products.")
    return chosen, nmod_mat([list(rows[k]) for k in chosen], PRIME).inv()


def _integers(matrix: nmod_mat) -> list[list[int]]:
    return [[int(entry) for entry in row] for row in matrix.tolist()]
