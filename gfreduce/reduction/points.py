"""Many numeric points from one plan, as lines of JSON."""

import json
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from fractions import Fraction
from queue import SimpleQueue
from random import Random

from gfreduce.errors import InputError
from gfreduce.kernel import _core
from gfreduce.lattice.sector import Indices, comma_separated
from gfreduce.planning.variables import Variables
from gfreduce.reconstruction.processor import Machine
from gfreduce.reduction.reducer import plan, reduce_integrals
from gfreduce.reduction.request import ReduceOptions
from gfreduce.reduction.validation import checked_integrals, checked_variables
from gfreduce.rules.model import RuleSet
from gfreduce.runtime.progress import SILENT

Row = Sequence[int | Fraction]
_Chunk = tuple[list[Row], list[str], list[bytes | None]]
"""Points, the starts of their lines, and their whole lines unless they are singular."""

_POINTS_PER_CHUNK = 64
_HOLE = "\0"


def reduce_at_points(
    rules: RuleSet,
    integrals: Sequence[Indices],
    symbols: Sequence[str],
    points: Iterable[Row | None],
    options: ReduceOptions,
) -> Iterator[bytes]:
    """One line for each point, in order. A singular point's line has an "error" in place of the "reductions".

    None among the points asks for the lines of all before it, since their sender may be waiting for those.
    """
    if options.modulus is None:
        raise InputError("a list of points needs --modulus.")
    variables = checked_variables(rules.family, options, symbols)
    return _PointWriter(
        rules, checked_integrals(rules.family, integrals), symbols, variables, options, options.modulus
    ).lines(points)


class _PointWriter:
    def __init__(
        self,
        rules: RuleSet,
        integrals: list[Indices],
        symbols: Sequence[str],
        variables: Variables,
        options: ReduceOptions,
        modulus: int,
    ) -> None:
        self._rules, self._integrals, self._symbols = rules, integrals, symbols
        self._options, self._modulus = options, modulus
        planner, table = plan(rules, integrals, replace(variables, at={}), options)
        outputs = [node for terms in table for _, node in terms]
        # Inverting these makes the program notice a point at which the family itself is undefined.
        guards = [planner.nodes.polynomial(variables.polynomial(factor)) for factor in rules.family.assumed_nonzero]
        program = _core.Program(planner.graph, outputs + [planner.graph.minus_inverse(guard) for guard in guards])
        machine = Machine.of(options.jobs)
        self._threads = machine.threads
        self._idle: SimpleQueue[_core.Sampler] = SimpleQueue()
        for _ in range(machine.threads):
            self._idle.put(replace(machine, threads=1).sampler(program, modulus))
        self._pieces = _body(integrals, ([(master.indices, _HOLE) for master, _ in terms] for terms in table)).split(
            _HOLE
        )
        self._head = '{"point":{' + ",".join(f'{json.dumps(name)}:"%s"' for name in symbols) + "},"
        self._fixed = variables.point(modulus, Random(0))
        self._columns = [symbols.index(name) if name in symbols else None for name in variables.symbols]

    def lines(self, points: Iterable[Row | None]) -> Iterator[bytes]:
        self._options.progress.start("Points")
        for rows, heads, lines in self._chunks(points):
            yield from (line or self._singular(row, head) for line, row, head in zip(lines, rows, heads, strict=True))
            self._options.progress.advance(len(rows))

    def _chunks(self, points: Iterable[Row | None]) -> Iterator[_Chunk]:
        """Each thread takes whole chunks, so that reading and writing go on while others compute."""
        if self._threads == 1:
            yield from (self._computed(rows) for rows, _ in _grouped(points) if rows)
            return
        with ThreadPoolExecutor(self._threads) as pool:
            pending: deque[Future[_Chunk]] = deque()
            for rows, pauses in _grouped(points):
                if rows:
                    pending.append(pool.submit(self._computed, rows))
                while len(pending) > (0 if pauses else self._threads + 1):
                    yield pending.popleft().result()

    def _computed(self, rows: list[Row]) -> _Chunk:
        heads, residues = [self._head % tuple(row) for row in rows], [self._residues(row) for row in rows]
        sampler = self._idle.get()
        try:
            return rows, heads, sampler.texts(residues, heads, self._pieces)
        finally:
            self._idle.put(sampler)

    def _residues(self, row: Row) -> list[int]:
        return [
            fixed if k is None else self._residue(row[k]) for k, fixed in zip(self._columns, self._fixed, strict=True)
        ]

    def _residue(self, value: int | Fraction) -> int:
        if isinstance(value, int):
            return value % self._modulus
        if value.denominator % self._modulus == 0:
            raise InputError(f"the points hold {value}, which has no value modulo {self._modulus}.")
        return value.numerator * pow(value.denominator, -1, self._modulus) % self._modulus

    def _singular(self, row: Row, head: str) -> bytes:
        """A plan of the point's own may avoid the pivot that vanished."""
        at = {**self._options.at, **dict(zip(self._symbols, row, strict=True))}
        try:
            reductions = reduce_integrals(self._rules, self._integrals, replace(self._options, at=at, progress=SILENT))
            body = _body(self._integrals, ([(m, c.text) for m, c in reduction.terms] for reduction in reductions))
        except InputError as error:
            self._options.progress.notice(str(error))
            body = f'"error":{json.dumps(str(error))}}}\n'
        return (head + body).encode()


def _grouped(points: Iterable[Row | None]) -> Iterator[tuple[list[Row], bool]]:
    """The points in chunks, each with whether the input pauses or ends after it."""
    rows: list[Row] = []
    for row in points:
        if row is not None:
            rows.append(row)
        if row is None or len(rows) == _POINTS_PER_CHUNK:
            yield rows, row is None
            rows = []
    yield rows, True


def _body(integrals: Sequence[Indices], table: Iterable[list[tuple[Indices, str]]]) -> str:
    def reduction(integral: Indices, terms: list[tuple[Indices, str]]) -> str:
        listed = ",".join(f'{{"master":[{comma_separated(master)}],"coefficient":"{text}"}}' for master, text in terms)
        return f'{{"integral":[{comma_separated(integral)}],"terms":[{listed}]}}'

    return f'"reductions":[{",".join(map(reduction, integrals, table))}]}}\n'
