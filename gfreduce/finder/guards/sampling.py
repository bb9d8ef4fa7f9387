"""Guards found by trying a derivation at small points. This is evidence, not proof."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import chain, combinations, islice
from math import gcd
from operator import add
from random import Random

from flint import fmpz_mat

from gfreduce.finder.workspace import Candidate, Workspace
from gfreduce.kernel import _core
from gfreduce.lattice.face import LARGE, Face
from gfreduce.lattice.sector import Point, points_of_degree

_RANDOM_POINTS = 4
"""For each free index."""
_LOW_POINTS = 400
_SLOPES = ((1, 1), (1, 2), (2, 1), (1, 3), (3, 1), (2, 3), (3, 2), (1, 4), (4, 1))
_MOST_GUARDS = 40
_FINAL_MARGIN = 4
"""A leading coefficient such as n - 2 vanishes beyond the values at which candidates are compared."""


def single_guards(space: Workspace, face: Face, derivation: _core.Derivation, margin: int = 1) -> tuple[Face, ...]:
    """The parts of a face where a derivation fails with one index small and the others generic."""
    failing = space.bench.failing_values(derivation, face.generic_point, face.untied, margin)
    guards = [part for position, value in failing for part in face.fixing(position, value)]
    if face.ties:
        tied = (position for position in face.free if position not in face.untied)
        parts = (part for position in tied for value in range(2 + margin) for part in face.fixing(position, value))
        guards += (part for part in parts if not space.bench.solves(derivation, part.generic_point))
    return tuple(guards)


def with_joint_guards(space: Workspace, candidate: Candidate) -> Candidate | None:
    """The candidate with guards where it fails with several indices small, or None if there is no end to them."""
    candidate = candidate.guarded(single_guards(space, candidate.face, candidate.derivation, _FINAL_MARGIN))
    points = list(_small_points(space, candidate))
    while (failure := space.bench.first_failure(candidate.compiled, points)) is not None:
        if len(candidate.guards) > _MOST_GUARDS:
            return None
        candidate = candidate.guarded(failing_faces(space, candidate, points[failure]))
        points = [*points[failure + 1 :], *_around(candidate, points[failure])]
    return candidate


def failing_faces(space: Workspace, candidate: Candidate, point: Point) -> list[Face]:
    """The largest set around a point where the derivation fails, as far as straight lines from it show."""
    face, site = candidate.face, list(point)
    directions: list[dict[int, int]] = []

    def extends(direction: dict[int, int]) -> bool:
        distance = space.random.randrange(LARGE, LARGE << 8)
        trial = [n + distance * direction.get(i, 0) for i, n in enumerate(site)]
        if not face.holds(trial) or space.bench.solves(candidate.derivation, trial):
            return False
        site[:] = trial
        directions.append(direction)
        return True

    small = [i for i in face.free if not extends({i: 1})]
    box = Face(tuple(n if n < LARGE else None for n in site))
    directions.clear()
    for pair in combinations(small, 2):
        if min(site[i] for i in pair) < LARGE:
            any(extends(dict(zip(pair, slope, strict=True))) for slope in _SLOPES)
    for triple in combinations(small, 3):
        if min(site[i] for i in triple) < LARGE:
            extends(dict.fromkeys(triple, 1))
    # Larger sets of indices are too many to try, but those that are off the boundary here are likely to be tied.
    if len(raised := [i for i in small if 0 < site[i] < LARGE]) > 3:
        extends(dict.fromkeys(raised, 1))
    if not directions:
        return face.intersection(box)
    normals, count = fmpz_mat([[direction.get(i, 0) for i in small] for direction in directions]).nullspace()
    ties = []
    for column in range(count):
        normal = {i: int(normals[row, column]) for row, i in enumerate(small)}
        coefficients = [normal.get(i, 0) // gcd(*normal.values()) for i in range(len(point))]
        ties.append((*coefficients, sum(a * n for a, n in zip(coefficients, point, strict=True))))
    slanted = face.tied(ties)
    return face.intersection(box) if face in slanted else slanted


def _around(candidate: Candidate, point: Point) -> Iterator[Point]:
    yield point
    yield from ((*point[:i], point[i] + 1, *point[i + 1 :]) for i in candidate.face.free)


def _small_points(space: Workspace, candidate: Candidate) -> Iterator[Point]:
    face, least = candidate.face, candidate.operator
    yield from _around(candidate, least)
    if candidate.expansion:
        # Its leading coefficient has defied the proof, so it is likely to have zeros.
        degrees = range(_LOW_POINTS)
        lowest = chain.from_iterable(points_of_degree(len(least), face.free, degree) for degree in degrees)
        yield from (tuple(map(add, least, steps)) for steps in islice(lowest, _LOW_POINTS))
    for steps in _random_steps(len(least), face.free):
        if not face.ties:
            yield tuple(map(add, least, steps))
            continue
        parts = [face]
        while parts and (part := space.random.choice(parts)).free:
            position = space.random.choice(part.free)
            parts = part.fixing(position, least[position] + steps[position])
        if parts:
            yield part.corner


@lru_cache(maxsize=1 << 12)
def _random_steps(size: int, free: tuple[int, ...]) -> list[Point]:
    random = Random(repr(free))
    spreads = [(0, 0, 1, 1, 2), (0, 1, 2, 3, 4, 5)] * (_RANDOM_POINTS * len(free) // 2)
    return [
        tuple(spread[random.getrandbits(16) % len(spread)] if i in free else 0 for i in range(size))
        for spread in spreads
    ]
