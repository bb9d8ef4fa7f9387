"""Curves in the plane, whose points are complex numbers."""

from cmath import phase, rect
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from math import cos, pi, tau


@dataclass(frozen=True)
class Curve:
    """A cubic Bézier curve."""

    start: complex
    first: complex
    second: complex
    end: complex

    def at(self, t: float) -> complex:
        u = 1 - t
        return u**3 * self.start + 3 * u * t * (u * self.first + t * self.second) + t**3 * self.end

    def direction(self, t: float) -> complex:
        return rect(1, phase(self.at(t + 1e-4) - self.at(t - 1e-4)))

    def moved(self, scale: float, shift: complex) -> "Curve":
        return Curve(*(z * scale + shift for z in (self.start, self.first, self.second, self.end)))

    @cached_property
    def points(self) -> list[complex]:
        """Enough of them to stand for the curve."""
        return [self.at(k / 8) for k in range(9)]

    def distance(self, point: complex) -> float:
        return min(distance(point, a, b) for a, b in pairwise(self.points))


def arc(start: complex, end: complex, bend: float = 0.0) -> Curve:
    """Close to the circular arc that leaves its chord at the angle `bend`, which is at most a right one."""
    arm = (end - start) / (3 * cos(bend / 2) ** 2)
    return Curve(start, start + arm * rect(1, bend), end - arm * rect(1, -bend), end)


def petal(vertex: complex, tip: complex, room: float) -> Curve:
    """A line that leaves a vertex and comes back to it, within the angle `room`."""
    half = min(0.42 * room, 0.8)
    arm = (tip - vertex) * 4 / (3 * cos(half))
    return Curve(vertex, vertex + arm * rect(1, half), vertex + arm * rect(1, -half), vertex)


def distance(point: complex, start: complex, end: complex) -> float:
    """From a point to a segment."""
    along = min(max(((point - start) / (end - start)).real, 0), 1)
    return abs(start + along * (end - start) - point)


def cross(a: complex, b: complex, c: complex, d: complex) -> bool:
    """Whether the segments ab and cd meet away from their ends."""
    return all(
        ((r - p) / (q - p)).imag * ((s - p) / (q - p)).imag < -1e-9 for p, q, r, s in ((a, b, c, d), (c, d, a, b))
    )


def gaps(directions: Iterable[complex]) -> list[tuple[float, float]]:
    """The angles between neighbouring directions, each as its start and its width.

    >>> [(round(start, 2), round(width, 2)) for start, width in gaps([1, 1j])]
    [(0.0, 1.57), (1.57, 4.71)]
    """
    angles = sorted(map(phase, directions)) or [pi / 2]
    return [(a, b - a) for a, b in zip(angles, [*angles[1:], angles[0] + tau], strict=True)]
