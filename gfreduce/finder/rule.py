"""What a candidate is as a rule: its weight, its type and its record."""

from math import comb, perm, prod

from gfreduce.algebra.face import LARGE, Face
from gfreduce.algebra.sector import Point
from gfreduce.finder.workspace import Candidate, Workspace
from gfreduce.kernel import _core
from gfreduce.rules.model import Descendants, Rule, RuleType

_POLYNOMIAL_DEGREE = 7
_HEAVIEST = 10**9


def weight_of(space: Workspace, face: Face, derivation: _core.Derivation, operator: Point) -> int:
    """An estimate of what a step costs: its own products, and the integrals that it brings into a plan.

    A term counts for more the higher its degree, the more dots it has and the more lines it has lost. The factors were
    tuned on the plans of the double boxes and the pentabox.
    """
    # Most points of a plan have few dots, and there the boundary terms appear.
    typical = list(face.generic_point)
    for line in space.sector.lines:
        typical[line] = operator[line]
    profile = face.holds(typical) and space.bench.profile(derivation, typical)
    profile = profile or _profile(space, derivation, face.generic_point)
    terms = sum(4 * count * 3.0**degree * 1.5**dots * 2.0**lost for lost, degree, dots, count in profile.terms)
    return min(profile.products + round(terms), _HEAVIEST)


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


def _profile(space: Workspace, derivation: _core.Derivation, site: Point) -> _core.Profile:
    profile = space.bench.profile(derivation, site)
    assert profile is not None, "a candidate solves at its face's generic points"
    return profile


def _type_of(space: Workspace, candidate: Candidate) -> RuleType:
    """Type A has no zero-index operator to divide by, so its coefficients are polynomials along a line of the face."""
    face = candidate.face
    untied = [i for i in face.free if not any(tie[i] for tie in face.ties)]
    direction = [space.random.randrange(LARGE) if i in untied else 0 for i in range(space.sector.size)]
    difference = 0
    for step in range(_POLYNOMIAL_DEGREE + 1 if untied else 1):
        site = tuple(n + step * d for n, d in zip(face.generic_point, direction, strict=True))
        profile = _profile(space, candidate.derivation, site)
        # On a line, ∂^k gives the coefficient a falling factorial.
        factorials = prod(perm(site[i], candidate.operator[i]) for i in space.sector.lines)
        difference += (-1) ** step * comb(_POLYNOMIAL_DEGREE, step) * factorials * profile.checksum
    bare = not untied or difference % space.prime == 0
    return RuleType(f"T{1 if profile.lowers_degree else 2}{'A' if bare else 'B'}")
