"""What a candidate is as a rule: its weight, its type and its record."""

from gfreduce.finder.workspace import Candidate, Workspace
from gfreduce.kernel import _core
from gfreduce.lattice.face import LARGE, Face
from gfreduce.lattice.sector import Point
from gfreduce.rules.model import Descendants, Rule, RuleType


def weight_of(space: Workspace, face: Face, derivation: _core.Derivation, operator: Point) -> int:
    # Most points of a plan have few dots, and there the boundary terms appear.
    typical = list(face.generic_point)
    for line in space.sector.lines:
        typical[line] = operator[line]
    weight = space.bench.weight(derivation, typical) if not face.ties or face.holds(typical) else None
    weight = weight or space.bench.weight(derivation, face.generic_point)
    assert weight, "a candidate solves at its face's generic points"
    return weight


def rule_of(space: Workspace, candidate: Candidate) -> Rule:
    return Rule(
        candidate.face,
        candidate.guards,
        candidate.operator,
        _type_of(space, candidate),
        candidate.round,
        candidate.weight,
        tuple(Descendants(offset, tuple(seeds)) for offset, seeds in candidate.derivation.rows()),
        candidate.expansion,
        candidate.proved,
    )


def _type_of(space: Workspace, candidate: Candidate) -> RuleType:
    """Type A has no zero-index operator to divide by, so its coefficients are polynomials along a line of the face."""
    face = candidate.face
    direction = [0] * space.sector.size
    for position in face.untied:
        direction[position] = space.random.randrange(LARGE)
    bare = space.bench.is_polynomial(candidate.compiled, face.generic_point, direction)
    lowers_degree = space.bench.lowers_degree(candidate.derivation, face.generic_point)
    return RuleType(f"T{1 if lowers_degree else 2}{'A' if bare else 'B'}")
