"""The commands that show or check the rules themselves."""

from typing import TYPE_CHECKING

import click

from gfreduce.cli import options
from gfreduce.cli.display import Display
from gfreduce.cli.output import check_files, write

if TYPE_CHECKING:
    from gfreduce.rules.model import RuleSet


@click.command()
@options.rules_file
@options.output
@options.quiet
def report(source: str, output: str) -> None:
    """Write the Markdown report of a rules file.

    \b
    Example:
      gfreduce report rules.json -o sunset.md
    """
    from gfreduce.api import load_rules

    check_files([source], [output])
    write_report(load_rules(source), output, None, Display())


def write_report(rules: "RuleSet", output: str, expansion_budget: int | None, display: Display) -> list[str]:
    """Write the report, and return the names of the files that make it up."""
    from gfreduce.formats.report import document as markdown

    write(output, markdown.report(rules), display)
    return [output]


@click.command()
@options.rules_file
@options.output
@options.rename
@click.option("--partial", is_flag=True, help="Write the expanded rules even if others are missing.")
@options.quiet
def export(source: str, output: str, rename: tuple[str, ...], partial: bool) -> None:
    """Write the rules as Mathematica replacement rules.

    \b
    Example:
      gfreduce export rules.json -o sunset.m
    and then, in Mathematica:
      sunset[1,2,3,0,-1] //. Get["sunset.m"]
    """
    from gfreduce.cli.requests import Request
    from gfreduce.formats.report.replacement_rules import replacement_rules

    request = Request(source, output, rename=rename)
    request.write(replacement_rules(request.rules, request.spelling("mathematica"), partial, request.display))


@click.command()
@options.rules_file
@options.quiet
def verify(source: str) -> None:
    """Check rules against freshly derived IBP identities.

    It says what it checked, and exits with status 1 if a check fails.

    \b
    Example:
      gfreduce verify rules.json
    """
    from dataclasses import replace

    from gfreduce.api import IncompleteRulesError, load_rules
    from gfreduce.verification import checks

    check_files([source], ["-"])
    display, rules = Display(), load_rules(source)
    if any(sector.unsolved for sector in rules.sectors):
        raise IncompleteRulesError(rules)
    # What problems are left are wrong stated counts, which do not keep the rules from being checked.
    write("-", [f"{line}\n" for line in checks.verify(replace(rules, problems=()), progress=display)], display)
    if rules.problems:
        raise IncompleteRulesError(rules)
