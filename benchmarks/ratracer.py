"""Running Ratracer (magv/ratracer) on one thread."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from benchmarks.equations import Seeding, equations
from benchmarks.measure import BenchmarkError, Run, Words, best_of, measure, output_of
from benchmarks.tables import Probe, TextTable, indices_of
from gfreduce.family.model import Family
from gfreduce.lattice.sector import Indices, comma_separated


def equation_lines(system: Iterable[Mapping[Indices, str]]) -> Iterator[str]:
    for equation in system:
        yield "".join(f"fam[{comma_separated(integral)}]*({text})\n" for integral, text in equation.items()) + "\n"


def read_result(text: str, targets: Sequence[Indices]) -> TextTable:
    """A target that has no entry was not reduced, so it stands for itself."""
    table: TextTable = {}
    for integral, master, coefficient in re.findall(r"CO\[fam\[(.*?)\],fam\[(.*?)\]\] =\s*([^;]*);", text):
        table.setdefault(indices_of(integral), {})[indices_of(master)] = coefficient
    return {target: table.get(target, {target: "1"}) for target in targets}


def read_average(log: str) -> float:
    found = re.findall(r"Average time: (\S+?)s after", log)
    if not found:
        raise BenchmarkError(f"Ratracer's 'measure' printed no average time:\n{log[-2000:]}")
    return float(found[-1])


@dataclass(frozen=True)
class Ratracer:
    """`trace` comes first; the other methods use the trace that it leaves in the folder."""

    binary: Path
    folder: Path
    targets: Sequence[Indices]

    def trace(self, family: Family, rank: int, seeding: Seeding, timeout: float) -> Run:
        """Solve the equations and record the steps. Writing the equations is not timed."""
        with (self.folder / "equations").open("w") as file:
            file.writelines(equation_lines(equations(family, rank, seeding)))
        (self.folder / "outputs").write_text("".join(f"CO[fam[{comma_separated(t)}],*]\n" for t in self.targets))
        lines = len(family.top_sectors[0].lines)
        steps = (
            f"load-equations equations solve-equations choose-equation-outputs --family=fam --maxr={lines} "
            f"--maxs={rank} --maxd=0 drop-equations keep-outputs outputs optimize finalize save-trace trace"
        )
        return best_of(lambda: measure([self.binary, *steps.split()], self.folder, timeout))

    def reconstruct(self, scans: bool, timeout: float) -> tuple[Run, TextTable]:
        """The table is empty if the run is not finished."""
        flags = ["--factor-scan", "--shift-scan"] if scans else []
        words = self._on_trace("reconstruct", "--inmem", *flags, "--threads=1", "--to=result")
        run = best_of(lambda: measure(words, self.folder, timeout))
        return run, self._result() if run.finished else {}

    def at(self, probe: Probe) -> TextTable:
        values = [word for name, value in probe.values.items() for word in ("--set", name, str(value))]
        output_of(self._on_trace("evaluate-modular", f"--modulus={probe.prime}", *values, "--to=result"), self.folder)
        return self._result()

    def further_point(self) -> float:
        """Seconds for one evaluation, by Ratracer's own clock: the best of three averages."""
        return min(read_average(output_of(self._on_trace("measure"), self.folder)) for _ in range(3))

    def _on_trace(self, *words: str) -> Words:
        return [self.binary, "load-trace", "trace", *words]

    def _result(self) -> TextTable:
        return read_result((self.folder / "result").read_text(), self.targets)
