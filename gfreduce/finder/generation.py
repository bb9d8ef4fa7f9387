"""Module I: the equations that are tried on a face (paper, 3.2)."""

from collections.abc import Iterator
from itertools import product
from operator import add, sub

from gfreduce.finder.workspace import Workspace
from gfreduce.kernel.finding import Elimination, KernelDerivation, Price, Work
from gfreduce.lattice.face import Face
from gfreduce.lattice.sector import Point, points_of_degree


def seed_equations(space: Workspace) -> Elimination:
    """The IBP equations on the whole lattice, simplified by the rules that they have given so far."""
    size = space.sector.size
    elimination = Elimination(space.sector_equations, Face.lattice(size))
    elimination.queue_equations([(0,) * size], space.family.ibp_count)
    elimination.simplify_by([rule.compiled for rule in space.lightest_first])
    return elimination


def selected_descendants(space: Workspace, face: Face, cutoff: int) -> Elimination:
    """The descendants of seed equations and rules that the three criteria allow, simplified by the rules."""
    size, order = space.sector.size, space.order.key
    # Criterion 1: a direction that is already reduced to zero needs no derivative.
    steps = [(0,) * size, *points_of_degree(size, [i for i, value in enumerate(face.values) if value != 0], 1)]
    # Criterion 2: only rules that hold in all of the face's free directions are differentiated.
    sources = [rule for rule in space.rules if all(rule.face.values[i] is None for i in face.free)]
    # Criterion 3: the highest terms of two descendants cancel, so they may lie one degree above the cutoff.
    bases = [(rule, tuple(map(sub, rule.operator, face.corner))) for rule in sources if rule.degree <= cutoff]
    descendants = [(rule, tuple(map(add, base, step))) for rule, base in bases for step in steps]
    offsets = {tuple(map(add, origin, step)) for origin in _origins(face) for step in steps}
    elimination = Elimination(space.sector_equations, face)
    elimination.queue_equations(sorted(offsets, key=order), len(space.family.seed_equations))
    for rule, offset in sorted(descendants, key=lambda descendant: order(descendant[1])):
        elimination.queue_rule(rule.compiled, offset)
    elimination.simplify_by([rule.compiled for rule in space.lightest_first])
    return elimination


def _origins(face: Face) -> Iterator[Point]:
    """The offsets at which a seed equation of degree two reaches a face's fixed indices."""
    lowered = [range(-min(value or 0, 2), 1) for value in face.values]
    return (offset for offset in product(*lowered) if sum(offset) >= -2)


class PricedDescendants:
    """The criteria relaxed: all descendants of the seed equations by η and ∂, from the cheapest operator up."""

    def __init__(self, space: Workspace, face: Face) -> None:
        self._policy = space.policy
        self._prices = _prices(space, face)
        self._elimination = Elimination(space.sector_equations, face)
        self._price = -1

    @property
    def work(self) -> Work:
        return self._elimination.work

    def more(self, most_price: float, most_products: float) -> list[KernelDerivation]:
        """The next few derivations, or none if they would cost more than this or than the policy's limits allow."""
        policy, elimination = self._policy, self._elimination
        most_price, most_products = min(most_price, policy.most_price), min(most_products, policy.most_products)
        while self.work.products < most_products and elimination.stored_terms <= policy.most_terms:
            found = elimination.solve(
                patience=policy.patience, most=policy.most_candidates, most_terms=policy.most_terms
            )
            if found:
                return [derivation for _, derivation in found]
            if self._price >= most_price:
                break
            if not elimination.queue_priced(self._prices, self._price + 1, policy.most_offsets):
                break
            self._price += 1
        return []


def _prices(space: Workspace, face: Face) -> list[Price]:
    policy, is_line = space.policy, space.sector.has
    if not face.free:
        # Near the origin this is Laporta's order: by the degree of the seeds, wherever they lie.
        near = sum(face.corner) <= policy.laporta_degree
        return [Price(policy.fixed_step, 0 if near else policy.lowering_step)] * space.sector.size
    kinds = {is_line(i) for i, value in enumerate(face.values) if value != 0}
    return [
        Price(policy.free_step, policy.free_step)
        if value is None
        else Price(policy.fixed_step if is_line(i) in kinds else policy.foreign_step, policy.lowering_step)
        for i, value in enumerate(face.values)
    ]
