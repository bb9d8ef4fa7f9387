"""The relations that no sector sees alone: identities across sectors, and symmetries."""

from dataclasses import dataclass

from gfreduce.family.sectors.symmetries import Symmetries
from gfreduce.lattice.integral import Integral
from gfreduce.planning.echelon import Sum
from gfreduce.reduction.plans import new_planner
from gfreduce.rules.model import Relation, RuleSet, SeedIdentity, SymmetryIdentity
from gfreduce.solve.identities import degree, symmetry_identities
from gfreduce.solve.options import SolveOptions


@dataclass(frozen=True)
class _Residual:
    """An identity that the rules do not reduce to zero."""

    identity: SeedIdentity | SymmetryIdentity
    terms: Sum

    @property
    def cost(self) -> tuple[int, ...]:
        """A stored identity is reduced anew in every plan, so low ones are preferred."""
        integral = Integral(self.identity.family, self.identity.indices)
        return degree(integral) + 2 * isinstance(self.identity, SeedIdentity), *integral.order


def find_relations(rules: RuleSet, symmetries: Symmetries | None, options: SolveOptions) -> tuple[Relation, ...]:
    """Path consistency for a whole calculation: what is left of a reduced identity relates irreducible integrals."""
    options.progress.start("Relating masters")
    planner = new_planner(rules)
    residuals = [_Residual(identity, terms) for identity, terms in planner.seed_residuals()]
    identities = symmetry_identities(rules, symmetries) if symmetries else []
    residuals += map(_Residual, identities, planner.reduce([planner.identity(each) for each in identities]))
    echelon = planner.echelon()
    removed = ((echelon.add(each.terms), each.identity) for each in sorted(residuals, key=lambda each: each.cost))
    return tuple(Relation(each.indices, identity, each.family) for each, identity in removed if each is not None)
