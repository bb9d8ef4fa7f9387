"""Running the `gfreduce` that is on the PATH."""

import json
import re
import shutil
from collections.abc import Container, Iterable, Sequence
from dataclasses import astuple, dataclass
from functools import cached_property
from math import inf
from pathlib import Path
from random import Random

from benchmarks.measure import METHOD, BenchmarkError, Run, Words, best_of, measure, output_of
from benchmarks.series_check import check_series
from benchmarks.tables import PRIME_63, Probe, Table, TextTable, check_equal, indices_of
from gfreduce import load_rules
from gfreduce.family.model import Family
from gfreduce.lattice.integral import Integral
from gfreduce.lattice.sector import Indices, Sector, comma_separated, integral_order
from gfreduce.reduction.plans import new_planner
from gfreduce.rules.model import RuleSet

FAMILIES = Path(__file__).resolve().parent.parent / "families"
OWN_FAMILIES = Path(__file__).resolve().parent / "families"

FULLY_CHECKED_BYTES = 3_000_000
SPOT_CHECKS = 4

_TARGET = re.compile(r"\S+\[([-\d,]+)\] =")
_TERM = re.compile(r"\s+\+ [^[]+\[([-\d,]+)\]\*(.*)")


def solve(family: Path, rules: Path, options: Words = (), timeout: float = inf) -> Run:
    words = ["gfreduce", "solve", family, "--quiet", "--output", rules, *options]
    return best_of(lambda: measure(words, rules.parent, timeout))


def read_table(lines: Iterable[str], wanted: Container[Indices]) -> TextTable:
    """Some of the reductions in a table of the format `text`, which may be too large to hold."""
    table: TextTable = {}
    terms = None
    for line in lines:
        if target := _TARGET.match(line):
            integral = indices_of(target[1])
            terms = table.setdefault(integral, {}) if integral in wanted else None
        elif terms is not None and (term := _TERM.match(line)):
            terms[indices_of(term[1])] = term[2]
    return table


@dataclass(frozen=True)
class Reducer:
    """`gfreduce reduce` with a rules file, in whose folder it works. `options` go to every run."""

    path: Path
    solving: Run
    timeout: float
    options: Words = ()

    @classmethod
    def solved(cls, family: Path, folder: Path, options: Words, timeout: float) -> "Reducer":
        """The time limit is for the reductions: without rules there would be nothing to measure."""
        path = folder / "rules.json"
        if METHOD.kept_rules is None:
            return cls(path, solve(family, path, options), timeout)
        kept = METHOD.kept_rules.resolve() / "".join(
            [family.parent.name, "-", family.stem, *map(str, options), ".json"]
        )
        if not (figures := kept.with_suffix(".run")).exists():
            kept.parent.mkdir(parents=True, exist_ok=True)
            figures.write_text(json.dumps(astuple(solve(family, kept, options))))
        shutil.copy(kept, path)
        return cls(path, Run(*json.loads(figures.read_text())), timeout)

    @cached_property
    def rules(self) -> RuleSet:
        return load_rules(self.path)

    @property
    def family(self) -> Family:
        return self.rules.family

    @property
    def result(self) -> Path:
        """The table of the last call of `timed`."""
        return self.path.with_name("result.txt")

    def timed(self, targets: Sequence[Indices], options: Words = (), source: Path | None = None) -> Run:
        """From the rules, or in one step from a family's file."""
        words = [*self._command(targets, source), "--output", self.result, *options]
        run = best_of(lambda: measure(words, self.path.parent, self.timeout))
        # What a stopped run leaves would give the next one a head start.
        shutil.rmtree(f"{self.result}.checkpoint", ignore_errors=True)
        return run

    def plan_terms(self, targets: Sequence[Indices]) -> int:
        planner = new_planner(self.rules)
        planner.use_relations()
        planner.integrals([Integral(0, target) for target in targets])
        return planner.plan.terms

    def at(self, probe: Probe, targets: Sequence[Indices]) -> Table:
        return _json_table(output_of([*self._command(targets), *point_options(probe), "--format", "json"]))

    def check_result(self, targets: Sequence[Indices]) -> int:
        """Compare the last exact results with a reduction modulo a prime, which reconstructs nothing.

        Returns how many targets were compared.
        """
        targets, texts = self._spot_checked(targets)
        probe = Probe.random(self.family.symbols)
        check_equal(probe.table(texts), self.at(probe, targets), "gfreduce's exact and modular results")
        return len(targets)

    def check_series(self, targets: Sequence[Indices], order: int) -> int:
        """Compare the last series with coefficients that are exact in eps, at numbers for the invariants."""
        targets, texts = self._spot_checked(targets)
        random = Random(0)
        probe = Probe({symbol: random.randrange(1000, 10000) for symbol in self.family.symbols[1:]}, PRIME_63)
        values = _at_option(probe) if probe.values else []
        exact = read_table(output_of([*self._command(targets), "--eps", *values]).splitlines(), set(targets))
        check_series(texts, exact, probe, order)
        return len(targets)

    def _spot_checked(self, targets: Sequence[Indices]) -> tuple[Sequence[Indices], TextTable]:
        """The targets to check, with their last results. Of a large table they are the hardest and a few others."""
        if self.result.stat().st_size > FULLY_CHECKED_BYTES:
            sectors = set(self.family.sectors)
            *others, hardest = sorted((each for each in targets if Sector.of(each) in sectors), key=integral_order)
            targets = [hardest, *Random(0).sample(others, min(SPOT_CHECKS, len(others)))]
        with self.result.open(encoding="utf-8") as lines:
            return targets, read_table(lines, set(targets))

    def check_points(self, targets: Sequence[Indices], prime: int) -> None:
        probe = Probe.random(self.family.symbols, prime)
        line = output_of(self._points_command(targets, [probe.values.values()], prime))
        check_equal(_json_table(line), self.at(probe, targets), "gfreduce's results with --points and with --at")

    def timed_points(self, targets: Sequence[Indices], count: int, prime: int, jobs: int) -> Run:
        random, symbols = Random(1), self.family.symbols
        points = ([random.randrange(1, prime) for _ in symbols] for _ in range(count))
        words = [*self._points_command(targets, points, prime), "--jobs", jobs]
        return best_of(lambda: measure(words, self.path.parent, self.timeout))

    def further_point(self, targets: Sequence[Indices], prime: int) -> float:
        """Seconds for each further point on one thread: the slope of the whole process's time between two counts."""
        few = count = 256
        first = last = self.timed_points(targets, few, prime, 1)
        # The difference must stand well clear of the noise in the fixed cost.
        while last.finished and last.seconds - first.seconds < max(1, first.seconds):
            count *= 4
            last = self.timed_points(targets, count, prime, 1)
        if not last.finished:
            raise BenchmarkError(f"gfreduce took over {self.timeout:g} s for {count} points. Raise --timeout.")
        return (last.seconds - first.seconds) / (count - few)

    def _command(self, targets: Sequence[Indices], source: Path | None = None) -> Words:
        listing = self.path.with_name("targets.txt")
        listing.write_text("".join(f"{comma_separated(target)}\n" for target in targets))
        return ["gfreduce", "reduce", source or self.path, "--quiet", "--input", listing, *self.options]

    def _points_command(self, targets: Sequence[Indices], points: Iterable[Iterable[int]], prime: int) -> Words:
        listing = self.path.with_name("points.txt")
        with listing.open("w") as file:
            print(*self.family.symbols, file=file)
            for point in points:
                print(*point, file=file)
        return [*self._command(targets), "--points", listing, "--modulus", prime]


def point_options(probe: Probe) -> Words:
    return [*_at_option(probe), "--modulus", probe.prime]


def _at_option(probe: Probe) -> Words:
    return ["--at", ",".join(f"{name}={value}" for name, value in probe.values.items())]


def _json_table(text: str) -> Table:
    return {
        tuple(each["integral"]): {tuple(t["master"]): value for t in each["terms"] if (value := int(t["coefficient"]))}
        for each in json.loads(text)["reductions"]
    }
