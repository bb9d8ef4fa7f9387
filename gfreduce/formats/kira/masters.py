"""The masters that Kira would find: the preferred ones, and then the least independent integrals in its order."""

from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from random import Random

from flint import nmod_mat

from gfreduce.algebra.polynomials import RationalFunction, value_modulo
from gfreduce.formats.kira.order import FamilyOrder
from gfreduce.formats.kira.span import Span, Vector
from gfreduce.lattice.integral import Integral
from gfreduce.planning.planner import SPECIAL_PRIME
from gfreduce.planning.variables import Variables
from gfreduce.reduction.plans import new_planner
from gfreduce.rules.model import FamilySector, RuleSet, SectorMap

_FIRST_BATCH = 4
"""Batches of integrals double from this size, since the first few nearly always settle the matter."""


@dataclass(frozen=True, eq=False)
class SumMaster:
    """The sum with this number, from 1, among the preferred masters. Its prefactors are in the families' ring."""

    number: int
    terms: Mapping[Integral, RationalFunction]


KiraMaster = Integral | SumMaster


class Masters:
    """Independence is decided at one random point modulo a prime of 62 bits."""

    def __init__(
        self, rules: RuleSet, orders: Sequence[FamilyOrder], preferred: Sequence[KiraMaster], threads: int
    ) -> None:
        self._rules, self._orders = rules, orders
        random = Random("Kira's masters")
        self._point = {name: random.randrange(SPECIAL_PRIME) for name in rules.family.symbols}
        self._planner = new_planner(rules, Variables.plain(rules.family, self._point), SPECIAL_PRIME, threads=threads)
        self._planner.use_relations()
        self._vectors: dict[Integral, Vector] = {}
        self._irreducible: dict[FamilySector, list[Integral]] = {}
        for integral in rules.irreducible:
            self._irreducible.setdefault(FamilySector.of(integral), []).append(integral)

        self._span, self._rows = Span(SPECIAL_PRIME), list[Vector]()
        self.basis: list[KiraMaster] = []
        """From the least upwards."""
        self._reduce([*rules.irreducible, *(i for each in preferred for i in _integrals(each))])
        for each in preferred:
            self._offer(each, self._vector(each))
        for place in sorted(rules.entries, key=lambda p: (p.family, orders[p.family].sector_key(p.sector))):
            self._complete(place)
        columns = [[row.get(pivot, 0) for pivot in self._span.pivots] for row in self._rows]
        self._inverse = nmod_mat(columns, SPECIAL_PRIME).inv() if columns else None

    def key(self, integral: Integral) -> tuple[int, ...]:
        """Sort key in Kira's order."""
        return integral.family, *self._orders[integral.family].key(integral.indices)

    def below(self, tops: Iterable[FamilySector]) -> list[KiraMaster]:
        """The masters that the integrals of these sectors and of their subsectors need."""
        families = self._rules.families
        tops = {FamilySector(top.family, families[top.family].with_offset_lines(top.sector)) for top in tops}
        places = (
            place
            for place in self._rules.entries
            if any(top.family == place.family and top.sector.contains(place.sector) for top in tops)
        )
        needed = self._needed({integral for place in places for integral in self._spanning(place)})
        return [master for master in self.basis if master in needed]

    def of(
        self, integrals: Iterable[Integral], among: Sequence[KiraMaster], held: Container[Integral]
    ) -> list[KiraMaster]:
        """Those `among` the masters that some integrals need. `held` tells whether one is among the integrals."""
        found: set[KiraMaster] = {master for master in among if isinstance(master, Integral) and master in held}
        batches = _batches(integrals)
        while len(found) < len(among) and (batch := next(batches, None)):
            found |= self._needed(batch)
        return [master for master in among if master in found]

    def _complete(self, place: FamilySector) -> None:
        """Takes the sector's least integrals until the basis spans it. Its subsectors have had their turn."""
        spanning = self._spanning(place)
        missing = [self._vectors[integral] for integral in spanning]
        if all(vector in self._span for vector in missing):
            return
        # One numerator may have to tell all the masters apart, and a dot takes two powers of a numerator to replace.
        degree = max(sum(each.sector.point(each.indices)) for each in spanning)
        ascending = self._orders[place.family].ascending(place.sector, max(2 * degree + 2, len(spanning)))
        for batch in _batches(Integral(place.family, indices) for indices in ascending):
            self._reduce(batch)
            for integral in batch:
                if self._offer(integral, self._vectors[integral]):
                    missing = [vector for vector in missing if vector not in self._span]
                    if not missing:
                        return

    def _spanning(self, place: FamilySector) -> list[Integral]:
        """Integrals that span a sector, up to its subsectors."""
        while place not in self._irreducible and isinstance(entry := self._rules.entries[place], SectorMap):
            place = FamilySector(entry.target_family, entry.target)
        return self._irreducible.get(place, [])

    def _offer(self, master: KiraMaster, vector: Vector) -> bool:
        if taken := self._span.add(vector):
            self.basis.append(master)
            self._rows.append(vector)
        return taken

    def _needed(self, integrals: Iterable[Integral]) -> set[KiraMaster]:
        """The masters of a random combination, which are those of all its terms."""
        integrals, random = list(integrals), Random(0)
        self._reduce(integrals)
        if self._inverse is None:
            return set()
        total = _combined((self._vectors[each], random.randrange(1, SPECIAL_PRIME)) for each in integrals)
        row = nmod_mat([[total.get(pivot, 0) for pivot in self._span.pivots]], SPECIAL_PRIME) * self._inverse
        return {master for master, value in zip(self.basis, row.entries(), strict=True) if int(value)}

    def _reduce(self, integrals: Sequence[Integral]) -> None:
        new = [integral for integral in dict.fromkeys(integrals) if integral not in self._vectors]
        value = self._planner.graph.special_value
        for integral, terms in zip(new, self._planner.integrals(new), strict=True):
            self._vectors[integral] = {master: number for master, node in terms if (number := value(node))}

    def _vector(self, master: KiraMaster) -> Vector:
        if isinstance(master, Integral):
            return self._vectors[master]
        point, terms = [*self._point.values()], []
        for integral, prefactor in master.terms.items():
            top, bottom = (
                value_modulo(part, point, SPECIAL_PRIME) for part in (prefactor.numerator, prefactor.denominator)
            )
            terms.append((self._vectors[integral], top * pow(bottom, -1, SPECIAL_PRIME)))
        return _combined(terms)


def _integrals(master: KiraMaster) -> Iterable[Integral]:
    return [master] if isinstance(master, Integral) else master.terms


def _combined(terms: Iterable[tuple[Vector, int]]) -> Vector:
    total: Vector = {}
    for vector, factor in terms:
        for key, value in vector.items():
            total[key] = (total.get(key, 0) + factor * value) % SPECIAL_PRIME
    return {key: value for key, value in total.items() if value}


def _batches(integrals: Iterable[Integral]) -> Iterator[list[Integral]]:
    remaining, size = iter(integrals), _FIRST_BATCH
    while batch := [*islice(remaining, size)]:
        yield batch
        size *= 2
