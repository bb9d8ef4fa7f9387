"""Module II: elimination by degree, and the selection of the operators that become rules."""

import os
from collections.abc import Iterator
from dataclasses import replace

from gfreduce.algebra.face import Face
from gfreduce.finder.expansion import Expander
from gfreduce.finder.generation import Equations
from gfreduce.finder.proof import with_proved_guards
from gfreduce.finder.rule import derivation_of, weight_of
from gfreduce.finder.sampling import single_guards, with_joint_guards
from gfreduce.finder.workspace import Candidate, Workspace
from gfreduce.kernel import _core
from gfreduce.rules.compiled import compiled_face

_MOST_CANDIDATES = int(os.environ.get("MC", 16))
_MOST_COMPARED = 4
GW = float(os.environ.get("GW", 2))


def eliminate(space: Workspace, equations: Equations, most: int = _MOST_CANDIDATES) -> list[tuple[tuple[int, ...], _core.Derivation]]:
    """The highest terms on the face that the equations solve for, each with its offset and its derivation."""
    face = equations.face
    return space.bench.candidates(
        compiled_face(face),
        face.generic_point,
        equations.seed_offsets,
        equations.seeds,
        [(rule.compiled, offset) for rule, offset in equations.rule_descendants],
        [rule.compiled for rule in equations.mothers],
        equations.lowest_degree,
        most,
    )


def good_operators(space: Workspace, equations: Equations) -> list[Candidate]:
    """The candidates whose operators have no negative index (the paper's Crit. 1), the lowest first."""
    solved = eliminate(space, equations, len(equations.seeds))
    found = [_candidate(space, equations.face, derivation) for offset, derivation in solved if min(offset) >= 0]
    return sorted(found, key=lambda candidate: (candidate.degree, candidate.weight))


def candidates(space: Workspace, equations: Equations) -> list[Candidate]:
    """The candidates for a face, the most promising first."""
    found = [_candidate(space, equations.face, derivation) for _, derivation in eliminate(space, equations)]
    return sorted(found, key=_merit)


def select(space: Workspace, expander: Expander, found: list[Candidate], cutoff: int) -> Iterator[Candidate]:
    """The candidates within the cutoff, with all their guards. Those with slanted guards come after the others."""
    slanted = []
    for candidate in found:
        if candidate.degree <= cutoff and len(slanted) < _MOST_COMPARED and (rule := complete(space, expander, candidate)):
            if rule.degree > cutoff:
                continue
            if is_slanted(rule):
                slanted.append(rule)
            else:
                yield rule
    yield from sorted(slanted, key=_merit)


def complete(space: Workspace, expander: Expander, candidate: Candidate) -> Candidate | None:
    """The candidate with all its guards: proved if it can be expanded, and sampled if not."""
    if expanded := expander.expand(candidate.face, derivation_of(space, candidate)):
        candidate = with_proved_guards(space, candidate, expanded)
    return candidate if candidate.proved else with_joint_guards(space, candidate)


def is_slanted(candidate: Candidate) -> bool:
    return any(len(guard.ties) > len(candidate.face.ties) for guard in candidate.guards)


def _candidate(space: Workspace, face: Face, derivation: _core.Derivation) -> Candidate:
    candidate = Candidate(face, derivation, single_guards(space, face, derivation))
    return replace(candidate, weight=weight_of(space, candidate))


def _merit(candidate: Candidate) -> float:
    """Each guard leaves a face that needs a rule of its own."""
    return candidate.weight * GW ** len(candidate.guards)
