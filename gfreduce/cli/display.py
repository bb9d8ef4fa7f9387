"""What standard error shows: notices, progress bars on a terminal, and the summary of a solve."""

import sys
from typing import TYPE_CHECKING

import click

from gfreduce.cli.options import QUIET
from gfreduce.runtime.progress import Progress

if TYPE_CHECKING:
    import rich.progress

    from gfreduce.rules.model import RuleSet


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
        from rich.text import Text

        from gfreduce.formats.report.summary import summary_table

        header, *rows, total = summary_table(rules)
        table = Table(
            header[0],
            *(Column(name, justify="right") for name in header[1:]),
            box=box.SIMPLE_HEAD,
            padding=(0, 0, 0, 1),
            pad_edge=False,
            show_edge=False,
        )
        for row in rows:
            table.add_row(*map(Text, row))
        table.add_row(*map(Text, total), style="bold")
        Console(stderr=True).print(table)


def _started_bars() -> "rich.progress.Progress":
    from rich import progress
    from rich.console import Console
    from rich.text import Text

    class TimeLeft(progress.TimeRemainingColumn):
        def render(self, task: progress.Task) -> Text:
            return Text() if task.time_remaining is None else super().render(task) + " left"

    bars = progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
        TimeLeft(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    )
    bars.start()
    return bars
