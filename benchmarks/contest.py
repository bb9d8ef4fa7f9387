"""One list of integrals reduced by each program on one thread, with every result checked against gfreduce's."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from benchmarks import fire
from benchmarks.equations import SEEDINGS, Seeding
from benchmarks.measure import Run
from benchmarks.product import Reducer
from benchmarks.ratracer import Ratracer
from benchmarks.tables import Probe, Table, TextTable, check_equal, independent, masters_of, substituted
from benchmarks.targets import top_integrals
from gfreduce.lattice.sector import Indices


@dataclass(frozen=True)
class Trace:
    ratracer: Ratracer
    seeding: Seeding
    run: Run
    surplus: bool = False
    """Whether it leaves masters too many."""

    def __str__(self) -> str:
        return f"{self.seeding}{'; it leaves masters too many' * self.surplus}"


@dataclass(frozen=True)
class Contest:
    """The work is every integral of the top sector without dots, up to the rank."""

    reducer: Reducer
    rank: int
    seedings: tuple[Seeding, ...] = SEEDINGS

    @cached_property
    def targets(self) -> list[Indices]:
        return top_integrals(self.reducer.family, self.rank)

    @cached_property
    def probe(self) -> Probe:
        return Probe.random(self.reducer.family.symbols)

    @cached_property
    def reference(self) -> Table:
        return self.reducer.at(self.probe, self.targets)

    def gfreduce(self) -> Run:
        run = self.reducer.timed(self.targets, ["--jobs", 1])
        if run.finished:
            self.reducer.check_result(self.targets)
        return run

    def fire(self, binary: Path) -> Run:
        reducer = self.reducer
        run, table = fire.reduce(binary, reducer.family, self.targets, reducer.path.parent, reducer.timeout)
        if run.finished:
            self._check("FIRE", table)
        return run

    def trace(self, binary: Path) -> Trace:
        """With the smallest seeding that leaves no master too many, or else the fullest that finishes.

        Only that try counts. One that passes the time limit leaves the trace of the one before it.
        """
        ratracer = Ratracer(binary, self.reducer.path.parent, self.targets)
        fullest = None
        for seeding in self.seedings:
            run = ratracer.trace(self.reducer.family, self.rank, seeding, self.reducer.timeout)
            if not run.finished:
                break
            if independent(self._check("Ratracer", ratracer.at(self.probe)), self.probe.prime):
                return Trace(ratracer, seeding, run)
            fullest = Trace(ratracer, seeding, run, surplus=True)
        return fullest or Trace(ratracer, seeding, run)

    def ratracer(self, trace: Trace, scans_below: float) -> tuple[Run, bool]:
        """The trace and the faster reconstruction together, and whether that used the factor and shift scans."""
        if not trace.run.finished:
            return trace.run, False
        run, table = trace.ratracer.reconstruct(False, self.reducer.timeout - trace.run.seconds)
        scans = False
        if run.seconds < scans_below:
            second, second_table = trace.ratracer.reconstruct(True, run.seconds)
            if scans := second.finished and second.seconds < run.seconds:
                run, table = second, second_table
        if run.finished:
            self._check("Ratracer", table)
        return trace.run.then(run), scans

    def _check(self, program: str, texts: TextTable) -> Table:
        """Compare a peer's table with gfreduce's. Returns the peer's masters in terms of gfreduce's."""
        table = self.probe.table(texts)
        masters = self.reducer.at(self.probe, masters_of(table))
        check_equal(substituted(table, masters, self.probe.prime), self.reference, f"{program} and gfreduce")
        return masters
