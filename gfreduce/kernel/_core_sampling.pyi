"""What src/bindings/sampling.cpp binds."""

from collections.abc import Callable, Sequence

from gfreduce.kernel._core_planning import Graph

_Numbers = Sequence[int]

class UnluckyPoint(Exception): ...

class Program:
    variables: int
    outputs: int
    products: int
    inversions: int
    slots: int
    def __init__(self, graph: Graph, outputs: _Numbers, /) -> None: ...
    def restricted(self, kept: _Numbers, /) -> Program: ...
    @staticmethod
    def from_bytes(data: bytes, /) -> Program: ...
    def to_bytes(self) -> bytes: ...

class Sampler:
    def __init__(self, program: Program, prime: int, threads: int, path: str, /) -> None: ...
    def values(self, points: Sequence[_Numbers], /) -> list[tuple[list[int], int | None]]: ...
    def evaluate_unsigned(
        self, points: memoryview, count: int, values: memoryview, width: int, /
    ) -> list[tuple[int, int]]: ...
    def evaluate_signed(
        self, points: memoryview, count: int, values: memoryview, width: int, /
    ) -> list[tuple[int, int]]: ...
    def texts(
        self, points: Sequence[_Numbers], heads: Sequence[str], pieces: Sequence[str], /
    ) -> list[bytes | None]: ...

class Line:
    def __init__(self, base: _Numbers, direction: _Numbers, count: int, /) -> None: ...

class Shape:
    size: int
    def __init__(self, degrees: _Numbers, rest: int, total: int, /) -> None: ...
    def exponents(self) -> list[list[int]]: ...

class Grid:
    points: int
    def __init__(self, shapes: Sequence[Shape], start: _Numbers, prime: int, /) -> None: ...
    def image(
        self, sampler: Sampler, positions: _Numbers, base: _Numbers, advance: Callable[[int], None], /
    ) -> bytes: ...
    def interpolate(self, shape: Shape, values: _Numbers, /) -> list[int]: ...

class Moduli:
    def __init__(self, primes: _Numbers, /) -> None: ...

class Spelling:
    def __init__(self, symbols: Sequence[tuple[str, int, int, int]], /) -> None: ...

class Lifted:
    text: str
    terms: int
    weight: int
    value: int

class Lift:
    def __init__(self, shape: Shape, /) -> None: ...

def available_paths() -> list[str]: ...
def line_fractions(sampler: Sampler, line: Line, /) -> list[tuple[list[int], list[int]] | None]: ...
def line_orders(
    sampler: Sampler, line: Line, scale: _Numbers, factors: Sequence[_Numbers], /
) -> list[list[int] | None]: ...
def add_images(lifts: Sequence[Lift], image: bytes, /) -> None: ...
def lift_misfits(
    scaled: Sequence[tuple[Lift, _Numbers]], moduli: Moduli, threads: int, /
) -> list[list[int] | None]: ...
def lift_results(
    scaled: Sequence[tuple[Lift, _Numbers]],
    moduli: Moduli,
    spelling: Spelling,
    check_prime: int,
    check_point: _Numbers,
    threads: int,
    /,
) -> list[Lifted]: ...
