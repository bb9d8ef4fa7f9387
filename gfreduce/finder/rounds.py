"""The paper's loop over Modules I, II and III, for one sector."""

from dataclasses import dataclass

from gfreduce.family.model import Family
from gfreduce.finder.completeness import false_masters, restore_missed_guards
from gfreduce.finder.expansion import Expander
from gfreduce.finder.extraction import Selector, candidates, good_operators, is_awkward, is_light
from gfreduce.finder.generation import FIRST_DEPTH, MAX_DEPTH, generate, seed_equations
from gfreduce.finder.irreducible import IrreducibleSet
from gfreduce.finder.rule import rule_of
from gfreduce.finder.workspace import Candidate, Workspace
from gfreduce.lattice.face import Face
from gfreduce.lattice.sector import Sector
from gfreduce.rules.compiled import CompiledSeeds
from gfreduce.rules.model import Round, SectorRules


@dataclass(frozen=True)
class Limits:
    cutoff: int
    max_cutoff: int
    expansion_budget: int


class Finder:
    """Finds the rules of a family's sectors, each on its own."""

    def __init__(self, family: Family, limits: Limits) -> None:
        self._seeds, self._limits = CompiledSeeds(family), limits
        self._expander = Expander(self._seeds, limits.expansion_budget)

    def find_rules(self, sector: Sector) -> SectorRules:
        """Run Modules I to III until only independent points are irreducible, or nothing more can be tried."""
        space = Workspace(self._seeds, sector)
        search = _Search(space, Selector(space, self._expander), self._limits)
        search.solve_seeds()
        search.check()
        while search.unsolved:
            search.solve_descendants()
            search.check()
            if not search.relax():
                break
        return search.result()


class _Search:
    def __init__(self, space: Workspace, selector: Selector, limits: Limits) -> None:
        self._space, self._selector, self._max_cutoff = space, selector, limits.max_cutoff
        self._cutoff = min(limits.cutoff, limits.max_cutoff)
        self._depth = min(FIRST_DEPTH, limits.max_cutoff)
        self._irreducible = IrreducibleSet(space)
        self._rounds: list[Round] = []
        self._searched: dict[Face, int] = {}
        """The depth up to which the seeds' descendants are known to give nothing for a face."""
        self._held: dict[Face, int] = {}
        """The lowest degree of a face's candidates, where the cutoff holds them all back."""
        self.unsolved: list[Face] = []

    def solve_seeds(self) -> None:
        """Round 1, on the whole lattice. The global update feeds the rules of each degree back into the equations."""
        while True:
            degree = None
            for candidate in good_operators(self._space, seed_equations(self._space)):
                if candidate.degree > (self._cutoff if degree is None else degree):
                    break
                if self._irreducible.shrinks_by(candidate) and self._adopt(self._selector.complete(candidate)):
                    degree = candidate.degree
            if degree is None:
                break
        if self._irreducible.is_finite:
            restore_missed_guards(self._space, self._irreducible)

    def solve_descendants(self) -> None:
        """A later round: each irreducible face, and the smaller ones that new guards leave, until all have stalled."""
        stalled: set[Face] = set()
        while not stalled.issuperset(self._irreducible.faces):
            while face := next((face for face in self._irreducible.faces if face not in stalled), None):
                if self._least_degree(face) > self._cutoff or not self._adopt(self._rule_for(face)):
                    stalled.add(face)
            restore_missed_guards(self._space, self._irreducible)

    def check(self) -> None:
        """Record the round, and what is irreducible but no master."""
        self.unsolved = false_masters(self._space, self._irreducible)
        self._rounds.append(Round(self._cutoff, self._irreducible.faces))

    def relax(self) -> bool:
        """After a stall, raise the cutoff by one, or to the least that a face needs, and search deeper."""
        if not self.unsolved or self._cutoff >= self._max_cutoff:
            return False
        nearest = min(map(self._least_degree, self.unsolved))
        self._cutoff = min(max(self._cutoff + 1, nearest), self._max_cutoff)
        self._depth += 1
        return any(self._searched.get(face, 0) < MAX_DEPTH for face in self.unsolved)

    def result(self) -> SectorRules:
        sector = self._space.sector
        points = [face.corner for face in self._irreducible.faces if not face.free and face not in self.unsolved]
        rules = tuple(rule_of(self._space, rule) for rule in self._space.rules)
        return SectorRules(
            sector, rules, tuple(self._rounds), tuple(sorted(points, key=sector.order)), tuple(self.unsolved)
        )

    def _least_degree(self, face: Face) -> int:
        return self._held.get(face, sum(face.corner))

    def _depths(self, face: Face) -> list[int]:
        """The searches that are still worth making for a face in this round."""
        # A point may well be a master, so it gets a deep search only once path consistency has said that it is none.
        likely_master = not face.free and face not in self.unsolved
        deepest = min(self._depth, FIRST_DEPTH if likely_master else MAX_DEPTH)
        depths = list(range(self._searched.get(face, 0) + 1, deepest + 1))
        if likely_master and not depths and face in self._searched:
            return []
        # On the small faces that guards leave, the descendants of rules seldom beat the seeds' own.
        return [0, *depths] if face in self._rounds[-1].irreducible or not depths else depths

    def _rule_for(self, face: Face) -> Candidate | None:
        depths, found = self._depths(face), list[Candidate]()
        for depth in depths:
            any_will_do = depth >= FIRST_DEPTH or depth == depths[-1]
            for equations in generate(self._space, face, self._cutoff, depth):
                found += candidates(self._space, equations)
                if not found or not (any_will_do or is_light(found)):
                    continue
                if (rule := self._selector.select(found, self._cutoff)) and (any_will_do or not is_awkward(rule)):
                    return rule
                # Waiting for the cutoff to release a candidate is far cheaper than a deeper search.
                if any_will_do and (degrees := [d for d in map(self._selector.degree, found) if d is not None]):
                    self._held[face] = min(degrees)
                    return None
            if not found:
                self._searched[face] = max(depth, self._searched.get(face, 0))
        return None

    def _adopt(self, rule: Candidate | None) -> bool:
        if rule is None or rule.degree > self._cutoff or not self._irreducible.shrinks_by(rule):
            return False
        rule.round = len(self._rounds) + 1
        self._irreducible.add_rule(rule)
        return True
