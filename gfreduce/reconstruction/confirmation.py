"""The check that every exact coefficient must pass."""

from collections.abc import Sequence
from dataclasses import replace
from random import Random

from gfreduce.algebra.primes import random_prime
from gfreduce.kernel import _core
from gfreduce.planning.nodes import Nodes
from gfreduce.planning.planner import Terms
from gfreduce.planning.variables import Variables
from gfreduce.reconstruction.processor import Machine

CHECK_PRIME = random_prime("confirmation", 61)


class Confirmation:
    """The coefficients at one point modulo a fresh prime, by the portable path and with no variable set to one."""

    def __init__(self, nodes: Nodes, table: Sequence[Terms], variables: Variables, machine: Machine) -> None:
        random = Random("confirmation")
        self.point, self._ratio = variables.point(CHECK_PRIME, random), random.randrange(2, CHECK_PRIME)
        weights = variables.scaling.weights if variables.scaling else (0,) * len(self.point)
        scaled = [self.scaled(value, weight) for value, weight in zip(self.point, weights, strict=True)]
        outputs = list(dict.fromkeys(node for terms in table for _, node in terms))
        sampler = replace(machine, path="portable").sampler(_core.Program(nodes.graph, outputs), CHECK_PRIME)
        ((values, _),) = sampler.values([scaled])
        self._values = dict(zip(outputs, values, strict=True))

    def scaled(self, value: int, weight: int) -> int:
        return value * pow(self._ratio, weight, CHECK_PRIME) % CHECK_PRIME

    def confirms(self, node: int, weight: int, numerator: int, denominator: int) -> bool:
        """Whether the node is numerator / denominator at `point`, and scales with the weight."""
        return self.scaled(numerator, weight) == self._values[node] * denominator % CHECK_PRIME
