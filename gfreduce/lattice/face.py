"""Faces: the sets of lattice points that rules act on and that irreducible sets are made of."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from itertools import combinations
from math import gcd
from operator import attrgetter
from random import Random

from gfreduce.lattice.sector import Point

Tie = tuple[int, ...]
"""(a1, …, aN, c), for the equation a1 n1 + … + aN nN = c."""

LARGE = 1 << 30
"""An index this large stands for a generic one."""

_ATTEMPTS = 10_000


@dataclass(frozen=True)
class Face:
    """The lattice points with the given `values`, where None is a free index, that satisfy the `ties`.

    A face with ties is slanted. Make one with `tied`, which keeps the ties in their normal form.

    >>> plane = Face((None, 0, None))
    >>> [str(part) for part in plane.tied([(1, 0, -1, 2)])]
    ['(n1,0,n3) with n1 = n3 + 2']
    >>> [str(part) for part in plane.tied([(1, 0, 1, 1)])]
    ['(0,0,1)', '(1,0,0)']
    """

    values: tuple[int | None, ...]
    ties: tuple[Tie, ...] = ()

    @staticmethod
    def lattice(size: int) -> "Face":
        return plain_face((None,) * size)

    @cached_property
    def free(self) -> tuple[int, ...]:
        return tuple(i for i, value in enumerate(self.values) if value is None)

    @cached_property
    def untied(self) -> tuple[int, ...]:
        return tuple(i for i in self.free if not any(tie[i] for tie in self.ties))

    @property
    def dimension(self) -> int:
        return len(self.free) - len(self.ties)

    @cached_property
    def corner(self) -> Point:
        """The point with every free index zero. It need not satisfy the ties."""
        return tuple(value or 0 for value in self.values)

    @cached_property
    def sort_key(self) -> tuple[int, int, tuple[int, ...], tuple[Tie, ...]]:
        """Large faces first, and of those the ones near the origin."""
        return -self.dimension, sum(self.corner), tuple(-1 if v is None else v for v in self.values), self.ties

    @cached_property
    def fixed(self) -> frozenset[tuple[int, int]]:
        return frozenset((i, value) for i, value in enumerate(self.values) if value is not None)

    @cached_property
    def bits(self) -> int:
        """One bit for each of `fixed`, since the finder asks little else than whether one face lies in another."""
        size = len(self.values)
        return sum([1 << value * size + i for i, value in enumerate(self.values) if value is not None])

    @cached_property
    def generic_point(self) -> Point:
        """A point of the face on which no other equation with small coefficients holds."""
        if not self.ties:
            return tuple([_generic_index(i) if value is None else value for i, value in enumerate(self.values)])
        random = Random(repr((self.values, self.ties)))
        for attempt in range(_ATTEMPTS):
            point = self._tied_point(random, attempt)
            if self.holds(point) and all(point[position] >= LARGE for position in self.free):
                return point
        raise ValueError(f"{self} has no generic lattice point")

    def _tied_point(self, random: Random, attempt: int) -> Point:
        """Draws the free indices, and solves each tie for its first one, which may come out negative or rounded."""
        # A tie such as n1 = n2 - 5 n3 needs indices of unlike sizes, so later attempts spread them further.
        spread = min(attempt, 8)
        # Spreading makes an index even, and a tie such as 2 n1 = n2 + 1 needs an odd one.
        odd = attempt & 1
        point = [
            random.randrange(LARGE, LARGE << 10) << random.randint(0, spread) | odd if value is None else value
            for value in self.values
        ]
        for tie in self.ties:
            pivot = _pivot(tie)
            point[pivot] = 0
            point[pivot] = -_residual(tie, point) // tie[pivot]
        return tuple(point)

    def holds(self, point: Sequence[int]) -> bool:
        return all(point[i] == value for i, value in self.fixed) and not any(_residual(t, point) for t in self.ties)

    def contains(self, other: "Face") -> bool:
        return not self.bits & ~other.bits and (not self.ties or self.holds(other.generic_point))

    def lies_in(self, faces: Iterable["Face"]) -> bool:
        """Whether one of the faces contains it."""
        absent = ~self.bits
        # A generator would take twice as long.
        for face in faces:  # noqa: SIM110
            if not face.bits & absent and face.contains(self):
                return True
        return False

    def fixing(self, position: int, value: int) -> list["Face"]:
        """The part of the face where a free index has the given value."""
        values = (*self.values[:position], value, *self.values[position + 1 :])
        return list(_faces(values, self.ties))

    def tied(self, ties: Iterable[Tie]) -> list["Face"]:
        """The part of the face where further linear equations hold."""
        return list(_faces(self.values, (*self.ties, *ties)))

    def intersection(self, other: "Face") -> list["Face"]:
        values = list(self.values)
        for i, value in other.fixed:
            if values[i] not in (None, value):
                return []
            values[i] = value
        return list(_faces(tuple(values), self.ties + other.ties))

    def __reduce__(self) -> tuple[Callable[..., "Face"], tuple[object, ...]]:
        """A pickle leaves out what the face has computed, which is ten times its size."""
        return (Face, (self.values, self.ties)) if self.ties else (plain_face, (self.values,))

    def __str__(self) -> str:
        text = "(" + ",".join(f"n{i + 1}" if v is None else str(v) for i, v in enumerate(self.values)) + ")"
        return text + "".join(f" with {tie_text(tie)}" for tie in self.ties)


def plain_face(values: tuple[int | None, ...]) -> Face:
    """The face without ties, as an object that may already know its properties."""
    return _faces(values, ())[0]


def maximal(faces: Iterable[Face]) -> tuple[Face, ...]:
    """The same union of faces, sorted, without those that lie in another."""
    kept: list[Face] = []
    for face in sorted(faces, key=attrgetter("sort_key")):
        if not face.lies_in(kept):
            kept.append(face)
    return tuple(kept)


def tie_text(tie: Tie) -> str:
    """A tie as it is read, such as `n7 = n8 + 1`."""

    def side(sign: int) -> str:
        terms = [f"{abs(a)}*n{i + 1}".removeprefix("1*") for i, a in enumerate(tie[:-1]) if a * sign > 0]
        return " + ".join([*terms, str(abs(tie[-1]))] if tie[-1] * sign < 0 else terms) or "0"

    return f"{side(1)} = {side(-1)}"


@cache
def _generic_index(position: int) -> int:
    return Random(position).randrange(LARGE, LARGE << 10)


def _residual(tie: Tie, point: Sequence[int]) -> int:
    return sum(a * n for a, n in zip(tie, point, strict=False)) - tie[-1]


def _pivot(tie: Tie) -> int:
    return next(i for i, a in enumerate(tie) if a)


def _eliminated(tie: Tie, by: Tie, position: int) -> Tie:
    return _primitive([a * by[position] - b * tie[position] for a, b in zip(tie, by, strict=True)])


def _primitive(tie: Sequence[int]) -> Tie:
    divisor = gcd(*tie) * (1 if next((a for a in tie if a), 1) > 0 else -1)
    return tuple(a // divisor for a in tie) if divisor else tuple(tie)


def _echelon(ties: Iterable[Tie]) -> list[Tie]:
    rows: list[Tie] = []
    for tie in ties:
        for row in rows:
            tie = _eliminated(tie, row, _pivot(row))
        if any(tie):
            rows = [*(_eliminated(row, tie, _pivot(tie)) for row in rows), tie]
    return sorted(rows, key=_pivot)


@lru_cache(maxsize=1 << 16)
def _faces(values: tuple[int | None, ...], ties: tuple[Tie, ...]) -> tuple[Face, ...]:
    """The same faces recur in all sectors, and as the same objects they keep what they have computed."""
    return tuple(_normal_faces(values, ties)) if ties else (Face(values),)


def _normal_faces(values: tuple[int | None, ...], ties: Iterable[Tie]) -> Iterator[Face]:
    """Faces that make up the set, with ties in echelon form and every free index unbounded."""
    corner = Face(values).corner
    rows = _echelon(
        _primitive([*(a if v is None else 0 for a, v in zip(tie, values, strict=False)), -_residual(tie, corner)])
        for tie in ties
    )
    # If the ties bound an index, then one of their combinations with fewest indices has coefficients of one sign.
    circuits = set(rows)
    for _ in rows[1:]:
        circuits |= {
            _eliminated(a, b, i) for a, b in combinations(circuits, 2) for i in range(len(values)) if a[i] and b[i]
        }
    circuits.discard((0,) * (len(values) + 1))
    if any(gcd(*tie[:-1]) != 1 for tie in circuits):
        return
    bounding = min((tie for tie in circuits if min(tie[:-1]) >= 0), key=lambda tie: (tie[-1], tie), default=None)
    if bounding is None:
        yield Face(values, tuple(rows))
        return
    position = _pivot(bounding)
    alone = not any(bounding[position + 1 : -1])
    for value in range(max(bounding[-1], 0) if alone else 0, bounding[-1] // bounding[position] + 1):
        yield from _normal_faces((*values[:position], value, *values[position + 1 :]), rows)
