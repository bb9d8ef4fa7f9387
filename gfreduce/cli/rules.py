"""The commands that show or check the rules themselves."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from gfreduce.cli import options
from gfreduce.cli.display import Display
from gfreduce.cli.output import check_files, write
from gfreduce.errors import InputError

if TYPE_CHECKING:
    from gfreduce.rules.model import RuleSet

REPORT_BUDGET = 20_000
"""A rule that takes more terms to expand is too long to print."""

EXPORT_BUDGET = 1_000_000


def _expansion_budget(default: int) -> Callable[[Any], Any]:
    help_text = f"The most that expanding one rule may take.  [default: {default}]"
    return click.option("--expansion-budget", type=click.IntRange(0), default=default, metavar="TERMS", help=help_text)


@click.command()
@options.rules_file
@options.output
@_expansion_budget(REPORT_BUDGET)
@options.quiet
def report(source: str, output: str, expansion_budget: int) -> None:
    """Write the Markdown report of a rules file.

    The drawings of the masters go beside it, in NAME-masters.svg. On standard output they are part of the report.

    \b
    Example:
      gfreduce report rules.json -o sunset.md
    """
    from gfreduce.api import load_rules

    check_files([source], [output])
    write_report(load_rules(source), output, expansion_budget, Display())


def write_report(rules: "RuleSet", output: str, expansion_budget: int | None, display: Display) -> list[str]:
    """Write the report, and return the names of the files that make it up."""
    from gfreduce.formats.report import document, masters
    from gfreduce.formats.report.drawing.sheet import sheet
    from gfreduce.formats.report.expanded import with_expansions

    rules = with_expansions(rules, REPORT_BUDGET if expansion_budget is None else expansion_budget, display)
    display.start("Drawing the masters")
    svg = sheet(rules.families, rules.basis)
    if svg and (path := _drawings_file(output, display)):
        write(str(path), [svg], display)
        write(output, document.report(rules, masters.linked(path.name), display), display)
        return [output, str(path)]
    write(output, document.report(rules, svg and masters.embedded(svg), display), display)
    return [output]


def _drawings_file(output: str, display: Display) -> Path | None:
    """The file beside a report. The user did not name it, so it replaces nothing but earlier drawings."""
    from gfreduce.formats.report.drawing.sheet import TITLE
    from gfreduce.runtime.files import is_stream

    if output == "-" or is_stream(Path(output)):
        return None
    path = Path(output).with_name(f"{Path(output).stem}-masters.svg")
    with suppress(OSError, InputError):
        check_files([], [str(path)])
        if not path.exists():
            return path
        if path.is_file():
            with path.open("rb") as stream:
                if TITLE.encode() in stream.read(1000):
                    return path
    display.notice(f"{path} is another file or cannot be written, so the drawings are within the report.")
    return None


@click.command()
@options.rules_file
@options.output
@options.rename
@click.option("--partial", is_flag=True, help="Write the expanded rules even if others are missing.")
@_expansion_budget(EXPORT_BUDGET)
@options.quiet
def export(source: str, output: str, rename: tuple[str, ...], partial: bool, expansion_budget: int) -> None:
    """Write the rules as Mathematica replacement rules.

    \b
    Example:
      gfreduce export rules.json -o sunset.m
    and then, in Mathematica:
      sunset[1,2,3,0,-1] //. Get["sunset.m"]
    """
    from gfreduce.cli.requests import Request
    from gfreduce.formats.report.expanded import with_expansions
    from gfreduce.formats.report.replacement_rules import replacement_rules

    request = Request(source, output, rename=rename)
    spelling = request.spelling("mathematica")
    rules = with_expansions(request.rules, expansion_budget, request.display)
    request.write(replacement_rules(rules, spelling, partial, request.display))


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
    if any(sector.unsolved for sector in rules.solved().values()):
        raise IncompleteRulesError(rules)
    # What problems are left are wrong stated counts, which do not keep the rules from being checked.
    write("-", [f"{line}\n" for line in checks.verify(replace(rules, problems=()), progress=display)], display)
    if rules.problems:
        raise IncompleteRulesError(rules)
