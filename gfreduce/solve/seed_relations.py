"""Path consistency for a whole calculation: what is left of a reduced IBP identity relates irreducible integrals."""

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import astuple
from functools import cached_property
from itertools import groupby

from gfreduce.lattice.integral import Integral
from gfreduce.lattice.sector import points_of_degree
from gfreduce.planning.planner import PlanTooLargeError
from gfreduce.reduction.plans import new_planner
from gfreduce.rules.model import FamilySector, Relation, RuleSet
from gfreduce.rules.storage.family import family_to_json
from gfreduce.rules.storage.relation import relation_from_json, relation_to_json
from gfreduce.runtime.checkpoint import Checkpoint
from gfreduce.runtime.cores import available_cores
from gfreduce.solve.options import SolveOptions
from gfreduce.solve.sectors import limits_of
from gfreduce.solve.symmetry_relations import independent

BATCH_TERMS = 50_000_000
"""With its integrals, such a plan takes about 4 GB. Most of a plan serves all its identities, so splitting is dear."""
_PARTS = 4
"""What a batch with a larger plan is split into."""
FURTHER_TERMS = 3_000_000
"""The largest plan for seeds of degree 2. In 50 random two-loop families no relation needed more than degree 1."""
SAVED_TERMS = 500_000
"""A batch with a smaller plan takes under a second, and is not worth a checkpoint."""


def seed_relations(rules: RuleSet, places: Sequence[FamilySector], options: SolveOptions) -> tuple[Relation, ...]:
    """The relations of the rules, and after them those that the seeds of the sectors add, from the lowest seed up.

    Seeds of degree 2 are tried in the sectors that are low enough for it to be cheap. Each batch of seeds has a plan of
    its own, on all threads, and the result does not depend on the batches.
    """
    search = _Search(rules, places, options)
    if all(search.stage(f"Relating masters by seeds of degree {k}", _seeds(places, k)) for k in (0, 1)) and places:
        options.progress.start("Relating masters by seeds of degree 2")
        with suppress(PlanTooLargeError):
            for _, level in groupby(_seeds(places, 2), key=lambda seed: len(seed.sector.lines)):
                search.run(list(level), FURTHER_TERMS)
    return search.relations


def _seeds(places: Sequence[FamilySector], degree: int) -> list[Integral]:
    seeds = (
        Integral(family, sector.indices(point))
        for family, sector in places
        for point in points_of_degree(sector.size, range(sector.size), degree)
    )
    return sorted(seeds, key=lambda seed: seed.order)


class _Search:
    def __init__(self, rules: RuleSet, places: Sequence[FamilySector], options: SolveOptions) -> None:
        self._rules, self._places, self._options = rules, places, options
        self.relations = rules.relations

    def stage(self, label: str, seeds: Sequence[Integral]) -> bool:
        """Returns whether all seeds were tried."""
        if not seeds:
            return True
        progress = self._options.progress
        progress.start(label, len(seeds))
        done, size = self._resumed(label, len(seeds))
        progress.advance(done)
        while batch := seeds[done : done + size]:
            try:
                is_costly = self.run(batch, BATCH_TERMS) > SAVED_TERMS
            except PlanTooLargeError:
                if len(batch) == 1:
                    progress.notice(
                        f"{label}: the last {len(seeds) - done:,} and all higher ones are left out, since one alone "
                        f"needs a plan of over {BATCH_TERMS:,} terms. Results are right, but there may be more masters "
                        "than need be."
                    )
                    return False
                size, is_costly = -(-len(batch) // _PARTS), True
            else:
                done += len(batch)
                progress.advance(len(batch))
            if is_costly and self._options.checkpoint:
                state = [done, size, [relation_to_json(relation) for relation in self.relations]]
                self._checkpoint.save(label, json.dumps(state).encode())
        return True

    def run(self, seeds: Sequence[Integral], max_terms: int) -> int:
        """Returns the size of the plan. Mostly one random combination shows that no identity has anything to add."""
        planner = new_planner(self._rules, max_terms=max_terms, threads=self._options.jobs or available_cores())
        (left,) = planner.reduce([planner.seed_combination(seeds)])
        if left:
            echelon, lines = planner.echelon(), max(len(planner.plan.integral(n).sector.lines) for n, _ in left)
            known = [each.identity for each in self.relations if len(each.removed.sector.lines) <= lines]
            for terms in planner.reduce([planner.identity(identity) for identity in known]):
                echelon.add(terms)
            if echelon.reduced(left):
                self.relations += tuple(independent(echelon, planner.seed_residuals(seeds)))
        return planner.plan.terms

    def _resumed(self, label: str, count: int) -> tuple[int, int]:
        """How many of the stage's seeds are done, and how many a batch may have."""
        if not self._options.checkpoint or (saved := self._checkpoint.load(label)) is None:
            return 0, count
        done, size, relations = json.loads(saved)
        self.relations = tuple(relation_from_json(each, self._rules.families) for each in relations)
        return done, size

    @cached_property
    def _checkpoint(self) -> Checkpoint:
        rules, options = self._rules, self._options
        families = [[family_to_json(family), astuple(limits_of(family, options))] for family in rules.families]
        sectors = [[(family, sector.mask) for family, sector in each] for each in (rules.entries, self._places)]
        return Checkpoint(options.checkpoint, json.dumps([families, sectors, rules.irreducible, rules.symmetries]))
