"""The relations that no sector sees alone: identities across sectors, and symmetries."""

from collections.abc import Iterator
from dataclasses import dataclass

from gfreduce.family.sectors.symmetries import sector_maps
from gfreduce.lattice.sector import Sector, integral_order, points_of_degree
from gfreduce.planning.echelon import Sum
from gfreduce.reduction.plans import new_planner
from gfreduce.rules.model import Relation, RuleSet, SeedIdentity, SymmetryIdentity

_SYMMETRY_DEGREE = 2


@dataclass(frozen=True)
class _Residual:
    """An identity that the rules do not reduce to zero."""

    identity: SeedIdentity | SymmetryIdentity
    terms: Sum

    @property
    def cost(self) -> tuple[int, ...]:
        """A stored identity is reduced anew in every plan, so low ones are preferred."""
        indices = self.identity.indices
        degree = sum(Sector.of(indices).point(indices)) + 2 * isinstance(self.identity, SeedIdentity)
        return degree, *integral_order(indices)


class RelationFinder:
    """Path consistency for a whole family: whatever is left of a reduced identity relates irreducible integrals."""

    def __init__(self, rules: RuleSet) -> None:
        self._rules = rules
        self._planner = new_planner(rules)
        self._of_seeds = [_Residual(identity, terms) for identity, terms in self._planner.seed_residuals()]

    def relations(self, symmetries: bool) -> tuple[Relation, ...]:
        residuals = self._of_seeds + (list(self._symmetry_residuals()) if symmetries else [])
        echelon = self._planner.echelon()
        removed = ((echelon.add(each.terms), each.identity) for each in sorted(residuals, key=lambda each: each.cost))
        return tuple(Relation(each.indices, identity, each.family) for each, identity in removed if each is not None)

    def _symmetry_residuals(self) -> Iterator[_Residual]:
        # A master with numerators takes more dots to reach than its own degree.
        degrees = {each.sector: max(map(sum, each.points), default=0) + 1 for each in self._rules.sectors}
        identities = [
            SymmetryIdentity(indices, sector_map.lines, sector_map.factor(indices))
            for sector_map in sector_maps(self._rules.family)
            for sector in [sector_map.source]
            for degree in range(max(_SYMMETRY_DEGREE, degrees[sector]) + 1)
            for indices in map(sector.indices, points_of_degree(sector.size, sector.lines, degree))
        ]
        reduced = self._planner.reduce([self._planner.identity(identity) for identity in identities])
        return (_Residual(identity, terms) for identity, terms in zip(identities, reduced, strict=True) if terms)
