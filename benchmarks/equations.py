"""The seed equations at fixed indices: the linear system that a Laporta program solves."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from operator import add

from benchmarks.targets import sector_integrals
from gfreduce.algebra.polynomials import Polynomial, polynomial_text
from gfreduce.family.model import Family, SeedEquation
from gfreduce.lattice.sector import Indices, Sector


@dataclass(frozen=True)
class Seeding:
    """Seeds without dots. Their rank drops by one for each missing line from number `drop_from` on, but not below 1."""

    drop_from: int | None
    lorentz: bool
    least_top_rank: int = 0
    """Some families need seeds of a higher rank than their targets have."""

    def rank(self, top_rank: int, missing: int) -> int:
        drop = 0 if self.drop_from is None else max(0, missing - self.drop_from + 1)
        return max(1, max(top_rank, self.least_top_rank) - drop)

    def __str__(self) -> str:
        drop = "full rank" if self.drop_from is None else f"rank drops from missing line {self.drop_from}"
        start = f"at least rank {self.least_top_rank}, " if self.least_top_rank else ""
        return f"{start}{drop}, {'IBP and Lorentz' if self.lorentz else 'IBP only'}"


SEEDINGS = (Seeding(1, True), Seeding(2, False), Seeding(2, True), Seeding(None, False), Seeding(None, True))
"""The smallest first."""

THREE_LOOP_SEEDINGS = (Seeding(1, True), Seeding(2, True), Seeding(2, True, 3), Seeding(4, True, 3))


def by_shift(seed: SeedEquation) -> dict[Indices, list[tuple[int | None, Polynomial]]]:
    """For each shift, the pairs (j, c) of its coefficient Σ c·ν[j]; j is None for the constant term."""
    groups: dict[Indices, list[tuple[int | None, Polynomial]]] = {}
    for term in seed.terms:
        groups.setdefault(term.shift, []).append((term.index, term.coefficient))
    return groups


def equations(family: Family, rank: int, seeding: Seeding) -> Iterator[dict[Indices, str]]:
    """Sums that vanish, as the coefficient of each integral. Integrals of zero sectors are left out."""
    (top,) = family.top_sectors
    seeds = [
        by_shift(seed)
        for seed in (family.seed_equations if seeding.lorentz else family.seed_equations[: family.ibp_count])
    ]
    sectors = set(family.sectors)
    nonzero = cache(lambda integral: Sector.of(integral) in sectors)

    @cache
    def coefficient(number: int, shift: Indices, factors: tuple[int, ...]) -> str:
        terms = (c * factor for (_, c), factor in zip(seeds[number][shift], factors, strict=True))
        return polynomial_text(sum(terms, family.ring.constant(0)))

    for sector in family.sectors:
        for indices in sector_integrals(sector, seeding.rank(rank, len(top.lines) - len(sector.lines))):
            for number, seed in enumerate(seeds):
                equation = {}
                for shift, pairs in seed.items():
                    text = coefficient(number, shift, tuple(1 if j is None else indices[j] for j, _ in pairs))
                    if text != "0" and nonzero(integral := tuple(map(add, indices, shift))):
                        equation[integral] = text
                if equation:
                    yield equation
