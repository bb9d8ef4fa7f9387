"""The Feynman graph that a set of lines forms, recovered from their momenta.

A vertex is a set of lines, each in or out, whose loop momenta cancel. What is left of their sum is its leg. A graph
is a choice of vertices in which every line begins once and ends once. Lines in series may stand in any order without
changing the integral, so there can be many, and the one with the simplest legs is taken.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, product
from operator import add, sub
from random import Random
from typing import NamedTuple

import rustworkx
from flint import fmpq_mat

from gfreduce.algebra.polynomials import RationalFunction, value_modulo
from gfreduce.family.model import Family
from gfreduce.formats.report.drawing.flows import Flow, Momentum, flow_of

MAX_STEPS = 20_000
"""Once a graph is known, the search for one with simpler legs ends after this many steps."""

_PRIME = (1 << 61) - 1


class Edge(NamedTuple):
    """The line at `position`, whose momentum flows from the vertex `start` to the vertex `end`."""

    position: int
    start: int
    end: int


@dataclass(frozen=True)
class Graph:
    edges: tuple[Edge, ...]
    legs: tuple[Momentum, ...]
    """The external momentum that enters each vertex. It is zero where there is no leg."""


class _Vertex(NamedTuple):
    """The lines that leave and those that arrive, as bits by position, and the leg at a random point modulo a prime."""

    leaving: int
    arriving: int
    leg: tuple[int, ...]

    def joined(self, other: "_Vertex") -> "_Vertex":
        leg = tuple((x + y) % _PRIME for x, y in zip(self.leg, other.leg, strict=True))
        return _Vertex(self.leaving | other.leaving, self.arriving | other.arriving, leg)

    def reversed(self) -> "_Vertex":
        return _Vertex(self.arriving, self.leaving, tuple(-x % _PRIME for x in self.leg))


class Graphs:
    """Finds the graphs of a family's sectors."""

    def __init__(self, family: Family) -> None:
        self.family = family
        self.flows = {i: flow for i in range(family.size) if (flow := flow_of(family, i))}
        random = Random("graphs")
        self._values = [random.randrange(_PRIME) for _ in family.symbols]
        self._shifts = {i: [*map(self._value, flow.external)] for i, flow in self.flows.items()}

    def of(self, lines: Sequence[int]) -> Graph | None:
        """The graph of the lines at these positions, or None if they form none."""
        if not lines or not all(i in self.flows for i in lines):
            return None
        echelon, rank = fmpq_mat([self.flows[i].loops for i in lines]).transpose().rref()
        rows = echelon.tolist()[:rank]
        if any(entry not in (-1, 0, 1) for row in rows for entry in row):
            return None
        # Each row is a loop: its first line, and the others that carry that line's momentum.
        loops = [{i: int(entry) for i, entry in zip(lines, row, strict=True) if entry} for row in rows]
        vertices: list[_Vertex] = []
        for block in _blocks(loops):
            if not (found := self._cheapest(block)):
                return None
            vertices = self._glued(vertices, found) if vertices else found
        return _graph(vertices, {i: self.flows[i] for i in lines})

    def _cheapest(self, block: list[dict[int, int]]) -> list[_Vertex]:
        """The vertices of a graph that no single vertex separates, by branch and bound. Empty if there is none."""
        lines = {i for loop in block for i in loop}
        every, count = sum(1 << i for i in lines), len(lines) - len(block) + 1
        if len(lines) == 1:
            return [_Vertex(every, every, (0,) * len(self.family.external_momenta))]
        possible = sorted((self._cost(vertex), vertex) for vertex in self._vertices(block))
        best: list[_Vertex] = []
        bound, steps = float("inf"), 0

        def extend(chosen: list[_Vertex], left: list[tuple[int, _Vertex]], cost: int, begun: int, ended: int) -> None:
            nonlocal best, bound, steps
            loose = begun ^ ended if chosen else every
            if not loose or len(chosen) == count:
                if begun == ended == every and len(chosen) == count:
                    best, bound = chosen, cost
                return
            line = loose & -loose
            for price, vertex in left:
                if cost + price >= bound or (best and steps > MAX_STEPS):
                    return
                if (vertex.leaving | vertex.arriving) & line:
                    steps += 1
                    fitting = [
                        (p, v) for p, v in left if not (v.leaving & vertex.leaving or v.arriving & vertex.arriving)
                    ]
                    extend([*chosen, vertex], fitting, cost + price, begun | vertex.leaving, ended | vertex.arriving)

        extend([], possible, 0, 0, 0)
        return best

    def _vertices(self, block: list[dict[int, int]]) -> Iterator[_Vertex]:
        """The smallest sets of lines whose loop momenta cancel. With L loops, one has at most L + 1 lines."""
        firsts = [next(iter(loop)) for loop in block]
        others = sorted({i for loop in block for i in loop} - {*firsts})
        found: dict[int, dict[int, int]] = {}
        for size in range(1, len(block) + 2):
            for chosen, rest in product(combinations(others, size), product((1, -1), repeat=size - 1)):
                signs = dict(zip(chosen, (1, *rest), strict=True))
                balance = [-sum(loop.get(i, 0) * sign for i, sign in signs.items()) for loop in block]
                if max(map(abs, balance)) <= 1:
                    signs |= {i: sign for i, sign in zip(firsts, balance, strict=True) if sign}
                    found[sum(1 << i for i in signs)] = signs
        smallest: list[int] = []
        for mask in sorted(found, key=int.bit_count):
            if not any(other & mask == other for other in smallest):
                smallest.append(mask)
                shifts = ([sign * x for x in self._shifts[i]] for i, sign in found[mask].items())
                leaving = sum(1 << i for i, sign in found[mask].items() if sign > 0)
                vertex = _Vertex(leaving, mask ^ leaving, tuple(sum(x) % _PRIME for x in zip(*shifts, strict=True)))
                yield from (vertex, vertex.reversed())

    def _glued(self, vertices: list[_Vertex], factor: list[_Vertex]) -> list[_Vertex]:
        """A product of two graphs, which share the vertex at which their legs cancel best."""

        def price(choice: tuple[_Vertex, list[_Vertex], _Vertex]) -> tuple[int, int]:
            mine, _, theirs = choice
            change = self._cost(mine.joined(theirs)) - self._cost(mine) - self._cost(theirs)
            return change, mine.leaving.bit_count() + mine.arriving.bit_count()

        ways = (factor, [vertex.reversed() for vertex in factor])
        mine, way, theirs = min(((mine, way, theirs) for mine in vertices for way in ways for theirs in way), key=price)
        return [mine.joined(theirs) if v is mine else v for v in vertices] + [v for v in way if v is not theirs]

    def _cost(self, vertex: _Vertex) -> int:
        """For having a leg, and for its particles. The sum of all independent momenta is one particle, the last."""
        present = [(i, x) for i, x in enumerate(vertex.leg) if x]
        particles = min(len(present), len(vertex.leg) + 1 - len(present))
        multiples = sum(x not in (1, _PRIME - 1) for _, x in present)
        off_shell = sum(x * y * self._gram[i][j] for i, x in present for j, y in present) % _PRIME != 0
        return 4 * bool(present) + 2 * (particles + multiples) + off_shell

    @cached_property
    def _gram(self) -> list[list[int]]:
        return [[*map(self._value, row)] for row in self.family.gram]

    def _value(self, function: RationalFunction) -> int:
        top, bottom = (value_modulo(p, self._values, _PRIME) for p in (function.numerator, function.denominator))
        return top * pow(bottom, -1, _PRIME) % _PRIME


def _blocks(loops: list[dict[int, int]]) -> list[list[dict[int, int]]]:
    """The loops, grouped into factors that share no line, the largest first."""
    sharing: rustworkx.PyGraph[int, None] = rustworkx.PyGraph()
    sharing.add_nodes_from(range(len(loops)))
    sharing.add_edges_from_no_data([(a, b) for a, b in combinations(range(len(loops)), 2) if {*loops[a]} & {*loops[b]}])
    blocks = [[loops[a] for a in part] for part in sorted(map(sorted, rustworkx.connected_components(sharing)))]
    return sorted(blocks, key=lambda block: -len({i for loop in block for i in loop}))


def _graph(vertices: Sequence[_Vertex], flows: dict[int, Flow]) -> Graph:
    """The edges, and the legs with exact coefficients."""
    starts = {i: k for k, vertex in enumerate(vertices) for i in flows if vertex.leaving >> i & 1}
    ends = {i: k for k, vertex in enumerate(vertices) for i in flows if vertex.arriving >> i & 1}
    edges = tuple(Edge(i, starts[i], ends[i]) for i in flows)
    legs = [tuple(x - x for x in flows[edges[0].position].external)] * len(vertices)
    for edge in edges:
        external = flows[edge.position].external
        legs[edge.start] = tuple(map(add, legs[edge.start], external))
        legs[edge.end] = tuple(map(sub, legs[edge.end], external))
    return Graph(edges, tuple(legs))
