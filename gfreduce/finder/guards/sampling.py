"""Guards found by trying a derivation at small points. This is evidence, not proof."""

from collections.abc import Iterator
from itertools import chain, combinations, islice
from math import gcd
from operator import add

from flint import fmpz_mat

from gfreduce.finder.candidate import Candidate
from gfreduce.finder.workspace import Workspace
from gfreduce.lattice.face import LARGE, Face
from gfreduce.lattice.sector import Point, points_of_degree

_SLOPES = ((1, 1), (1, 2), (2, 1), (1, 3), (3, 1), (2, 3), (3, 2), (1, 4), (4, 1))
"""The ratios of two indices along which a failure is followed."""


def with_sampled_guards(space: Workspace, candidate: Candidate) -> Candidate | None:
    """The candidate with guards where it fails with one index small or several, or None if there is no end to them."""
    face, trials, policy = candidate.face, space.trials, space.policy
    walls = trials.vanishing_walls(candidate.derivation, face, policy.margin)
    guards = [part for wall in walls for part in face.fixing(*wall)]
    if face.ties:
        tied = (position for position in face.free if position not in face.untied)
        parts = (
            part for position in tied for value in range(2 + policy.margin) for part in face.fixing(position, value)
        )
        guards += (part for part in parts if not trials.solves(candidate.derivation, part.generic_point))
        slanted = _guarded_at(space, candidate.guarded(guards), list(_slanted_points(space, candidate)))
        return slanted and with_small_points_tried(space, slanted)
    return with_small_points_tried(space, candidate.guarded(guards) if guards else candidate)


def with_small_points_tried(space: Workspace, candidate: Candidate) -> Candidate | None:
    """Each new guard makes other points the lowest of the domain, so they are tried until none fails."""
    guarded: Candidate | None = candidate
    while guarded and (point := space.trials.small_failure(guarded.compiled, space.policy.random_points)) is not None:
        guarded = _guarded_at(space, guarded, [point])
    return guarded


def has_missed_guard(space: Workspace, candidate: Candidate) -> bool:
    """Whether the derivation fails at one of the sampled points at which the candidate claims to apply."""
    face, trials, policy = candidate.face, space.trials, space.policy
    if not trials.solves(candidate.derivation, face.generic_point):
        return True
    walls = trials.vanishing_walls(candidate.derivation, face, policy.margin)
    if not all(part.lies_in(candidate.guards) for wall in walls for part in face.fixing(*wall)):
        return True
    return trials.small_failure(candidate.compiled, policy.random_points) is not None


def with_low_points_tried(space: Workspace, candidate: Candidate) -> Candidate | None:
    """For a rule whose leading coefficient has defied the proof, and so is likely to have zeros."""
    least, count = candidate.operator, space.policy.low_points
    lowest = chain.from_iterable(points_of_degree(len(least), candidate.face.free, degree) for degree in range(count))
    return _guarded_at(space, candidate, [tuple(map(add, least, steps)) for steps in islice(lowest, count)])


def _guarded_at(space: Workspace, candidate: Candidate, points: list[Point]) -> Candidate | None:
    """Tries the points, and the neighbours of each one that fails."""
    while (failure := space.trials.first_failure(candidate.compiled, points)) is not None:
        if len(candidate.guards) > space.policy.most_guards:
            return None
        candidate = candidate.guarded(failing_faces(space, candidate, points[failure]))
        points = [*points[failure + 1 :], *_around(candidate, points[failure])]
    return candidate


def failing_faces(space: Workspace, candidate: Candidate, point: Point) -> list[Face]:
    """The largest set around a point where the derivation fails, as far as straight lines from it show."""
    face, walk = candidate.face, _Walk(space, candidate, point)
    small = [i for i in face.free if not walk.goes_on({i: 1})]
    box = Face(tuple(n if n < LARGE else None for n in walk.site))
    diagonals = [direction for direction in _diagonals(walk, small) if walk.goes_on(direction)]
    slanted = face.tied(_ties_along(diagonals, small, point)) if diagonals else [face]
    return face.intersection(box) if face in slanted else slanted


class _Walk:
    """A point that moves far out in each direction in which a derivation keeps failing."""

    def __init__(self, space: Workspace, candidate: Candidate, start: Point) -> None:
        self._space, self._candidate = space, candidate
        self.site = list(start)

    def goes_on(self, direction: dict[int, int]) -> bool:
        distance = self._space.random.randrange(LARGE, LARGE << 8)
        trial = [n + distance * direction.get(i, 0) for i, n in enumerate(self.site)]
        if not self._candidate.face.holds(trial) or self._space.trials.solves(self._candidate.derivation, trial):
            return False
        self.site = trial
        return True

    def has_moved(self, positions: tuple[int, ...]) -> bool:
        return all(self.site[i] >= LARGE for i in positions)


def _diagonals(walk: _Walk, small: list[int]) -> Iterator[dict[int, int]]:
    """Directions in several of the small indices at once. Each has an index that the walk has not moved yet."""
    for pair in combinations(small, 2):
        for slope in _SLOPES:
            if not walk.has_moved(pair):
                yield dict(zip(pair, slope, strict=True))
    for triple in combinations(small, 3):
        if not walk.has_moved(triple):
            yield dict.fromkeys(triple, 1)
    # Larger sets of indices are too many to try, but those that are off the boundary here are likely to be tied.
    if len(raised := [i for i in small if 0 < walk.site[i] < LARGE]) > 3:
        yield dict.fromkeys(raised, 1)


def _ties_along(directions: list[dict[int, int]], small: list[int], point: Point) -> Iterator[tuple[int, ...]]:
    """The equations in the small indices of the plane through the point that the directions span."""
    normals, count = fmpz_mat([[direction.get(i, 0) for i in small] for direction in directions]).nullspace()
    for column in range(count):
        normal = {i: int(normals[row, column]) for row, i in enumerate(small)}
        coefficients = [normal.get(i, 0) // gcd(*normal.values()) for i in range(len(point))]
        yield (*coefficients, sum(a * n for a, n in zip(coefficients, point, strict=True)))


def _around(candidate: Candidate, point: Point) -> Iterator[Point]:
    yield point
    yield from ((*point[:i], point[i] + 1, *point[i + 1 :]) for i in candidate.face.free)


def _slanted_points(space: Workspace, candidate: Candidate) -> Iterator[Point]:
    """Small points of a slanted face, which are found by fixing one index after the other."""
    least, random = candidate.operator, space.random
    yield from _around(candidate, least)
    for attempt in range(2 * space.policy.random_points):
        parts = [candidate.face]
        while parts and (part := random.choice(parts)).free:
            position = random.choice(part.free)
            parts = part.fixing(position, least[position] + random.randrange(6 if attempt % 2 else 3))
        if parts:
            yield part.corner
