"""Linear relations among the irreducible integrals of a plan."""

from collections import defaultdict
from collections.abc import Iterable

from gfreduce.kernel.planning import ONE, ZERO, Graph, Node, Numbered, Plan, Sum
from gfreduce.lattice.integral import Integral

__all__ = ["ONE", "Echelon", "Sum"]


class Echelon:
    """Relations, each solved for its highest integral and free of those that the others are solved for."""

    def __init__(self, graph: Graph, plan: Plan) -> None:
        self._graph, self._plan = graph, plan
        self._solved: dict[Numbered, Sum] = {}

    def integral(self, number: Numbered) -> Integral:
        return Integral(*self._plan.integral(number))

    def reduced(self, terms: Iterable[tuple[Numbered, Node]]) -> Sum:
        products = defaultdict(list)
        for integral, node in terms:
            for other, factor in self._solved.get(integral, [(integral, ONE)]):
                products[other].append((node, factor))
        return [(other, node) for other, pairs in products.items() if (node := self._graph.dot(pairs)) != ZERO]

    def add(self, relation: Sum, kept: frozenset[Numbered] = frozenset()) -> Integral | None:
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
