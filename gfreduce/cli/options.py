"""The options that several commands share."""

import os
from collections.abc import Callable
from typing import Any, TypeVar

import click

from gfreduce.errors import InputError
from gfreduce.parsing.dialects import DIALECTS

Command = TypeVar("Command", bound=Callable[..., Any])

FILE = click.Path(allow_dash=True, readable=False)
"""Checks nothing, since the readers and writers give better messages. It makes the shell complete file names."""

QUIET = "gfreduce.quiet"


def together(*decorators: Callable[[Any], Any]) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


def formats(*names: str) -> Callable[[Command], Command]:
    choice = click.Choice(names, case_sensitive=False)
    return click.option(
        "--format", "format_name", type=choice, help=f"The format of the result.  [default: {names[0]}]"
    )


def _remember_quiet(context: click.Context, _: click.Parameter, value: bool) -> None:
    context.meta[QUIET] = context.meta.get(QUIET) or value


def _refuse_folder(context: click.Context, _: click.Parameter, value: str) -> str:
    # Path.is_dir would raise for a path that cannot be looked at, which the reader explains better.
    if not context.resilient_parsing and value != "-" and os.path.isdir(value):  # noqa: PTH112
        raise InputError(f"{value}: this is a folder. For a Kira project, make its rules first: gfreduce solve {value}")
    return value


quiet = click.option(
    "-q", "--quiet", is_flag=True, expose_value=False, callback=_remember_quiet, help="Show only results and errors."
)
rules_file = click.argument("source", metavar="RULES", type=FILE, callback=_refuse_folder)
rules_or_family = click.argument("source", metavar="RULES", type=FILE)
output = click.option("-o", "--output", type=FILE, default="-", metavar="FILE", help="Write to FILE.")
kira_family = click.option("--family", "name", metavar="NAME", help="Take only this family of the file or project.")
rename = click.option(
    "--rename", multiple=True, metavar="OLD=NEW,...", help="Other names for families or symbols, in and out."
)
basis = together(
    click.option("--basis", type=FILE, metavar="FILE", help="These masters, in this order. They may be sums."),
    click.option(
        "--preferred-masters", type=FILE, metavar="FILE", help="A list of masters, in place of the family file's."
    ),
    click.option("--prefer", multiple=True, metavar="INDICES", help="One such master. Repeatable."),
    click.option("--family", metavar="NAME", help="The family of the integrals that name none."),
    click.option(
        "--dialect",
        type=click.Choice(DIALECTS, case_sensitive=False),
        help="The language of the input files.  [default: detected]",
    ),
)
jobs = click.option(
    "-j", "--jobs", type=click.IntRange(1), metavar="N", help="Cores to use.  [default: all that it may use]"
)
machine = together(
    jobs,
    click.option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster of this scheduler."),
    click.option(
        "--checkpoint",
        type=click.Path(file_okay=False),
        metavar="DIR",
        help="Keep finished work here, so that the same command can resume.  [default: OUTPUT.checkpoint]",
    ),
)
max_terms = click.option(
    "--max-terms", type=click.IntRange(1), metavar="N", help="The limit on a plan's size.  [default: by the memory]"
)
reduction = together(
    click.option("--at", multiple=True, metavar="NAME=VALUE,...", help="Numbers or expressions for some symbols."),
    click.option("--modulus", metavar="P", help="Compute modulo this prime below 2^64. Every symbol needs a value."),
    click.option("--eps", is_flag=True, help="Write results in eps, with d = 4 - 2*eps."),
    click.option("--series", type=int, metavar="N", help="Expand the coefficients in eps, through eps^N."),
    click.option("--apart", multiple=True, metavar="NAME,...", help="Partial fractions in these symbols, in turn."),
    basis,
    max_terms,
    machine,
)
