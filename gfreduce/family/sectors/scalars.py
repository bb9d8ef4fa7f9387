"""Exact linear algebra for small matrices whose entries are mostly integers, and at times functions of invariants."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from operator import mul
from typing import TypeAlias

from flint import fmpq

from gfreduce.algebra.polynomials import RationalFunction, Ring


class Function:
    """A rational function that is not constant. It mixes with Python's numbers, which are a hundred times faster."""

    __slots__ = ("_text", "value")

    def __init__(self, value: RationalFunction) -> None:
        self.value, self._text = value, str(value)

    def __hash__(self) -> int:
        return hash(self._text)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Function) and self._text == other._text

    def __neg__(self) -> "Function":
        return Function(-self.value)

    def __add__(self, other: "Scalar") -> "Scalar":
        return scalar(self.value + function(other, self.value.ring)) if other else self

    def __mul__(self, other: "Scalar") -> "Scalar":
        if other in (0, 1):
            return self if other else 0
        return scalar(self.value * function(other, self.value.ring))

    __radd__, __rmul__ = __add__, __mul__


Scalar: TypeAlias = int | Fraction | Function
Vector: TypeAlias = tuple[Scalar, ...]
Matrix: TypeAlias = tuple[Vector, ...]


def scalar(value: RationalFunction) -> Scalar:
    if not (value.denominator.is_one() and value.numerator.is_constant()):
        return Function(value)
    number = value.numerator.leading_coefficient() if value else fmpq(0)
    return whole(Fraction(int(number.p), int(number.q)))


def whole(number: Fraction) -> int | Fraction:
    return number.numerator if number.denominator == 1 else number


def half(value: Scalar) -> Scalar:
    return value * Fraction(1, 2) if isinstance(value, Function) else whole(Fraction(value, 2))


def function(value: Scalar, ring: Ring) -> RationalFunction:
    if isinstance(value, Function):
        return value.value
    return RationalFunction.of(ring.constant(fmpq(value.numerator, value.denominator)))


def reciprocal(value: Scalar) -> Scalar:
    if isinstance(value, Function):
        return Function(value.value**-1)
    if value.numerator in (1, -1):
        return value.numerator * value.denominator
    return Fraction(value.denominator, value.numerator)


def dot(left: Iterable[Scalar], right: Iterable[Scalar]) -> Scalar:
    total: Scalar = sum(map(mul, left, right))
    return total


def scaled(factor: Scalar, vector: Vector) -> Vector:
    return vector if factor == 1 else tuple([factor * entry for entry in vector])


def plus(vector: Vector, factor: Scalar, other: Vector) -> Vector:
    return tuple([a + factor * b if b else a for a, b in zip(vector, other, strict=True)])


def times(vector: Vector, matrix: Matrix) -> Vector:
    """The combination of the matrix's rows."""
    total: Vector | None = None
    for factor, row in zip(vector, matrix, strict=True):
        if factor:
            total = scaled(factor, row) if total is None else plus(total, factor, row)
    return (0,) * len(matrix[0]) if total is None else total


def unit(size: int, position: int) -> Vector:
    return (0,) * position + (1,) + (0,) * (size - position - 1)


def identity(size: int) -> Matrix:
    return tuple(unit(size, position) for position in range(size))


def independent(vectors: Sequence[Vector]) -> list[int]:
    """The positions of the vectors that are no combination of those before them."""
    pivots: dict[int, Vector] = {}
    positions = []
    for position, vector in enumerate(vectors):
        for column, row in pivots.items():
            if vector[column]:
                vector = plus(vector, -vector[column], row)
        if (first := next((k for k, entry in enumerate(vector) if entry), None)) is not None:
            pivots[first] = scaled(reciprocal(vector[first]), vector)
            positions.append(position)
    return positions


def inverse(matrix: Matrix) -> Matrix | None:
    """By Gauss and Jordan. None if the matrix is singular.

    >>> inverse(((1, 1), (0, 2))) == ((1, Fraction(-1, 2)), (0, Fraction(1, 2)))
    True
    """
    size = len(matrix)
    rows = [row + unit(size, position) for position, row in enumerate(matrix)]
    for column in range(size):
        found = next((k for k in range(column, size) if rows[k][column]), None)
        if found is None:
            return None
        pivot = scaled(reciprocal(rows[found][column]), rows[found])
        rows[found] = rows[column]
        rows = [plus(row, -row[column], pivot) if row[column] else row for row in rows]
        rows[column] = pivot
    return tuple(row[size:] for row in rows)
