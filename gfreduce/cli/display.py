"""What standard error shows: notices, progress bars on a terminal, and the summary of a solve."""

import sys
from typing import TYPE_CHECKING

import click

from gfreduce.cli.options import QUIET
from gfreduce.runtime.progress import Progress

if TYPE_CHECKING:
    import rich.progress

    from gfreduce.rules.model import RuleSet

MAX_SUMMARY_ROWS = 12


class Display(Progress):
    """The running command's progress. Its bar goes away when the command ends."""

    def __init__(self) -> None:
        context = click.get_current_context()
        context.call_on_close(self.close)
        self.quiet = bool(context.meta.get(QUIET)) or sys.stderr is None
        self.shows_bars = not self.quiet and sys.stderr.isatty()
        self.bars: rich.progress.Progress | None = None

    def start(self, label: str, total: int | None = None) -> None:
        if self.shows_bars:
            self.bars = self.bars or _started_bars()
            for task in self.bars.task_ids:
                self.bars.remove_task(task)
            self.bars.add_task(label, total=total)

    def advance(self, steps: int = 1) -> None:
        if self.bars:
            self.bars.advance(self.bars.task_ids[0], steps)

    def notice(self, text: str) -> None:
        if self.bars:
            self.bars.console.out(text, highlight=False)
        elif not self.quiet:
            click.echo(text, err=True)

    def close(self) -> None:
        """Take the bar away for good."""
        if self.bars:
            self.bars.stop()
        self.bars, self.shows_bars = None, False

    def summary(self, rules: "RuleSet") -> None:
        """A row for each sector, or for each number of lines if there are many."""
        self.close()
        if self.quiet:
            return
        from rich import box
        from rich.console import Console
        from rich.table import Column, Table

        from gfreduce.formats.report.summary import COLUMNS, counted, figures

        table = Table(
            "sectors",
            *(Column(name, justify="right") for name in COLUMNS),
            box=box.SIMPLE_HEAD,
            padding=(0, 0, 0, 1),
            pad_edge=False,
            show_edge=False,
        )
        if len(rules.sectors) <= MAX_SUMMARY_ROWS:
            for sector in reversed(rules.sectors):
                table.add_row(rules.family.label(sector.sector), *figures(rules, [sector]))
        else:
            for lines in sorted({len(sector.sector.lines) for sector in rules.sectors}, reverse=True):
                group = [sector for sector in rules.sectors if len(sector.sector.lines) == lines]
                table.add_row(f"{len(group)} with {counted(lines, 'line')}", *figures(rules, group))
        table.add_row(f"all {len(rules.sectors)}", *figures(rules, rules.sectors), style="bold")
        Console(stderr=True).print(table)


def _started_bars() -> "rich.progress.Progress":
    from rich import progress
    from rich.console import Console

    bars = progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    )
    bars.start()
    return bars
