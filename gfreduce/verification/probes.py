"""The points of a rule's domain at which a missing guard would show."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, count, islice
from math import lcm
from operator import add

from flint import fmpq

from gfreduce.algebra.polynomials import Polynomial
from gfreduce.lattice.face import Face, Tie
from gfreduce.lattice.sector import Point, points_of_degree
from gfreduce.rules.model import Rule

VALUES_PER_INDEX = 3

_SCANNED_POINTS = 200
_LARGEST_BOUND = 50


def hyperplanes(rule: Rule) -> Iterator[Face]:
    """For each free index, the parts of the face where it has one of its smallest values that are not guarded."""
    for position in rule.face.free:
        for value in islice(_open_values(rule, position), VALUES_PER_INDEX):
            yield from rule.face.fixing(position, value)


def smallest_points(rule: Rule) -> list[Point]:
    """The lowest point of the domain and its nearest neighbours."""
    start = list(rule.face.corner)
    for position in rule.face.free:
        start[position] = next(_open_values(rule, position), 0)
    return list(islice(filter(rule.applies, _low_points(rule.face, tuple(start))), len(rule.face.free) + 2))


def generic_points(face: Face) -> list[Point]:
    """The generic point, or none if the face has too few lattice points for one to be found."""
    with suppress(ValueError):
        return [face.generic_point]
    return []


def candidate_zeros(face: Face, factor: Polynomial) -> Iterator[Point]:
    """Points of the face at which a zero-index operator might vanish for all values of the symbols."""
    size = len(face.values)
    parts: defaultdict[tuple[int, ...], dict[tuple[int, ...], fmpq]] = defaultdict(dict)
    for exponents, coefficient in factor.terms():
        parts[tuple(exponents[size:])][(*exponents[:size], *[0] * (len(exponents) - size))] = coefficient
    faces = {face}
    for part in sorted(parts.values(), key=len):
        ties = [_tie(linear, size) for linear, _ in factor.context().from_dict(part).factor()[1]]
        # A part with a curved factor narrows nothing down; the low points of what is left stand in for its zeros.
        if None not in ties:
            faces = {zeros for face in faces for tie in ties if tie for zeros in face.tied([tie])}
        if not faces:
            return
    for zeros in sorted(faces, key=lambda face: face.sort_key):
        yield from generic_points(zeros)
        yield from filter(zeros.holds, _low_points(zeros, zeros.corner))


def _open_values(rule: Rule, position: int) -> Iterator[int]:
    # Each guard closes at most one value, unless it closes the whole face.
    for value in range(len(rule.guards) + VALUES_PER_INDEX):
        parts = rule.face.fixing(position, value)
        if not all(part.lies_in(rule.guards) for part in parts):
            yield value


def _low_points(face: Face, start: Point) -> Iterator[Point]:
    degrees = count() if face.free else [0]
    steps = chain.from_iterable(points_of_degree(len(start), face.free, degree) for degree in degrees)
    return (tuple(map(add, start, step)) for step in islice(steps, _SCANNED_POINTS))


def _tie(polynomial: Polynomial, size: int) -> Tie | None:
    """Where a polynomial in the indices vanishes, or None if it is not linear or has too many zeros to list."""
    if polynomial.total_degree() > 1:
        return None
    scale = lcm(*(int(coefficient.q) for coefficient in polynomial.coeffs()))
    tie = [0] * (size + 1)
    for exponents, coefficient in polynomial.terms():
        number = int((coefficient * scale).p)
        if any(exponents):
            tie[exponents.index(1)] = number
        else:
            tie[size] = -number
    used = [a for a in tie[:size] if a]
    bounds = len(used) > 1 and min(used) * max(used) > 0
    return None if bounds and tie[size] // used[0] > _LARGEST_BOUND else tuple(tie)
