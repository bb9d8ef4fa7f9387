"""Plans: from sums of integrals, through the rules and the relations, to the masters of a basis."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from random import Random

from gfreduce.algebra.primes import random_prime
from gfreduce.errors import CheckError, IncompleteError, InputError
from gfreduce.kernel import _core
from gfreduce.lattice.integral import Integral
from gfreduce.lattice.sector import Indices, Sector, comma_separated, low_points
from gfreduce.planning.echelon import ONE, Echelon, Sum
from gfreduce.planning.nodes import Nodes
from gfreduce.planning.variables import Variables
from gfreduce.rules.compiled import CompiledSeeds
from gfreduce.rules.model import RuleSet, SeedIdentity, SymmetryIdentity

Terms = list[tuple[Integral, int]]
"""Masters, in their order, each with the node of its coefficient."""

PointSearch = Callable[[CompiledSeeds, Indices], _core.Derivation | None]
"""Finds a derivation for an integral that no rule reduces."""

SingularStep = _core.SingularStep

SPECIAL_PRIME = random_prime("special point", 62)

NO_LIMIT = 1 << 62
"""For the plans whose size the family sets, and no request."""

_SEED_DEGREE = 2


class PlanTooLargeError(InputError):
    @classmethod
    def of(cls, cause: str, max_terms: int) -> "PlanTooLargeError":
        return cls(
            f"the plan for this request {cause}, and the limit is {max_terms:,} terms. Raise it with --max-terms, at "
            "about 200 bytes of memory for each term, or ask for fewer or lower integrals."
        )


class Planner:
    """Reduces integrals to the irreducible ones, and to masters once it is told the basis.

    It takes no pivot that vanishes at the special point, and raises `SingularStep` if it cannot do without one.
    """

    def __init__(
        self,
        rules: RuleSet,
        search: PointSearch,
        variables: Variables | None = None,
        prime: int = SPECIAL_PRIME,
        *,
        recording: bool = False,
        max_terms: int = NO_LIMIT,
    ) -> None:
        family = rules.family
        variables = variables or Variables.plain(family, {})
        self._rules, self._max_terms = rules, min(max_terms, NO_LIMIT)
        self.nodes = Nodes(variables.point(prime, Random("special point")), prime, recording)
        self.graph = self.nodes.graph
        self._source = source = _RuleSource(rules, search)
        self.graph.set_constants([self.nodes.polynomial(variables.polynomial(c)) for c in source.seeds.constants])
        masks = [sector.mask for sector in family.sectors]
        self.plan = _core.Plan(
            source.seeds.kernel, self.graph, masks, source.sector, source.safety_net, self._max_terms
        )

    @property
    def rescued(self) -> list[Indices]:
        """The integrals for which no rule held, so that a search at their own lattice point reduced them."""
        return self._source.rescued

    def echelon(self) -> Echelon:
        return Echelon(self.graph, self.plan, self._rules.family.size)

    def sum_of(self, terms: Iterable[tuple[Integral, int]]) -> Sum:
        return [(number, node) for each, node in terms if (number := self.plan.integral(each.indices)) is not None]

    def identity(self, identity: SeedIdentity | SymmetryIdentity) -> Sum:
        if isinstance(identity, SeedIdentity):
            return self.plan.seed_identity(identity.seed, identity.indices)
        factor = self.nodes.number(-identity.factor.numerator, identity.factor.denominator)
        return self.sum_of(
            [
                (Integral(identity.family, identity.indices), ONE),
                (Integral(identity.image_family, identity.image), factor),
            ]
        )

    def reduce(self, sums: Sequence[Sum]) -> list[Sum]:
        with self._limited():
            return self.plan.reduce(sums)

    def seed_residuals(self) -> list[tuple[SeedIdentity, Sum]]:
        """The IBP identities at the low points of all sectors that do not reduce to zero, with what is left of them."""
        family = self._rules.family
        seeds = [sector.indices(point) for sector in family.sectors for point in low_points(family.size, _SEED_DEGREE)]
        with self._limited():
            residuals = self.plan.seed_residuals(seeds, family.ibp_count)
        return [(SeedIdentity(seed, seeds[place]), terms) for place, seed, terms in residuals]

    def use_relations(self) -> tuple[Integral, ...]:
        """From now on, apply the relations. Returns the default masters, which they leave."""
        echelon, relations = self.echelon(), self._rules.relations
        removed = {echelon.add(terms) for terms in self.reduce([self.identity(r.identity) for r in relations])}
        expected = {relation.removed for relation in relations}
        # What is left of an IBP identity depends on the rules taken. If those differ from when the family was solved,
        # as they may at special values, other identities carry the same relations.
        if not removed >= expected:
            removed |= {echelon.add(terms) for _, terms in self.seed_residuals()}
        if wrong := [indices for indices in removed ^ expected if indices is not None]:
            raise CheckError(
                "the rules are damaged: their relations and their identities disagree about "
                f"{comma_separated(min(wrong).indices)}. Solve the family again."
            )
        echelon.define_steps()
        return self._rules.default_basis

    def terms(self, sums: Sequence[Sum]) -> list[Terms]:
        """Each sum in terms of masters."""
        reduced = self.reduce(sums)
        size = self._rules.family.size
        masters = {
            number: Integral(0, self.plan.indices(number)[:size])
            for number in {n for terms in reduced for n, _ in terms}
        }
        place = {number: k for k, number in enumerate(sorted(masters, key=lambda n: masters[n].order))}
        return [[(masters[n], node) for n, node in sorted(terms, key=lambda term: place[term[0]])] for terms in reduced]

    def integrals(self, integrals: Sequence[Integral]) -> list[Terms]:
        return self.terms([self.sum_of([(integral, ONE)]) for integral in integrals])

    @contextmanager
    def _limited(self) -> Iterator[None]:
        try:
            yield
        except _core.PlanTooLarge as error:
            raise PlanTooLargeError.of(str(error), self._max_terms) from None


class _RuleSource:
    """What a plan calls back. It is apart from the planner so that the two do not keep each other alive."""

    def __init__(self, rules: RuleSet, search: PointSearch) -> None:
        self._search = search
        self.seeds = CompiledSeeds(rules.family)
        self.rescued: list[Indices] = []
        self._sectors = {each.sector.mask: each for each in rules.sectors}

    def sector(self, mask: int) -> tuple[list[_core.Rule], list[Indices]]:
        each = self._sectors[mask]
        return self.seeds.rules(each.sector, each.rules), [each.sector.indices(point) for point in each.points]

    def safety_net(self, padded: Indices) -> _core.Derivation:
        family = self.seeds.family
        indices = padded[: family.size]
        sector = Sector.of(indices)
        if self._sectors[sector.mask].unsolved or (derivation := self._search(self.seeds, indices)) is None:
            raise IncompleteError(
                f"no rule reduces {comma_separated(indices)}: the rules of sector {family.label(sector)} are "
                "incomplete. Solve the family again, with a larger --max-cutoff."
            )
        self.rescued.append(indices)
        return derivation
