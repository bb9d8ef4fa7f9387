"""The commands that are about the masters: their list, their differential equations and their shifts."""

from functools import partial
from typing import TYPE_CHECKING, Any

import click

from gfreduce.cli import numeric, options
from gfreduce.cli.cache import cache_options

if TYPE_CHECKING:
    from gfreduce.formats.write.names import Spelling
    from gfreduce.reduction.canonical import Form

_matrix_options = options.together(
    options.formats("text", "json", "mathematica"),
    options.output,
    options.rename,
    options.reduction,
    cache_options,
    options.quiet,
)


@click.command()
@options.rules_or_family
@click.option("--improve", is_flag=True, help="Find masters for which no denominator mixes d with the invariants.")
@options.formats("text", "json", "mathematica")
@options.output
@options.rename
@options.basis
@options.max_terms
@options.jobs
@cache_options
@options.quiet
def masters(improve: bool, format_name: str | None, **shared: Any) -> None:
    """List the masters, with their sectors and lattice points.

    \b
    Example:
      gfreduce masters rules.json
      gfreduce masters rules.json --prefer 2,1,1,0,0 --format json
      gfreduce masters rules.json --improve -o good-masters
    """
    from gfreduce.cli.requests import Request
    from gfreduce.formats.write.results import masters_text
    from gfreduce.reduction import sums

    request = Request(**shared)
    if improve and request.options.basis is not None:
        raise click.UsageError("--improve exchanges single integrals. Start it from a list of those, or from none.")
    format_name = request.format(format_name)
    spelling = request.spelling(format_name)
    if improve:
        from gfreduce.reduction.improve import improved_masters
    found = (improved_masters if improve else sums.masters)(request.rules, request.options)
    request.write(masters_text(format_name, request.families, found, spelling))


@click.command()
@options.rules_or_family
@click.option(
    "--variable", required=True, multiple=True, metavar="NAME,...", help="What to differentiate by. Repeatable."
)
@numeric.options
@_matrix_options
def deq(
    variable: tuple[str, ...], points: str | None, save_plan: str | None, format_name: str | None, **shared: Any
) -> None:
    """Write the masters' differential equations.

    It says whether they are in canonical form, and then gives their letters.

    \b
    Example:
      gfreduce deq rules.json --variable s
      gfreduce deq rules.json --variable s,t --basis basis.m --eps --format mathematica -o deq.m
    """
    from gfreduce.cli.requests import Request
    from gfreduce.cli.values import listed
    from gfreduce.formats.write.matrices import deq_text
    from gfreduce.reduction.deq import differential_equations

    if not listed(variable):
        raise click.UsageError("--variable is empty. Name an invariant or a mass.")
    numeric.check(points, save_plan, format_name, shared)
    shared["output"] = save_plan or shared["output"]
    request = Request(other_inputs=[points], **shared)
    names = [*map(request.original, listed(variable))]
    if points is not None or save_plan is not None:
        from gfreduce.reduction.compiled import NumericTask

        numeric.answer(request, points, partial(NumericTask.of_derivatives, request.rules, names, request.options))
        return
    format_name = request.format(format_name)
    spelling = request.spelling(format_name)
    equations = differential_equations(request.rules, names, request.options)
    request.write(deq_text(format_name, equations, spelling))
    if equations.form:
        request.display.notice(_verdict(equations.form, spelling))


def _verdict(form: "Form", spelling: "Spelling") -> str:
    if form.is_canonical:
        letters = ", ".join(map(spelling.coefficient, form.letters))
        return "The equations are in canonical form" + (f", with the letters {letters}." if letters else ".")
    if form.is_proportional:
        return "The equations are not in canonical form: they are proportional to eps, but not a sum of d log forms."
    return "The equations are not in canonical form: they are not proportional to eps."


@click.command()
@options.rules_or_family
@click.option("--by", "step", required=True, type=int, metavar="N", help="The step: an even number of either sign.")
@_matrix_options
def shift(step: int, format_name: str | None, **shared: Any) -> None:
    """Write the masters in d + N through those in d.

    The measure is d^d l/(i pi^(d/2)) for each loop, and the metric is mostly minus.

    \b
    Example:
      gfreduce shift rules.json --by 2
      gfreduce shift rules.json --by -2 --basis basis.m --eps --format mathematica
    """
    from gfreduce.cli.requests import Request
    from gfreduce.cli.values import blaming
    from gfreduce.formats.write.matrices import shift_text
    from gfreduce.reduction.dimensions import check_step
    from gfreduce.reduction.shift import shifted_masters

    with blaming("--by"):
        check_step(step)
    request = Request(**shared)
    format_name = request.format(format_name)
    spelling, dimension = request.spelling(format_name), request.families[0].dimension
    basis, rows = shifted_masters(request.rules, step, request.options)
    request.write(shift_text(format_name, step, request.renames.get(dimension, dimension), basis, rows, spelling))
