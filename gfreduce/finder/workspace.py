"""What the three modules share while they work on one sector."""

from dataclasses import dataclass, replace
from functools import cached_property
from random import Random

from gfreduce.algebra.face import Face, maximal
from gfreduce.algebra.polynomials import value_modulo
from gfreduce.algebra.primes import random_prime
from gfreduce.algebra.sector import Point, Sector
from gfreduce.kernel import _core
from gfreduce.rules.compiled import CompiledSeeds, compiled_rule
from gfreduce.rules.model import Expansion


@dataclass(frozen=True, eq=False)
class Candidate:
    """A derivation on a face, with what is known so far about it. It becomes a rule if Module II selects it."""

    face: Face
    derivation: _core.Derivation
    guards: tuple[Face, ...]
    weight: int = 0
    round: int = 0
    expansion: Expansion | None = None
    proved: bool = False

    @cached_property
    def operator(self) -> Point:
        """The least value of each index in the domain."""
        face, least = self.face, list(self.face.corner)
        if not face.ties:
            walls = {guard.fixed for guard in self.guards if not guard.ties}
            for position in face.free:
                while face.fixed | {(position, least[position])} in walls:
                    least[position] += 1
            return tuple(least)
        for position in face.free:
            while all(self.is_guarded(part) for part in face.fixing(position, least[position])):
                least[position] += 1
        return tuple(least)

    @property
    def degree(self) -> int:
        return sum(self.operator)

    @cached_property
    def compiled(self) -> _core.Rule:
        return compiled_rule(self.face, self.guards, self.operator, self.derivation)

    def is_guarded(self, face: Face) -> bool:
        return any(guard.contains(face) for guard in self.guards)

    def covers(self, face: Face) -> bool:
        """Whether it reduces a face but for smaller ones."""
        return self.face.contains(face) and not self.is_guarded(face)

    def guarded(self, faces: list[Face]) -> "Candidate":
        return replace(self, guards=maximal([*self.guards, *faces]))


class Workspace:
    """A sector's rules so far, and the kernel that tries equations at one random point modulo a prime."""

    def __init__(self, seeds: CompiledSeeds, sector: Sector) -> None:
        self.seeds = seeds
        self.family = seeds.family
        self.sector = sector
        self.rules: list[Candidate] = []
        self.random = Random(sector.mask)
        self.prime = random_prime("finder", 62)
        values = [self.random.randrange(self.prime) for _ in self.family.symbols]
        self.constants = [value_modulo(constant, values, self.prime) for constant in seeds.constants]
        nonzero = [other.mask for other in self.family.sectors]
        self.bench = _core.Workbench(seeds.kernel, self.prime, self.constants, sector.mask, nonzero)

    @property
    def lightest_first(self) -> list[Candidate]:
        return sorted(self.rules, key=lambda rule: rule.weight)


def bits(positions: tuple[int, ...]) -> int:
    return sum(1 << position for position in positions)
