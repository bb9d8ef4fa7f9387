"""What a candidate is as a rule: its weight, its type and its record."""

import os
from math import comb, perm, prod

from gfreduce.algebra.face import LARGE
from gfreduce.finder.workspace import Candidate, Workspace
from gfreduce.kernel import _core
from gfreduce.rules.model import Derivation, Descendants, Rule, RuleType

_POLYNOMIAL_DEGREE = 7
WP, WD, WO, WL = (float(os.environ.get(k, v)) for k, v in dict(WP=0.25, WD=2, WO=1.5, WL=1).items())


def weight_of(space: Workspace, candidate: Candidate) -> int:
    """An estimate of what a step costs: its own products, and the integrals that it brings into a plan."""
    # Most points of a plan have few dots, and there the boundary terms appear.
    generic = candidate.face.generic_point
    typical = [candidate.operator[i] if space.sector.has(i) else n for i, n in enumerate(generic)]
    profile = candidate.face.holds(typical) and space.bench.profile(candidate.derivation, typical)
    profile = profile or _profile(space, candidate, generic)
    terms = sum(count * WD**degree * WO**dots * WL**lost for lost, degree, dots, count in profile.terms)
    return round(4 * (WP * profile.products + terms))


def derivation_of(space: Workspace, candidate: Candidate) -> Derivation:
    return tuple(Descendants(offset[: space.sector.size], tuple(seeds)) for offset, seeds in candidate.derivation.rows())


def rule_of(space: Workspace, candidate: Candidate) -> Rule:
    return Rule(
        candidate.face,
        candidate.guards,
        candidate.operator,
        _type_of(space, candidate),
        candidate.round,
        candidate.weight,
        derivation_of(space, candidate),
        candidate.expansion,
        candidate.proved,
    )


def _profile(space: Workspace, candidate: Candidate, site: tuple[int, ...]) -> _core.Profile:
    profile = space.bench.profile(candidate.derivation, site)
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
        profile = _profile(space, candidate, site)
        # On a line, ∂^k gives the coefficient a falling factorial.
        factorials = prod(perm(site[i], candidate.operator[i]) for i in space.sector.lines)
        difference += (-1) ** step * comb(_POLYNOMIAL_DEGREE, step) * factorials * profile.checksum
    bare = not untied or difference % space.prime == 0
    return RuleType(f"T{1 if profile.lowers_degree else 2}{'A' if bare else 'B'}")
