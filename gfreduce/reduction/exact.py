"""Exact coefficients at values where no step that they need is singular."""

from collections.abc import Iterator

from gfreduce.planning.planner import SingularStep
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
        max_terms=options.limit(),
        jobs=options.jobs,
        scheduler=options.scheduler,
        checkpoint=options.checkpoint,
        progress=options.progress,
        series=series,
    )
    # This is no generator itself, which would keep the plan's graph to the end.
    rows = zip(reconstruct(planned.nodes, planned.table, variables, settings), planned.table, strict=True)
    return (tuple((master, row[node]) for master, node in terms if node in row) for row, terms in rows)
