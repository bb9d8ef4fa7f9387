"""What is known of each coefficient before it is interpolated: its known factors and the degrees of the rest."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from random import Random
from typing import NamedTuple

from flint import nmod_poly

from gfreduce.algebra.polynomials import Polynomial
from gfreduce.kernel import _core
from gfreduce.planning.nodes import Nodes
from gfreduce.planning.planner import Terms
from gfreduce.planning.variables import Variables
from gfreduce.reconstruction.denominators import Section, find_factors, multiplicity
from gfreduce.reconstruction.processor import Machine

_ROW_GROUPS = 16


class Bounds(NamedTuple):
    """The arguments of the kernel's `Shape`."""

    degrees: tuple[int, ...]
    rest: int
    total: int


@dataclass(frozen=True)
class Outline:
    """A coefficient is the polynomial at the node `numerator`, times powers of the known factors."""

    numerator: int
    powers: tuple[tuple[int, int], ...]
    """Pairs of a factor's number and its exponent."""
    bounds: Bounds


@dataclass(frozen=True)
class Outlines:
    factors: list[Polynomial]
    of_node: dict[int, Outline]
    """A coefficient that vanishes at the given values has none."""


def find_outlines(
    nodes: Nodes, table: Sequence[Terms], variables: Variables, machine: Machine, random: Random
) -> Outlines:
    outputs = list(dict.fromkeys(node for terms in table for _, node in terms))
    sums = _core.Program(nodes.graph, _random_sums(nodes, table, random))
    factors, section = find_factors(sums, variables, machine, random)
    orders = _orders(machine.sampler(_core.Program(nodes.graph, outputs), section.prime), section, factors)
    kept = [(node, powers, total) for node, (powers, total) in zip(outputs, orders, strict=True) if total >= 0]
    numerators = _cleared(nodes, factors, [(node, powers) for node, powers, _ in kept])
    totals = [total for _, _, total in kept]
    bounds = _bounds(nodes, numerators, totals, section, variables, machine)
    outlines = zip(kept, numerators, bounds, strict=True)
    return Outlines(factors, {node: Outline(numerator, powers, b) for (node, powers, _), numerator, b in outlines})


def _random_sums(nodes: Nodes, table: Sequence[Terms], random: Random) -> list[int]:
    """One for each master, and a few more for groups of targets, so that different factors differ in some sum."""
    groups: dict[object, dict[int, int]] = defaultdict(dict)
    for row, terms in enumerate(table):
        for master, node in terms:
            weight = nodes.graph.integer(random.getrandbits(48))
            groups[master][node] = groups[row * _ROW_GROUPS // len(table)][node] = weight
    return [nodes.graph.dot(list(group.items())) for group in groups.values()]


def _orders(
    sampler: _core.Sampler, section: Section, factors: Sequence[Polynomial]
) -> list[tuple[tuple[tuple[int, int], ...], int]]:
    """For each output, the powers of the factors in it and the total degree of what is left."""
    common, restricted = section.common_denominator, [section.restriction(factor) for factor in factors]
    highest = [multiplicity(common, factor) for factor in restricted]
    line = _core.Line(section.base, section.direction, max(common.degree() + section.growth, 0) + 2)
    found = _checked(_core.line_orders(sampler, line, _residues(common), [_residues(f) for f in restricted]))
    return [
        (
            tuple(
                (k, times - most) for k, (times, most) in enumerate(zip(row, highest, strict=False)) if times != most
            ),
            row[-1],
        )
        for row in found
    ]


def _cleared(
    nodes: Nodes, factors: Sequence[Polynomial], outputs: Sequence[tuple[int, tuple[tuple[int, int], ...]]]
) -> list[int]:
    """Nodes for the outputs divided by their powers of the factors."""
    factor_nodes = [nodes.polynomial(factor) for factor in factors]
    products: dict[tuple[int, tuple[int, int]], int] = {}
    cleared = []
    for node, powers in outputs:
        product = nodes.graph.integer(1)
        for power in powers:
            if (product, power) not in products:
                products[product, power] = nodes.product(product, nodes.power(factor_nodes[power[0]], -power[1]))
            product = products[product, power]
        cleared.append(nodes.product(node, product))
    return cleared


def _bounds(
    nodes: Nodes, numerators: list[int], totals: list[int], section: Section, variables: Variables, machine: Machine
) -> list[Bounds]:
    free = variables.free
    if len(free) == 1 or not totals:
        return [Bounds((total,), 0, total) for total in totals]
    sampler = machine.sampler(_core.Program(nodes.graph, numerators), section.prime)

    def degrees(moving: Sequence[int]) -> list[int]:
        direction = [step if i in moving else 0 for i, step in enumerate(section.direction)]
        line = _core.Line(section.base, direction, max(totals) + 2)
        return [degree for (degree,) in _checked(_core.line_orders(sampler, line, [1], []))]

    each = [degrees([i]) for i in free]
    rests = each[1] if len(free) == 2 else degrees(free[1:])
    return [Bounds(*bounds) for bounds in zip(zip(*each, strict=True), rests, totals, strict=True)]


def _checked(rows: list[list[int] | None]) -> list[list[int]]:
    polynomial = [row for row in rows if row is not None]
    if len(polynomial) < len(rows):
        raise _core.UnluckyPoint("the known factors do not clear a denominator")
    return polynomial


def _residues(polynomial: nmod_poly) -> list[int]:
    return [int(coefficient) for coefficient in polynomial.coeffs()]
