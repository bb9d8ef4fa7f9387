"""What the commands share: choosing cases, running them and keeping their rows."""

import shutil
import sys
import tempfile
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable, Iterator, Mapping
from math import inf
from pathlib import Path

from benchmarks.measure import METHOD, BenchmarkError
from benchmarks.record import Record, Row, binary_version, cell_text, machine

Rows = Iterator[tuple[str, Row]]
"""Each row with the title of its table."""

Case = Callable[[Namespace, Path], Rows]
"""Takes the command's options and an empty folder."""


def parser_for(name: str, description: str | None, cases: Mapping[str, Case], timeout: float = inf) -> ArgumentParser:
    parser = ArgumentParser(prog=f"python -m benchmarks.{name}", description=description)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"by default all of: {', '.join(cases)}")
    parser.add_argument("--timeout", type=float, default=timeout, metavar="SECONDS", help="for each run (%(default)s)")
    parser.add_argument("--json", type=Path, metavar="FILE", help=f"by default build/benchmarks/{name}[-CASE...].json")
    parser.add_argument("--cpu-time", action="store_true", help="measure CPU time in place of wall time")
    parser.add_argument("--keep-rules", type=Path, metavar="FOLDER", help="solve each family once, for all runs")
    parser.set_defaults(name=name)
    return parser


def run_cases(parser: ArgumentParser, cases: Mapping[str, Case], peers: tuple[str, ...] = ()) -> None:
    """A case that fails does not stop the others, but the exit status is 1. `peers` names options that are binaries."""
    options = parser.parse_args()
    if unknown := [name for name in options.cases if name not in cases]:
        parser.error(f"there is no case {unknown[0]!r}. Choose from: {', '.join(cases)}.")
    if not shutil.which("gfreduce"):
        parser.error("gfreduce is not on the PATH. Activate the environment that it is installed in.")
    METHOD.cpu_time, METHOD.kept_rules = options.cpu_time, options.keep_rules
    versions = {name: binary_version(binary) for name in peers if (binary := getattr(options, name))}
    path = options.json or Path("build/benchmarks", "-".join([options.name, *options.cases]) + ".json")
    record = Record(path, {**machine(), **versions, "arguments": sys.argv[1:]})
    for name in options.cases or cases:
        with tempfile.TemporaryDirectory(prefix="gfreduce-benchmark-") as folder:
            try:
                for title, row in cases[name](options, Path(folder)):
                    print(f"{name}:", "; ".join(f"{k}: {cell_text(v)}" for k, v in row.items()), file=sys.stderr)
                    record.tables.setdefault(title, []).append(row)
                    record.save()
            except BenchmarkError as error:
                print(f"{name} FAILED: {error}", file=sys.stderr)
                record.failures[name] = str(error)
                record.save()
    print(record.markdown())
    if record.failures:
        sys.exit(f"FAILED: {', '.join(record.failures)}")


def existing_file(text: str) -> Path:
    """With links resolved, because FIRE looks for Fermat beside its own file."""
    path = Path(text).resolve()
    if not path.is_file():
        raise ArgumentTypeError(f"{text} is not a file.")
    return path
