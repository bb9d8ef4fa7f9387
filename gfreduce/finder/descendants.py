"""The seed equations as operators, and their descendants on a face with exact coefficients."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from math import prod
from operator import itemgetter

from flint import fmpz_mpoly, fmpz_mpoly_ctx

from gfreduce.algebra.face import Face
from gfreduce.algebra.operator import ZeroIndex, braided, restricted
from gfreduce.algebra.sector import Indices, Point, Sector
from gfreduce.family.model import Family, SeedTerm


@dataclass(frozen=True)
class _Coefficient:
    """A zero-index operator of a seed, with the forms that it has taken in descendants."""

    zero_index: ZeroIndex
    relevant: Callable[[Sequence[int | None]], object]
    """Picks the entries of the θ that it depends on."""
    forms: dict[object, fmpz_mpoly] = field(default_factory=dict)


class SeedOperators:
    """One serves all sectors of a family, since few different zero-index operators ever occur."""

    def __init__(self, family: Family) -> None:
        self.ring = fmpz_mpoly_ctx.get(family.operator_ring.names(), "lex")
        self.nonzero = frozenset(sector.mask for sector in family.sectors)
        self._generators = family.operator_ring.gens()
        self._seeds: list[dict[Indices, list[SeedTerm]]] = [{} for _ in family.seeds]
        for by_shift, seed in zip(self._seeds, family.seeds, strict=True):
            for term in seed.terms:
                by_shift.setdefault(term.shift, []).append(term)
        self._operators: dict[tuple[int, int], list[tuple[Point, _Coefficient]]] = {}
        self._by_place: dict[object, _Coefficient] = {}
        self._by_text: dict[str, _Coefficient] = {}

    def descendant(self, sector: Sector, seed: int, offset: Point, face: Face) -> list[tuple[Point, fmpz_mpoly]]:
        """The indices of a seed's terms, each with its zero-index operator braided through `offset`, on the face."""
        found = []
        for index, coefficient in self._operator(sector, seed):
            key = coefficient.relevant(offset), coefficient.relevant(face.values), face.ties
            if (form := coefficient.forms.get(key)) is None:
                # Solving a tie for its first index divides by that index's coefficient.
                scale = prod(next(filter(None, tie)) for tie in face.ties)
                exact = restricted(braided(coefficient.zero_index, offset), face) * scale
                form = coefficient.forms[key] = self.ring.from_dict({e: c.p for e, c in exact.terms()})
            if form:
                found.append((index, form))
        return found

    def _operator(self, sector: Sector, seed: int) -> list[tuple[Point, _Coefficient]]:
        """A seed equation on a sector's generating function, in the same-index form."""
        if (sector.mask, seed) not in self._operators:
            operator = self._operators[sector.mask, seed] = []
            for shift, terms in self._seeds[seed].items():
                place = seed, shift, *[sector.has(term.index) for term in terms if term.index is not None]
                if place not in self._by_place:
                    self._by_place[place] = self._coefficient(sector, terms)
                operator.append((sector.offset(shift), self._by_place[place]))
        return self._operators[sector.mask, seed]

    def _coefficient(self, sector: Sector, terms: list[SeedTerm]) -> _Coefficient:
        thetas, symbols = self._generators[: sector.size], self._generators[sector.size :]
        zero_index = 0 * thetas[0]
        for term in terms:
            nu = 1 if term.index is None else thetas[term.index] + 1 if sector.has(term.index) else -thetas[term.index]
            zero_index += term.coefficient.compose(*symbols, ctx=zero_index.context()) * nu
        positions = [term.index for term in terms if term.index is not None]
        return self._by_text.setdefault(str(zero_index), _Coefficient(zero_index, itemgetter(*positions or [0])))
