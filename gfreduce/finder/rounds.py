"""The paper's loop over Modules I, II and III, for one sector."""

import os
from dataclasses import dataclass, replace

from gfreduce.algebra.face import Face
from gfreduce.algebra.sector import Sector
from gfreduce.finder.completeness import false_masters, restore_missed_guards
from gfreduce.finder.expansion import Expander
from gfreduce.finder.extraction import candidates, complete, good_operators, is_slanted, select
from gfreduce.finder.generation import generate, seed_equations
from gfreduce.finder.irreducible import IrreducibleSet
from gfreduce.finder.rule import rule_of
from gfreduce.finder.workspace import Candidate, Workspace
from gfreduce.rules.compiled import CompiledSeeds
from gfreduce.rules.model import Round, SectorRules


@dataclass(frozen=True)
class Limits:
    cutoff: int
    max_cutoff: int
    expansion_budget: int


def find_rules(seeds: CompiledSeeds, sector: Sector, limits: Limits) -> SectorRules:
    """Run Modules I to III until only independent points are irreducible, or the cutoff reaches its limit."""
    search = _Search(Workspace(seeds, sector), limits)
    search.first_round()
    unsolved = search.check()
    while unsolved:
        search.next_round()
        unsolved = search.check()
        if search.cutoff >= limits.max_cutoff:
            break
        search.cutoff += 1
    return search.result(unsolved)


class _Search:
    def __init__(self, space: Workspace, limits: Limits) -> None:
        self.space, self.limits = space, limits
        self.cutoff = min(limits.cutoff, limits.max_cutoff)
        self.irreducible = IrreducibleSet(space)
        self.expander = Expander(space.family, space.sector, limits.expansion_budget)
        self.rounds: list[Round] = []
        self.false: list[Face] = []
        self.exhausted: dict[Face, int] = {}

    def first_round(self) -> None:
        """Solve the IBP equations on the whole lattice. The global update feeds each degree's rules back."""
        while True:
            found = good_operators(self.space, seed_equations(self.space))
            degree = None
            for candidate in found:
                if candidate.degree > (self.cutoff if degree is None else degree):
                    break
                if self.irreducible.shrinks_by(candidate) and self._adopt(complete(self.space, self.expander, candidate)):
                    degree = candidate.degree
            if degree is None:
                return

    def next_round(self) -> None:
        """Work on each irreducible face, and on the smaller ones that new guards leave, until all have stalled."""
        stalled: set[Face] = set()
        while True:
            while face := next((face for face in self.irreducible.faces if face not in stalled), None):
                if not self._reduce(face):
                    stalled.add(face)
            restore_missed_guards(self.space, self.irreducible)
            if stalled.issuperset(self.irreducible.faces):
                return

    def check(self) -> list[Face]:
        """Record the round, and return what is irreducible but no master."""
        if self.irreducible.is_finite:
            restore_missed_guards(self.space, self.irreducible)
        faces = self.irreducible.faces
        self.false = [face for face in faces if face.free or sum(face.corner) > self.cutoff]
        self.false = self.false or false_masters(self.space, self.irreducible)
        self.rounds.append(Round(self.cutoff, self.irreducible.faces))
        return self.false

    def result(self, unsolved: list[Face]) -> SectorRules:
        points = [face.corner for face in self.irreducible.faces if not face.free and face not in unsolved]
        return SectorRules(
            self.space.sector,
            tuple(rule_of(self.space, rule) for rule in self.space.rules),
            tuple(self.rounds),
            tuple(sorted(points, key=self.space.sector.order)),
            tuple(unsolved),
        )

    def _reduce(self, face: Face) -> bool:
        if sum(face.corner) > self.cutoff:
            return False
        # A point may well be a master, so it gets a deep search only if path consistency says that it is none.
        depth = self.cutoff if face.free or face in self.false else min(self.cutoff, 2)
        fallback = None
        for level, equations in enumerate(generate(self.space, face, depth)):
            if 0 < level < self.exhausted.get(face, 0):
                continue
            found = candidates(self.space, equations)
            rule = next(select(self.space, self.expander, found, self.cutoff), None)
            if rule and is_slanted(rule) and level < 2:
                fallback = fallback or rule
            elif rule:
                return self._adopt(rule if not fallback or not is_slanted(rule) else fallback)
            elif not found:
                self.exhausted[face] = level + 1
            elif level >= 2 and self.cutoff < self.limits.max_cutoff:
                break
        return self._adopt(fallback)

    def _adopt(self, rule: Candidate | None) -> bool:
        if rule is None or rule.degree > self.cutoff or not self.irreducible.shrinks_by(rule):
            return False
        self.irreducible.add_rule(replace(rule, round=len(self.rounds) + 1))
        return True
