"""The options that several commands share."""

import os
from collections.abc import Callable
from typing import Any, TypeVar

import click

from gfreduce.errors import InputError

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
output = click.option("-o", "--output", type=FILE, default="-", metavar="FILE", help="Write to FILE.")
kira_family = click.option("--family", "name", metavar="NAME", help="Which family of a Kira project to take.")
rename = click.option(
    "--rename", multiple=True, metavar="OLD=NEW,...", help="Other names for the family or for symbols in the result."
)
basis = together(
    click.option(
        "--preferred-masters", type=FILE, metavar="FILE", help="A list of masters, in place of the family file's."
    ),
    click.option("--prefer", multiple=True, metavar="INDICES", help="One such master. Repeatable."),
)
machine = together(
    click.option(
        "-j", "--jobs", type=click.IntRange(1), metavar="N", help="Cores to use.  [default: all that it may use]"
    ),
    click.option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster of this scheduler."),
    click.option(
        "--checkpoint",
        type=click.Path(file_okay=False),
        metavar="DIR",
        help="Keep finished work here, so that the same command can resume.  [default: OUTPUT.checkpoint]",
    ),
)
reduction = together(
    click.option("--at", multiple=True, metavar="NAME=VALUE,...", help="Exact values for some or all symbols."),
    click.option("--modulus", metavar="P", help="Compute modulo this prime below 2^64. Every symbol needs a value."),
    click.option("--eps", is_flag=True, help="Write results in eps, with d = 4 - 2*eps."),
    basis,
    click.option("--max-terms", type=click.IntRange(1), metavar="N", help="Raise the limit on the size of the plan."),
    machine,
)
