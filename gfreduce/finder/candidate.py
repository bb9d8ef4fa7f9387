"""A derivation on its way to becoming a rule."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import lru_cache

from gfreduce.kernel.finding import KernelDerivation, KernelRule, kernel_rule
from gfreduce.lattice.face import Face, maximal
from gfreduce.lattice.sector import Point
from gfreduce.rules.model import Expansion, RuleType


@dataclass(eq=False, slots=True)
class Candidate:
    """A derivation on a face, with what is known so far about it. It becomes a rule if Module II selects it."""

    face: Face
    derivation: KernelDerivation
    guards: tuple[Face, ...] = ()
    weight: int = 0
    round: int = 0
    expansion: Expansion | None = None
    proved: bool = False
    """Whether the guards follow from the expansion."""
    type: RuleType | None = None
    operator: Point = field(init=False)
    """The least value of each index in the domain."""
    _compiled: KernelRule | None = field(init=False, default=None)

    def __post_init__(self) -> None:
        self.guards, self.operator = _domain(self.face, self.guards)

    @property
    def degree(self) -> int:
        return sum(self.operator)

    @property
    def is_slanted(self) -> bool:
        """Whether a guard has a tie that the face lacks."""
        return any(len(guard.ties) > len(self.face.ties) for guard in self.guards)

    @property
    def compiled(self) -> KernelRule:
        self._compiled = self._compiled or kernel_rule(self.face, self.guards, self.operator, self.derivation)
        return self._compiled

    def covers(self, face: Face) -> bool:
        """Whether it reduces a face but for smaller ones."""
        return self.face.contains(face) and not face.lies_in(self.guards)

    def guarded(self, faces: Iterable[Face]) -> "Candidate":
        """A copy with further guards."""
        return replace(self, guards=(*self.guards, *faces))


@lru_cache(maxsize=1 << 14)
def _domain(face: Face, guards: tuple[Face, ...]) -> tuple[tuple[Face, ...], Point]:
    """The guards that lie in no other, and the least value of each index outside them."""
    least = list(face.corner)
    walled = face.free if face.ties else {i for guard in guards for i in face.free if guard.values[i] is not None}
    for position in walled:
        while all(part.lies_in(guards) for part in face.fixing(position, least[position])):
            least[position] += 1
    return maximal(guards), tuple(least)
