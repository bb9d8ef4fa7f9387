"""The commands that start from a family."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from gfreduce.cli import options
from gfreduce.cli.display import Display
from gfreduce.cli.output import check_files, checkpoint_folder, write
from gfreduce.errors import InputError
from gfreduce.solve.options import DEFAULT_EXPANSION_BUDGET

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
    default=DEFAULT_EXPANSION_BUDGET,
    metavar="TERMS",
    help=f"A rule that takes more to expand stays a derivation.  [default: {DEFAULT_EXPANSION_BUDGET}]",
)
@options.machine
@options.quiet
def solve(
    source: str,
    output: str | None,
    report: str | None,
    values: tuple[str, ...],
    name: str | None,
    no_symmetries: bool,
    checkpoint: str | None,
    **limits: Any,
) -> None:
    """Find the reduction rules of a family.

    FAMILY is a family file or a Kira project folder.

    \b
    Example:
      gfreduce solve families/sunset.yaml --report sunset.md
      gfreduce solve my-kira-project --set s=1 -o box.json
    """
    from gfreduce import api
    from gfreduce.cli.values import assignments
    from gfreduce.runtime.checkpoint import discard

    display, target = Display(), DEFAULT_OUTPUT if output is None else output
    check_files([source], [target, report])
    with _without_numpy():
        family = api.load_family(source, values=assignments("--set", values), name=name, progress=display)
    if output is None:
        _check_replaceable(Path(target), family)
    folder, failure = checkpoint_folder(checkpoint, target), None
    try:
        rules = api.solve_family(family, symmetries=not no_symmetries, checkpoint=folder, progress=display, **limits)
    except api.IncompleteRulesError as error:
        rules, failure = error.rules, error
    display.close()
    api.save_rules(rules, target)
    discard(folder)
    if report:
        from gfreduce.formats.report import document as markdown

        write(report, markdown.report(rules), display)
    display.summary(rules)
    if written := [file for file in (target, report) if file and file != "-"]:
        display.notice(f"Wrote {' and '.join(written)}.")
    if failure:
        raise failure


@click.command("import")
@click.argument("folder", type=click.Path(readable=False, file_okay=False, path_type=Path))
@options.kira_family
@options.output
@options.quiet
def import_(folder: Path, name: str | None, output: str) -> None:
    """Print a Kira project's family as a family file.

    \b
    Example:
      gfreduce import my-kira-project --family box -o box.yaml
    """
    from gfreduce.formats.kira.project import kira_family_text

    check_files([*map(str, folder.glob("config/*"))], [output])
    write(output, [kira_family_text(folder, name)], Display())


@contextmanager
def _without_numpy() -> Iterator[None]:
    """SymEngine imports NumPy if it can. Nothing here needs it, and it takes longer than a small solve."""
    hidden = sys.modules.setdefault("numpy", None) is None  # type: ignore[arg-type]
    try:
        yield
    finally:
        if hidden:
            del sys.modules["numpy"]


def _check_replaceable(path: Path, family: "Family") -> None:
    """The default file is replaced only if it holds this family's rules, or nothing of use."""
    from gfreduce.rules.storage.file import DamagedRulesError, stored_family

    if not path.is_file() or not path.stat().st_size:
        return
    try:
        stored = stored_family(path)
    except DamagedRulesError:
        return
    except InputError:
        holds = "something that this gfreduce cannot read as rules"
    else:
        same_lines = [d.text for d in stored.denominators] == [d.text for d in family.denominators]
        same_kinematics = stored.assignments != family.assignments or str(stored.gram) == str(family.gram)
        if same_lines and same_kinematics and (stored.name, stored.cuts) == (family.name, family.cuts):
            return
        holds = f"the rules of another family, called {stored.name!r}"
    raise InputError(f"{path} holds {holds}. Name another file with -o FILE, or replace it with -o {path}.")
