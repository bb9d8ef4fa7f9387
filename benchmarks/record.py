"""Rows of measurements, as Markdown tables and as JSON."""

import json
import platform
import re
from dataclasses import asdict, dataclass, field
from hashlib import sha256
from importlib.metadata import version
from pathlib import Path

from benchmarks.measure import BenchmarkError, Run, output_of
from gfreduce.kernel.evaluation import Processor
from gfreduce.runtime.files import atomic_writer

Cell = Run | float | int | str
Row = dict[str, Cell]


@dataclass
class Record:
    path: Path
    setting: dict[str, object]
    tables: dict[str, list[Row]] = field(default_factory=dict)
    failures: dict[str, str] = field(default_factory=dict)

    def save(self) -> None:
        self.path.parent.mkdir(parents=True, exist_ok=True)
        with atomic_writer(self.path) as file:
            json.dump(
                {**self.setting, "tables": self.tables, "failures": self.failures}, file, indent=1, default=asdict
            )
            file.write("\n")

    def markdown(self) -> str:
        return "\n".join(f"## {title}\n\n{markdown_table(rows)}" for title, rows in self.tables.items())


def markdown_table(rows: list[Row]) -> str:
    columns = list(dict.fromkeys(column for row in rows for column in row))
    lines = [columns, ["---"] * len(columns), *([cell_text(row.get(name, "")) for name in columns] for row in rows)]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def cell_text(cell: Cell) -> str:
    match cell:
        case Run(finished=True):
            return f"{cell_text(cell.seconds)} s, {cell.megabytes:.0f} MB"
        case Run():
            return f"over {cell_text(cell.seconds)} s, over {cell.megabytes:.0f} MB"
        case float():
            return f"{cell:.3g}" if cell < 100 else f"{cell:.0f}"
        case int():
            return f"{cell:,}"
    return cell


def speedup(slow: Run, fast: Run) -> Cell:
    """The ratio of two times, or what a time limit leaves known of it."""
    ratio = slow.seconds / fast.seconds
    if slow.finished == fast.finished:
        return ratio if slow.finished else "unknown"
    return f"{'under' if slow.finished else 'over'} {cell_text(ratio)}"


def file_megabytes(path: Path) -> float:
    return path.stat().st_size / 1e6


def machine() -> dict[str, object]:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    own = Processor.of(None)
    return {
        "cpu": model[1] if model else platform.machine(),
        "cores": own.threads,
        "vector_path": own.path,
        "system": platform.platform(),
        "python": platform.python_version(),
        "python_flint": version("python-flint"),
        "gfreduce": {"version": output_of(["gfreduce", "--version"]).strip(), "commit": _commit(Path(__file__))},
    }


def binary_version(binary: Path) -> dict[str, str | None]:
    """The peers have no option that prints a version."""
    return {"commit": _commit(binary), "sha256": sha256(binary.read_bytes()).hexdigest()}


def _commit(file: Path) -> str | None:
    try:
        return output_of(["git", "describe", "--always", "--dirty"], file.parent).strip()
    except (BenchmarkError, OSError):
        return None
