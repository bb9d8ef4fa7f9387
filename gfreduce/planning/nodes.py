"""Numbers and polynomials as nodes of the kernel's graph."""

from collections.abc import Sequence
from random import Random

from gfreduce.algebra.polynomials import Polynomial
from gfreduce.algebra.primes import random_prime
from gfreduce.kernel.planning import ONE, Graph, Node

_LIMB_BITS = 60


class Nodes:
    """A graph with its variables. Beside its generic value, each node has one at the `special` point modulo `prime`."""

    def __init__(self, special: Sequence[int], prime: int, recording: bool) -> None:
        generic_prime, random = random_prime("generic point", 63), Random("generic point")
        self.graph = Graph(generic_prime, prime, recording=recording)
        self.variables = [self.graph.variable(random.randrange(generic_prime), value) for value in special]

    def product(self, a: Node, b: Node) -> Node:
        return self.graph.dot([(a, b)])

    def power(self, node: Node, exponent: int) -> Node:
        if exponent < 0:
            return self.power(self.product(self.graph.minus_inverse(node), self.graph.integer(-1)), -exponent)
        if exponent <= 1:
            return node if exponent else ONE
        return self.product(self.power(self.product(node, node), exponent // 2), node if exponent % 2 else ONE)

    def number(self, numerator: int, denominator: int = 1) -> Node:
        if denominator != 1:
            return self.product(self.number(numerator), self.power(self.number(denominator), -1))
        top = (abs(numerator).bit_length() - 1) // _LIMB_BITS * _LIMB_BITS if numerator else 0
        node = self.graph.integer(numerator >> top)
        for shift in range(top - _LIMB_BITS, -1, -_LIMB_BITS):
            limb = self.graph.integer(numerator >> shift & (1 << _LIMB_BITS) - 1)
            node = self.graph.dot([(node, self.graph.integer(1 << _LIMB_BITS)), (limb, ONE)])
        return node

    def polynomial(self, polynomial: Polynomial) -> Node:
        """Of a polynomial with one generator for each variable."""
        terms = []
        for exponents, coefficient in polynomial.terms():
            monomial = ONE
            for variable, exponent in zip(self.variables, exponents, strict=True):
                if exponent:
                    monomial = self.product(monomial, self.power(variable, int(exponent)))
            terms.append((self.number(int(coefficient.p), int(coefficient.q)), monomial))
        return self.graph.dot(terms)
