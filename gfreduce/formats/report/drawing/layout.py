"""Where a graph's vertices, lines and legs go.

rustworkx places the vertices by the method of Kamada and Kawai, from several starts. It knows nothing of crossings or
of legs, so its results are judged here, and the clearest is kept.
"""

from cmath import phase, rect
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations
from math import pi, radians, sin, tau
from random import Random
from statistics import fmean, pstdev

import rustworkx

from gfreduce.formats.report.drawing.geometry import Curve, arc, cross, distance, gaps, petal

RANDOM_STARTS = 6
MAX_RINGS = 12

PETAL_LENGTH = 0.75
"""Of a line that ends where it begins. The mean length of the other lines is one."""

Pair = tuple[int, int]


@dataclass(frozen=True)
class Layout:
    vertices: tuple[complex, ...]
    lines: tuple[Curve, ...]
    legs: dict[int, complex]
    """The direction in which each leg points away from its vertex."""


@lru_cache(maxsize=1 << 10)
def layout(ends: tuple[Pair, ...], legs: tuple[int, ...]) -> Layout:
    """For a connected graph with lines between these vertices. The first leg comes to the left."""
    pairs = sorted({(min(pair), max(pair)) for pair in ends if pair[0] != pair[1]})
    loops = [a for a, b in ends if a == b]
    places = [0j]
    if pairs:
        placements = (_normalised(each, pairs) for each in _placements(pairs) if _is_spread(each))
        # Rounding keeps the last digits of the arithmetic from choosing among equal pictures.
        places = min(placements, key=lambda each: round(_clutter(each, pairs, [*legs, *loops]), 2))
        places = _upright(places, pairs, legs)
    arcs = _arcs(places, ends, pairs)

    directions: dict[int, complex] = {}
    for vertex, place in enumerate(places):
        own = [k for k, pair in enumerate(ends) if pair == (vertex, vertex)]
        taken = [line.direction(0) for k, line in arcs.items() if ends[k][0] == vertex != ends[k][1]]
        taken += [-line.direction(1) for k, line in arcs.items() if ends[k][1] == vertex != ends[k][0]]
        start, width = _opening(places, pairs, vertex, taken)
        # A loop needs three times the angle of a leg.
        shares = [*[1] * (vertex in legs), *[3] * len(own)]
        free = [rect(1, start + width * (sum(shares[:k]) + x / 2) / sum(shares)) for k, x in enumerate(shares)]
        if vertex in legs:
            directions[vertex] = free.pop(0)
        for k, direction in zip(own, free, strict=True):
            arcs[k] = petal(place, place + direction * PETAL_LENGTH, width * 3 / sum(shares))
    return Layout(tuple(places), tuple(arcs[k] for k in range(len(ends))), directions)


def _placements(pairs: Sequence[Pair]) -> Iterator[list[complex]]:
    """From random starts, and with a cycle of the graph held on a circle around the rest."""
    graph: rustworkx.PyGraph[None, None] = rustworkx.PyGraph()
    graph.extend_from_edge_list(pairs)
    size, random = len(graph), Random(0)

    def relaxed(start: Sequence[complex], fixed: Sequence[int] = ()) -> list[complex]:
        given = {k: (z.real, z.imag) for k, z in enumerate(start)}
        found = rustworkx.kamada_kawai_layout(graph, pos=given, fixed={*fixed} or None, epsilon=1e-6)
        return [complex(*found[k]) for k in range(size)]

    def scattered(radius: float) -> list[complex]:
        return [rect(radius * random.random(), tau * random.random()) for _ in range(size)]

    yield from (relaxed(scattered(2)) for _ in range(RANDOM_STARTS))
    cycles = (list(cycle) for cycle in rustworkx.simple_cycles(graph.to_directed()) if len(cycle) > 2)
    turned = (cycle[cycle.index(min(cycle)) :] + cycle[: cycle.index(min(cycle))] for cycle in cycles)
    for ring in sorted((ring for ring in turned if ring[1] < ring[-1]), key=lambda r: (-len(r), r))[:MAX_RINGS]:
        start = scattered(0.01)
        for k, vertex in enumerate(ring):
            start[vertex] = rect(0.5 / sin(pi / len(ring)), tau * k / len(ring))
        # Tutte's embedding: each other vertex goes to the centre of its neighbours.
        for vertex in [k for k in range(size) if k not in ring] * 30:
            around = sorted(graph.neighbors(vertex))
            start[vertex] = sum(start[k] for k in around) / len(around) + rect(1e-3, vertex)
        yield start
        if len(ring) < size:
            yield from (relaxed([z * stretch for z in start], ring) for stretch in (1, 1.5))
            yield relaxed(start)
    yield [rect(1, tau * k / size) for k in range(size)]


def _is_spread(places: Sequence[complex]) -> bool:
    return all(abs(a - b) > 1e-4 for a, b in combinations(places, 2))


def _normalised(places: Sequence[complex], pairs: Sequence[Pair]) -> list[complex]:
    centre, length = sum(places) / len(places), fmean(abs(places[a] - places[b]) for a, b in pairs)
    return [(z - centre) / length for z in places]


def _clutter(places: Sequence[complex], pairs: Sequence[Pair], attached: Sequence[int]) -> float:
    """Counts crossings and legs that cannot reach the outside, and adds for near misses and unequal lengths."""
    segments = [(places[a], places[b]) for a, b in pairs]
    crossings = sum(cross(*first, *second) for first, second in combinations(segments, 2))
    near = (distance(z, places[a], places[b]) for k, z in enumerate(places) for a, b in pairs if k not in (a, b))
    crowding = sum((0.6 / (gap + 1e-3) - 1) ** 2 for gap in near if gap < 0.6)
    enclosed = 0.0
    for vertex in attached:
        start, width = _opening(places, pairs, vertex, _neighbours(places, pairs, vertex))
        enclosed += _is_enclosed(places, pairs, vertex, start + width / 2) + max(2 - width, 0)
    return 1.5 * crossings + enclosed + crowding / 2 + 2 * pstdev([abs(a - b) for a, b in segments])


def _neighbours(places: Sequence[complex], pairs: Sequence[Pair], vertex: int) -> list[complex]:
    return [places[a + b - vertex] - places[vertex] for a, b in pairs if vertex in (a, b)]


def _opening(
    places: Sequence[complex], pairs: Sequence[Pair], vertex: int, taken: list[complex]
) -> tuple[float, float]:
    """The widest angle between the lines at a vertex, of those that lead to the outside if any do."""

    def merit(gap: tuple[float, float]) -> tuple[bool, float, float]:
        middle = gap[0] + gap[1] / 2
        return (
            gap[1] > 0.8 and not _is_enclosed(places, pairs, vertex, middle),
            round(gap[1], 1),
            -round(sin(middle), 1),
        )

    # An angle that holds the direction of a neighbour lies between two lines of one bundle.
    chords = [*map(phase, _neighbours(places, pairs, vertex))]
    between = [gap for gap in gaps(taken) if not any(1e-3 < (chord - gap[0]) % tau < gap[1] - 1e-3 for chord in chords)]
    return max(between, key=merit)


def _is_enclosed(places: Sequence[complex], pairs: Sequence[Pair], vertex: int, angle: float) -> bool:
    # The slight turn keeps the ray from passing exactly through a vertex.
    ray = places[vertex], places[vertex] + rect(20, angle + 0.01)
    return any(cross(*ray, places[a], places[b]) for a, b in pairs if vertex not in (a, b))


def _upright(places: Sequence[complex], pairs: Sequence[Pair], legs: Sequence[int]) -> list[complex]:
    """Turned to be wide and symmetric, with many level or vertical lines, and the first leg low on the left."""

    def merit(turned: list[complex]) -> tuple[float, ...]:
        steps = [turned[a] - turned[b] for a, b in pairs]
        level = sum(min(abs(z.real), abs(z.imag)) < 0.06 * abs(z) for z in steps) / len(steps)
        mirrored = max(
            fmean(min(abs(sign * z.conjugate() - other) for other in turned) < 0.02 for z in turned) for sign in (1, -1)
        )
        width, height = (max(x) - min(x) for x in zip(*((z.real, z.imag) for z in turned), strict=True))
        first = turned[legs[0]] if legs else 0j
        through = len(legs) == 2 and abs((first - turned[legs[1]]).imag) < 0.05
        shape = level + 2 * mirrored + (width - height) / (width + height) * 2 + 2 * through
        return round(shape, 1), round(-first.real, 1), round(first.imag, 1), round(max(z.imag for z in turned), 1) * -1

    axes = [places[a] - places[b] for a, b in [*pairs, *combinations(legs[:2], 2)]]
    turns = {round(phase(axis) % (pi / 2), 4): None for axis in [*axes, rect(1, phase(sum(z * z for z in places)) / 2)]}
    turned = [[z * rect(1, k * pi / 2 - turn) for z in places] for turn in turns for k in range(4)]
    return max([*turned, *([z.conjugate() for z in each] for each in turned)], key=merit)


def _arcs(places: Sequence[complex], ends: Sequence[Pair], pairs: Sequence[Pair]) -> dict[int, Curve]:
    """The lines between different vertices. Those between the same two fan out as far as their neighbours allow."""
    bundles: defaultdict[Pair, list[int]] = defaultdict(list)
    for k, (a, b) in enumerate(ends):
        if a != b:
            bundles[min(a, b), max(a, b)].append(k)
    arcs = {}
    for (a, b), bundle in bundles.items():
        chord = places[b] - places[a]
        widest = 90 if len(pairs) == 1 else min(15 + 15 * len(bundle), 75)
        angles = [phase(z / chord) for z in _neighbours(places, pairs, a)]
        angles += [-phase(-z / chord) for z in _neighbours(places, pairs, b)]
        room = [min((side * angle % tau for angle in angles if abs(angle) > 1e-6), default=tau) for side in (1, -1)]
        left, right = (min(radians(widest), 0.4 * each) for each in room)
        for j, k in enumerate(bundle):
            bend = left - (left + right) * j / (len(bundle) - 1) if len(bundle) > 1 else 0
            arcs[k] = arc(places[a], places[b], bend) if ends[k][0] == a else arc(places[b], places[a], -bend)
    return arcs
