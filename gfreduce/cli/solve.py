"""The commands that start from a family."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from gfreduce.cli import options
from gfreduce.cli.display import Display
from gfreduce.cli.output import check_files, checkpoint_folder, write
from gfreduce.errors import IncompleteError, InputError

if TYPE_CHECKING:
    from gfreduce.family.model import Family

DEFAULT_OUTPUT = "rules.json"


@click.command()
@click.argument("source", metavar="FAMILY", type=options.FILE)
@click.option("-o", "--output", type=options.FILE, metavar="FILE", help=f"The rules file.  [default: {DEFAULT_OUTPUT}]")
@click.option("--report", type=options.FILE, metavar="FILE", help="Also write the Markdown report.")
@click.option(
    "--set", "values", multiple=True, metavar="NAME=VALUE,...", help="Fix invariants, also in terms of others."
)
@options.kira_family
@click.option("--no-symmetries", is_flag=True, help="Keep the masters that the IBP identities alone leave.")
@click.option("--max-cutoff", type=click.IntRange(0), metavar="M", help="How far the cutoff may be raised.")
@click.option(
    "--expansion-budget",
    type=click.IntRange(0),
    metavar="TERMS",
    help="A rule that takes more to expand stays a derivation. By default, rules are expanded only in families where "
    "that is cheap.",
)
@click.option("--dotless", is_flag=True, help="Also find rules that add no dots, for the report and for export.")
@click.option("--trace", is_flag=True, help="Show the faces, rows and time of each sector's search.")
@options.machine
@options.quiet
def solve(
    source: str,
    output: str | None,
    report: str | None,
    values: tuple[str, ...],
    name: str | None,
    no_symmetries: bool,
    trace: bool,
    checkpoint: str | None,
    **limits: Any,
) -> None:
    """Find the reduction rules of one or more families.

    FAMILY is a family file or a Kira project folder. All its families go into one rules file, and share their masters.

    \b
    Example:
      gfreduce solve families/sunset.yaml --report sunset.md
      gfreduce solve my-kira-project --set s=1 -o box.json
    """
    from gfreduce.cli.rules import write_report
    from gfreduce.cli.values import assignments
    from gfreduce.formats.sources import read_source
    from gfreduce.rules.storage.file import save_rules
    from gfreduce.runtime.checkpoint import discard
    from gfreduce.solve.driver import solve_families
    from gfreduce.solve.options import SolveOptions

    display, target = Display(), DEFAULT_OUTPUT if output is None else output
    check_files([source], [target, report])
    families, siblings = read_source(source, assignments("--set", values), display, name)
    if output is None:
        _check_replaceable(Path(target), families)
    folder, tracer = checkpoint_folder(checkpoint, target), partial(click.echo, err=True) if trace else None
    chosen = SolveOptions(symmetries=not no_symmetries, checkpoint=folder, progress=display, trace=tracer, **limits)
    rules = solve_families(families, chosen, siblings=siblings)
    if target == "-":
        display.close()
    save_rules(rules, target)
    discard(folder)
    files = [target, *(write_report(rules, report, chosen.expansion_budget, display) if report else [])]
    display.close()
    display.summary(rules)
    if written := [file for file in files if file != "-"]:
        *others, last = written
        display.notice(f"Wrote {', '.join(others)}{' and ' if others else ''}{last}.")
    if rules.problems:
        raise IncompleteError("\n".join(rules.problems))


@click.command("import")
@click.argument("folder", type=click.Path(readable=False, file_okay=False, path_type=Path))
@options.kira_family
@options.output
@options.quiet
def import_(folder: Path, name: str | None, output: str) -> None:
    """Print a Kira project's families as a family file.

    \b
    Example:
      gfreduce import my-kira-project --family box -o box.yaml
    """
    from gfreduce.formats.kira.folder import family_file_text

    check_files([*map(str, folder.glob("config/*"))], [output])
    display = Display()
    write(output, [family_file_text(folder, display, name)], display)


def _check_replaceable(path: Path, families: Sequence["Family"]) -> None:
    """The default file is replaced only if it holds nothing of use but the rules of these families."""
    from gfreduce.rules.storage.damage import DamagedRulesError
    from gfreduce.rules.storage.file import stored_families

    if not path.is_file() or not path.stat().st_size:
        return
    try:
        others = [each for each in stored_families(path) if not any(_is_same(each, family) for family in families)]
    except DamagedRulesError:
        return
    except InputError:
        holds = "something that this gfreduce cannot read as rules"
    else:
        if not others:
            return
        holds = f"the rules of another family, called {others[0].name!r}"
    raise InputError(f"{path} holds {holds}. Name another file with -o FILE, or replace it with -o {path}.")


def _is_same(stored: "Family", family: "Family") -> bool:
    same_lines = [d.text for d in stored.denominators] == [d.text for d in family.denominators]
    same_kinematics = stored.assignments != family.assignments or str(stored.gram) == str(family.gram)
    return same_lines and same_kinematics and (stored.name, stored.cuts) == (family.name, family.cuts)
