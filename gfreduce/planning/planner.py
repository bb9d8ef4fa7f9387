"""Plans: from sums of integrals, through the rules and the relations, to the masters of a basis."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from random import Random

from gfreduce.algebra.primes import random_prime
from gfreduce.errors import CheckError, InputError
from gfreduce.kernel.planning import ONE, Node, Plan, PlanTooLarge, SingularStep, Sum
from gfreduce.lattice.integral import Integral
from gfreduce.lattice.sector import Sector, comma_separated, low_points
from gfreduce.planning.echelon import Echelon
from gfreduce.planning.nodes import Nodes
from gfreduce.planning.policy import bytes_per_term, defers_relations, dotless_policy
from gfreduce.planning.source import RuleSource, Searches
from gfreduce.planning.variables import Variables
from gfreduce.rules.model import FamilySector, Relation, RuleSet, SeedIdentity, SymmetryIdentity

__all__ = ["NO_LIMIT", "SPECIAL_PRIME", "MasterNodes", "PlanTooLargeError", "Planner", "SingularStep"]

MasterNodes = list[tuple[Integral, Node]]
"""Masters, in their order, each with the node of its coefficient."""

SPECIAL_PRIME = random_prime("special point", 62)

NO_LIMIT = 1 << 62
"""For the plans whose size the family sets, and no request."""

_SEED_DEGREE = 2


class PlanTooLargeError(InputError):
    @classmethod
    def of(cls, cause: str, max_terms: int) -> "PlanTooLargeError":
        return cls(
            f"the plan for this request {cause}, and the limit is {max_terms:,} terms. Raise it with --max-terms, at "
            f"about {bytes_per_term(recording=False)} bytes of memory for each term at one point and "
            f"{bytes_per_term(recording=True)} otherwise, or ask for fewer or lower integrals."
        )


class Planner:
    """Reduces integrals to the irreducible ones, and to masters once it is told the basis.

    It takes no pivot that vanishes at the special point, and raises `SingularStep` if it cannot do without one.

    A tadpole of unit mass has I(2) = (d/2 - 1) I(1), which is 4 I(1) at d = 10:

    >>> from fractions import Fraction
    >>> from gfreduce import solve_family
    >>> from gfreduce.family.reader.file import read_family
    >>> from gfreduce.reduction.plans import new_planner
    >>> tadpole = read_family("{loop_momenta: [k], propagators: [k^2 - 1]}", "tadpole")
    >>> planner = new_planner(solve_family(tadpole, jobs=1), Variables.plain(tadpole, {"d": Fraction(10)}))
    >>> (terms,) = planner.integrals([Integral(0, (2,))])
    >>> [(master.indices, planner.graph.special_value(node)) for master, node in terms]
    [((1,), 4)]
    """

    def __init__(
        self,
        rules: RuleSet,
        search: Searches,
        variables: Variables | None = None,
        prime: int = SPECIAL_PRIME,
        *,
        recording: bool = False,
        max_terms: int = NO_LIMIT,
        threads: int = 1,
    ) -> None:
        family = rules.family
        variables = variables or Variables.plain(family, {})
        self._rules, self._max_terms = rules, min(max_terms, NO_LIMIT)
        self.nodes = Nodes(variables.point(prime, Random("special point")), prime, recording)
        self.graph = self.nodes.graph
        self._waiting: dict[Integral, Relation] = {}
        self._source = source = RuleSource(rules, search, self.nodes, variables)
        self.plan = Plan(
            self.graph,
            source.families,
            source,
            max_terms=self._max_terms,
            dotless=dotless_policy(rules.families, len({*variables.free} - {0}) if recording else 0),
            threads=threads,
        )

    @property
    def rescued(self) -> list[Integral]:
        """The integrals for which no rule held, so that a search at their own lattice point reduced them."""
        return sorted(self._source.rescued)

    def echelon(self) -> Echelon:
        return Echelon(self.graph, self.plan)

    def sum_of(self, terms: Iterable[tuple[Integral, Node]]) -> Sum:
        return [(number, node) for each, node in terms if (number := self.plan.number(each)) is not None]

    def identity(self, identity: SeedIdentity | SymmetryIdentity) -> Sum:
        if isinstance(identity, SeedIdentity):
            return self.plan.seed_identity(identity.equation, Integral(identity.family, identity.indices))
        factor = self.nodes.number(-identity.factor.numerator, identity.factor.denominator)
        return self.sum_of(
            [
                (Integral(identity.family, identity.indices), ONE),
                (Integral(identity.image_family, identity.image), factor),
            ]
        )

    def reduce(self, sums: Sequence[Sum]) -> list[Sum]:
        reduced = self._walked(sums)
        if not (needed := self._take_waiting(reduced)):
            return reduced
        echelon = self._solved_relations(needed)
        reduced = [sorted(echelon.reduced(terms)) for terms in reduced]
        echelon.define_steps()
        return reduced

    def seed_residuals(self, seeds: Sequence[Integral]) -> list[tuple[SeedIdentity, Sum]]:
        """The IBP identities at the seeds that do not reduce to zero, with what is left of them."""
        with self._limited():
            residuals = self.plan.residuals(seeds, [family.ibp_count for family in self._rules.families])
        return [(SeedIdentity(equation, seed.indices, seed.family), left) for seed, equation, left in residuals]

    def seed_combination(self, seeds: Sequence[Integral]) -> Sum:
        """One random combination of the IBP identities at the seeds."""
        return self.plan.combination(seeds, [family.ibp_count for family in self._rules.families])

    def use_relations(self) -> tuple[Integral, ...]:
        """From now on, apply the relations. Returns the default masters, which they leave."""
        of_seeds = any(isinstance(relation.identity, SeedIdentity) for relation in self._rules.relations)
        if defers_relations(self._rules.families) and not of_seeds:
            self._waiting = {relation.removed: relation for relation in self._rules.relations}
        else:
            self._solved_relations(self._rules.relations).define_steps()
        return self._rules.default_basis

    def terms(self, sums: Sequence[Sum]) -> list[MasterNodes]:
        """Each sum in terms of masters."""
        reduced = self.reduce(sums)
        masters = {number: self.plan.integral(number) for number in {n for terms in reduced for n, _ in terms}}
        place = {number: k for k, number in enumerate(sorted(masters, key=lambda n: masters[n].order))}
        return [[(masters[n], node) for n, node in sorted(terms, key=lambda term: place[term[0]])] for terms in reduced]

    def integrals(self, integrals: Sequence[Integral]) -> list[MasterNodes]:
        return self.terms([self.sum_of([(integral, ONE)]) for integral in integrals])

    def _walked(self, sums: Sequence[Sum]) -> list[Sum]:
        with self._limited():
            return self.plan.reduce(sums)

    def _take_waiting(self, sums: Iterable[Sum]) -> list[Relation]:
        """The relations that are not applied yet, and remove an integral of the sums."""
        numbers = sorted({number for terms in sums for number, _ in terms}) if self._waiting else []
        return [self._waiting.pop(each) for each in map(self.plan.integral, numbers) if each in self._waiting]

    def _solved_relations(self, first: Sequence[Relation]) -> Echelon:
        """These relations, and the waiting ones that they lead to."""
        relations, residuals, more = list[Relation](), list[Sum](), first
        while more:
            found = self._walked([self.identity(relation.identity) for relation in more])
            relations, residuals, more = [*relations, *more], residuals + found, self._take_waiting(found)
        echelon, expected = self.echelon(), {relation.removed for relation in relations}
        kept = self.plan.twins
        removed = {echelon.add(terms, kept) for terms in residuals}
        # What is left of an IBP identity depends on the steps taken. If those differ from when the family was solved,
        # as they may at special values, other identities carry the same relations: mostly those of the same sector.
        lost = {
            FamilySector(r.identity.family, Sector.of(r.identity.indices))
            for r in relations
            if r.removed not in removed
        }
        for places in sorted(lost, key=lambda place: place.order), None:
            if not removed >= expected:
                left = self.seed_residuals(_low_seeds(self._rules.solved() if places is None else places))
                removed |= {echelon.add(terms, kept) for _, terms in left}
        if wrong := [integral for integral in removed ^ expected if integral is not None]:
            raise CheckError(
                "the rules are damaged: their relations and their identities disagree about "
                f"{comma_separated(min(wrong).indices)}. Solve the family again."
            )
        return echelon

    @contextmanager
    def _limited(self) -> Iterator[None]:
        try:
            yield
        except PlanTooLarge as error:
            raise PlanTooLargeError.of(str(error), self._max_terms) from None


def _low_seeds(places: Iterable[FamilySector]) -> list[Integral]:
    return [
        Integral(family, sector.indices(point))
        for family, sector in places
        for point in low_points(sector.size, _SEED_DEGREE)
    ]
