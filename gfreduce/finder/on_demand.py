"""The expansion of rules that were stored as derivations alone."""

from dataclasses import replace

from gfreduce.family.model import Family
from gfreduce.finder.expansion import Expander
from gfreduce.finder.guards.proof import with_proved_guards
from gfreduce.finder.workspace import Candidate, Workspace
from gfreduce.kernel import _core
from gfreduce.rules.compiled import CompiledSeeds
from gfreduce.rules.model import Rule, SectorRules


class SectorExpander:
    """Expands stored rules of a family. `budget` is the number of terms that one rule may compute."""

    def __init__(self, family: Family, budget: int = 1_000_000) -> None:
        self._seeds = CompiledSeeds(family)
        self._expander = Expander(self._seeds, budget)

    def expanded(self, rules: SectorRules) -> SectorRules:
        """The same rules, each with its expansion and proved guards if that fits the budget."""
        space = Workspace(self._seeds, rules.sector)
        return replace(rules, rules=tuple(rule if rule.expansion else self._rule(space, rule) for rule in rules.rules))

    def _rule(self, space: Workspace, rule: Rule) -> Rule:
        derivation = _core.Derivation(self._seeds.kernel, space.sector.mask, rule.derivation)
        if not (expanded := self._expander.expand(rule.face, derivation)):
            return rule
        found = with_proved_guards(space, Candidate(rule.face, derivation, rule.guards), expanded)
        return replace(
            rule, guards=found.guards, operator=found.operator, expansion=found.expansion, proved=found.proved
        )
