"""The `gfreduce` command and its subcommands."""

import click

from gfreduce import __version__
from gfreduce.cli.cache import cache
from gfreduce.cli.kira import kira
from gfreduce.cli.masters import deq, masters, shift
from gfreduce.cli.options import quiet
from gfreduce.cli.reduce import reduce
from gfreduce.cli.rules import export, report, verify
from gfreduce.cli.solve import import_, solve


@click.group(
    commands=[solve, reduce, masters, deq, shift, report, export, verify, import_, kira, cache],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, message="%(prog)s %(version)s")
@quiet
def gfreduce() -> None:
    """Reduce Feynman integrals to masters with symbolic rules.

    \b
    Example:
      gfreduce reduce families/sunset.yaml --integral 1,2,3,0,-1
    or, in two steps:
      gfreduce solve families/sunset.yaml
      gfreduce reduce rules.json --integral 1,2,3,0,-1

    A file may be '-', for standard input or output. Exit status: 0 done; 1 a check or the machine failed; 2 bad input;
    3 incomplete rules.

    \b
    Shell completion (likewise for zsh and fish):
      eval "$(_GFREDUCE_COMPLETE=bash_source gfreduce)"
    """
