"""The sectors whose IBP identities can relate the masters of their subsectors.

On a sector's maximal cut the identities form a complex. Its top cohomology holds the sector's masters, and a relation
among lower ones comes from the cohomology one degree down. For large d the complex becomes Koszul's of the equations
for the critical points (Lee and Pomeransky, arXiv:1308.6676), which has no such cohomology if those are isolated.
This leaves out points at infinity, so it is a guide to where relations are looked for, and no proof.
"""

from collections.abc import Sequence
from typing import NamedTuple

from flint import nmod_mat

from gfreduce.algebra.polynomials import value_modulo
from gfreduce.family.model import Family
from gfreduce.family.sectors.values import PRIME, random_point
from gfreduce.kernel.critical import Equation, has_finitely_many_zeros
from gfreduce.lattice.sector import Sector

_BUDGET = 300_000_000
"""Products, for one sector. That is about a second."""


class _Term(NamedTuple):
    """It is on a sector's maximal cut if the mask `raised` lies in the sector, and `lowered` outside it."""

    raised: int
    lowered: int
    variables: tuple[int, ...]
    value: int


class CriticalPoints:
    """For large d, the operator ν_i I(ν + e_i) becomes a Feynman parameter, and I(ν − e_j) the value of D_j.

    Each IBP identity is then a bilinear equation for the parameters of the lines and the values of the numerators. A
    linear relation among the denominators stays what it is.
    """

    def __init__(self, family: Family) -> None:
        self._size, self._has_offsets = family.size, bool(family.power_offsets)
        point = random_point(len(family.symbols))
        self._identities: list[list[_Term]] = []
        self._relations: list[list[_Term]] = []
        for equation in family.seed_equations[: family.ibp_count]:
            is_relation, terms = all(term.index is None for term in equation.terms), []
            for term in equation.terms:
                lowered = tuple(j for j, step in enumerate(term.shift) if step < 0)
                mask = sum(1 << j for j in lowered)
                if term.index is None:
                    leading = term.coefficient if is_relation else term.coefficient.derivative(0)
                    terms.append(_Term(0, mask, lowered, value_modulo(leading, point, PRIME)))
                elif term.shift[term.index]:
                    value = value_modulo(term.coefficient, point, PRIME)
                    terms.append(_Term(1 << term.index, mask, (term.index, *lowered), value))
            (self._relations if is_relation else self._identities).append(terms)

    def are_isolated(self, sector: Sector) -> bool:
        """False also where that could not be shown, and with power offsets, whose identities make another complex."""
        if self._has_offsets:
            return False
        order = [*(j for j in range(self._size) if not sector.has(j)), *sector.lines]
        numbers = [order.index(position) for position in range(self._size)]
        lines, others = sector.mask, ~sector.mask

        def on_cut(terms: list[_Term]) -> list[tuple[tuple[int, ...], int]]:
            kept = (term for term in terms if not (term.raised & others or term.lowered & lines))
            return [(tuple([numbers[k] for k in term.variables]), term.value) for term in kept]

        relations = list(map(on_cut, self._relations))
        if relations and not self._are_independent(relations):
            return False
        equations = [*map(on_cut, self._identities), *relations]
        return has_finitely_many_zeros(equations, variables=self._size, prime=PRIME, budget=_BUDGET)

    def _are_independent(self, relations: Sequence[Equation]) -> bool:
        """If not, the lines alone obey a relation without a constant, which is one among the subsectors."""
        matrix = nmod_mat(len(relations), self._size + 1, PRIME)
        for row, relation in enumerate(relations):
            for variables, value in relation:
                matrix[row, variables[0] if variables else self._size] = value
        return bool(matrix.rank() == len(relations))
