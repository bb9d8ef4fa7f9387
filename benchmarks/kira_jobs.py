"""Runs every folder with a `jobs.yaml` below the given ones through `gfreduce kira`, each in a copy.

Where a folder holds Kira's results, ours must have the same masters in the same order, and equal tables. Where it holds
preferred masters but no results, ours must need no others. The folders themselves are not changed.
"""

import os
import re
import resource
import shutil
import subprocess
import sys
from argparse import ArgumentParser
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import NamedTuple

from gfreduce.algebra.polynomials import RationalFunction, polynomial_ring
from gfreduce.parsing.polynomials import parse_rational

_LEFT_BY_KIRA = shutil.ignore_patterns("results", "sectormappings", "tmp", "kira.log", "firefly_saves", "ff_save")
_INTEGRAL = r"\w+\[[-0-9,]+\]"


class Outcome(NamedTuple):
    wall: float
    cpu: float
    lists: int
    """Of masters, that were compared with Kira's."""
    tables: int
    faults: list[str]


def run(folder: Path, scratch: Path, cache: Path) -> Outcome:
    copy = shutil.copytree(folder, scratch / "job", ignore=_LEFT_BY_KIRA)
    words = [sys.executable, "-c", "from gfreduce.cli.kira import main; main()", "--silent", "jobs.yaml"]
    environment, start, before = {**os.environ, "GFREDUCE_CACHE": str(cache)}, perf_counter(), _cpu()
    done = subprocess.run(words, cwd=copy, env=environment, capture_output=True, text=True, check=False)
    wall, cpu = perf_counter() - start, _cpu() - before
    if done.returncode:
        return Outcome(wall, cpu, 0, 0, [done.stderr.strip()])
    lists, tables = ([*folder.glob(f"results/*/{pattern}")] for pattern in ("masters", "kira_*.m"))
    faults = [*_differences(folder, copy, lists, tables)] if lists else [*_unpreferred(copy)]
    return Outcome(wall, cpu, len(lists), len(tables), faults)


def _differences(folder: Path, copy: Path, lists: list[Path], tables: list[Path]) -> Iterator[str]:
    for theirs in [*lists, *tables]:
        name = theirs.relative_to(folder)
        texts = [path.read_text() if path.exists() else "missing" for path in (theirs, copy / name)]
        symbols = sorted({*re.findall(r"[A-Za-z]\w*", " ".join(texts))})
        if texts[0] != texts[1] and (theirs in lists or _table(texts[0], symbols) != _table(texts[1], symbols)):
            yield f"{name} differs from Kira's"


def _unpreferred(copy: Path) -> Iterator[str]:
    preferred = {word for path in copy.glob("preferred*") for word in re.findall(_INTEGRAL, path.read_text())}
    for path in copy.glob("results/*/kira_*.m"):
        if preferred and (others := {*re.findall(rf"^ \+ ({_INTEGRAL})", path.read_text(), re.MULTILINE)} - preferred):
            yield f"{path.name} holds masters that are not preferred: {', '.join(sorted(others))}"


def _table(text: str, symbols: list[str]) -> dict[str, list[tuple[str, RationalFunction]]]:
    """Each rule with its terms in their order."""
    ring, (_, *parts) = polynomial_ring(symbols), re.split(rf"^({_INTEGRAL}) ->", text, flags=re.MULTILINE)
    terms = (re.findall(rf"^ \+ ({_INTEGRAL})\*(.*)", body, re.MULTILINE) for body in parts[1::2])
    rows = ([(master, parse_rational(coefficient, ring)) for master, coefficient in row] for row in terms)
    return dict(zip(parts[::2], rows, strict=True))


def _cpu() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def main() -> None:
    parser = ArgumentParser(prog="python -m benchmarks.kira_jobs", description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--cold", action="store_true", help="give each job an empty cache, not one for them all")
    parser.add_argument("--each", action="store_true", help="print the time of each job")
    options = parser.parse_args()
    outcomes = []
    with TemporaryDirectory() as shared:
        for folder in sorted(path.parent for root in options.folders for path in root.rglob("jobs.yaml")):
            with TemporaryDirectory() as scratch:
                outcome = run(folder, Path(scratch), Path(scratch if options.cold else shared) / "cache")
            outcomes.append(outcome)
            if options.each or outcome.faults:
                print(f"{folder}: {outcome.cpu:.2f} s of CPU", *outcome.faults, sep="; ", flush=True)
    if not outcomes:
        parser.error("there is no jobs.yaml below these folders")
    good = [each for each in outcomes if not each.faults]
    print(
        f"{len(good)} of {len(outcomes)} jobs agree, with {sum(e.lists for e in good)} of Kira's lists of masters "
        f"and {sum(each.tables for each in good)} of its tables. Median: {median(e.wall for e in outcomes):.3f} s, "
        f"{median(e.cpu for e in outcomes):.3f} s of CPU."
    )
    sys.exit(len(good) < len(outcomes))


if __name__ == "__main__":
    main()
