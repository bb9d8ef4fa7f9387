"""The options that ask for numbers at many points, or for a plan that gives those later."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import click
from click.core import ParameterSource

from gfreduce.cli.options import FILE, together

if TYPE_CHECKING:
    from gfreduce.cli.requests import Request
    from gfreduce.reduction.compiled import NumericTask

_FOR_A_SAVED_PLAN = {"source", "points", "modulus", "at", "output", "jobs", "scheduler", "format_name"}
_NOT_WITH_SAVING = ("points", "modulus", "output", "format_name", "series", "apart")

options = together(
    click.option("--points", type=FILE, metavar="FILE", help="Many values for the symbols; needs --modulus."),
    click.option("--save-plan", type=FILE, metavar="FILE", help="Only plan, for `reduce FILE --points` to run later."),
)


def check(points: str | None, save_plan: str | None, format_name: str | None, shared: dict[str, Any]) -> None:
    if save_plan == "-":
        raise click.UsageError("A plan is not text. Give --save-plan the name of a file.")
    if save_plan is not None and (others := [name for name in _given() if name in _NOT_WITH_SAVING]):
        flag = _flag(others[0])
        raise click.UsageError(f"--save-plan writes only the plan, for any point and prime. Leave out {flag}.")
    if points is not None and shared["modulus"] is None:
        raise click.UsageError("--points computes modulo a prime. Give one, such as --modulus 2^61-1.")
    if points is not None and format_name not in (None, "json"):
        raise click.UsageError("--points writes a line of JSON for each point. Leave out --format.")


def answer(request: "Request", points: str | None, planned: "Callable[[Sequence[str]], NumericTask]") -> None:
    """The lines for the points or, without any, the plan itself. `planned` takes the symbols that the points give."""
    from gfreduce.formats.plan_file import plan_bytes
    from gfreduce.formats.read.points import read_points
    from gfreduce.formats.write.points import point_lines

    if points is None:
        plan = planned(()).plan
        request.write(plan_bytes(plan))
        needed = ", ".join(plan.symbols) or "no symbol"
        request.display.notice(f"The plan gives {len(plan.labels):,} coefficients, and takes values for {needed}.")
        return
    columns, rows = read_points(points)
    symbols = [*map(request.original, columns)]
    task = planned(symbols)
    request.write(point_lines(task.plan, symbols, rows, request.options, task.slowly))


def run_saved_plan(points: str | None, shared: dict[str, Any]) -> None:
    from gfreduce.cli.display import Display
    from gfreduce.cli.output import check_files, write
    from gfreduce.cli.values import assignments, blaming, prime
    from gfreduce.formats.plan_file import load_plan
    from gfreduce.formats.read.points import read_points
    from gfreduce.formats.sources import read_at
    from gfreduce.formats.write.points import point_lines
    from gfreduce.reduction.request import ReduceOptions

    if others := [name for name in _given() if name not in _FOR_A_SAVED_PLAN]:
        raise click.UsageError(f"A saved plan holds its request. Leave out {_flag(others[0])}, or give the rules.")
    if points is None:
        raise click.UsageError("A saved plan gives numbers modulo a prime. Give --points and --modulus.")
    check_files([shared["source"], points], [shared["output"]])
    values, display = assignments("--at", shared["at"]), Display()
    with blaming("--at"):
        at = read_at(values)
    given = ReduceOptions(
        modulus=prime(shared["modulus"]), jobs=shared["jobs"], scheduler=shared["scheduler"], progress=display
    )
    plan, (columns, rows) = load_plan(shared["source"]), read_points(points)
    write(shared["output"], point_lines(plan.with_values(at, columns), columns, rows, given), display)


def _given() -> list[str]:
    """The parameters that the command line holds."""
    context = click.get_current_context()
    return [name for name in context.params if context.get_parameter_source(name) is ParameterSource.COMMANDLINE]


def _flag(parameter: str) -> str:
    return "--" + parameter.removesuffix("_name").replace("_", "-")
