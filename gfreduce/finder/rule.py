"""A selected candidate as the record that a rules file holds, and back."""

from gfreduce.finder.candidate import Candidate
from gfreduce.finder.workspace import Workspace
from gfreduce.lattice.face import Face
from gfreduce.rules.model import Descendants, Rule, RuleType


def rule_of(space: Workspace, candidate: Candidate) -> Rule:
    return Rule(
        candidate.face,
        candidate.guards,
        candidate.operator,
        candidate.type or _type_of(space, candidate),
        candidate.round,
        candidate.weight,
        tuple([Descendants(offset, tuple(equations)) for offset, equations in candidate.derivation.rows()]),
        candidate.expansion,
        candidate.proved,
        candidate.derivation.is_dotless,
    )


def candidate_of(space: Workspace, rule: Rule) -> Candidate:
    derivation = space.equations.derivation(space.order, rule)
    return Candidate(
        rule.face, derivation, rule.guards, rule.weight, rule.round, rule.expansion, rule.proved, rule.type
    )


def _type_of(space: Workspace, candidate: Candidate) -> RuleType:
    """Type A has no zero-index operator to divide by, so its coefficients are polynomials along a ray in the face."""
    face, trials = candidate.face, space.trials
    # The squares of generic indices make a direction that is not the point's own.
    generic = Face.lattice(space.sector.size).generic_point
    direction = [generic[i] ** 2 % 1_000_003 if i in face.untied else 0 for i in range(space.sector.size)]
    short = len(candidate.derivation) <= space.policy.longest_typed
    bare = short and trials.is_polynomial(candidate.compiled, face.generic_point, direction)
    lowers_degree = trials.lowers_degree(candidate.derivation, face.generic_point)
    return RuleType(f"T{1 if lowers_degree else 2}{'A' if bare else 'B'}")
