"""The kernel's part in finding rules: derivations, their elimination on a face, and their trials at lattice points."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from flint import fmpz_mpoly

from gfreduce.kernel import _core
from gfreduce.lattice.face import Face, plain_face
from gfreduce.lattice.order import Order
from gfreduce.lattice.sector import Indices, Point, Sector

KernelEquations = _core.SeedEquations
KernelRule = _core.Rule
KernelDerivation = _core.Derivation
SectorSet = _core.SectorSet


class SeedPart(NamedTuple):
    """Constant number `constant` × ν[position] × I(ν + shift), without the factor ν if `position` is None."""

    shift: Indices
    position: int | None
    constant: int


class Price(NamedTuple):
    """What a step up and a step down in one direction add to the price of an offset. The first is positive."""

    up: int
    down: int


class CostModel(NamedTuple):
    """A step weighs its own products, plus `per_term` for each term times the factors for what it has gained."""

    per_term: float
    per_degree: float
    per_dot: float
    per_lost_line: float


class Reach(NamedTuple):
    """Which operators that add no dots are tried, and where. Without a detour, at the seeds that divide the target."""

    degree: int
    """Of the multipliers."""
    detour: int
    """How many numerators a seed may have that the target lacks."""
    surplus: int
    """By how much the rank of the terms that cancel may pass the target's."""


class Work(NamedTuple):
    """The equations that were eliminated, and the products modulo the prime that this took."""

    rows: int = 0
    products: int = 0


def kernel_equations(size: int, equations: Iterable[Iterable[SeedPart]]) -> KernelEquations:
    parts = [[(shift, -1 if index is None else index, constant) for shift, index, constant in e] for e in equations]
    return _core.SeedEquations(size, parts)


def kernel_derivation(
    equations: KernelEquations,
    order: Order,
    rows: Sequence[tuple[Point, Sequence[int]]],
    dotless_in: SectorSet | None = None,
) -> KernelDerivation:
    """`rows` holds offsets, each with the numbers of the seed equations that are taken there.

    For a rule that adds no dots, `dotless_in` has the sectors in which its dotted terms must cancel.
    """
    return _core.Derivation(equations, _kernel_order(order), rows, dotless_in)


def kernel_rule(face: Face, guards: Iterable[Face], operator: Point, derivation: KernelDerivation) -> KernelRule:
    return _core.Rule(kernel_face(face), [kernel_face(guard) for guard in guards], operator, derivation)


@lru_cache(maxsize=1 << 14)
def kernel_face(face: Face) -> _core.Face:
    return _core.Face(face.values, face.ties)


@lru_cache(maxsize=64)
def _kernel_order(order: Order) -> _core.Order:
    return _core.Order(order.sector.mask, order.tie_break)


def sector_set(sectors: Iterable[Sector]) -> SectorSet:
    return _core.SectorSet([sector.mask for sector in sectors])


class SectorEquations:
    """The seed equations on a sector's lattice, with their constants given modulo a prime. Threads may share it."""

    def __init__(self, equations: KernelEquations, order: Order, prime: int, constants: Sequence[int]) -> None:
        self.size = order.sector.size
        self.kernel = _core.SectorEquations(equations, prime, constants, _kernel_order(order))


class Elimination:
    """Equations at offsets from a face's generic point. They are queued, and eliminated only as far as is needed."""

    def __init__(self, equations: SectorEquations, face: Face) -> None:
        self._size = equations.size
        self._kernel = _core.Elimination(equations.kernel, kernel_face(face), face.generic_point)

    @property
    def work(self) -> Work:
        return Work(self._kernel.rows, self._kernel.products)

    @property
    def stored_terms(self) -> int:
        return self._kernel.stored_terms

    def queue_equations(self, offsets: Sequence[Point], count: int) -> None:
        """The first `count` seed equations at each offset."""
        self._kernel.queue_equations(offsets, count)

    def queue_priced(self, prices: Sequence[Price], price: int, most_offsets: int) -> bool:
        """All seed equations at the offsets that cost up to `price`, the cheapest first, unless those are too many."""
        return self._kernel.queue_priced(prices, price, most_offsets)

    def queue_rule(self, rule: KernelRule, offset: Point) -> None:
        self._kernel.queue_rule(rule, offset)

    def simplify_by(self, mothers: Sequence[KernelRule]) -> None:
        """Each queued term that descends from the operator of a mother is replaced, by the first such mother."""
        self._kernel.simplify_by(mothers)

    def solve(self, *, patience: float, most: int, most_terms: int) -> list[tuple[Point, KernelDerivation]]:
        """The shortest derivations of further points of the face, each with the point's offset.

        Once there is one, the elimination goes on for `patience` times its work so far. The list is empty if the queue
        has run out, or if more than `most_terms` terms are stored.
        """
        return [(offset[: self._size], rows) for offset, rows in self._kernel.solve(patience, most, most_terms)]


class DotlessSearch:
    """Finds derivations that add no dots. It keeps the sector's operators from face to face."""

    def __init__(self, equations: SectorEquations, nonzero: SectorSet) -> None:
        self._kernel = _core.DotlessSearch(equations.kernel, nonzero)

    def derive(self, face: Face, reach: Reach, most_equations: int) -> KernelDerivation | None:
        """For a face without dots. None if there is none within the reach, or if that has too many equations."""
        return self._kernel.derive(face.generic_point, *reach, most_equations)


class Trials:
    """Tries derivations at lattice points. A wall is an index with a value at which a derivation fails."""

    def __init__(self, equations: SectorEquations, nonzero: SectorSet, costs: CostModel) -> None:
        self._size = equations.size
        self._generic = plain_face((None,) * equations.size).generic_point
        self._kernel = _core.Trials(equations.kernel, nonzero, *costs)

    def solves(self, derivation: KernelDerivation, point: Sequence[int]) -> bool:
        return self._kernel.solves(derivation, point)

    def widest_face(self, derivation: KernelDerivation, face: Face) -> Face:
        """A face without ties, with each fixed index set free in turn if the derivation still solves."""
        fixed = [position for position, value in enumerate(face.values) if value is not None]
        freed = self._kernel.free_positions(derivation, face.generic_point, self._generic, fixed)
        return plain_face(tuple([None if i in freed else value for i, value in enumerate(face.values)]))

    def lost_row_walls(self, derivation: KernelDerivation, face: Face) -> list[tuple[int, int]]:
        """The walls of the untied indices at which rows leave the lattice."""
        return self._kernel.lost_row_walls(derivation, face.generic_point, face.untied)

    def vanishing_walls(self, derivation: KernelDerivation, face: Face, margin: int) -> list[tuple[int, int]]:
        """Their other walls. The scan ends `margin` values after the last, or after the boundary is out of reach."""
        return self._kernel.vanishing_walls(derivation, face.generic_point, face.untied, margin)

    def first_failure(self, rule: KernelRule, points: Sequence[Point]) -> int | None:
        """The number of the first point at which the rule claims to apply and does not solve."""
        return self._kernel.first_failure(rule, points)

    def small_failure(self, rule: KernelRule, random_points: int) -> Point | None:
        """Such a point among the lowest of the rule's domain, and random small ones."""
        point = self._kernel.small_failure(rule, random_points)
        return None if point is None else point[: self._size]

    def failures(self, rules: Sequence[KernelRule], points: Sequence[Point]) -> list[tuple[int, int]]:
        """The numbers of each point and of the first rule that claims to apply there, where that does not solve."""
        return self._kernel.failures(rules, points)

    def weight(self, derivation: KernelDerivation, point: Sequence[int]) -> int | None:
        """What a step there costs by the cost model, or None if the derivation does not solve."""
        return self._kernel.weight(derivation, point)

    def lowers_degree(self, derivation: KernelDerivation, point: Point) -> bool:
        """Whether all terms in the sector have a lower degree than the target."""
        return self._kernel.lowers_degree(derivation, point)

    def is_polynomial(self, rule: KernelRule, point: Point, direction: Sequence[int]) -> bool:
        """Whether the terms in the sector, times the falling factorials of the operator, are polynomials on a ray."""
        return self._kernel.is_polynomial(rule, point, direction)


class ExactCombination(NamedTuple):
    """A derivation's rows, combined. Each polynomial comes with the offset of its row or of its term."""

    multipliers: list[tuple[Point, fmpz_mpoly]]
    """They have no common factor."""
    terms: list[tuple[Point, fmpz_mpoly]]
    """The target, the terms below it, and then the boundary terms."""
    content: fmpz_mpoly
    """Of the terms."""


class ExactCombiner:
    """Fraction-free elimination, on all faces with the same ties.

    `thetas` are the free indices on such a face. They and `unit`, which stands for 1, may share a constant factor.
    """

    def __init__(
        self,
        equations: KernelEquations,
        nonzero: SectorSet,
        constants: Sequence[fmpz_mpoly],
        thetas: Sequence[fmpz_mpoly],
        unit: fmpz_mpoly,
    ) -> None:
        self._kernel = _core.Expander(equations, nonzero, constants, thetas, unit)

    def combine(self, derivation: KernelDerivation, face: Face, budget: int) -> ExactCombination | None:
        """None if that would compute more terms than the budget allows."""
        found = self._kernel.expand(derivation, kernel_face(face), budget)
        return None if found is None else ExactCombination(*found)
