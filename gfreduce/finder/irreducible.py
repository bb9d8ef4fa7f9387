"""The irreducible set: what the rules of a sector leave, as a union of faces."""

from collections.abc import Iterable
from itertools import filterfalse

from gfreduce.finder.workspace import Candidate, Workspace
from gfreduce.lattice.face import Face, maximal


class IrreducibleSet:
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
        covered = list(filter(rule.covers, self.faces))
        self.faces = tuple(filterfalse(rule.covers, self.faces))
        self.restore(part for face in covered for guard in rule.guards for part in face.intersection(guard))

    def restore(self, faces: Iterable[Face]) -> None:
        """Puts back as much of the faces as no rule covers."""
        left = list(self.faces)
        pending = list(faces)
        seen = set(pending)
        while pending:
            face = pending.pop()
            if face.lies_in(left):
                continue
            covering = [rule for rule in self._rules if rule.covers(face)]
            if not covering:
                left.append(face)
                continue
            rests = ({part for guard in rule.guards for part in face.intersection(guard)} for rule in covering)
            rest = min(rests, key=len) - seen
            seen |= rest
            pending += sorted(rest, key=lambda part: part.sort_key)
        self.faces = maximal(left)
