"""Path consistency for a whole calculation: what is left of a reduced identity relates irreducible integrals."""

import json
from collections.abc import Callable, Iterable, Sequence
from dataclasses import astuple, replace
from functools import cached_property
from typing import TypeVar

from gfreduce.family.sectors.symmetries import Symmetries
from gfreduce.lattice.integral import Integral
from gfreduce.planning.echelon import Sum
from gfreduce.planning.planner import Planner, PlanTooLargeError
from gfreduce.reduction.plans import new_planner
from gfreduce.rules.model import FamilySector, Relation, RuleSet, SeedIdentity, SymmetryIdentity
from gfreduce.rules.storage.family import family_to_json
from gfreduce.rules.storage.relation import relation_from_json, relation_to_json
from gfreduce.runtime.checkpoint import Checkpoint
from gfreduce.runtime.cores import available_cores
from gfreduce.solve.identities import SEED_DEGREE, seeds, symmetry_identities
from gfreduce.solve.options import SolveOptions
from gfreduce.solve.sectors import limits_of

T = TypeVar("T")

BATCH_TERMS = 50_000_000
"""With its integrals, such a plan takes about 4 GB. Most of a plan serves all its identities, so splitting is dear."""
_PARTS = 4
"""What a batch with a larger plan is split into."""
SAVED_TERMS = 500_000
"""A batch with a smaller plan takes under a second, and is not worth a checkpoint."""


def with_relations(
    rules: RuleSet, symmetries: Symmetries | None, degenerate: Sequence[FamilySector], options: SolveOptions
) -> RuleSet:
    """The rules with the relations from the symmetries, and from the IBP identities of the `degenerate` sectors.

    Each batch has a plan of its own, on all threads. A symmetry comes before an IBP identity, and a low identity before
    a high one, whatever the batches are.
    """
    search = _Search(rules, (symmetries is not None, [(f, sector.mask) for f, sector in degenerate]), options)
    if symmetries:
        identities = symmetry_identities(rules, symmetries, {*degenerate})
        search.stage("Relating masters by symmetries", identities, _Batch.add_identities)
    for degree in range(SEED_DEGREE + 1):
        search.stage(f"Relating masters by seeds of degree {degree}", seeds(degenerate, degree), _Batch.add_seeds)
    rules = replace(rules, relations=search.relations)
    return replace(rules, basis=rules.default_basis)


class _Batch:
    """One plan, and the relations so far."""

    def __init__(self, planner: Planner, relations: Sequence[Relation]) -> None:
        self._planner, self.relations = planner, list[Relation]()
        self._echelon = planner.echelon()
        self.add_identities([relation.identity for relation in relations])

    def add_seeds(self, points: Sequence[Integral]) -> None:
        """Nearly always one random combination of the identities shows that none of them has anything to add."""
        (left,) = self._planner.reduce([self._planner.seed_combination(points)])
        if self._echelon.reduced(left):
            self._add(self._planner.seed_residuals(points))

    def add_identities(self, identities: Sequence[SeedIdentity | SymmetryIdentity]) -> None:
        reduced = self._planner.reduce([self._planner.identity(identity) for identity in identities])
        self._add(zip(identities, reduced, strict=True))

    def _add(self, residuals: Iterable[tuple[SeedIdentity | SymmetryIdentity, Sum]]) -> None:
        for identity, terms in residuals:
            if (removed := self._echelon.add(terms)) is not None:
                self.relations.append(Relation(removed.indices, identity, removed.family))


class _Search:
    def __init__(self, rules: RuleSet, choices: object, options: SolveOptions) -> None:
        self._rules, self._choices, self._options = rules, choices, options
        self.relations: tuple[Relation, ...] = ()

    def stage(self, label: str, items: Sequence[T], add: Callable[[_Batch, Sequence[T]], None]) -> None:
        if not items:
            return
        self._options.progress.start(label, len(items))
        done, size = self._resumed(label, len(items))
        self._options.progress.advance(done)
        while part := items[done : done + size]:
            try:
                is_costly = self._run(part, add) > SAVED_TERMS
            except PlanTooLargeError:
                if len(part) == 1:
                    self._options.progress.notice(
                        f"{label}: the last {len(items) - done:,} of {len(items):,} are left out, since one alone "
                        f"needs a plan of over {BATCH_TERMS:,} terms. Results are right, but there may be more masters "
                        "than need be."
                    )
                    return
                size, is_costly = -(-len(part) // _PARTS), True
            else:
                done += len(part)
                self._options.progress.advance(len(part))
            if is_costly and self._options.checkpoint:
                state = [done, size, [relation_to_json(relation) for relation in self.relations]]
                self._checkpoint.save(label, json.dumps(state).encode())

    def _run(self, part: Sequence[T], add: Callable[[_Batch, Sequence[T]], None]) -> int:
        """Returns the size of the plan, which is freed here."""
        planner = new_planner(self._rules, max_terms=BATCH_TERMS, threads=self._options.jobs or available_cores())
        batch = _Batch(planner, self.relations)
        add(batch, part)
        self.relations = tuple(batch.relations)
        return planner.plan.terms

    def _resumed(self, label: str, count: int) -> tuple[int, int]:
        """How many of the stage's items are done, and how many a batch may have."""
        if not self._options.checkpoint or (saved := self._checkpoint.load(label)) is None:
            return 0, count
        done, size, relations = json.loads(saved)
        self.relations = tuple(relation_from_json(each, self._rules.families) for each in relations)
        return done, size

    @cached_property
    def _checkpoint(self) -> Checkpoint:
        rules, options = self._rules, self._options
        families = [[family_to_json(family), astuple(limits_of(family, options))] for family in rules.families]
        places = [(family, sector.mask) for family, sector in rules.entries]
        return Checkpoint(options.checkpoint, json.dumps([families, places, rules.irreducible, self._choices]))
