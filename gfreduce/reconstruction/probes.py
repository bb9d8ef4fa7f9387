"""Running rounds of probes: on this machine's threads, on a cluster's workers, or from a journal."""

import threading
from collections.abc import Iterator
from functools import cached_property
from time import perf_counter

from gfreduce.kernel.evaluation import Processor, Program, UnluckyPoint
from gfreduce.kernel.interpolation import Prober, Round, Values
from gfreduce.reconstruction.journal import Journal
from gfreduce.runtime.progress import Progress
from gfreduce.runtime.workers import Workers

PIECE_PRODUCTS = 2_000_000_000
"""The work that a thread or a worker is given at once: about a second."""

_PIECE_VALUES = 4_000_000
_VECTOR = 32
_LEAST_VECTORS = 4
"""A piece ends with a fibre, and so wastes part of its last vector."""

_LANES = 16
"""So many fibres run side by side, each with one prelude for all its points."""

_PIECES_PER_WORKER = 4

LEAST_REMOTE_PRODUCTS = 20_000_000
"""A smaller round is done here before a cluster would have started on it."""


class Probes:
    """The probes of one program. `count` is how many were asked for so far."""

    def __init__(
        self, program: Program, processor: Processor, cluster: Workers | None, journal: Journal, progress: Progress
    ) -> None:
        self.program, self.processor, self.progress, self.count = program, processor, progress, 0
        self._cluster, self._journal, self._prober = cluster, journal, Prober(program, processor)
        self._timed, self._seconds = 0, 0.0

    @property
    def seconds_each(self) -> float:
        """The time that a probe has taken on average."""
        return self._seconds / max(self._timed, 1)

    def run(self, round: Round, earlier: Values | None = None) -> Values:
        """The round's values, after any earlier ones of the same readings."""
        values, first = earlier or Values(round), 0
        while first < round.fibres and (saved := self._journal.replay(round, first)):
            self._take(values, saved[1], round.points(first, saved[0]))
            first = saved[0]
        left, began = round.points(first, round.fibres), perf_counter()
        remote = self._cluster if left * self.program.products >= LEAST_REMOTE_PRODUCTS else None
        for fibres, piece in self._remote(remote, round, first) if remote else self._local(round, first):
            points = round.points(fibres.start, fibres.stop)
            self._take(values, piece, points)
            self._journal.record(round, fibres, piece, points * self.program.products)
        self._timed, self._seconds = self._timed + left, self._seconds + perf_counter() - began
        return values

    def _take(self, values: Values, piece: bytes, points: int) -> None:
        values.append(piece)
        self.count += points
        self.progress.advance(points)

    def _piece_points(self, round: Round) -> int:
        points = min(PIECE_PRODUCTS // (self.program.products + 1), _PIECE_VALUES // (round.readings + 1))
        return max(points // _VECTOR, _LEAST_VECTORS) * _VECTOR

    def _local(self, round: Round, first: int) -> Iterator[tuple[range, bytes]]:
        threads = self.processor.threads
        for fibres in _cut(round, first, self._piece_points(round) * threads, _LANES * threads):
            yield fibres, self._prober.piece(round, fibres)

    def _remote(self, cluster: Workers, round: Round, first: int) -> Iterator[tuple[range, bytes]]:
        """In order, a few pieces for each worker at a time. Workers may have joined or left by the next few."""
        while first < round.fibres:
            workers = cluster.count
            share = -(-round.points(first, round.fibres) // workers)
            cuts = _cut(round, first, min(self._piece_points(round), share), _LANES)
            ranges = [fibres for _, fibres in zip(range(workers * _PIECES_PER_WORKER), cuts, strict=False)]
            tasks = [(number, round.to_bytes(fibres.start, fibres.stop)) for number, fibres in enumerate(ranges)]
            arrived, done = {}, 0
            for (number, _), piece in cluster.run(_remote_piece, self._code, tasks):
                if piece is None:
                    raise UnluckyPoint("a pivot vanishes at a sample point")
                arrived[number] = piece
                while done in arrived:
                    yield ranges[done], arrived.pop(done)
                    done += 1
            first = ranges[-1].stop

    @cached_property
    def _code(self) -> bytes:
        return self.program.to_bytes()


def _cut(round: Round, first: int, points: int, lanes: int) -> Iterator[range]:
    """Runs of fibres with so many points, or up to twice as many if that fills the lanes."""
    while first < round.fibres:
        end = round.end_of(first, points)
        filled = min(end + (first - end) % lanes, round.fibres)
        yield (fibres := range(first, filled if round.points(first, filled) < 2 * points else end))
        first = fibres.stop


class _Worker(threading.local):
    """The program that this thread of a worker ran last. Loading it anew for each piece would take too long."""

    code = b""
    prober: Prober


_WORKER = _Worker()


def _remote_piece(code: bytes, task: tuple[int, bytes]) -> bytes | None:
    if _WORKER.code != code:
        _WORKER.prober, _WORKER.code = Prober(Program.from_bytes(code), Processor.of(1)), code
    round = Round.from_bytes(task[1])
    try:
        return _WORKER.prober.piece(round, range(round.fibres))
    except UnluckyPoint:
        return None
