"""The span of sparse vectors modulo a prime."""

from gfreduce.lattice.integral import Integral

Vector = dict[Integral, int]
"""Without zeros."""


class Span:
    """Kept in reduced echelon form. Masters come sector by sector, so most rows are nothing but their pivot.

    >>> a, b = Integral(0, (1,)), Integral(0, (2,))
    >>> span = Span(7)
    >>> span.add({a: 1, b: 2}), span.add({a: 4, b: 1}), {a: 1} in span
    (True, False, False)
    """

    def __init__(self, prime: int) -> None:
        self._prime = prime
        self._rows: dict[Integral, Vector] = {}
        """For each pivot, what it equals modulo the span."""

    @property
    def pivots(self) -> list[Integral]:
        return [*self._rows]

    def __contains__(self, vector: Vector) -> bool:
        return not self._reduced(vector)

    def add(self, vector: Vector) -> bool:
        """Whether the span grows by it."""
        rest = self._reduced(vector)
        if not rest:
            return False
        pivot = max(rest, key=lambda integral: integral.order)
        scale = -pow(rest.pop(pivot), -1, self._prime)
        self._rows[pivot] = {key: value * scale % self._prime for key, value in rest.items()}
        for other, row in self._rows.items():
            if pivot in row:
                self._rows[other] = self._reduced(row)
        return True

    def _reduced(self, vector: Vector) -> Vector:
        total: Vector = {}
        for key, value in vector.items():
            for other, factor in self._rows.get(key, {key: 1}).items():
                total[other] = (total.get(other, 0) + value * factor) % self._prime
        return {key: value for key, value in total.items() if value}
