"""Linear relations among the irreducible integrals of a plan."""

from collections import defaultdict
from collections.abc import Iterable

from gfreduce.kernel import _core
from gfreduce.lattice.integral import Integral

Sum = list[tuple[int, int]]
"""Pairs of a plan's number for an integral and a graph's node for its coefficient."""

ZERO, ONE = 0, 1
"""The nodes of these numbers in every graph."""


class Echelon:
    """Relations, each solved for its highest integral and free of those that the others are solved for."""

    def __init__(self, graph: _core.Graph, plan: _core.Plan, size: int) -> None:
        self._graph, self._plan, self._size = graph, plan, size
        self._solved: dict[int, Sum] = {}

    def integral(self, number: int) -> Integral:
        return Integral(0, self._plan.indices(number)[: self._size])

    def reduced(self, terms: Iterable[tuple[int, int]]) -> Sum:
        products = defaultdict(list)
        for integral, node in terms:
            for other, factor in self._solved.get(integral, [(integral, ONE)]):
                products[other].append((node, factor))
        return [(other, node) for other, pairs in products.items() if (node := self._graph.dot(pairs)) != ZERO]

    def add(self, relation: Sum, kept: frozenset[int] = frozenset()) -> Integral | None:
        """Returns the integral that the relation removes, which is none of `kept`, or None if it removes nothing."""
        relation = self.reduced(relation)
        removable = [term for term in relation if term[0] not in kept]
        if not removable:
            return None
        highest, leading = max(removable, key=lambda term: self.integral(term[0]).order)
        scale = self._graph.minus_inverse(leading)
        self._solved[highest] = [
            (other, self._graph.dot([(node, scale)])) for other, node in relation if other != highest
        ]
        for integral, terms in self._solved.items():
            if any(other == highest for other, _ in terms):
                self._solved[integral] = self.reduced(terms)
        return self.integral(highest)

    def define_steps(self) -> None:
        """Makes the plan use the relations from now on."""
        for integral, terms in self._solved.items():
            self._plan.define(integral, terms)
        self._solved = {}
