"""The expanded form of a rule, by fraction-free elimination of its derivation."""

from functools import cached_property
from math import prod
from typing import NamedTuple

from flint import fmpz_mpoly, fmpz_mpoly_ctx

from gfreduce.algebra.operator import ZeroIndex, restricted
from gfreduce.algebra.polynomials import polynomial_text
from gfreduce.kernel.finding import ExactCombiner, KernelDerivation
from gfreduce.lattice.face import Face, Tie
from gfreduce.lattice.sector import Point
from gfreduce.rules.compiled import CompiledEquations
from gfreduce.rules.model import Expansion

_ENDLESS_BUDGET = 1 << 62


class Expanded(NamedTuple):
    """A combination of a derivation's rows, with multipliers that have no common factor."""

    multipliers: list[tuple[Point, fmpz_mpoly]]
    """Each with the offset of its row."""
    leading: fmpz_mpoly
    """The target's coefficient in the combination. The rule is derived only where this is not zero."""
    expansion: Expansion
    """The combination divided by its content."""


class Expander:
    """Expands the rules of all sectors of a family. `budget` is the number of terms that one rule may compute."""

    def __init__(self, equations: CompiledEquations, budget: int) -> None:
        self._equations, self._budget = equations, min(budget, _ENDLESS_BUDGET)
        self._ring = equations.family.operator_ring
        self._integer_ring = fmpz_mpoly_ctx.get(self._ring.names(), "lex")
        self._by_ties: dict[tuple[Tie, ...], ExactCombiner] = {}

    @cached_property
    def _constants(self) -> list[fmpz_mpoly]:
        return [self._integer(constant.project_to_context(self._ring)) for constant in self._equations.constants]

    def expand(self, face: Face, derivation: KernelDerivation) -> Expanded | None:
        """None if that would compute more terms than the budget allows."""
        if not self._budget:
            return None
        if face.ties not in self._by_ties:
            self._by_ties[face.ties] = self._combiner(face.ties)
        combination = self._by_ties[face.ties].combine(derivation, face, self._budget)
        if combination is None:
            return None
        multipliers, terms, content = combination
        leading = terms[0][1]
        if (leading.leading_coefficient() < 0) != (content.leading_coefficient() < 0):
            content = -content
        if not content.is_one():
            terms = [(offset, coefficient / content) for offset, coefficient in terms]
        return Expanded(multipliers, leading, tuple([(offset, polynomial_text(c)) for offset, c in terms]))

    def _combiner(self, ties: tuple[Tie, ...]) -> ExactCombiner:
        family = self._equations.family
        # Solving a tie for its first index divides by that index's coefficient.
        unit = self._ring.constant(prod(next(filter(None, tie)) for tie in ties))
        face = Face((None,) * family.size, ties)
        thetas = [self._integer(restricted(theta, face) * unit) for theta in self._ring.gens()[: family.size]]
        return ExactCombiner(
            self._equations.kernel, self._equations.nonzero, self._constants, thetas, self._integer(unit)
        )

    def _integer(self, zero_index: ZeroIndex) -> fmpz_mpoly:
        return self._integer_ring.from_dict({exponents: c.p for exponents, c in zero_index.terms()})
