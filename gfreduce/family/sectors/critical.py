"""The sectors whose IBP identities can relate the masters of their subsectors.

On a sector's maximal cut the identities form a complex. Its top cohomology holds the sector's masters, and a relation
among lower ones comes from the cohomology one degree down. For large d the complex becomes Koszul's of the equations
for the critical points (Lee and Pomeransky, arXiv:1308.6676), which has no such cohomology if those are isolated.
This leaves out points at infinity, so it is a guide to where relations are looked for, and no proof.
"""

from typing import NamedTuple

from gfreduce.algebra.polynomials import value_modulo
from gfreduce.family.model import Family
from gfreduce.family.sectors.values import PRIME, random_point
from gfreduce.kernel.critical import has_finitely_many_zeros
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

    Each seed equation is then a bilinear equation for the parameters of the lines and the values of the numerators.
    """

    def __init__(self, family: Family) -> None:
        point, loops = random_point(len(family.symbols)), len(family.loop_momenta)
        self._size = family.size
        # Further seed equations, or other ones, make another complex.
        self.is_ordinary = not family.power_offsets and family.ibp_count == loops * (loops + len(family.gram))
        self._equations: list[list[_Term]] = []
        for seed in family.seeds[: family.ibp_count] if self.is_ordinary else ():
            terms = []
            for term in seed.terms:
                lowered = [j for j, step in enumerate(term.shift) if step < 0]
                if term.index is None:
                    terms.append(_Term(0, 0, (), value_modulo(term.coefficient.derivative(0), point, PRIME)))
                elif term.shift[term.index]:
                    value = value_modulo(term.coefficient, point, PRIME)
                    terms.append(_Term(1 << term.index, sum(1 << j for j in lowered), (term.index, *lowered), value))
            self._equations.append(terms)

    def are_isolated(self, sector: Sector) -> bool:
        """False also where that could not be shown."""
        lines, others = sector.mask, ~sector.mask
        order = [*(j for j in range(self._size) if not sector.has(j)), *sector.lines]
        numbers = [order.index(position) for position in range(self._size)]
        equations = [
            [
                (tuple([numbers[k] for k in factors]), value)
                for raised, lowered, factors, value in terms
                if not (raised & others or lowered & lines)
            ]
            for terms in self._equations
        ]
        return self.is_ordinary and has_finitely_many_zeros(
            equations, variables=self._size, prime=PRIME, budget=_BUDGET
        )
