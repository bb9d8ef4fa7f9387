"""The command that reduces integrals and amplitudes."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain, islice
from typing import TYPE_CHECKING, Any, TypeVar

import click

from gfreduce.cli import numeric, options
from gfreduce.cli.cache import cache_options

if TYPE_CHECKING:
    from gfreduce.cli.requests import Request
    from gfreduce.lattice.integral import Integral
    from gfreduce.parsing.sums import Amplitude
    from gfreduce.reduction.compiled import NumericTask

_T = TypeVar("_T")

_TARGET_ORDER = "gfreduce.target_order"


class _KeepsOrder(click.Command):
    """Remembers in which order options came. click itself keeps only the order of each option's own values."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        ctx.meta[_TARGET_ORDER] = [parameter.name for parameter in self.make_parser(ctx).parse_args(list(args))[2]]
        return super().parse_args(ctx, args)


@click.command(cls=_KeepsOrder)
@options.rules_or_family
@click.option("--integral", multiple=True, metavar="INDICES", help="An integral, by its indices. Repeatable.")
@click.option("--point", multiple=True, metavar="N", help="An integral, by its lattice point. Repeatable.")
@click.option("--sector", metavar="SECTOR", help="The sector of --point, such as 110.  [default: the top sector]")
@click.option("--input", multiple=True, type=options.FILE, metavar="FILE", help="A list of integrals. Repeatable.")
@click.option("--expression", type=options.FILE, metavar="FILE", help="Amplitudes, each to be reduced as a whole.")
@numeric.options
@options.formats("text", "json", "mathematica", "form", "kira", "fire")
@options.output
@options.rename
@click.option("--problem", type=click.IntRange(0), metavar="N", help="FIRE's number for the family.  [default: 1]")
@options.reduction
@cache_options
@options.quiet
def reduce(
    sector: str | None,
    expression: str | None,
    points: str | None,
    save_plan: str | None,
    format_name: str | None,
    problem: int | None,
    **shared: Any,
) -> None:
    """Express integrals through masters.

    RULES is a rules file. A family file or a Kira project folder may stand in its place, and with --points a saved
    plan.

    \b
    Example:
      gfreduce reduce rules.json --integral 1,2,3,0,-1
      gfreduce reduce rules.json --point 0,1,2,0,1 --at d=7/2,s=1
      gfreduce reduce box.yaml --input list.m --format form -o table.frm
      gfreduce reduce rules.json --expression amplitude.m --basis basis.m --series 2
    """
    from gfreduce.cli.sources import Source, kind_of

    order = click.get_current_context().meta[_TARGET_ORDER]
    numeric.check(points, save_plan, format_name, shared)
    if kind_of(shared["source"]) is Source.PLAN:
        numeric.run_saved_plan(points, shared)
        return
    from gfreduce.cli.requests import Request

    given = {kind: list(shared.pop(kind)) for kind in ("integral", "point", "input")}
    files = [*given["input"], expression, points]
    _check_combination(any(given.values()), expression, format_name)
    if sector is not None and not given["point"]:
        raise click.UsageError("--sector says where --point lies. Give a --point, or leave it out.")
    words = [(kind, given[kind].pop(0)) for kind in order if kind in given]

    shared["output"] = save_plan or shared["output"]
    request = Request(other_inputs=files, **shared)
    integrals = request.integrals(words, sector)
    amplitudes = [] if expression is None else request.amplitudes(expression)
    if points is not None or save_plan is not None:
        numeric.answer(request, points, partial(_numeric_task, request, integrals, amplitudes))
    elif amplitudes:
        request.write(_amplitudes(request, amplitudes, request.format(format_name)))
    else:
        request.write(_table(request, integrals, request.format(format_name), problem))


def _table(request: "Request", integrals: "Sequence[Integral]", format_name: str, problem: int | None) -> Iterator[str]:
    from gfreduce.formats.write.tables import table
    from gfreduce.reduction.sums import reduce_sums

    spelling = request.spelling(format_name)
    rows = _started(reduce_sums(request.rules_for(integrals), integrals, request.options))
    return table(format_name, zip(integrals, rows, strict=True), spelling, request.problems(problem))


def _amplitudes(request: "Request", amplitudes: "Sequence[Amplitude]", format_name: str) -> Iterator[str]:
    from gfreduce.formats.write.results import amplitude_text, amplitudes_text
    from gfreduce.reduction.amplitudes import Amplitudes

    split = Amplitudes(request.rules_for(_integrals_of(amplitudes)), amplitudes, request.options)
    spelling = request.spelling(format_name, split.symbols, split.atoms)
    sums = _started(split.reduced())
    if len(amplitudes) == 1:
        return iter([amplitude_text(format_name, next(sums), spelling)])
    return amplitudes_text(format_name, [each.name or "" for each in amplitudes], sums, spelling)


def _numeric_task(
    request: "Request", integrals: "Sequence[Integral]", amplitudes: "Sequence[Amplitude]", columns: Sequence[str]
) -> "NumericTask":
    from gfreduce.reduction.compiled import NumericTask

    if amplitudes:
        rules = request.rules_for(_integrals_of(amplitudes))
        return NumericTask.of_amplitudes(rules, amplitudes, request.options, columns)
    return NumericTask.of_integrals(request.rules_for(integrals), integrals, request.options, columns)


def _integrals_of(amplitudes: "Sequence[Amplitude]") -> "set[Integral]":
    return {term.integral for each in amplitudes for term in each.terms}


def _started(results: Iterator[_T]) -> Iterator[_T]:
    """A request that fails at once leaves no beginning of a table behind."""
    return chain(list(islice(results, 1)), results)


def _check_combination(listed: bool, expression: str | None, format_name: str | None) -> None:
    if expression is None and not listed:
        raise click.UsageError("Say what to reduce, with --integral, --point, --input or --expression.")
    if expression is not None and listed:
        raise click.UsageError("--expression goes without --integral, --point and --input.")
    if expression is not None and format_name in ("kira", "fire"):
        raise click.UsageError(f"The format {format_name} has no place for a sum. Use text, json, mathematica or form.")
