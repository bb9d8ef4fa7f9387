"""Many numeric points from one plan, as lines of JSON."""

import json
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from fractions import Fraction
from functools import lru_cache
from queue import SimpleQueue

from gfreduce.errors import InputError, SingularPointError
from gfreduce.formats.write.tables import master_json
from gfreduce.kernel.evaluation import Evaluator, Processor, Program
from gfreduce.lattice.integral import Integral
from gfreduce.reduction.compiled import CompiledPlan, Derivative, number_residue
from gfreduce.reduction.request import Entry, Master, ReduceOptions
from gfreduce.reduction.validation import check_modulus
from gfreduce.runtime.workers import workers

Row = Sequence[int | Fraction]
Slowly = Callable[[Mapping[str, int | Fraction], int], list[int]]
"""The outputs at a point where the program divides by zero, modulo a prime."""

_Chunk = tuple[list[Row], list[bytes | None]]
"""Points, and their lines unless they are singular."""

_POINTS_PER_CHUNK = 64
_CHUNKS_PER_WORKER = 8
_PRODUCTS_PER_REMOTE_CHUNK = 1 << 27
"""Dask takes some milliseconds for a task, however short."""
_LARGEST_REMOTE_CHUNK = 4096
_HOLE = "\0"


def point_lines(
    plan: CompiledPlan,
    symbols: Sequence[str],
    points: Iterable[Row | None],
    options: ReduceOptions,
    slowly: Slowly | None = None,
) -> Iterator[bytes]:
    """One line for each point, in order. A singular point's line has an "error" in place of the results.

    None among the points asks for the lines of all before it, since their sender may be waiting for those.
    """
    if (modulus := options.modulus) is None:
        raise InputError("a list of points needs --modulus.")
    check_modulus(modulus)
    lines = _Lines(plan, symbols, modulus)

    def singular(row: Row) -> bytes:
        try:
            if slowly is None:
                raise SingularPointError("the saved plan divides by zero at this point. Reduce it from the rules.")
            values = slowly(dict(zip(symbols, row, strict=True)), modulus)
            body = _body(plan, [str(value) if value else None for value in values])
        except InputError as error:
            options.progress.notice(str(error))
            body = f'"error":{json.dumps(str(error))}}}\n'
        return (lines.head % tuple(row) + body).encode()

    def written() -> Iterator[bytes]:
        options.progress.start("Points")
        chunks = _on_cluster(lines, points, options) if options.scheduler else _on_threads(lines, points, options.jobs)
        for rows, texts in chunks:
            yield from (text or singular(row) for text, row in zip(texts, rows, strict=True))
            options.progress.advance(len(rows))

    return written()


class _Lines:
    """From points to their lines. It pickles."""

    def __init__(self, plan: CompiledPlan, symbols: Sequence[str], modulus: int) -> None:
        self.head = '{"point":{' + ",".join(f'{json.dumps(name)}:"%s"' for name in symbols) + "},"
        self.program: Program = plan.program
        self._modulus, self._pieces = modulus, _body(plan, [_HOLE] * len(plan.labels)).split(_HOLE)
        columns = [symbols.index(name) if name in symbols else None for name in plan.variables]
        self._sources = list(zip(columns, plan.residues(modulus), strict=True))

    def evaluator(self) -> Evaluator:
        return Evaluator(self.program, self._modulus, Processor.of(1))

    def of(self, rows: list[Row], evaluator: Evaluator) -> list[bytes | None]:
        modulus = self._modulus
        points = [[x if k is None else number_residue(row[k], modulus) for k, x in self._sources] for row in rows]
        return evaluator.lines(points, heads=[self.head % tuple(row) for row in rows], pieces=self._pieces)


def _on_threads(lines: _Lines, points: Iterable[Row | None], jobs: int | None) -> Iterator[_Chunk]:
    """Each thread takes whole chunks, so that reading and writing go on while others compute."""
    threads, idle = Processor.of(jobs).threads, SimpleQueue[Evaluator]()
    for _ in range(threads):
        idle.put(lines.evaluator())

    def computed(rows: list[Row]) -> _Chunk:
        evaluator = idle.get()
        try:
            return rows, lines.of(rows, evaluator)
        finally:
            idle.put(evaluator)

    if threads == 1:
        yield from (computed(rows) for rows, _ in _grouped(points, _POINTS_PER_CHUNK) if rows)
        return
    with ThreadPoolExecutor(threads) as pool:
        pending: deque[Future[_Chunk]] = deque()
        for rows, pauses in _grouped(points, _POINTS_PER_CHUNK):
            if rows:
                pending.append(pool.submit(computed, rows))
            while len(pending) > (0 if pauses else threads + 1):
                yield pending.popleft().result()


def _on_cluster(lines: _Lines, points: Iterable[Row | None], options: ReduceOptions) -> Iterator[_Chunk]:
    import pickle

    shared = pickle.dumps(lines)
    size = min(max(_PRODUCTS_PER_REMOTE_CHUNK // (lines.program.products + 1), 8), _LARGEST_REMOTE_CHUNK)
    with workers(1, options.scheduler, options.progress) as cluster:
        for rows, _ in _grouped(points, size * _CHUNKS_PER_WORKER * max(cluster.count, 1)):
            tasks = [(start, rows[start : start + size]) for start in range(0, len(rows), size)]
            done = {start: texts for (start, _), texts in cluster.run(_remote_lines, shared, tasks)}
            yield from ((chunk, done.pop(start)) for start, chunk in tasks)


def _remote_lines(shared: bytes, task: tuple[int, list[Row]]) -> list[bytes | None]:
    lines = _unpickled(shared)
    return lines.of(task[1], lines.evaluator())


@lru_cache(maxsize=1)
def _unpickled(shared: bytes) -> _Lines:
    import pickle

    lines: _Lines = pickle.loads(shared)
    return lines


def _grouped(points: Iterable[Row | None], size: int) -> Iterator[tuple[list[Row], bool]]:
    """The points in chunks, each with whether the input pauses or ends after it."""
    rows: list[Row] = []
    for row in points:
        if row is not None:
            rows.append(row)
        if row is None or len(rows) == size:
            yield rows, row is None
            rows = []
    yield rows, True


def _body(plan: CompiledPlan, values: Sequence[str | None]) -> str:
    """The rest of a line, with a text for each output that is not left out."""
    coefficients: list[dict[Master, list[str]]] = [{} for _ in plan.targets]
    for (target, master, factor), value in zip(plan.labels, values, strict=True):
        if value is not None:
            coefficients[target].setdefault(master, []).append(value + (factor and json.dumps(f"*{factor}")[1:-1]))

    if derivatives := [each for each in plan.targets if isinstance(each, Derivative)]:
        return _matrices(plan.families, derivatives, coefficients)

    def members(master: Master, key: str = "master") -> str:
        return master_json(master, plan.families, key, space="")

    terms = [
        [f'{{{members(master)},"coefficient":"{"+".join(parts)}"}}' for master, parts in own.items()]
        for own in coefficients
    ]
    sums = [f'"terms":[{",".join(own)}]' for own in terms]
    if len(sums) == 1 and not isinstance(plan.targets[0], Integral):
        return f"{sums[0]}}}\n"
    names = [
        members(each, "integral") if isinstance(each, Integral) else f'"name":{json.dumps(each)}'
        for each in plan.targets
    ]
    key = "amplitudes" if any(isinstance(each, str) for each in plan.targets) else "reductions"
    return f'"{key}":[{",".join(f"{{{name},{own}}}" for name, own in zip(names, sums, strict=True))}]}}\n'


def _matrices(
    families: Sequence[str], derivatives: Sequence[Derivative], rows: Sequence[Mapping[Master, list[str]]]
) -> str:
    masters = list(dict.fromkeys(each.master for each in derivatives))
    matrices: dict[str, list[str]] = {}
    for (variable, _), row in zip(derivatives, rows, strict=True):
        matrices.setdefault(variable, []).append('["' + '","'.join(row.get(m, "0")[0] for m in masters) + '"]')
    texts = [f"[{','.join(matrix)}]" for matrix in matrices.values()]
    integrals = [None if isinstance(master, Entry) else master for master in masters]
    members: dict[str, object] = (
        {"variables": [*matrices]} if len(matrices) > 1 else {"variable": derivatives[0].variable}
    )
    if None in integrals:
        members["basis"] = [master.number if isinstance(master, Entry) else None for master in masters]
    members["masters"] = [each and each.indices for each in integrals]
    if len(families) > 1:
        members["families"] = [each and families[each.family] for each in integrals]
    last = f'"matrices":[{",".join(texts)}]' if len(texts) > 1 else f'"matrix":{texts[0]}'
    return f"{json.dumps(members, separators=(',', ':'))[1:-1]},{last}}}\n"
