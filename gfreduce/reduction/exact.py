"""Exact coefficients at values where no step that they need is singular."""

from collections.abc import Iterator
from dataclasses import replace
from random import Random

from gfreduce.kernel.evaluation import Evaluator, Processor
from gfreduce.planning.planner import SPECIAL_PRIME, SingularStep
from gfreduce.planning.variables import Variables
from gfreduce.reconstruction.coefficients import reconstruct
from gfreduce.reconstruction.settings import Settings
from gfreduce.reduction.request import Terms
from gfreduce.reduction.singular import GenericPlan
from gfreduce.reduction.task import Planned, Task


class VanishingPivotError(Exception):
    """The coefficients cannot be computed at the values, though they may have a limit there."""

    def __init__(self, generic: GenericPlan, pivot: int) -> None:
        self.generic, self.pivot = generic, pivot


def exact_terms(task: Task, variables: Variables, series: int | None = None) -> Iterator[Terms]:
    """Plans at once, and may raise VanishingPivotError. The coefficients are reconstructed as they are asked for."""
    variables = task.economised(variables)
    try:
        planned = task.plan(variables)
    except SingularStep:
        generic = GenericPlan.of(task, variables)
        if (pivot := generic.probe().vanished) is not None:
            raise VanishingPivotError(generic, pivot) from None
        planned = generic.planned
    return _reconstructed(task, planned, variables, series)


def _reconstructed(task: Task, planned: Planned, variables: Variables, series: int | None) -> Iterator[Terms]:
    options = task.options
    settings = Settings(
        max_terms=options.limit,
        jobs=options.jobs,
        scheduler=options.scheduler,
        checkpoint=options.checkpoint,
        progress=options.progress,
        series=series,
    )
    weights = _weights(planned, variables)
    if weights is None:
        weights, variables = dict.fromkeys(planned.outputs, 0), replace(variables, scaling=None)
    rows = reconstruct(planned.nodes, planned.table, weights, variables, settings)
    for row, terms in zip(rows, planned.table, strict=True):
        yield tuple((master, row[node]) for master, node in terms if node in row)


def _weights(planned: Planned, variables: Variables) -> dict[int, int] | None:  # MIGRATION
    if variables.scaling is None or not planned.outputs:
        return None
    prime, ratio = SPECIAL_PRIME, 1234567891011
    evaluator = Evaluator(planned.program(Processor.of(1)), prime, Processor.of(1))
    point = variables.point(prime, Random(1))
    before = evaluator.at(point).values
    after = evaluator.at(
        [x * pow(ratio, w, prime) for x, w in zip(point, variables.scaling.weights, strict=False)]
    ).values
    logs = {pow(ratio, k, prime): k for k in range(-2000, 2000)}
    found = {
        n: logs.get(b * pow(a, -1, prime) % prime) if a else 0
        for n, a, b in zip(planned.outputs, before, after, strict=False)
    }
    return None if None in found.values() else found
