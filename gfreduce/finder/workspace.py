"""What the three modules share while they work on one sector."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import lru_cache
from operator import attrgetter
from random import Random

from gfreduce.algebra.polynomials import value_modulo
from gfreduce.algebra.primes import random_prime
from gfreduce.kernel import _core
from gfreduce.lattice.face import Face, maximal
from gfreduce.lattice.sector import Point, Sector
from gfreduce.rules.compiled import CompiledSeeds, compiled_rule
from gfreduce.rules.model import Expansion


@dataclass(eq=False, slots=True)
class Candidate:
    """A derivation on a face, with what is known so far about it. It becomes a rule if Module II selects it."""

    face: Face
    derivation: _core.Derivation
    guards: tuple[Face, ...] = ()
    weight: int = 0
    round: int = 0
    expansion: Expansion | None = None
    proved: bool = False
    """Whether the guards follow from the expansion."""
    operator: Point = field(init=False)
    """The least value of each index in the domain."""
    _compiled: _core.Rule | None = field(init=False, default=None)

    def __post_init__(self) -> None:
        self.guards, self.operator = _domain(self.face, self.guards)

    @property
    def degree(self) -> int:
        return sum(self.operator)

    @property
    def compiled(self) -> _core.Rule:
        self._compiled = self._compiled or compiled_rule(self.face, self.guards, self.operator, self.derivation)
        return self._compiled

    def covers(self, face: Face) -> bool:
        """Whether it reduces a face but for smaller ones."""
        return self.face.contains(face) and not face.lies_in(self.guards)

    def guarded(self, faces: Iterable[Face]) -> "Candidate":
        """A copy with further guards."""
        guards = (*self.guards, *faces)
        return Candidate(self.face, self.derivation, guards, self.weight, self.round, self.expansion, self.proved)


@lru_cache(maxsize=1 << 14)
def _domain(face: Face, guards: tuple[Face, ...]) -> tuple[tuple[Face, ...], Point]:
    least = list(face.corner)
    walled = face.free if face.ties else {position for guard in guards for position, _ in guard.fixed - face.fixed}
    for position in walled:
        while all(part.lies_in(guards) for part in face.fixing(position, least[position])):
            least[position] += 1
    return maximal(guards), tuple(least)


class Workspace:
    """A sector's rules so far, and the kernel that tries equations at one random point modulo a prime."""

    def __init__(self, seeds: CompiledSeeds, sector: Sector) -> None:
        self.seeds = seeds
        self.family = seeds.family
        self.operator_ring = self.family.operator_ring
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
        return sorted(self.rules, key=attrgetter("weight"))
