"""The search for one face's rule, as stages from the cheapest to the widest."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from math import inf
from time import thread_time
from typing import NamedTuple

from gfreduce.finder.candidate import Candidate
from gfreduce.finder.extraction import Selection, widened
from gfreduce.finder.generation import PricedDescendants, selected_descendants
from gfreduce.finder.trace import Step
from gfreduce.finder.workspace import Workspace
from gfreduce.kernel.finding import Work
from gfreduce.lattice.face import Face


class Task(NamedTuple):
    face: Face
    cutoff: int
    with_criteria: bool = False
    """Whether the descendants of rules are tried. If not, the outcome does not depend on the sector's rules."""
    may_be_master: bool = False


@dataclass(frozen=True)
class Found:
    rule: Candidate


@dataclass(frozen=True)
class Deferred:
    """The best rule lies beyond the cutoff. It waits for a later round, since other rules may cover the face first."""

    rule: Candidate


@dataclass(frozen=True)
class Irreducible:
    """A point that stands as a master unless path consistency objects."""


@dataclass(frozen=True)
class Exhausted:
    """The search has reached the policy's limits."""


Outcome = Found | Deferred | Irreducible | Exhausted


def rule_for(space: Workspace, task: Task) -> tuple[Outcome, list[Step]]:
    """The best rule that the stages give, and what each stage cost."""
    search, steps = _FaceSearch(space, task), []
    for stage in search.stages():
        start = thread_time()
        work = stage()
        best = search.selection.best
        steps.append(Step(task.face, stage.__name__, work, thread_time() - start, len(best.derivation) if best else 0))
    if (rule := search.selection.best) is None:
        return Irreducible() if task.may_be_master else Exhausted(), steps
    rule = widened(space, rule)
    return Found(rule) if rule.degree <= task.cutoff else Deferred(rule), steps


class _FaceSearch:
    """The stages share one selection, and those that relax the criteria share one elimination."""

    def __init__(self, space: Workspace, task: Task) -> None:
        # A face's outcome must not depend on which faces this thread has had before.
        space.random.seed(0)
        self._space, self._task, self._policy = space, task, space.policy
        self._priced = PricedDescendants(space, task.face)
        self._most_price = space.policy.master_price if task.may_be_master else inf
        self._first_products = 0
        self.selection = Selection(space, task.face, task.cutoff)

    def stages(self) -> Iterator[Callable[[], Work]]:
        if self._task.with_criteria:
            yield self.criteria
        if self.selection.best is None:
            yield self.first
        if self._worth() > self._priced.work.products:
            yield self.better

    def criteria(self) -> Work:
        """The descendants that the paper's criteria allow, all of them."""
        elimination = selected_descendants(self._space, self._task.face, self._task.cutoff)
        found = elimination.solve(patience=inf, most=self._policy.most_candidates, most_terms=self._policy.most_terms)
        self.selection.offer([derivation for _, derivation in found])
        return elimination.work

    def first(self) -> Work:
        """Descendants of the seed equations by rising price, until one is usable."""
        while self.selection.best is None and (found := self._priced.more(self._most_price, inf)):
            self.selection.offer(found)
        self._first_products = self._priced.work.products
        return self._priced.work

    def better(self) -> Work:
        """More of those, while the best has a flaw that is worth the work."""
        before = self._priced.work
        while found := self._priced.more(self._most_price, self._worth()):
            self.selection.offer(found)
        return Work(self._priced.work.rows - before.rows, self._priced.work.products - before.products)

    def _worth(self) -> float:
        """The products up to which the search for a better rule goes on."""
        best, policy = self.selection.best, self._policy
        if best is None:
            return 0
        if best.is_slanted and self.selection.slanted < policy.most_slanted:
            return max(policy.slanted_products, policy.slanted_factor * self._first_products)
        flawed = best.is_slanted or best.weight > policy.light or best.degree > self._task.cutoff
        return policy.choosy_products if flawed else 0
