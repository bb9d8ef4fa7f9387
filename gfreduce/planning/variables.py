"""The symbols of a request as the variables of a program."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from math import gcd
from random import Random

from flint import fmpz_mat

from gfreduce.algebra.polynomials import Polynomial, RationalFunction, polynomial_ring
from gfreduce.family.model import Family
from gfreduce.lattice.sector import Indices
from gfreduce.planning.nodes import Nodes

EPS = "eps"


@dataclass(frozen=True)
class Scaling:
    """The weights that make every identity homogeneous. They let one variable, the `unit`, be set to one."""

    unit: int
    weights: tuple[int, ...]
    denominator_weights: tuple[int, ...]

    def weight(self, integral: Indices, master: Indices) -> int:
        """Of the master's coefficient in the integral."""
        return sum(w * (b - a) for w, a, b in zip(self.denominator_weights, integral, master, strict=True))


@dataclass(frozen=True)
class Variables:
    """Variable i stands for `symbols[i]` to the power `strides[i]`. The first symbol is the dimension, or eps."""

    family: Family
    symbols: tuple[str, ...]
    at: Mapping[str, Fraction]
    strides: tuple[int, ...]
    scaling: Scaling | None = None

    @classmethod
    def plain(cls, family: Family, at: Mapping[str, Fraction | int], eps: bool = False) -> "Variables":
        symbols = (EPS if eps else family.dimension, *family.invariants)
        return cls(family, symbols, {name: Fraction(value) for name, value in at.items()}, (1,) * len(symbols))

    def economised(self) -> "Variables":
        """With as few and as low powers left to reconstruct as the seeds allow: m² for m, and one scale set to one."""
        monomials = {e for seed in self.family.seeds for term in seed.terms for e in term.coefficient.monoms()}
        strides = tuple(gcd(*(int(exponents[i]) for exponents in monomials)) or 1 for i in range(1, len(self.symbols)))
        deflated = replace(self, strides=(1, *strides))
        return replace(deflated, scaling=deflated._scaling())

    @cached_property
    def free(self) -> tuple[int, ...]:
        """The variables that results are reconstructed in."""
        unit = self.scaling.unit if self.scaling else None
        return tuple(i for i, name in enumerate(self.symbols) if name not in self.at and i != unit)

    def polynomial(self, original: Polynomial) -> Polynomial:
        """A polynomial of the family's ring in the variables."""
        ring = polynomial_ring(self.symbols)
        first, *others = ring.gens()
        dimension = first if self.symbols[0] == self.family.dimension else 4 - 2 * first
        return original.compose(dimension, *others, ctx=ring).deflate(list(self.strides))

    def node(self, nodes: Nodes, function: Polynomial | RationalFunction) -> int:
        """The node of a function of the family's symbols."""
        if not isinstance(function, RationalFunction):
            return nodes.polynomial(self.polynomial(function))
        top, bottom = (self.node(nodes, part) for part in (function.numerator, function.denominator))
        return nodes.product(top, nodes.power(bottom, -1))

    def point(self, prime: int, random: Random) -> list[int]:
        """The variables modulo a prime, with the free ones random."""
        point = [1] * len(self.symbols)
        for i, name in enumerate(self.symbols):
            if name in self.at:
                value = self.at[name] ** self.strides[i]
                point[i] = value.numerator * pow(value.denominator, -1, prime) % prime
            elif i in self.free:
                point[i] = random.randrange(prime)
        return point

    def unit_power(self, weight: int) -> list[tuple[str, int]]:
        """The symbol that was set to one, if any, with the power that has the given weight."""
        if self.scaling is None:
            return []
        unit = self.scaling.unit
        return [(self.symbols[unit], weight // self.scaling.weights[unit] * self.strides[unit])]

    def _scaling(self) -> Scaling | None:
        count, size = len(self.symbols), self.family.size
        unknown = [i for i in range(1, count) if not self.at.get(self.symbols[i])]
        conditions: set[tuple[int, ...]] = set()
        for seed in self.family.seeds:
            first, *others = (
                (*(int(exponents[i]) // self.strides[i] for i in unknown), *(-step for step in term.shift))
                for term in seed.terms
                for exponents in term.coefficient.monoms()
            )
            conditions |= {tuple(a - b for a, b in zip(other, first, strict=True)) for other in others}
        for solution in _nullspace(sorted(conditions), len(unknown) + size):
            weights = dict(zip(unknown, solution, strict=False))
            if units := [i for i in unknown if weights[i] and self.symbols[i] not in self.at]:
                scale = gcd(*solution) * (1 if weights[units[0]] > 0 else -1)
                variable_weights = tuple(weights.get(i, 0) // scale for i in range(count))
                return Scaling(units[0], variable_weights, tuple(w // scale for w in solution[len(unknown) :]))
        return None


def _nullspace(rows: Sequence[Sequence[int]], width: int) -> Iterable[list[int]]:
    basis, count = fmpz_mat([list(row) for row in rows] or [[0] * width]).nullspace()
    return ([int(basis[row, column]) for row in range(width)] for column in range(count))
