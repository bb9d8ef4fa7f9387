"""Module II: elimination by degree, and the selection of the operators that become rules."""

from gfreduce.finder.expansion import Expander
from gfreduce.finder.generation import Equations
from gfreduce.finder.guards.proof import with_proved_guards
from gfreduce.finder.guards.sampling import single_guards, with_joint_guards
from gfreduce.finder.rule import weight_of
from gfreduce.finder.workspace import Candidate, Workspace
from gfreduce.kernel import _core
from gfreduce.lattice.face import Face
from gfreduce.rules.compiled import compiled_face

_MOST_CANDIDATES = 6
_MOST_AWKWARD = 4
_SHORT = 30
_LIGHT = 400
_COST_OF_A_GUARD = 2.0


def eliminate(
    space: Workspace, equations: Equations, most: int = _MOST_CANDIDATES
) -> list[tuple[tuple[int, ...], _core.Derivation]]:
    """The highest terms on the face that the equations solve for, each with its offset and its derivation."""
    face = equations.face
    return space.bench.candidates(
        compiled_face(face),
        face.generic_point,
        equations.seed_offsets,
        equations.seeds,
        [(rule.compiled, offset) for rule, offset in equations.rule_descendants],
        [rule.compiled for rule in equations.mothers],
        most,
    )


def good_operators(space: Workspace, equations: Equations) -> list[Candidate]:
    """The candidates whose operators have no negative index (the paper's Crit. 1), the lowest first."""
    solved = eliminate(space, equations, len(equations.seeds))
    found = [_candidate(space, equations.face, derivation) for offset, derivation in solved if min(offset) >= 0]
    return sorted(found, key=lambda candidate: (candidate.degree, candidate.weight))


def candidates(space: Workspace, equations: Equations) -> list[Candidate]:
    return [_candidate(space, equations.face, derivation) for _, derivation in eliminate(space, equations)]


def is_light(found: list[Candidate]) -> bool:
    """Whether a wider search is unlikely to find a candidate that is much better than the best of these."""
    return min(found, key=_merit).weight <= _LIGHT


class Selector:
    """Operator selection among a sector's candidates."""

    def __init__(self, space: Workspace, expander: Expander) -> None:
        self._space, self._expander = space, expander
        self._completed: dict[Candidate, Candidate | None] = {}
        self._samples: dict[Candidate, Candidate | None] = {}

    def select(self, found: list[Candidate], cutoff: int) -> Candidate | None:
        """The best candidate within the cutoff, with all its guards. An awkward one is the last resort."""
        awkward = []
        for candidate in sorted((each for each in found if each.degree <= cutoff), key=_merit):
            # Sampling exposes a slanted guard for much less than the expansion of a long derivation.
            rule = self._sampled(candidate) if len(candidate.derivation) > _SHORT else candidate
            if rule and not is_awkward(rule):
                rule = self.complete(rule)
            if rule and rule.degree <= cutoff:
                if not is_awkward(rule):
                    return rule
                awkward.append(rule)
                if len(awkward) == _MOST_AWKWARD:
                    break
        rules = (self.complete(rule) for rule in sorted(awkward, key=_merit))
        return next((rule for rule in rules if rule and rule.degree <= cutoff), None)

    def complete(self, candidate: Candidate) -> Candidate | None:
        """The candidate with all its guards: proved if it can be expanded, and sampled if not."""
        if candidate not in self._completed:
            space, rule = self._space, candidate
            if expanded := self._expander.expand(rule.face, rule.derivation):
                rule = with_proved_guards(space, rule, expanded)
            complete = rule if rule.proved else self._sampled(rule)
            self._completed[candidate] = self._completed[complete or candidate] = complete
        return self._completed[candidate]

    def degree(self, candidate: Candidate) -> int | None:
        """With all the guards found so far, or None if the candidate has proved unusable."""
        sampled = self._samples.get(candidate, candidate)
        rule = sampled and self._completed.get(sampled, sampled)
        return rule.degree if rule else None

    def _sampled(self, candidate: Candidate) -> Candidate | None:
        if candidate not in self._samples:
            sampled = with_joint_guards(self._space, candidate)
            self._samples[candidate] = self._samples[sampled or candidate] = sampled
        return self._samples[candidate]


def is_awkward(rule: Candidate) -> bool:
    """Whether it has a slanted guard, or zeros that are not understood."""
    slanted = any(len(guard.ties) > len(rule.face.ties) for guard in rule.guards)
    return slanted or (rule.expansion is not None and not rule.proved)


def _candidate(space: Workspace, face: Face, derivation: _core.Derivation) -> Candidate:
    candidate = Candidate(face, derivation, single_guards(space, face, derivation))
    candidate.weight = weight_of(space, face, derivation, candidate.operator)
    return candidate


def _merit(candidate: Candidate) -> float:
    """Each guard leaves a face that needs a rule of its own."""
    return candidate.weight * _COST_OF_A_GUARD ** len(candidate.guards)
