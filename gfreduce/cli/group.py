"""The `gfreduce` command and its subcommands."""

from importlib import import_module

import click

from gfreduce import __version__
from gfreduce.cli.options import quiet

_COMMANDS = {
    "cache": "cache.cache",
    "deq": "masters.deq",
    "export": "rules.export",
    "import": "solve.import_",
    "kira": "kira.kira",
    "masters": "masters.masters",
    "reduce": "reduce.reduce",
    "report": "rules.report",
    "shift": "masters.shift",
    "solve": "solve.solve",
    "verify": "rules.verify",
}
"""Each with its module and function."""


class _Lazy(click.Group):
    """Imports only the command that is run. Help, completion and a mistyped name need them all."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        for name in [cmd_name] if cmd_name in _COMMANDS else _COMMANDS:
            module, function = _COMMANDS[name].split(".")
            self.add_command(getattr(import_module(f"gfreduce.cli.{module}"), function), name)
        return self.commands.get(cmd_name)


@click.group(cls=_Lazy, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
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
