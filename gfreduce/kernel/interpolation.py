"""Interpolation modulo primes, and lifting. The headers in src/interpolate/ document the methods.

Whatever needs probes asks for a `Round` of them, and takes their `Values` back.
"""

from collections.abc import Callable, Iterator, Sequence
from enum import Enum
from typing import NamedTuple

from gfreduce.kernel import _core
from gfreduce.kernel.evaluation import Processor, Program

Round = _core.Round
Values = _core.Values
Lifted = _core.Lifted

Powers = Sequence[tuple[int, int]]
"""Pairs of a known factor's number and its exponent."""

Image = dict[tuple[int, ...], int]
"""A polynomial modulo a prime, as the residue for each tuple of exponents."""

Function = Callable[[list[list[int]]], list[list[int]]]
"""Takes points, and gives some polynomials' values: for each polynomial, one for each point."""


class Chart(NamedTuple):
    """A value modulo a prime below 2^50 for each variable. Those at `positions` are random, and interpolated in."""

    prime: int
    base: list[int]
    positions: tuple[int, ...]

    @property
    def compiled(self) -> _core.Chart:
        return _core.Chart(self.prime, self.base, self.positions)


class Shape(NamedTuple):
    """Bounds on a polynomial's degree in each variable, in all but the first, and in all."""

    degrees: tuple[int, ...]
    rest: int
    total: int

    @property
    def compiled(self) -> _core.Shape:
        return _core.Shape(self.degrees, self.rest, self.total)

    @property
    def size(self) -> int:
        return self.compiled.size


class RandomSum(NamedTuple):
    """A fixed random combination of outputs, divided by powers of known factors."""

    outputs: Sequence[int]
    powers: Powers = ()


def round_at(
    prime: int,
    points: Sequence[Sequence[int]],
    *,
    outputs: Sequence[int] = (),
    sums: Sequence[RandomSum] = (),
    factors: Program | None = None,
) -> Round:
    """Reads the outputs and then the sums at each point. `factors` gives each factor and minus its inverse in turn."""
    return Round(prime, points, factors.compiled if factors else None, outputs, sums)


class Prober:
    """Runs rounds of one program on this machine."""

    def __init__(self, program: Program, processor: Processor) -> None:
        self._compiled = _core.Prober(program.compiled, processor.threads, processor.path)

    def piece(self, round: Round, fibres: range) -> bytes:
        """What `Values.append` takes for these fibres. Raises UnluckyPoint if a pivot vanishes."""
        return self._compiled.run(round, fibres.start, fibres.stop)


def ray_fractions(prime: int, rows: Sequence[Sequence[int]], threads: int) -> list[tuple[list[int], list[int]] | None]:
    """The numerator and the denominator in t of each row of values at t = 1, 2, …, or None if they are too few.

    >>> ray_fractions(101, [[pow(t + 5, -1, 101) for t in (1, 2)]], threads=1)
    [None]
    """
    return _core.ray_fractions(prime, rows, threads)


def dense_images(chart: Chart, shape: Shape, function: Function) -> list[Image]:
    """Polynomials of one shape, by Newton's method. The function is called once.

    >>> dense_images(Chart(101, [7], (0,)), Shape((2,), 0, 2), lambda points: [[x * x % 101 for (x,) in points]])
    [{(2,): 1}]
    """
    method = _core.Dense(chart.compiled, [shape.compiled])
    return [_image(method.image(0, row)) for row in function(list(_points(method.round, chart)))]


def sparse_images(chart: Chart, shapes: Sequence[Shape], function: Function, most_probes: int) -> list[Image | None]:
    """Polynomials by Ben-Or and Tiwari's method, or None for one with more than half as many terms as `most_probes`.

    The prime must be one of `fourier_primes`.
    """
    search, wanted = _core.Search(chart.compiled, [shape.compiled for shape in shapes], most_probes), range(len(shapes))
    while round := search.next_round():
        values, rows = Values(round), function(list(_points(round, chart)))
        values.rows = [rows[k] for k in wanted if search.terms(k) is None]
        search.absorb(values, 1)
    return [None if (terms := search.terms(k)) is None else _image(terms) for k in wanted]


def _points(round: Round, chart: Chart) -> Iterator[list[int]]:
    starts, width = round.starts, round.variables
    for fibre in range(round.fibres):
        for step in range(round.points(fibre, fibre + 1)):
            point = starts[fibre * width : (fibre + 1) * width]
            point[chart.positions[0]] = (point[chart.positions[0]] + step) % chart.prime
            yield point


def _image(terms: list[tuple[list[int], int]]) -> Image:
    return {tuple(exponents): residue for exponents, residue in terms}


class Degree(Enum):
    TOTAL = _core.Bounds.TOTAL
    REST = _core.Bounds.REST


class Bounds:
    """For some outputs, the powers of the known factors in each, and the shape of the numerator that is left."""

    def __init__(self, outputs: Sequence[int], *, variables: int, poles: Sequence[int], processor: Processor) -> None:
        self.compiled = _core.Bounds(outputs, variables, poles, processor.threads, processor.path)

    def measure(self, degree: Degree | int, ray: Round, values: Values, factor_degrees: Sequence[int]) -> bool:
        """Find a degree, or that in one variable. The total comes first. Returns False if the ray is too short."""
        return self.compiled.measure(
            ray, values, factor_degrees, degree.value if isinstance(degree, Degree) else degree
        )


class Confirmation:
    """The outputs at a point modulo a fresh prime, and where each variable is multiplied by ratio^(its grade)."""

    def __init__(self, *, prime: int, point: list[int], values: list[int], scaled: list[int], ratio: int) -> None:
        self.prime, self.point = prime, point
        self.compiled = _core.Confirmation(prime, point, values, scaled, ratio)

    @property
    def homogeneous(self) -> bool:
        """Whether every output has a grade."""
        return self.compiled.homogeneous


class Role(Enum):
    """Of a symbol that is not interpolated in."""

    UNIT = _core.Spelling.UNIT
    ABSENT = _core.Spelling.ABSENT


class Symbol(NamedTuple):
    name: str
    place: int | Role
    """Among the chart's positions."""
    stride: int
    grade: int


class Result(NamedTuple):
    """A coefficient is numerator / scale, times powers of the known factors and of the symbol that was set to one."""

    numerator: int | Lifted
    terms: int
    scale: int
    grade: int
    """That of the known factors and the symbol together."""
    powers: tuple[int, ...]
    """Each factor's number is followed by its exponent."""


class Numerators:
    """Takes the numerators of some bounds from probes to confirmed polynomials. They are numbered like the outputs."""

    def __init__(
        self,
        bounds: Bounds,
        confirmation: Confirmation,
        *,
        factors: Program,
        factor_values: Sequence[int],
        symbols: Sequence[Symbol],
        dense_in_first: bool,
        threads: int,
    ) -> None:
        self._threads = threads
        self._spelling = _core.Spelling(
            [(s.name, s.place.value if isinstance(s.place, Role) else s.place, s.stride, s.grade) for s in symbols]
        )
        self._compiled = _core.Numerators(
            bounds.compiled, factors.compiled, dense_in_first, confirmation.compiled, factor_values, threads
        )

    def search(self, chart: Chart, run: Callable[[Round], Values], most_probes: int) -> bool:
        """Find the terms of the large ones, and say whether all were found. The first images need the same chart."""
        search = self._compiled.search(chart.compiled, most_probes)
        while round := search.next_round():
            search.absorb(run(round), self._threads)
        return search.found_all

    def sizes(self) -> list[int]:
        """Upper bounds on their terms, with zero for one that vanishes."""
        return self._compiled.sizes()

    def rounds(self, wanted: Sequence[int], chart: Chart, products: int) -> list[Round]:
        """The probes for an image of each, by the methods that cost least if a probe takes so many products."""
        return [method.round for method in self._compiled.methods(wanted, chart.compiled, products)]

    def absorb(self, values: Sequence[Values]) -> None:
        """Take the values of those rounds. Raises UnluckyPoint, and then keeps none."""
        self._compiled.absorb(values)

    def unconfirmed(self, wanted: Sequence[int], primes: Sequence[int]) -> list[int]:
        """Lift each from its images modulo the primes, and return those for which they were too few."""
        return self._compiled.unconfirmed(wanted, primes)

    def take(self, number: int) -> Result | None:
        """A confirmed numerator, or None for zero. It can be taken once."""
        found = self._compiled.take(number, self._spelling)
        return found and Result._make(found)
