"""The irreducible polynomials that are known to divide coefficients."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from gfreduce.algebra.polynomials import Polynomial
from gfreduce.algebra.primes import random_prime
from gfreduce.kernel.evaluation import Program
from gfreduce.planning.nodes import Nodes


@dataclass(frozen=True)
class Factors:
    variables: int
    polynomials: Sequence[Polynomial] = ()
    poles: Sequence[int] = ()
    """The highest power of each in a denominator."""

    @cached_property
    def program(self) -> Program:
        """Its outputs are each factor and minus its inverse, in turn."""
        prime = random_prime("factors", 62)
        nodes = Nodes([random_prime(f"factors {i}", 61) for i in range(self.variables)], prime, recording=True)
        factors = map(nodes.polynomial, self.polynomials)
        return Program.compile(nodes.graph, [node for f in factors for node in (f, nodes.graph.minus_inverse(f))])

    def degrees(self, moving: Sequence[int]) -> list[int]:
        """Each one's degree in some variables together."""
        return [max(sum(exponents[i] for i in moving) for exponents in monomials) for monomials in self._monomials]

    @cached_property
    def _monomials(self) -> list[list[list[int]]]:
        return [[[int(e) for e in exponents] for exponents in each.monoms()] for each in self.polynomials]
