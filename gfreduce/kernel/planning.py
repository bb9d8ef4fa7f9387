"""The kernel's graphs and plans. The headers in src/plan/ document them."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

from gfreduce.kernel import _core
from gfreduce.kernel.numbers import Node as Node
from gfreduce.kernel.numbers import Numbered as Numbered
from gfreduce.lattice.integral import Integral
from gfreduce.lattice.sector import Indices, Sector

Graph = _core.Graph
PlanTooLarge = _core.PlanTooLarge
SingularStep = _core.SingularStep

Sum = list[tuple[Numbered, Node]]
"""Integrals with their coefficients."""

ZERO, ONE = Node(0), Node(1)
"""The nodes of these numbers in every graph."""


class PlanFamily(NamedTuple):
    equations: _core.SeedEquations
    constants: Sequence[Node]
    nonzero: Sequence[Sector]


class SolvedSector(NamedTuple):
    rules: Sequence[_core.Rule] | Callable[[], Sequence[_core.Rule]]
    """The lightest first, or what gives them when they are first needed."""
    irreducible: Sequence[Indices]
    tie_break: Sequence[int]
    """Of the rules' order."""


class DotlessPolicy(NamedTuple):
    """When the general rules give way to steps that add no dots. The default is never.

    Once they have taken `patience` terms for some sums, and `per_integral` more for each of their integrals, the sums
    are planned anew. That is not tried if an integral has more dots or a higher rank than these.
    """

    patience: int = 0
    per_integral: int = 0
    most_dots: int = -1
    most_rank: int = -1
    most_unprobed_rank: int = 1 << 20
    """Above this rank, the general rules give way only if they run out of patience at `probed_rank` already."""
    probed_rank: int = 0
    is_massive: bool = False
    """Whether every line seems to have a mass. A new dot is then preferred to a higher rank."""


GENERAL_RULES_ONLY = DotlessPolicy()


class MappedSector(NamedTuple):
    """Denominator i becomes Σ_j images[i][j] D_j + images[i][-1], in the denominators D of `family`."""

    family: int
    images: Sequence[Sequence[Node]]
    own_rules: Callable[[], SolvedSector | None]
    """Asked only at a degree where the map would be far longer. The map then takes just what they leave."""


class Source(Protocol):
    """What a plan calls back."""

    def sector(self, family: int, sector: Sector) -> SolvedSector | MappedSector:
        """It is asked once, when the walk first enters the sector."""

    def safety_net(self, integral: Integral) -> _core.Derivation | None:
        """A derivation for an integral that no rule reduces, or None to leave it irreducible."""


def _compiled(solved: SolvedSector) -> _core.SolvedSector:
    rules = solved.rules
    return _core.SolvedSector(rules if callable(rules) else lambda: rules, solved.tie_break, solved.irreducible)


class Plan:
    """The walk down from sums of integrals: one step for each integral, which gives it in terms of smaller ones.

    A plan whose graph records takes one thread. No plan can go on after it has raised an error.
    """

    def __init__(
        self,
        graph: Graph,
        families: Sequence[PlanFamily],
        source: Source,
        *,
        max_terms: int,
        dotless: DotlessPolicy = GENERAL_RULES_ONLY,
        threads: int = 1,
    ) -> None:
        sizes = [{sector.mask: sector for sector in family.nonzero} for family in families]

        def sector(family: int, mask: int) -> _core.SolvedSector | _core.MappedSector:
            found = source.sector(family, sizes[family][mask])
            if isinstance(found, MappedSector):
                return _core.MappedSector(
                    found.family, found.images, lambda: _compiled(own) if (own := found.own_rules()) else None
                )
            return _compiled(found)

        def safety_net(family: int, padded: Indices) -> _core.Derivation | None:
            return source.safety_net(Integral(family, padded[: families[family].nonzero[0].size]))

        compiled = [
            _core.PlanFamily(f.equations, f.constants, [*masks]) for f, masks in zip(families, sizes, strict=True)
        ]
        self._graph, self.twins = graph, frozenset[Numbered]()
        self._plan = _core.Plan.make(
            graph, compiled, sector, safety_net, max_terms, _core.DotlessPolicy(*dotless), threads
        )

    def __len__(self) -> int:
        """The number of steps."""
        return self._plan.steps

    @property
    def terms(self) -> int:
        """Of all steps."""
        return self._plan.terms

    def number(self, integral: Integral) -> Numbered | None:
        """None if the integral is zero."""
        return self._plan.number(*integral)

    def integral(self, number: Numbered) -> Integral:
        return Integral(*self._plan.integral(number))

    def seed_identity(self, equation: int, seed: Integral) -> Sum:
        return self._plan.seed_identity(equation, *seed)

    def define(self, number: Numbered, terms: Sum) -> None:
        """Gives an irreducible integral a step. Its terms must be irreducible at the time."""
        self._plan.define(number, terms)

    def twin(self, number: Numbered) -> Numbered:
        """A second number for an integral, which stays irreducible."""
        twin = self._plan.twin(number)
        self.twins |= {twin}
        return twin

    def reduce(self, sums: Sequence[Sum]) -> list[Sum]:
        """The sums in terms of irreducible integrals, each sorted by their numbers."""
        return self._plan.reduce(sums)

    def residuals(self, seeds: Sequence[Integral], counts: Sequence[int]) -> list[tuple[Integral, int, Sum]]:
        """Path consistency: each seed and equation whose identity does not reduce to zero, with what is left of it.

        `counts` says for each family how many of its seed equations are tried.
        """
        return [(seeds[place], equation, left) for place, equation, left in self._plan.residuals(seeds, counts)]

    def combination(self, seeds: Sequence[Integral], counts: Sequence[int]) -> Sum:
        """One random combination of the same identities. It reduces to zero only if each of them does."""
        return self._plan.combination(self._graph, seeds, counts)
