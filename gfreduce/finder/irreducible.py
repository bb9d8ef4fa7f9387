"""The irreducible set: the lattice points that no rule reduces, as a union of faces (paper, 3.1)."""

from bisect import insort
from collections.abc import Iterable
from operator import attrgetter

from gfreduce.finder.candidate import Candidate
from gfreduce.finder.workspace import Workspace
from gfreduce.lattice.face import Face


class IrreducibleSet:
    """`faces` are sorted, none lies in another, and no rule of the workspace covers one.

    A tadpole's one rule leaves its corner:

    >>> from gfreduce.family.reader.file import read_family
    >>> from gfreduce.finder.extraction import good_operators
    >>> from gfreduce.lattice.order import Order
    >>> from gfreduce.rules.compiled import CompiledEquations
    >>> tadpole = read_family("{loop_momenta: [k], propagators: [k^2 - 1]}", "tadpole")
    >>> space = Workspace(CompiledEquations(tadpole), Order(tadpole.sectors[0]))
    >>> irreducible, (drafts, _) = IrreducibleSet(space), good_operators(space)
    >>> print(*irreducible.faces)
    (n1)
    >>> irreducible.add_rule(drafts[0].candidate())
    >>> print(*irreducible.faces)
    (0)
    """

    def __init__(self, space: Workspace) -> None:
        self._rules = space.rules
        self.faces: tuple[Face, ...] = (Face.lattice(space.sector.size),)

    @property
    def is_finite(self) -> bool:
        return not any(face.free for face in self.faces)

    def shrinks_by(self, rule: Candidate) -> bool:
        return any(map(rule.covers, self.faces))

    def add_rule(self, rule: Candidate) -> None:
        """Takes a rule's domain out of the set. Its guards become smaller faces, unless other rules cover them."""
        self._rules.append(rule)
        fixed = rule.face.bits
        covered = [face for face in self.faces if face.bits & fixed == fixed and rule.covers(face)]
        gone = set(map(id, covered))
        self.faces = tuple([face for face in self.faces if id(face) not in gone])
        self._restore(part for face in covered for guard in rule.guards for part in face.intersection(guard))

    def replace_rule(self, number: int, rule: Candidate) -> None:
        """Gives a rule further guards."""
        known = set(self._rules[number].guards)
        self._rules[number] = rule
        self._restore(guard for guard in rule.guards if guard not in known)

    def _restore(self, faces: Iterable[Face]) -> None:
        """Puts back as much of the faces as no rule covers."""
        left = list(self.faces)
        pending = list(faces)
        seen = set(pending)
        while pending:
            face = pending.pop()
            if face.lies_in(left):
                continue
            rest = self._uncovered_parts(face)
            if rest is None:
                bits = face.bits
                left = [other for other in left if other.bits & bits != bits or not face.contains(other)]
                insort(left, face, key=attrgetter("sort_key"))
                continue
            pending += sorted(rest - seen, key=attrgetter("sort_key"))
            seen |= rest
        self.faces = tuple(left)

    def _uncovered_parts(self, face: Face) -> set[Face] | None:
        """The fewest parts of a face that a rule leaves, or None if no rule covers it."""
        absent, fewest = ~face.bits, None
        for rule in self._rules:
            if not rule.face.bits & absent and rule.covers(face):
                parts = {part for guard in rule.guards for part in face.intersection(guard)}
                if not parts:
                    return parts
                if fewest is None or len(parts) < len(fewest):
                    fewest = parts
        return fewest
