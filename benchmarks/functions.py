"""Rational functions that are known beforehand, put through the reconstruction as if they were coefficients."""

from collections.abc import Sequence
from dataclasses import dataclass
from random import Random
from unittest.mock import patch

from gfreduce.algebra.coefficient import Coefficient
from gfreduce.algebra.primes import random_prime
from gfreduce.kernel.interpolation import Round, Values
from gfreduce.planning.nodes import Nodes
from gfreduce.planning.variables import Variables
from gfreduce.reconstruction.coefficients import reconstruct
from gfreduce.reconstruction.probes import Probes
from gfreduce.reconstruction.settings import Settings

_CHECKING_PROBES = 2


@dataclass(frozen=True)
class Reconstructed:
    coefficients: list[Coefficient | None]
    """None for zero."""
    probes: int
    """Those of every stage and prime, and of the check."""


def nodes_for(symbols: Sequence[str]) -> Nodes:
    prime, random = random_prime("functions", 62), Random(0)
    return Nodes([random.randrange(prime) for _ in symbols], prime, recording=True)


def reconstructed(nodes: Nodes, outputs: Sequence[int], variables: Variables, settings: Settings) -> Reconstructed:
    """Each node is a row and a column of its own."""
    count, run = _CHECKING_PROBES, Probes.run

    def counted(self: Probes, round: Round, earlier: Values | None = None) -> Values:
        nonlocal count
        count += round.points(0, round.fibres)
        return run(self, round, earlier)

    with patch.object(Probes, "run", counted):
        rows = list(reconstruct(nodes, [[(node, node)] for node in outputs], variables, settings))
    return Reconstructed([row.get(node) for row, node in zip(rows, outputs, strict=True)], count)
