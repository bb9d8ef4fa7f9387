"""The expansion of rules that were stored as derivations alone."""

from gfreduce.family.model import Family
from gfreduce.finder.policy import FULL_BUDGET, Limits
from gfreduce.finder.search import Finder
from gfreduce.rules.model import SectorRules


class SectorExpander:
    """Expands stored rules of a family. `budget` is the number of terms that one rule may compute."""

    def __init__(self, family: Family, budget: int = FULL_BUDGET) -> None:
        self._finder = Finder(family, Limits(family.cutoff, family.max_cutoff, budget))

    def expanded(self, rules: SectorRules) -> SectorRules:
        """The same rules, each with its expansion and proved guards if that fits the budget.

        If a proof shows a guard that sampling had missed, rules for what it leaves uncovered follow in a further round.
        """
        return rules if all(rule.expansion for rule in rules.rules) else self._finder.expanded(rules)
