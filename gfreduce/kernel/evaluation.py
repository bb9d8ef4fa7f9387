"""Programs, and their values at many points modulo a prime."""

import os
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from gfreduce.errors import InputError
from gfreduce.kernel import _core
from gfreduce.runtime.cores import available_cores

PATH_VARIABLE = "GFREDUCE_VECTOR_PATH"

_CHECKSUM_BYTES = 4

UnluckyPoint = _core.UnluckyPoint
"""A random point or prime was not generic. Another will do."""


class DamagedProgramError(ValueError):
    """Some bytes are not a program that this version can run."""


def vector_paths() -> list[str]:
    """The ways in which this processor can run a program, the fastest first."""
    return _core.available_paths()


class Processor(NamedTuple):
    """The threads and the vector instructions that programs run with."""

    threads: int
    path: str

    @classmethod
    def of(cls, jobs: int | None) -> "Processor":
        """With the fastest vector path, unless the environment names another, and by default with all cores."""
        paths = vector_paths()
        path = os.environ.get(PATH_VARIABLE) or paths[0]
        if path not in paths:
            raise InputError(f"{PATH_VARIABLE} is {path!r}, but this processor has only: {', '.join(paths)}.")
        return cls(jobs or available_cores(), path)


class Series(NamedTuple):
    """The Laurent series of a program's outputs in its first variable, at one point and through some power."""

    lowest: list[int]
    counts: list[int]
    """Output k has `counts[k]` terms, from the power `lowest[k]` on."""
    values: list[int]
    """The terms of one output after the other."""


@dataclass(frozen=True)
class Program:
    """Straight-line code that computes some nodes of a graph, its outputs, from the graph's variables.

    It holds integers only, so one program serves every prime, and it does not need the graph once it is compiled.
    """

    compiled: _core.Program

    @classmethod
    def compile(cls, graph: _core.Graph, outputs: Sequence[int], *, threads: int = 1) -> "Program":
        return cls(_core.Program(graph, outputs, threads))

    @classmethod
    def from_bytes(cls, data: bytes) -> "Program":
        """The program that `to_bytes` gave. Every slot and length is checked, so any bytes may be passed."""
        body = data[_CHECKSUM_BYTES:]
        if data[:_CHECKSUM_BYTES] != _checksum(body):
            raise DamagedProgramError("not a program: its checksum is wrong")
        try:
            return cls(_core.Program.from_bytes(body))
        except ValueError as error:
            raise DamagedProgramError(str(error)) from None

    def to_bytes(self) -> bytes:
        body = self.compiled.to_bytes()
        return _checksum(body) + body

    def __reduce__(self) -> tuple[Any, ...]:
        return Program.from_bytes, (self.to_bytes(),)

    def restricted(self, outputs: Sequence[int]) -> "Program":
        """The part that the outputs with these distinct numbers need. They are numbered anew, in this order."""
        return Program(self.compiled.restricted(outputs))

    def series(self, *, order: int, prime: int, point: Sequence[int]) -> Series:
        """By arithmetic on truncated series. The prime is below 2^63. Raises UnluckyPoint if a pivot vanishes."""
        found = _core.series_at(self.compiled, order, prime, point)
        return Series(found.lowest, found.counts, found.values)

    def expanded(self, *, order: int, prime: int, point: Sequence[int]) -> tuple["Program", Series]:
        """The series at a generic point, with a program whose outputs are its terms at any other point."""
        program, found = _core.expanded(self.compiled, order, prime, point)
        return Program(program), Series(found.lowest, found.counts, found.values)

    @property
    def variables(self) -> int:
        return self.compiled.variables

    @property
    def outputs(self) -> int:
        return self.compiled.outputs

    @property
    def products(self) -> int:
        """The multiplications for one point."""
        return self.compiled.products


class Probe(NamedTuple):
    """A program's outputs at one point."""

    values: list[int]
    vanished: int | None
    """The graph's node that was zero when it was inverted, if one was. The values then mean nothing."""


class Probes(NamedTuple):
    """A program's outputs at many points."""

    values: memoryview
    """Unsigned 64-bit residues, a row for each point. It has two dimensions unless it is empty."""
    vanished: dict[int, int]
    """For the number of each singular point, the graph's node that was zero there. Its row holds zeros."""


class Evaluator:
    """Runs a program modulo an odd prime below 2^64. Only one thread may use it at a time."""

    def __init__(self, program: Program, prime: int, processor: Processor) -> None:
        self.program, self.prime = program, prime
        self.compiled = _core.Sampler(program.compiled, prime, processor.threads, processor.path)

    def at(self, point: Sequence[int]) -> Probe:
        """The point has an integer for each variable."""
        return self.each([point])[0]

    def each(self, points: Sequence[Sequence[int]]) -> list[Probe]:
        return [Probe(*found) for found in self.compiled.values([[x % self.prime for x in point] for point in points])]

    def evaluate(self, points: Any, *, outputs: int | None = None) -> Probes:
        """All outputs, or the first few, at each point.

        `points` is any buffer of 64-bit integers, such as a NumPy array: either a row for each point, or those rows
        one after the other. Raises TypeError for another kind of buffer, and ValueError for another shape.
        """
        view, variables = memoryview(points), self.program.variables
        kind = view.format.lstrip("@=")
        if view.itemsize != 8 or kind not in ("q", "Q", "l", "L"):
            raise TypeError(f"the points must be 64-bit integers in native byte order, not of format {view.format!r}")
        count, extra = divmod(view.nbytes // 8, variables)
        if extra or view.shape not in ((count * variables,), (count, variables)):
            raise ValueError(f"the points must have the shape (n, {variables}), not {view.shape}")
        width = self.program.outputs if outputs is None else outputs
        values = memoryview(bytearray(8 * count * width)).cast("Q")
        if not count:
            return Probes(values, {})
        raw = view.cast("B") if view.c_contiguous else memoryview(view.tobytes())
        if kind.isupper():
            singular = self.compiled.evaluate_unsigned(raw.cast("Q"), count, values, width)
        else:
            singular = self.compiled.evaluate_signed(raw.cast("q"), count, values, width)
        return Probes(values.cast("B").cast("Q", (count, width)) if width else values, dict(singular))

    def lines(
        self, points: Sequence[Sequence[int]], *, heads: Sequence[str], pieces: Sequence[str]
    ) -> list[bytes | None]:
        """For each point, its head and then the first outputs in decimal between the pieces; None if it is singular."""
        return self.compiled.texts(points, heads, pieces)


def _checksum(data: bytes) -> bytes:
    return zlib.crc32(data).to_bytes(_CHECKSUM_BYTES, "little")
