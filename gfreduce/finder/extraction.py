"""Module II: the selection of the operators that become rules (paper, 3.3)."""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

from gfreduce.finder.candidate import Candidate
from gfreduce.finder.generation import seed_equations
from gfreduce.finder.guards.sampling import has_missed_guard, with_sampled_guards
from gfreduce.finder.workspace import Workspace
from gfreduce.kernel.finding import KernelDerivation, Work
from gfreduce.lattice.face import Face


class Draft(NamedTuple):
    """A derivation with what is quick to learn about it."""

    face: Face
    derivation: KernelDerivation
    walls: list[tuple[int, int]]
    """Each index and value at which it fails since it loses rows."""
    weight: int

    @property
    def degree(self) -> int:
        return sum(self.face.corner) + len(self.walls)

    def candidate(self) -> Candidate:
        guards = tuple([part for wall in self.walls for part in self.face.fixing(*wall)])
        return Candidate(self.face, self.derivation, guards, self.weight)


def draft(space: Workspace, face: Face, derivation: KernelDerivation) -> Draft:
    walls = space.trials.lost_row_walls(derivation, face)
    # Most points of a plan have few dots, and there the boundary terms appear.
    typical = list(face.generic_point)
    for line in space.sector.lines:
        typical[line] = face.corner[line]
    for position, value in walls:
        if typical[position] == value:
            typical[position] += 1
    weight = space.trials.weight(derivation, typical) if not face.ties or face.holds(typical) else None
    weight = weight or space.trials.weight(derivation, face.generic_point)
    assert weight, "a derivation solves at its face's generic point"
    return Draft(face, derivation, walls, weight)


def good_operators(space: Workspace) -> tuple[list[Draft], Work]:
    """What the seed equations solve for with no negative index (the paper's Crit. 1), the lowest first."""
    elimination, face = seed_equations(space), Face.lattice(space.sector.size)
    solved = elimination.solve(patience=inf, most=space.family.ibp_count, most_terms=space.policy.most_terms)
    drafts = [draft(space, face, derivation) for offset, derivation in solved if min(offset) >= 0]
    return sorted(drafts, key=lambda each: (each.degree, each.weight)), elimination.work


def widened(space: Workspace, rule: Candidate) -> Candidate:
    """The same derivation on as large a face as it solves on, so that it closes the neighbouring faces too."""
    face = rule.face
    if face.ties or not face.free or rule.is_slanted or len(rule.derivation) > space.policy.longest_widened:
        return rule
    wide = space.trials.widest_face(rule.derivation, face)
    if wide == face:
        return rule
    candidate = draft(space, wide, rule.derivation).candidate()
    usable = candidate.degree <= rule.degree and candidate.covers(face) and not has_missed_guard(space, candidate)
    return candidate if usable else rule


class Selection:
    """The candidates of one face, and the best of them so far."""

    def __init__(self, space: Workspace, face: Face, cutoff: int) -> None:
        self._space, self._face, self._cutoff = space, face, cutoff
        self._drafts: list[Draft] = []
        self.best: Candidate | None = None
        self.slanted = 0
        """How many candidates have turned out to have a slanted guard."""

    def offer(self, derivations: Sequence[KernelDerivation]) -> None:
        """Guards are sampled in full only for a draft that could beat the best."""
        shortest = min(map(len, derivations), default=0)
        longest = max(self._space.policy.length_ratio * shortest, self._space.policy.always_weighed)
        self._drafts += [draft(self._space, self._face, each) for each in derivations if len(each) <= longest]
        self._drafts.sort(key=self._promise, reverse=True)
        while self._drafts and (self.best is None or self._promise(self._drafts[-1]) < self._merit(self.best)):
            if self.best and self.slanted >= self._space.policy.most_slanted:
                break
            candidate = with_sampled_guards(self._space, self._drafts.pop().candidate())
            self.slanted += candidate is None or candidate.is_slanted
            if candidate and (self.best is None or self._merit(candidate) < self._merit(self.best)):
                self.best = candidate

    def _promise(self, each: Draft) -> tuple[bool, bool, float]:
        return False, each.degree > self._cutoff, each.weight * self._space.policy.guard_factor ** len(each.walls)

    def _merit(self, each: Candidate) -> tuple[bool, bool, float]:
        """The smaller the better. Each guard leaves a face that needs a rule of its own, and a slanted one many."""
        weight = each.weight * self._space.policy.guard_factor ** len(each.guards)
        return each.is_slanted, each.degree > self._cutoff, weight
