"""The combinations of IBP identities that do not raise the lines with a power offset.

A total derivative changes each denominator D by some V(D), and raises its power unless D divides V(D). The combinations
Σ c_α V_α with polynomial c_α for which it does are the syzygies of Gluza, Kajda and Kosower (arXiv:1009.0472). They are
found degree by degree by linear algebra, as by Schabinger (arXiv:1111.4220): modulo a prime to see which terms each
has, and then exactly.
"""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from math import comb
from operator import add
from random import Random
from typing import NamedTuple, TypeVar

from flint import nmod_mat

from gfreduce.algebra.polynomials import RationalFunction, value_modulo
from gfreduce.errors import InputError
from gfreduce.family.clearing import cleared
from gfreduce.family.linear import LinearSystem
from gfreduce.family.variations import Integrand
from gfreduce.lattice.sector import Indices, points_of_degree

_C = TypeVar("_C")

_PRIME = (1 << 61) - 1

_MOST_UNKNOWNS = 3_000
"""Beyond degree 1 the search stops at an ansatz of this size, whose dense elimination takes some ten seconds."""


class TotalDerivative(NamedTuple):
    """The identity ∫ (divergence + δ) Π D_i^(-ν_i) = 0, where the derivation δ takes D_i to changes[i]."""

    label: str
    changes: Sequence[RationalFunction]
    divergence: RationalFunction


_Vector = dict[tuple[int, Indices], RationalFunction]
"""The coefficient of each product of denominators in the change of each line."""


class _Unknown(NamedTuple):
    """The coefficient of a product of denominators in the multiplier of one vector."""

    vector: int
    powers: Indices


def tangent_combinations(integrand: Integrand, identities: Sequence[TotalDerivative]) -> list[TotalDerivative]:
    """Generators of the combinations that raise no line with an offset, the lowest in degree first.

    With k such lines, their product times any identity is such a combination, of degree k. Most families need only
    degree 1 or 2, and the search ends at the first degree that adds none to a set that moves every denominator
    independently. That they are all is not proved here: with too few, a sector does not close or `verify` fails.
    """
    search = _Search(integrand, identities)
    found: list[tuple[int, TotalDerivative]] = []
    for degree in range(len(integrand.family.power_offsets) + 1):
        if degree > 1 and len(identities) * comb(len(integrand.independent) + degree, degree) > _MOST_UNKNOWNS:
            break
        new = search.new_combinations(degree, found)
        found += [(degree, identity) for identity in new]
        if degree > 1 and not new and search.has_full_rank([identity for _, identity in found]):
            break
    if not search.has_full_rank([identity for _, identity in found]):
        raise InputError(
            f"{integrand.family.name}: {len(integrand.family.power_offsets)} power offsets are too many for a family "
            f"of {integrand.family.size} denominators. Give offsets to fewer lines."
        )
    return [identity._replace(label=f"tangent {number}") for number, (_, identity) in enumerate(found, 1)]


class _Search:
    def __init__(self, integrand: Integrand, identities: Sequence[TotalDerivative]) -> None:
        self._integrand, self._identities = integrand, identities
        random = Random("tangent")
        self._point = [random.randrange(_PRIME) for _ in integrand.family.symbols]
        lines = [line for line, _ in integrand.family.power_offsets]
        # After the identities come the vectors D_i, whose multipliers are the quotients V(D_i)/D_i.
        self._vectors = [self._vector({line: each.changes[line] for line in lines}) for each in identities]
        self._vectors += [self._vector({line: integrand.denominator(line)}) for line in lines]

    def new_combinations(self, degree: int, known: Sequence[tuple[int, TotalDerivative]]) -> list[TotalDerivative]:
        """Those with multipliers of this degree that are no combination of the known ones, given with their degrees."""
        candidates = [self._combination(self._solved(support)) for support in self._supports(degree)]
        multiples = [
            _times(vector, powers)
            for own, identity in known
            for vector in [self._field(identity)]
            for powers in self._monomials(degree - own)
        ]
        pivots = _pivots(_matrix([*multiples, *map(self._field, candidates)]).rref()[0])
        return [candidates[column - len(multiples)] for column in pivots if column >= len(multiples)]

    def has_full_rank(self, identities: Sequence[TotalDerivative]) -> bool:
        """Whether their changes of the denominators span all directions, at a random point."""
        random = Random("rank")
        point = [random.randrange(_PRIME) for _ in self._integrand.ring.names()]
        lines = self._integrand.independent
        rows = [[_residue(identity.changes[line], point) for line in lines] for identity in identities]
        return bool(rows) and nmod_mat(rows, _PRIME).rank() == len(lines)

    def _supports(self, degree: int) -> Iterator[list[_Unknown]]:
        """The terms of the solutions whose highest term, the last, has this degree and is no multiple of another."""
        count, monomials = len(self._identities), self._monomials(degree)
        unknowns = [_Unknown(number, powers) for powers in monomials for number in range(count, len(self._vectors))]
        unknowns += [_Unknown(number, powers) for powers in monomials for number in range(count)]
        residues = list(map(self._residues, self._vectors))
        echelon, _ = _matrix([_times(residues[number], powers) for number, powers in unknowns]).rref()
        pivots = _pivots(echelon)
        leading = set(unknowns) - {unknowns[column] for column in pivots}
        for column, unknown in enumerate(unknowns):
            number, powers = unknown
            lower = ((*powers[:i], power - 1, *powers[i + 1 :]) for i, power in enumerate(powers) if power)
            if unknown in leading and sum(powers) == degree and leading.isdisjoint((number, each) for each in lower):
                yield [*(unknowns[pivot] for row, pivot in enumerate(pivots) if int(echelon[row, column])), unknown]

    def _solved(self, support: Sequence[_Unknown]) -> dict[_Unknown, RationalFunction]:
        """The one solution with these terms, the last of which has the coefficient 1."""
        last = len(support) - 1
        equations: dict[Hashable, dict[tuple[int, ...], RationalFunction]] = {}
        for place, (number, powers) in enumerate(support):
            for key, coefficient in _times(self._vectors[number], powers).items():
                equations.setdefault(key, {})[(place,) if place < last else ()] = coefficient
        system = LinearSystem(bool)
        for equation in sorted(equations.values(), key=len):
            if len(system.solution) < last:
                system.add(equation)
        one = RationalFunction.of(self._integrand.family.ring.constant(1))
        return {unknown: system.solution[place,][()] if place < last else one for place, unknown in enumerate(support)}

    def _combination(self, solution: Mapping[_Unknown, RationalFunction]) -> TotalDerivative:
        """The derivative acts on the multipliers too, which adds δc to the divergence."""
        integrand = self._integrand
        padding = (0,) * len(integrand.family.symbols)
        changes, divergence = [integrand.zero] * integrand.family.size, integrand.zero
        for (number, powers), coefficient in zip(solution, cleared(list(solution.values()))[0], strict=True):
            if number < len(self._identities):
                identity = self._identities[number]
                term = coefficient.project_to_context(integrand.ring) * integrand.ring.term(1, powers + padding)
                multiplier = RationalFunction.of(term)
                changes = [old + multiplier * new for old, new in zip(changes, identity.changes, strict=True)]
                divergence += multiplier * identity.divergence + integrand.sum(
                    RationalFunction.of(term.derivative(line)) * identity.changes[line]
                    for line in integrand.independent
                    if powers[line]
                )
        return TotalDerivative("", changes, divergence)

    def _monomials(self, degree: int) -> list[Indices]:
        """Up to a degree, in an order that multiplication keeps."""
        size, lines = self._integrand.family.size, self._integrand.independent
        return [powers for each in range(degree + 1) for powers in points_of_degree(size, lines, each)]

    def _vector(self, changes: Mapping[int, RationalFunction]) -> _Vector:
        return {
            (line, tuple(-step for step in shift)): coefficient
            for line, change in changes.items()
            for shift, coefficient in self._integrand.shifts(change).items()
        }

    def _field(self, identity: TotalDerivative) -> dict[tuple[int, Indices], int]:
        return self._residues(self._vector({line: identity.changes[line] for line in self._integrand.independent}))

    def _residues(self, vector: _Vector) -> dict[tuple[int, Indices], int]:
        return {key: _residue(coefficient, self._point) for key, coefficient in vector.items()}


def _residue(function: RationalFunction, point: Sequence[int]) -> int:
    top, bottom = (value_modulo(part, point, _PRIME) for part in (function.numerator, function.denominator))
    return top * pow(bottom, -1, _PRIME) % _PRIME


def _times(vector: Mapping[tuple[int, Indices], _C], powers: Indices) -> dict[tuple[int, Indices], _C]:
    return {(line, tuple(map(add, own, powers))): coefficient for (line, own), coefficient in vector.items()}


def _matrix(columns: Sequence[Mapping[tuple[int, Indices], int]]) -> nmod_mat:
    rows = {key: row for row, key in enumerate(dict.fromkeys(key for column in columns for key in column))}
    matrix = nmod_mat(len(rows), len(columns), _PRIME)
    for number, column in enumerate(columns):
        for key, value in column.items():
            matrix[rows[key], number] = value
    return matrix


def _pivots(echelon: nmod_mat) -> list[int]:
    pivots: list[int] = []
    for column in range(echelon.ncols()):
        if len(pivots) < echelon.nrows() and int(echelon[len(pivots), column]):
            pivots.append(column)
    return pivots
