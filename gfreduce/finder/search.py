"""The finder of a family: each sector in the order that suits it, with pauses."""

from dataclasses import replace

from gfreduce.family.model import Family
from gfreduce.finder.dotless import expanded_dotless_rules, with_dotless_rules
from gfreduce.finder.expansion import Expander
from gfreduce.finder.orders import Orders, safer_order
from gfreduce.finder.policy import Limits, Policy, policy_for
from gfreduce.finder.rounds import Advance, Rounds
from gfreduce.finder.workspace import Workspace
from gfreduce.lattice.order import Order
from gfreduce.lattice.sector import Sector
from gfreduce.rules.compiled import CompiledEquations
from gfreduce.rules.model import SectorRules


class Finder:
    """Finds the rules of a family's sectors, each on its own.

    >>> from gfreduce.family.reader.file import read_family
    >>> tadpole = read_family("{loop_momenta: [k], propagators: [k^2 - 1]}", "tadpole.yaml")
    >>> found = Finder(tadpole, Limits(2, 100, 1000)).find_rules(tadpole.sectors[0])
    >>> [(rule.operator, rule.proved) for rule in found.rules], found.points
    ([((1,), True)], ((0,),))
    """

    def __init__(self, family: Family, limits: Limits, policy: Policy | None = None) -> None:
        self._equations, self._limits, self._policy = (
            CompiledEquations(family),
            limits,
            policy or policy_for(family, limits.for_low_ranks),
        )
        self._expander, self._orders = Expander(self._equations, limits.expansion_budget), Orders(family)

    def find_rules(self, sector: Sector) -> SectorRules:
        """Runs Modules I to III until only independent points are irreducible, or nothing more can be tried."""
        return self._finished(self.advance(sector))

    def advance(self, start: Sector | SectorRules, threads: int = 1) -> Advance:
        """The same up to the next pause, from the beginning or from a pause. The threads change only the time."""
        if isinstance(start, Sector):
            order = self._orders.easiest(start) if self._policy.chooses_order else Order(start)
            advance = self._begin(order, threads)
        else:
            search = self._search(Order(start.sector, start.tie_break))
            search.resume(start)
            advance = search.run(threads)
        while not advance.paused and (safer := safer_order(advance.rules)):
            again = self._begin(safer, threads)
            advance = again._replace(steps=advance.steps + again.steps)
        return advance if advance.paused else advance._replace(rules=self.with_dotless(advance.rules))

    def with_dotless(self, general: SectorRules) -> SectorRules:
        """Adds the rules that add no dots, if the limits ask for them and the general ones are complete."""
        if general.unsolved or not self._limits.dotless:
            return general
        return with_dotless_rules(self._workspace(Order(general.sector, general.tie_break)), self._expander, general)

    def expanded(self, rules: SectorRules) -> SectorRules:
        """Stored rules with their expansions. Where a proof shows a guard that sampling missed, the search goes on."""
        order, general = Order(rules.sector, rules.tie_break), rules.general
        search = self._search(order)
        search.reopen(general)
        found = self._finished(search.run(1)) if search.unsolved and not rules.unsolved else search.result()
        # The rules that add no dots lower the old order only.
        if general.rules == rules.rules or found.tie_break != rules.tie_break:
            return found
        special = expanded_dotless_rules(self._workspace(order), self._expander, rules.rules)
        return replace(found, rules=(*found.rules, *special))

    def _workspace(self, order: Order) -> Workspace:
        return Workspace(self._equations, order, self._policy)

    def _search(self, order: Order) -> Rounds:
        return Rounds(self._workspace(order), self._limits, self._expander)

    def _begin(self, order: Order, threads: int) -> Advance:
        search = self._search(order)
        search.solve_seed_equations()
        return search.run(threads)

    def _finished(self, advance: Advance) -> SectorRules:
        while advance.paused:
            advance = self.advance(advance.rules)
        return advance.rules
