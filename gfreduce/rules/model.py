"""Rules, and the sets of them that reduce a sector and a calculation's families."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from gfreduce.algebra.polynomials import RationalFunction
from gfreduce.errors import InputError
from gfreduce.family.model import Family
from gfreduce.lattice.face import Face
from gfreduce.lattice.integral import Integral
from gfreduce.lattice.sector import Indices, Point, Sector


class RuleType(StrEnum):
    """T1 lowers the degree in one step and T2 does not. B has a zero-index operator on its target and A has none."""

    T1A = "T1A"
    T1B = "T1B"
    T2A = "T2A"
    T2B = "T2B"


class Descendants(NamedTuple):
    """Seed equations, by their numbers in the family, taken at an offset from the point that is being reduced."""

    offset: Point
    equations: tuple[int, ...]


Derivation = tuple[Descendants, ...]
"""Equations of which one combination gives the point at offset zero in terms of smaller integrals."""

Expansion = tuple[tuple[Point, str], ...]
"""The recurrence Σ c(n) I[n + offset] = 0, as pairs (offset, c) with the target's, at offset zero, first.

Each c is the text of an expanded polynomial in `Family.operator_ring`, with the face's fixed indices put in. It stays
text until it is needed, because a reduction does not need it.
"""


@dataclass(frozen=True)
class Rule:
    """Reduces the points of `face` that lie in none of the `guards`.

    A tadpole's takes the IBP identity one step below the point, so it needs a dot:

    >>> derivation = (Descendants(offset=(-1,), equations=(0,)),)
    >>> rule = Rule(Face.lattice(1), (Face((0,)),), (1,), RuleType.T1A, 1, 1, derivation, None, proved=False)
    >>> rule.applies((2,)), rule.applies((0,))
    (True, False)
    """

    face: Face
    guards: tuple[Face, ...]
    operator: Point
    """The index of the operator that it solves for. No point of its domain has a smaller entry."""
    type: RuleType
    round: int
    weight: int
    """The cost of using it."""
    derivation: Derivation
    expansion: Expansion | None
    proved: bool
    """Whether the guards are proved from the expansion; if not, they are sampled."""
    dotless: bool = False
    """Whether it is for a face without dots, and none of its terms has one. The other rules are complete alone."""

    @property
    def precedence(self) -> tuple[bool, int]:
        """Of the rules that apply at a point, the first by this key is taken."""
        return not self.dotless, self.weight

    def applies(self, point: Point) -> bool:
        return self.face.holds(point) and not any(guard.holds(point) for guard in self.guards)


class Round(NamedTuple):
    """The cutoff M₀ of a round, and the irreducible set that it left."""

    cutoff: int
    irreducible: tuple[Face, ...]


@dataclass(frozen=True)
class SectorRules:
    """What the finder gives for one sector: a rule applies at every point that is not in `points` or `unsolved`."""

    sector: Sector
    rules: tuple[Rule, ...]
    rounds: tuple[Round, ...]
    """Round 1 comes first."""
    points: tuple[Point, ...]
    """The irreducible points: the sector's masters before relations and symmetries."""
    unsolved: tuple[Face, ...]
    """What is irreducible only because the search reached its limit. Empty if the rules are complete."""
    exhausted: bool = False
    """Whether a search reached the finder's own limit, so that a higher cutoff cannot help."""
    tie_break: tuple[int, ...] = ()
    """Positions at which points of equal degree and rank are compared first. The larger entry is the lower point."""

    @property
    def general(self) -> "SectorRules":
        """Without the rules that add no dots. It leaves the same points."""
        return replace(self, rules=tuple(rule for rule in self.rules if not rule.dotless))


class FamilySector(NamedTuple):
    """A sector of the family that is number `family`, from 0, of its calculation."""

    family: int
    sector: Sector

    @classmethod
    def of(cls, integral: Integral) -> "FamilySector":
        return cls(integral.family, integral.sector)

    @property
    def order(self) -> tuple[int, ...]:
        """Sort key that agrees with `Integral.order`."""
        return len(self.sector.lines), self.family, self.sector.mask


@dataclass(frozen=True)
class SectorMap:
    """A shift of the momenta that takes a sector's integrals to those of a lower sector with as many lines."""

    sector: Sector
    target_family: int
    target: Sector
    images: tuple[tuple[RationalFunction, ...], ...]
    """Denominator i becomes Σ_j images[i][j] D_j + images[i][-1], in the denominators D of the target's family."""
    shift: tuple[tuple[RationalFunction, ...], ...] = ()
    """Momentum q_a becomes Σ_b shift[a][b] q_b, where q lists the loop momenta and then the external ones."""


class SeedIdentity(NamedTuple):
    """A seed equation at the given indices."""

    equation: int
    indices: Indices
    family: int = 0


class SymmetryIdentity(NamedTuple):
    """I(indices) = factor × I(image), for two integrals without numerators.

    Line `Sector.of(indices).lines[k]` becomes line `lines[k]` of the image, which takes U + F to U + F.

    >>> SymmetryIdentity((3, 0, 1), lines=(1, 0), factor=Fraction(1)).image
    (1, 3, 0)
    """

    indices: Indices
    lines: tuple[int, ...]
    factor: Fraction
    family: int = 0
    image_family: int = 0
    image_size: int | None = None
    """The number of indices of the image, if it has not as many as the integral."""

    @property
    def image(self) -> Indices:
        powers = dict(zip(self.lines, (power for power in self.indices if power > 0), strict=True))
        return tuple(powers.get(i, 0) for i in range(self.image_size or len(self.indices)))


class Relation(NamedTuple):
    """An identity that, reduced by the rules and the relations before it, removes one irreducible integral."""

    removes: Indices
    identity: SeedIdentity | SymmetryIdentity
    family: int = 0

    @property
    def removed(self) -> Integral:
        return Integral(self.family, self.removes)


@dataclass(frozen=True)
class RuleSet:
    """Everything that is needed to reduce the integrals of one or more families with the same kinematics.

    Of a bubble with equal masses, the two tadpoles are one master:

    >>> from gfreduce import solve_family
    >>> from gfreduce.family.reader.file import read_family
    >>> text = "{loop_momenta: [k], external_momenta: [p], kinematics: {scalar_products: {p^2: 1}}, "
    >>> rules = solve_family(read_family(text + "propagators: [k^2 - 1, (k + p)^2 - 1]}", "bubble"), jobs=1)
    >>> rules.masters
    ((1, 0), (1, 1))
    >>> rules.solved()[FamilySector.of(rules.basis[-1])].points
    ((0, 0),)
    """

    families: tuple[Family, ...]
    symmetries: bool
    entries: Mapping[FamilySector, SectorRules | SectorMap]
    """What reduces each non-zero sector, by `FamilySector.order`. Of a file, a value is read when it is first used.

    A partial set has only some sectors, and with each of them its subsectors and the target of its map.
    """
    irreducible: tuple[Integral, ...]
    """What the entries leave, by `Integral.order`."""
    relations: tuple[Relation, ...]
    basis: tuple[Integral, ...]
    """The masters that results are given in: the families' preferred masters, completed from `default_basis`."""
    problems: tuple[str, ...]
    """Why the rules are incomplete or disagree with a stated count, as messages. Empty if all is well."""
    siblings: tuple[str, ...] = ()
    """The names of the families that the same file or folder holds, and that were left out."""

    @classmethod
    def of(
        cls,
        families: Sequence[Family],
        symmetries: bool,
        entries: Mapping[FamilySector, SectorRules | SectorMap],
        siblings: Sequence[str] = (),
    ) -> "RuleSet":
        """The set without relations, in which every irreducible integral is a master."""
        entries = {place: entries[place] for place in sorted(entries, key=lambda place: place.order)}
        left = [
            Integral(place.family, entry.sector.indices(point))
            for place, entry in entries.items()
            if isinstance(entry, SectorRules)
            for point in entry.points
        ]
        irreducible = tuple(sorted(left, key=lambda integral: integral.order))
        return cls(tuple(families), symmetries, entries, irreducible, (), irreducible, (), tuple(siblings))

    @property
    def family(self) -> Family:
        """The first family."""
        return self.families[0]

    @property
    def masters(self) -> tuple[Indices, ...]:
        """The indices of `basis`."""
        return tuple(master.indices for master in self.basis)

    @cached_property
    def default_basis(self) -> tuple[Integral, ...]:
        """The irreducible integrals that no relation removes."""
        removed = {relation.removed for relation in self.relations}
        return tuple(integral for integral in self.irreducible if integral not in removed)

    @property
    def is_partial(self) -> bool:
        return len(self.entries) < sum(len(family.sectors) for family in self.families)

    def of_sector(self, family: int, sector: Sector) -> SectorRules | SectorMap:
        """What reduces a non-zero sector."""
        if (place := FamilySector(family, sector)) not in self.entries:
            raise InputError(
                f"these rules were found for a part of {self.families[family].name} only, without its sector "
                f"{self.families[family].label(sector)}. Solve the whole family."
            )
        return self.entries[place]

    def solved(self) -> dict[FamilySector, SectorRules]:
        """The sectors that have rules of their own. This reads the whole of a file."""
        return {place: entry for place, entry in self.entries.items() if isinstance(entry, SectorRules)}

    def maps(self) -> dict[FamilySector, SectorMap]:
        """The sectors that are mapped to others. This reads the whole of a file."""
        return {place: entry for place, entry in self.entries.items() if isinstance(entry, SectorMap)}
