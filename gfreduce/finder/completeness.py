"""Module III: whether the rules reduce all that they claim to, and whether the points left are independent."""

import sys
from functools import cache
from random import Random

from gfreduce.finder.guards.sampling import failing_faces
from gfreduce.finder.irreducible import IrreducibleSet
from gfreduce.finder.workspace import Candidate, Workspace
from gfreduce.kernel import _core
from gfreduce.lattice.face import Face
from gfreduce.lattice.sector import Point, low_points
from gfreduce.planning.echelon import Echelon

_SWEPT_DEGREE = 3
_SWEPT_AT_RANDOM = 200
_LEAST_SEED_DEGREE = 2
_HIGHEST_MASTER_DEGREE = 6


def restore_missed_guards(space: Workspace, irreducible: IrreducibleSet) -> None:
    """Tries the sampled guards at every point of low degree and at random higher ones. A master can hide there."""
    if not all(rule.proved for rule in space.rules):
        _guard_failures(space, irreducible, _swept_points(space.sector.size))


@cache
def _swept_points(size: int) -> list[Point]:
    random = Random("sweep")
    higher = (tuple(random.choices((0, 0, 0, 0, 1, 1, 2, 3), k=size)) for _ in range(_SWEPT_AT_RANDOM))
    return [*low_points(size, _SWEPT_DEGREE), *higher]


def false_masters(space: Workspace, irreducible: IrreducibleSet) -> list[Face]:
    """Path consistency: the points that a seed equation, reduced by the rules, relates to lower irreducible points.

    A face with a free index is no master, and neither is a point far from the origin.
    """
    sector, points = space.sector, {face.corner for face in irreducible.faces}
    evident = [face for face in irreducible.faces if face.free or sum(face.corner) > _HIGHEST_MASTER_DEGREE]
    if evident or not points:
        return evident
    missed: list[Point] = []
    graph = _core.Graph(space.prime, space.prime, False)
    graph.set_constants([graph.integer(constant) for constant in space.constants])
    rules = [rule.compiled for rule in space.lightest_first], [sector.indices(point) for point in points]
    plan = _core.Plan(
        space.seeds.kernel,
        graph,
        [sector.mask],
        lambda _: rules,
        lambda indices: missed.append(sector.point(indices[: sector.size])),
        sys.maxsize,
    )
    degree = max(_LEAST_SEED_DEGREE, *map(sum, points))
    seeds = [sector.indices(point) for point in low_points(sector.size, degree)]
    residuals = plan.seed_residuals(seeds, space.family.ibp_count)
    if missed:
        # These lie in guards that sampling had not found.
        _guard_failures(space, irreducible, missed)
        return false_masters(space, irreducible)
    echelon = Echelon(graph, plan, sector.size)
    removed = [echelon.add(residual) for _, _, residual in residuals]
    return [Face(sector.point(integral.indices)) for integral in removed if integral is not None]


def _guard_failures(space: Workspace, irreducible: IrreducibleSet, points: list[Point]) -> None:
    while points:
        rules = space.lightest_first
        failures = space.bench.failures([rule.compiled for rule in rules], points)
        changed: dict[int, Candidate] = {}
        for point, number in failures:
            rule = changed.get(number, rules[number])
            if not Face(points[point]).lies_in(rule.guards):
                changed[number] = rule.guarded(failing_faces(space, rule, points[point]))
        for number, rule in changed.items():
            space.rules[space.rules.index(rules[number])] = rule
        irreducible.restore(guard for rule in changed.values() for guard in rule.guards)
        points = [points[point] for point, _ in failures]
