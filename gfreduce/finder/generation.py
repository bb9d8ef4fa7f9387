"""Module I: the equations that are tried on a face."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import product
from math import comb
from operator import add, sub

from gfreduce.finder.workspace import Candidate, Workspace
from gfreduce.lattice.face import Face
from gfreduce.lattice.sector import Point, points_of_degree

FIRST_DEPTH = 2
"""Searches up to this depth are cheap, and a heavy or awkward candidate is a reason to go on to it."""

MAX_DEPTH = 8
MAX_OFFSETS = 60_000


@dataclass(frozen=True)
class Equations:
    """Descendants at offsets from a face's generic point, and the rules that simplify them.

    An equation whose degree falls below zero is not solved, as Criterion 3 says.
    """

    face: Face
    seeds: range
    seed_offsets: tuple[Point, ...]
    rule_descendants: tuple[tuple[Candidate, Point], ...] = ()
    mothers: tuple[Candidate, ...] = ()


def seed_equations(space: Workspace) -> Equations:
    """The IBP equations on the whole lattice, to be simplified by the rules that they have given so far."""
    size = space.sector.size
    return Equations(Face.lattice(size), range(space.family.ibp_count), ((0,) * size,), mothers=_mothers(space))


def generate(space: Workspace, face: Face, cutoff: int, depth: int) -> Iterator[Equations]:
    """At depth zero the descendants that the selection criteria allow; beyond it, the criteria are relaxed."""
    return relaxed_descendants(space, face, depth) if depth else iter([_selected_descendants(space, face, cutoff)])


def relaxed_descendants(space: Workspace, face: Face, depth: int) -> Iterator[Equations]:
    """Descendants of the seeds by the operators of up to `depth` factors η and ∂, unless those are too many.

    Deep searches try the operators of low degree first. They mostly give the same rule, some hundred times sooner.
    """
    if comb(space.sector.size + len(face.free) + depth, depth) <= MAX_OFFSETS:
        for degree in (0, 1, depth) if depth > FIRST_DEPTH else (depth,):
            yield Equations(face, range(len(space.family.seeds)), _offsets_within(face.values, depth, degree))


def _selected_descendants(space: Workspace, face: Face, cutoff: int) -> Equations:
    size = space.sector.size
    origins = list(_origins(face.values))
    # Criterion 1: a direction that is already reduced to zero needs no derivative.
    steps = [(0,) * size, *points_of_degree(size, [i for i, value in enumerate(face.values) if value != 0], 1)]
    # Criterion 2: only rules that hold in all of the face's free directions are differentiated.
    sources = [rule for rule in space.rules if all(rule.face.values[i] is None for i in face.free)]
    # Criterion 3: the highest terms of two descendants cancel, so they may lie one degree above the cutoff.
    bases = [(rule, tuple(map(sub, rule.operator, face.corner))) for rule in sources if rule.degree <= cutoff]
    descendants = tuple([(rule, tuple(map(add, base, step))) for rule, base in bases for step in steps])
    seed_offsets = tuple({tuple(map(add, origin, step)) for origin in origins for step in steps})
    return Equations(face, range(len(space.family.seeds)), seed_offsets, descendants, _mothers(space))


def _mothers(space: Workspace) -> tuple[Candidate, ...]:
    return tuple(space.lightest_first)


def _origins(values: tuple[int | None, ...]) -> Iterator[Point]:
    """The offsets at which a seed, being of degree two at most, reaches a face's fixed indices."""
    lowered = [range(-min(value or 0, 2), 1) for value in values]
    return (offset for offset in product(*lowered) if sum(offset) >= -2)


@lru_cache(maxsize=256)
def _offsets_within(values: tuple[int | None, ...], depth: int, degree: int) -> tuple[Point, ...]:
    """The offsets up to a degree that stay on the lattice and lie within `depth` steps of an origin."""
    found = set(_origins(values))
    edge = found
    for _ in range(depth):
        edge = {
            (*offset[:i], offset[i] + step, *offset[i + 1 :])
            for offset in edge
            for i, value in enumerate(values)
            for step in (1, -1)
            if value is None or value + offset[i] + step >= 0
        } - found
        found |= edge
    return tuple([offset for offset in found if sum(offset) <= degree])
