"""The commands that apply rules."""

from typing import Any

import click

from gfreduce.cli import options

_TARGET_ORDER = "gfreduce.target_order"


class _KeepsOrder(click.Command):
    """Remembers in which order options came. click itself keeps only the order of each option's own values."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        ctx.meta[_TARGET_ORDER] = [parameter.name for parameter in self.make_parser(ctx).parse_args(list(args))[2]]
        return super().parse_args(ctx, args)


@click.command(cls=_KeepsOrder)
@options.rules_file
@click.option("--integral", multiple=True, metavar="INDICES", help="An integral, by its indices. Repeatable.")
@click.option("--point", multiple=True, metavar="N", help="An integral, by its lattice point. Repeatable.")
@click.option("--sector", metavar="SECTOR", help="The sector of --point, such as 110.  [default: the top sector]")
@click.option("--input", multiple=True, type=options.FILE, metavar="FILE", help="A list of integrals. Repeatable.")
@click.option("--expression", type=options.FILE, metavar="FILE", help="A sum of integrals, to reduce as a whole.")
@click.option("--points", type=options.FILE, metavar="FILE", help="Many values for the symbols; needs --modulus.")
@options.formats("text", "json", "mathematica", "form", "kira", "fire")
@options.output
@options.rename
@click.option("--problem", type=click.IntRange(0), metavar="N", help="FIRE's number for the family.  [default: 1]")
@options.reduction
@options.quiet
def reduce(
    sector: str | None,
    expression: str | None,
    points: str | None,
    format_name: str | None,
    problem: int | None,
    **shared: Any,
) -> None:
    """Express integrals through masters.

    \b
    Example:
      gfreduce reduce rules.json --integral 1,2,3,0,-1
      gfreduce reduce rules.json --point 0,1,2,0,1 --at d=7/2,s=1
      gfreduce reduce rules.json --input list.m --format form -o table.frm
      gfreduce reduce rules.json --expression amplitude.m --eps
    """
    from gfreduce.cli.requests import Request

    given = {kind: list(shared.pop(kind)) for kind in ("integral", "point", "input")}
    files = [*given["input"], expression, points]
    _check_combination(any(given.values()), expression, format_name)
    if points is not None:
        _check_points(expression, format_name, shared["modulus"], shared["rename"])
    if sector is not None and not given["point"]:
        raise click.UsageError("--sector says where --point lies. Give a --point, or leave it out.")
    order = click.get_current_context().meta[_TARGET_ORDER]
    targets = [(kind, given[kind].pop(0)) for kind in order if kind in given]

    request = Request(other_inputs=files, **shared)
    if expression is not None:
        request.write(request.amplitude(expression, request.format(format_name)))
    elif points is not None:
        request.write(request.at_points(request.integrals(targets, sector), points))
    else:
        request.write(request.table(request.integrals(targets, sector), request.format(format_name), problem))


def _check_combination(listed: bool, expression: str | None, format_name: str | None) -> None:
    if expression is None and not listed:
        raise click.UsageError("Say what to reduce, with --integral, --point, --input or --expression.")
    if expression is not None and listed:
        raise click.UsageError("--expression goes without --integral, --point and --input.")
    if expression is not None and format_name in ("kira", "fire"):
        raise click.UsageError(f"The format {format_name} has no place for a sum. Use text, json, mathematica or form.")


def _check_points(expression: str | None, format_name: str | None, modulus: str | None, rename: object) -> None:
    if modulus is None:
        raise click.UsageError("--points computes modulo a prime. Give one, such as --modulus 2^61-1.")
    if expression is not None:
        raise click.UsageError("--points takes integrals, not --expression. List them with --input.")
    if rename or format_name not in (None, "json"):
        raise click.UsageError("--points writes a line of JSON for each point. Leave out --format and --rename.")


@click.command()
@options.rules_file
@options.formats("text", "json", "mathematica")
@options.output
@options.rename
@options.basis
@options.quiet
def masters(format_name: str | None, **shared: Any) -> None:
    """List the masters, with their sectors and lattice points.

    \b
    Example:
      gfreduce masters rules.json
      gfreduce masters rules.json --prefer 2,1,1,0,0 --format json
    """
    from gfreduce.cli.requests import Request
    from gfreduce.formats.write.results import masters_text
    from gfreduce.reduction.reducer import basis

    request = Request(**shared)
    format_name = request.format(format_name)
    found = basis(request.rules, request.options)
    request.write(masters_text(format_name, request.family, found, request.spelling(format_name)))


@click.command()
@options.rules_file
@click.option("--variable", required=True, metavar="NAME", help="The invariant or mass to differentiate by.")
@options.formats("text", "json", "mathematica")
@options.output
@options.rename
@options.reduction
@options.quiet
def deq(variable: str, format_name: str | None, **shared: Any) -> None:
    """Write the masters' differential equations.

    \b
    Example:
      gfreduce deq rules.json --variable s
      gfreduce deq rules.json --variable m1 --eps --format mathematica -o m1.m
    """
    from gfreduce.cli.requests import Request
    from gfreduce.formats.write.results import deq_text
    from gfreduce.reduction.deq import differential_equations

    request = Request(**shared)
    format_name = request.format(format_name)
    spelling = request.spelling(format_name)
    request.write(deq_text(format_name, differential_equations(request.rules, variable, request.options), spelling))
