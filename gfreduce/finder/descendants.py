"""The seed equations as operators, and their descendants on a face with exact coefficients."""

from functools import cached_property
from math import prod
from typing import NamedTuple

from flint import fmpz_mpoly, fmpz_mpoly_ctx

from gfreduce.algebra.face import Face
from gfreduce.algebra.operator import Operator, ZeroIndex, braided, restricted
from gfreduce.algebra.sector import Point, Sector
from gfreduce.family.model import Family


class _Term(NamedTuple):
    offset: Point
    zero_index: ZeroIndex
    text: str
    positions: tuple[int, ...]
    """The θ that the zero-index operator depends on."""


class SeedOperators:
    """One serves all sectors of a family, since few different zero-index operators ever occur."""

    def __init__(self, family: Family) -> None:
        self._family = family
        self.ring = fmpz_mpoly_ctx.get(family.operator_ring.names(), "lex")
        self._thetas = family.operator_ring.gens()
        self.nonzero = frozenset(sector.mask for sector in family.sectors)
        self._terms: dict[tuple[int, int], list[_Term]] = {}
        self._entries: dict[object, fmpz_mpoly] = {}

    def operator(self, sector: Sector, seed: int) -> Operator:
        """A seed equation as an operator on a sector's generating function."""
        thetas = self._thetas
        terms: dict[Point, ZeroIndex] = {}
        for term, zero_index in zip(self._family.seeds[seed].terms, self._coefficients[seed], strict=True):
            if term.index is not None:
                zero_index = zero_index * (thetas[term.index] + 1 if sector.has(term.index) else -thetas[term.index])
            index = sector.offset(term.shift)
            terms[index] = terms[index] + zero_index if index in terms else zero_index
        return Operator(terms)

    def descendant(self, sector: Sector, seed: int, offset: Point, face: Face) -> list[tuple[Point, fmpz_mpoly]]:
        """The indices of a seed's terms, each with its zero-index operator braided through `offset`, on the face."""
        if (sector.mask, seed) not in self._terms:
            self._terms[sector.mask, seed] = [
                _Term(index, c, str(c), tuple(i for i, degree in enumerate(c.degrees()[: sector.size]) if degree))
                for index, c in self.operator(sector, seed).terms.items()
            ]
        found = []
        for index, zero_index, text, positions in self._terms[sector.mask, seed]:
            key = (text, face.ties, *[(offset[i], face.values[i]) for i in positions])
            if (entry := self._entries.get(key)) is None:
                # Solving a tie for its first index divides by that index's coefficient.
                scaled = restricted(braided(zero_index, offset), face) * prod(
                    next(filter(None, tie)) for tie in face.ties
                )
                entry = self._entries[key] = self.ring.from_dict({e: c.p for e, c in scaled.terms()})
            if entry:
                found.append((index, entry))
        return found

    @cached_property
    def _coefficients(self) -> list[list[ZeroIndex]]:
        ring = self._family.operator_ring
        symbols = ring.gens()[self._family.size :]
        return [[term.coefficient.compose(*symbols, ctx=ring) for term in seed.terms] for seed in self._family.seeds]
