"""Graphs for tests of the kernel, with the same operations for Python to carry out."""

from gfreduce.kernel.evaluation import Evaluator, Processor, Program
from gfreduce.kernel.planning import Graph
from tests.support.reductions import prime_below

GENERIC, SPECIAL = prime_below(7 * 10**18), prime_below(4 * 10**18)


class Circuit:
    """A graph, and the same operations for Python to carry out."""

    def __init__(self, random, variables):
        self.graph, self.steps = Graph(GENERIC, SPECIAL, True), {}
        self.variables = [
            self.graph.variable(random.randrange(GENERIC), random.randrange(SPECIAL)) for _ in range(variables)
        ]
        self.zero, self.one = self.integer(0), self.integer(1)

    def integer(self, number):
        return self._record(self.graph.integer(number), "integer", number)

    def dot(self, pairs):
        return self._record(self.graph.dot(pairs), "dot", pairs)

    def minus_inverse(self, node):
        return self._record(self.graph.minus_inverse(node), "inverse", node)

    def polynomial(self, terms):
        pairs = []
        for exponents, coefficient in terms.items():
            monomial = self.one
            for variable, exponent in zip(self.variables, exponents, strict=True):
                for _ in range(exponent):
                    monomial = self.dot([(monomial, variable)])
            pairs.append((self.integer(coefficient), monomial))
        return self.dot(pairs)

    def values(self, point, prime):
        """The value of each node, or None if it depends on an inverse of zero."""
        values = {node: value % prime for node, value in zip(self.variables, point, strict=True)}
        for node, (kind, operand) in self.steps.items():
            if kind == "integer":
                values[node] = operand % prime
            elif kind == "inverse":
                values[node] = -pow(values[operand], -1, prime) % prime if values[operand] else None
            elif any(values[a] is None or values[b] is None for a, b in operand):
                values[node] = None
            else:
                values[node] = sum(values[a] * values[b] for a, b in operand) % prime
        return values

    def evaluator(self, outputs, prime, path="portable", threads=1):
        return Evaluator(Program.compile(self.graph, outputs), prime, Processor(threads, path))

    def _record(self, node, kind, operand):
        if node not in self.variables:
            self.steps.setdefault(node, (kind, operand))
        return node


def random_circuit(random, size, inversions):
    circuit = Circuit(random, 3)
    nodes = [*circuit.variables, *map(circuit.integer, [1, -1, 2, 2**63 - 1, -(2**63), random.getrandbits(62)])]
    for _ in range(size):
        if random.random() < inversions:
            # A sum with a variable in it, so that the inverse is never that of an inverse, which would cancel.
            pivot = circuit.dot([(random.choice(nodes), random.choice(nodes)), (nodes[0], nodes[8])])
            nodes.append(circuit.minus_inverse(pivot))
        else:
            length = random.choice([1, 2, 3, 4, 5, 8, 9, 17] * 4 + [511, 512, 513, 1100])
            nodes.append(circuit.dot([(random.choice(nodes), random.choice(nodes)) for _ in range(length)]))
    return circuit, nodes
