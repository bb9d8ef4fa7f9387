"""Rules, and the sets of them that reduce a sector and a family."""

from dataclasses import dataclass
from enum import StrEnum
from fractions import Fraction
from typing import NamedTuple

from gfreduce.algebra.polynomials import RationalFunction
from gfreduce.family.model import Family
from gfreduce.lattice.face import Face
from gfreduce.lattice.integral import Integral
from gfreduce.lattice.sector import Indices, Point, Sector, integral_order


class RuleType(StrEnum):
    """T1 lowers the degree in one step and T2 does not. B has a zero-index operator on its target and A has none."""

    T1A = "T1A"
    T1B = "T1B"
    T2A = "T2A"
    T2B = "T2B"


class Descendants(NamedTuple):
    """Seed equations, by their numbers in the family, taken at an offset from the point that is being reduced."""

    offset: Point
    seeds: tuple[int, ...]


Derivation = tuple[Descendants, ...]
"""Equations of which one combination gives the point at offset zero in terms of smaller integrals."""

Expansion = tuple[tuple[Point, str], ...]
"""The recurrence Σ c(n) I[n + offset] = 0, as pairs (offset, c) with the target's, at offset zero, first.

Each c is the text of an expanded polynomial in `Family.operator_ring`, with the face's fixed indices put in. It stays
text until it is needed, because a reduction does not need it.
"""


@dataclass(frozen=True)
class Rule:
    """Reduces the points of `face` that lie in none of the `guards`."""

    face: Face
    guards: tuple[Face, ...]
    operator: Point
    """The index of the operator that it solves for. No point of its domain has a smaller entry."""
    type: RuleType
    round: int
    weight: int
    """The cost of using it. Of the rules that apply at a point, the lightest is taken."""
    derivation: Derivation
    expansion: Expansion | None
    proved: bool
    """Whether the guards are proved from the expansion; if not, they are sampled."""

    def applies(self, point: Point) -> bool:
        return self.face.holds(point) and not any(guard.holds(point) for guard in self.guards)


@dataclass(frozen=True)
class Round:
    """The cutoff M₀ of a round, and the irreducible set that it left."""

    cutoff: int
    irreducible: tuple[Face, ...]


@dataclass(frozen=True)
class SectorRules:
    sector: Sector
    rules: tuple[Rule, ...]
    rounds: tuple[Round, ...]
    """Round 1 comes first."""
    points: tuple[Point, ...]
    """The irreducible points: the sector's masters before relations and symmetries."""
    unsolved: tuple[Face, ...]
    """What is irreducible only because the search reached its limit. Empty if the rules are complete."""


@dataclass(frozen=True)
class SectorMap:
    """A shift of the loop momenta that takes a sector's integrals to those of a lower sector with as many lines."""

    sector: Sector
    target_family: int
    target: Sector
    images: tuple[tuple[RationalFunction, ...], ...]
    """Denominator i becomes Σ_j images[i][j] D_j + images[i][-1], in the denominators D of the target's family."""


@dataclass(frozen=True)
class SeedIdentity:
    """A seed equation at the given indices."""

    seed: int
    indices: Indices
    family: int = 0


@dataclass(frozen=True)
class SymmetryIdentity:
    """I(indices) = factor × I(image), for two integrals without numerators.

    Line `Sector.of(indices).lines[k]` becomes line `lines[k]` of the image, which takes U + F to U + F.
    """

    indices: Indices
    lines: tuple[int, ...]
    factor: Fraction
    family: int = 0
    image_family: int = 0

    @property
    def image(self) -> Indices:
        powers = dict(zip(self.lines, (power for power in self.indices if power > 0), strict=True))
        return tuple(powers.get(i, 0) for i in range(len(self.indices)))


@dataclass(frozen=True)
class Relation:
    """An identity that, reduced by the rules and the relations before it, removes one irreducible integral."""

    removes: Indices
    identity: SeedIdentity | SymmetryIdentity
    family: int = 0

    @property
    def removed(self) -> Integral:
        return Integral(self.family, self.removes)


@dataclass(frozen=True)
class RuleSet:
    """Everything that is needed to reduce a family's integrals."""

    family: Family
    symmetries: bool
    sectors: tuple[SectorRules, ...]
    """One for each of `family.sectors`."""
    relations: tuple[Relation, ...]
    masters: tuple[Indices, ...]
    """The basis that results are given in: the family's preferred masters, completed from `default_masters`."""
    problems: tuple[str, ...]
    """Why the rules are incomplete or disagree with a stated count, as messages. Empty if all is well."""

    @property
    def families(self) -> tuple[Family, ...]:
        return (self.family,)

    @property
    def basis(self) -> tuple[Integral, ...]:
        return tuple(Integral(0, indices) for indices in self.masters)

    @property
    def default_basis(self) -> tuple[Integral, ...]:
        return tuple(Integral(0, indices) for indices in self.default_masters)

    def of_sector(self, family: int, sector: Sector) -> SectorRules | SectorMap:
        """What reduces a non-zero sector."""
        return self.sectors[self.families[family].sectors.index(sector)]

    @property
    def default_masters(self) -> tuple[Indices, ...]:
        """The irreducible integrals that no relation removes."""
        irreducible = {rules.sector.indices(point) for rules in self.sectors for point in rules.points}
        return tuple(sorted(irreducible - {relation.removes for relation in self.relations}, key=integral_order))
