"""The general request, and its plan: these sums of integrals, in this basis."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from gfreduce.algebra.polynomials import RationalFunction
from gfreduce.kernel.evaluation import Processor, Program
from gfreduce.kernel.planning import ONE, Node
from gfreduce.kernel.planning import Sum as PlannedSum
from gfreduce.lattice.integral import Integral
from gfreduce.lattice.sector import comma_separated
from gfreduce.planning.basis import exchange_masters
from gfreduce.planning.forecast import check_forecast
from gfreduce.planning.nodes import Nodes
from gfreduce.planning.planner import SPECIAL_PRIME
from gfreduce.planning.substitution import symbols_in
from gfreduce.planning.variables import Variables
from gfreduce.reduction.bases import Candidates, master_order
from gfreduce.reduction.plans import new_planner
from gfreduce.reduction.poles import pole_notice
from gfreduce.reduction.request import Master, ReduceOptions, Sum
from gfreduce.reduction.validation import check_integrals, checked_variables
from gfreduce.rules.model import RuleSet


class Planned(NamedTuple):
    """For each sum its masters, in order, each with the node of its coefficient."""

    nodes: Nodes
    table: list[list[tuple[Master, Node]]]
    masters: tuple[Master, ...]
    """The whole basis."""
    terms: int
    """The size of the plan."""

    @property
    def outputs(self) -> list[Node]:
        return [node for row in self.table for _, node in row]

    def program(self, processor: Processor) -> Program:
        return Program.compile(self.nodes.graph, self.outputs, threads=processor.threads)


@dataclass(frozen=True)
class Task:
    """Each sum is one target in the plan, so what cancels within it is never computed."""

    rules: RuleSet
    sums: Sequence[Integral | Sum]
    candidates: Candidates
    options: ReduceOptions

    @classmethod
    def of(cls, rules: RuleSet, sums: Sequence[Integral | Sum], options: ReduceOptions) -> "Task":
        task = cls(rules, sums, Candidates.of(rules, options), options)
        check_integrals(rules.families, task.integrals)
        return task

    @cached_property
    def integrals(self) -> list[Integral]:
        listed = ([each] if isinstance(each, Integral) else each for each in self.sums)
        return list(dict.fromkeys(integral for each in listed for integral in each))

    def prefactors(self) -> Iterator[RationalFunction]:
        for each in (*self.sums, *self.candidates.sums.values()):
            if not isinstance(each, Integral):
                yield from each.values()

    def variables(self, others: Sequence[str] = (), columns: Sequence[str] | None = None) -> Variables:
        """Those of the options, which are checked, with `others` and any further symbol that a prefactor holds."""
        own = {*self.rules.family.symbols}
        held = {
            name
            for prefactor in self.prefactors()
            if not own >= {*prefactor.ring.names()}
            for name in symbols_in(prefactor)
        }
        variables = checked_variables(self.rules.family, self.options, sorted(held.union(others) - own), columns)
        if columns is None and self.options.modulus is None and (notice := pole_notice(self.rules.families, variables)):
            self.options.notice(notice)
        return variables

    def economised(self, variables: Variables) -> Variables:
        return variables.economised(self.rules.families, self.prefactors())

    def plan(self, variables: Variables, prime: int | None = None) -> Planned:
        """A plan that can be compiled or, with a prime, one that holds just the values at the variables' point.

        Raises SingularStep if it needs a pivot that vanishes at the variables' values.
        """
        rules, options, limit = self.rules, self.options, self.options.limit(recording=not prime)
        options.progress.start("Planning")
        check_forecast(lambda: new_planner(rules, max_terms=limit), self.integrals, limit)
        threads = Processor.of(options.jobs).threads
        planner = new_planner(
            rules, variables, prime or SPECIAL_PRIME, recording=not prime, max_terms=limit, threads=threads
        )
        substitution = variables.substitution(planner.nodes)

        def planned(each: Integral | Sum) -> PlannedSum:
            if isinstance(each, Integral):
                return planner.sum_of([(each, ONE)])
            return planner.sum_of((integral, substitution.node(prefactor)) for integral, prefactor in each.items())

        exchange = exchange_masters(planner, [*map(planned, self.candidates.sums.values())])
        for notice in self.candidates.notices(exchange):
            options.notice(notice)
        reduced, listed = planner.reduce([*map(planned, self.sums)]), list(self.candidates.sums)
        if rescued := planner.rescued:
            options.notice(
                f"No rule held for {len(rescued)} of the {len(planner.plan):,} integrals in the plan, such as "
                f"{rules.families[rescued[0].family].name}[{comma_separated(rescued[0].indices)}]. A search at each of "
                "these points reduced it; the results are exact."
            )
        integral = planner.plan.integral
        masters = {
            number: listed[exchange.taken[number]] if number in exchange.taken else integral(number)
            for number in {number for row in reduced for number, _ in row}
        }
        place = {number: k for k, number in enumerate(sorted(masters, key=lambda n: master_order(masters[n])))}
        table = [[(masters[n], node) for n, node in sorted(row, key=lambda term: place[term[0]])] for row in reduced]
        return Planned(planner.nodes, table, self.candidates.masters(exchange), planner.plan.terms)
