"""The paper's loop over Modules I, II and III, for one sector (figure 1)."""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from time import thread_time
from typing import NamedTuple

from gfreduce.finder.candidate import Candidate
from gfreduce.finder.completeness import false_masters, restore_missed_guards
from gfreduce.finder.expansion import Expander
from gfreduce.finder.extraction import good_operators
from gfreduce.finder.guards.proof import with_expansion
from gfreduce.finder.guards.sampling import with_sampled_guards
from gfreduce.finder.irreducible import IrreducibleSet
from gfreduce.finder.lookahead import Lookahead
from gfreduce.finder.policy import Limits
from gfreduce.finder.rule import candidate_of, rule_of
from gfreduce.finder.stages import Deferred, Exhausted, Found, Irreducible, Task
from gfreduce.finder.trace import Step
from gfreduce.finder.workspace import Workspace
from gfreduce.lattice.face import Face
from gfreduce.rules.model import Round, SectorRules


class Advance(NamedTuple):
    """How far one stretch of a sector's search has come."""

    rules: SectorRules
    paused: bool
    """If so, `rules` is only good for going on. Its last two rounds are the one under way and the deferred rules."""
    steps: list[tuple[int, Step]]
    """Each with its round."""


def faces_left(paused: SectorRules) -> int:
    return len(paused.rounds[-2].irreducible)


class Rounds:
    """The state of one sector's search. It begins with `solve_seed_equations`, `resume` or `reopen`."""

    def __init__(self, space: Workspace, limits: Limits, expander: Expander) -> None:
        self._space, self._limits, self._expander = space, limits, expander
        self._cutoff = min(limits.cutoff, limits.max_cutoff)
        self._irreducible = IrreducibleSet(space)
        self._rounds: list[Round] = []
        self._outcomes: dict[Face, Deferred | Irreducible | Exhausted] = {}
        self._steps: list[tuple[int, Step]] = []
        self._products = 0
        self._expanded = 0
        """How many of the rules have been offered to the expander."""
        self.unsolved: list[Face] = []
        """What the last round left irreducible and is no master."""

    def solve_seed_equations(self) -> None:
        """Round 1, on the whole lattice. The global update feeds the rules of each degree back into the equations."""
        while self._adopt_lowest_operators():
            pass
        self._settle_guards()
        self._end_round()

    def resume(self, paused: SectorRules) -> None:
        *rounds, waiting = paused.rounds
        adopted = len(paused.rules) - len(waiting.irreducible)
        self._load(replace(paused, rules=paused.rules[:adopted], rounds=tuple(rounds)))
        self._rounds.pop()
        for face, rule in zip(waiting.irreducible, paused.rules[adopted:], strict=True):
            self._outcomes[face] = Deferred(candidate_of(self._space, rule))
        self._expanded = sum(rule.round <= len(self._rounds) for rule in paused.rules)

    def reopen(self, stored: SectorRules) -> None:
        self._load(stored)
        self._expand_new_rules()
        self.unsolved = [face for face in self._irreducible.faces if face not in self._outcomes]

    def run(self, threads: int) -> Advance:
        with closing(Lookahead(self._space, threads)) as lookahead:
            while self.unsolved:
                if not self._solve_faces(lookahead):
                    return Advance(self._paused(), True, self._steps)
                self._end_round()
                if not self._raise_cutoff():
                    break
        return Advance(self.result(), False, self._steps)

    def result(self) -> SectorRules:
        sector = self._space.sector
        points = [face.corner for face in self._irreducible.faces if not face.free and face not in self.unsolved]
        rules = tuple(rule_of(self._space, rule) for rule in self._space.rules)
        points.sort(key=sector.order)
        rounds, unsolved, tie_break = tuple(self._rounds), tuple(self.unsolved), self._space.order.tie_break
        return SectorRules(sector, rules, rounds, tuple(points), unsolved, self._exhausted, tie_break)

    def _paused(self) -> SectorRules:
        known = [(face, self._outcomes.get(face)) for face in self._irreducible.faces]
        waiting = {face: outcome.rule for face, outcome in known if isinstance(outcome, Deferred)}
        rounds = (*self._rounds, Round(self._cutoff, self._irreducible.faces), Round(self._cutoff, tuple(waiting)))
        rules = (*self._space.rules, *(replace(rule, round=len(rounds)) for rule in waiting.values()))
        return SectorRules(
            self._space.sector,
            tuple(rule_of(self._space, rule) for rule in rules),
            rounds,
            tuple(face.corner for face, outcome in known if isinstance(outcome, Irreducible)),
            tuple(self.unsolved),
            tie_break=self._space.order.tie_break,
        )

    def _load(self, stored: SectorRules) -> None:
        self._space.rules += (candidate_of(self._space, rule) for rule in stored.rules)
        self._rounds, self.unsolved = list(stored.rounds), list(stored.unsolved)
        self._cutoff, self._irreducible.faces = stored.rounds[-1].cutoff, stored.rounds[-1].irreducible
        self._outcomes = {Face(point): Irreducible() for point in stored.points}

    def _adopt_lowest_operators(self) -> bool:
        start, degree, used = thread_time(), None, 0
        drafts, work = good_operators(self._space)
        for draft in drafts:
            if draft.degree > (self._cutoff if degree is None else degree):
                break
            candidate = draft.candidate()
            rule = with_sampled_guards(self._space, candidate) if self._irreducible.shrinks_by(candidate) else None
            if rule and rule.degree <= self._cutoff and self._irreducible.shrinks_by(rule):
                self._adopt(rule)
                degree, used = draft.degree, used + len(rule.derivation)
        self._record([Step(Face.lattice(self._space.sector.size), "seeds", work, thread_time() - start, used)])
        return degree is not None

    def _solve_faces(self, lookahead: Lookahead) -> bool:
        """A later round: each irreducible face, and the smaller ones that guards leave. False if it has paused.

        It ends at an exhausted face, since the sector cannot close, and the smaller faces would take as long again.
        """
        while True:
            tasks = self._tasks()
            if (task := next(tasks, None)) is None:
                self._settle_guards()
                if next(self._tasks(), None) is None:
                    return True
            elif isinstance(known := self._outcomes.get(task.face), Deferred):
                del self._outcomes[task.face]
                self._adopt(known.rule)
            else:
                outcome, steps = lookahead.rule_for(task, (each for each in tasks if each.face not in self._outcomes))
                self._record(steps)
                if not isinstance(outcome, Found):
                    self._outcomes[task.face] = outcome
                    if isinstance(outcome, Exhausted):
                        return True
                    continue
                self._adopt(outcome.rule)
                if self._products > self._space.policy.pause_products:
                    return False

    def _tasks(self) -> Iterator[Task]:
        """The irreducible faces that this round can still do something for, the largest first."""
        for face in self._irreducible.faces:
            may_be_master = not face.free and face not in self.unsolved
            if may_be_master and isinstance(self._outcomes.get(face), Irreducible):
                continue
            if self._least_degree(face) <= self._cutoff:
                # On the small faces that guards leave, the descendants of rules seldom beat the seed equations' own.
                with_criteria = self._space.policy.uses_criteria and face in self._rounds[-1].irreducible
                yield Task(face, self._cutoff, with_criteria, may_be_master)

    def _least_degree(self, face: Face) -> int:
        known = self._outcomes.get(face)
        return known.rule.degree if isinstance(known, Deferred) else sum(face.corner)

    def _adopt(self, rule: Candidate) -> None:
        rule.round = len(self._rounds) + 1
        self._irreducible.add_rule(rule)

    def _record(self, steps: list[Step]) -> None:
        self._steps += ((len(self._rounds) + 1, step) for step in steps)
        self._products += sum(step.work.products for step in steps)

    def _settle_guards(self) -> None:
        """Once the faces are searched, guards are proved where the budget allows, and swept if only points are left."""
        self._expand_new_rules()
        if self._irreducible.is_finite:
            restore_missed_guards(self._space, self._irreducible)

    def _expand_new_rules(self) -> None:
        space = self._space
        for number in range(self._expanded, len(space.rules)):
            if (rule := with_expansion(space, self._expander, space.rules[number])) is not space.rules[number]:
                self._irreducible.replace_rule(number, rule)
        self._expanded = len(space.rules)

    def _end_round(self) -> None:
        exhausted = [face for face in self._irreducible.faces if isinstance(self._outcomes.get(face), Exhausted)]
        others = [face for face in self._irreducible.faces if face not in exhausted]
        self.unsolved = exhausted + others if exhausted else false_masters(self._space, self._irreducible)
        self._rounds.append(Round(self._cutoff, self._irreducible.faces))

    @property
    def _exhausted(self) -> bool:
        return any(isinstance(self._outcomes.get(face), Exhausted) for face in self._irreducible.faces)

    def _raise_cutoff(self) -> bool:
        """By one, or to the least that a face needs. False if another round could do nothing."""
        if not self.unsolved or self._exhausted:
            return False
        nearest = min(map(self._least_degree, self.unsolved))
        if nearest > self._cutoff >= self._limits.max_cutoff:
            return False
        self._cutoff = min(max(self._cutoff + 1, nearest), self._limits.max_cutoff)
        return True
