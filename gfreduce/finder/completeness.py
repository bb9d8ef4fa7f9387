"""Module III: whether the rules reduce all that they claim to, and whether the points left are independent."""

import sys
from functools import cache
from random import Random

from gfreduce.finder.candidate import Candidate
from gfreduce.finder.guards.sampling import failing_faces, with_small_points_tried
from gfreduce.finder.irreducible import IrreducibleSet
from gfreduce.finder.policy import Policy
from gfreduce.finder.workspace import Workspace
from gfreduce.kernel.planning import Graph, Plan, PlanFamily, SolvedSector
from gfreduce.lattice.face import Face
from gfreduce.lattice.integral import Integral
from gfreduce.lattice.sector import Point, Sector, low_points, points_of_degree
from gfreduce.planning.echelon import Echelon


def restore_missed_guards(space: Workspace, irreducible: IrreducibleSet) -> None:
    """Tries the sampled guards at every point of low degree and at random higher ones. A master can hide there."""
    if not all(rule.proved for rule in space.rules):
        _guard_failures(space, irreducible, _swept_points(space.sector.size, space.policy))


@cache
def _swept_points(size: int, policy: Policy) -> list[Point]:
    random = Random("sweep")
    higher = (tuple(random.choices((0, 0, 0, 0, 1, 1, 2, 3), k=size)) for _ in range(policy.swept_at_random))
    return [*low_points(size, policy.swept_degree), *higher]


def false_masters(space: Workspace, irreducible: IrreducibleSet) -> list[Face]:
    """Path consistency: the points that a seed equation, reduced by the rules, relates to lower irreducible points.

    They may not be all, but there are none only if all points are independent as far as the seeds show. A face with a
    free index is no master, and neither is a point far from the origin.
    """
    sector, points = space.sector, {face.corner for face in irreducible.faces}
    highest = space.policy.highest_master_degree
    evident = [face for face in irreducible.faces if face.free or sum(face.corner) > highest]
    if evident or not points:
        return evident
    rules = [rule.compiled for rule in space.lightest_first]
    source = _OneSector(SolvedSector(rules, [*map(sector.indices, points)], tie_break=space.order.tie_break))
    graph = Graph(space.prime, space.prime, False)
    family = PlanFamily(space.equations.kernel, [graph.integer(constant) for constant in space.constants], [sector])
    plan = Plan(graph, [family], source, max_terms=sys.maxsize)
    least, everywhere = space.policy.least_seed_degree, range(sector.size)
    # High seeds are many. They can wait until the false masters that the low ones show have got their rules.
    for degree in range(least, max(least, *map(sum, points)) + 1):
        seeds = low_points(sector.size, least) if degree == least else points_of_degree(sector.size, everywhere, degree)
        residuals = plan.residuals([Integral(0, sector.indices(seed)) for seed in seeds], [space.family.ibp_count])
        if source.missed:
            # These lie in guards that sampling had not found.
            _guard_failures(space, irreducible, source.missed)
            return false_masters(space, irreducible)
        if residuals:
            break
    echelon = Echelon(graph, plan)
    stride = len(residuals) // space.policy.most_residuals + 1
    removed = [echelon.add(residual) for _, _, residual in residuals[::stride]]
    return [Face(sector.point(integral.indices)) for integral in removed if integral is not None]


class _OneSector:
    """The source of a plan in which all subsectors are zero."""

    def __init__(self, rules: SolvedSector) -> None:
        self._rules = rules
        self.missed: list[Point] = []

    def sector(self, family: int, sector: Sector) -> SolvedSector:
        return self._rules

    def safety_net(self, integral: Integral) -> None:
        self.missed.append(integral.sector.point(integral.indices))


def _guard_failures(space: Workspace, irreducible: IrreducibleSet, points: list[Point]) -> None:
    while points:
        rules = space.lightest_first
        failures = space.trials.failures([rule.compiled for rule in rules], points)
        changed: dict[int, Candidate] = {}
        for point, number in failures:
            rule = changed.get(number, rules[number])
            if not Face(points[point]).lies_in(rule.guards):
                changed[number] = rule.guarded(failing_faces(space, rule, points[point]))
        for number, rule in changed.items():
            irreducible.replace_rule(space.rules.index(rules[number]), with_small_points_tried(space, rule) or rule)
        points = [points[point] for point, _ in failures]
