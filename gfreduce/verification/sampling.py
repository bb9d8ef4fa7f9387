"""Which rules are checked when checking all would take too long. Work is counted, so every run picks the same."""

from collections.abc import Callable
from random import Random

from gfreduce.rules.model import Rule, RuleSet, SectorRules
from gfreduce.verification.probes import VALUES_PER_INDEX


def generic_cost(rule: Rule) -> int:
    """The work of `RuleCheck.check_generic`, in units of building one row."""
    return 4 * _system_cost(rule) + sum(len(text) for _, text in rule.expansion or ()) // 100


def guard_cost(rule: Rule) -> int:
    return generic_cost(rule) + _system_cost(rule) * (VALUES_PER_INDEX + 1) * len(rule.face.free)


def sampled(rules: RuleSet, cost: Callable[[Rule], int], budget: int) -> list[tuple[SectorRules, int]]:
    """Rules drawn at random, as their sectors and positions, for as long as their costs fit the budget."""
    everything = [(entry, number) for entry in rules.sectors for number in range(len(entry.rules))]
    drawn = []
    for place in Random("rules").sample(range(len(everything)), len(everything)):
        entry, number = everything[place]
        if (price := cost(entry.rules[number])) <= budget:
            budget -= price
            drawn.append(place)
    return [everything[place] for place in sorted(drawn)]


def _system_cost(rule: Rule) -> int:
    rows = sum(len(descendants.seeds) for descendants in rule.derivation)
    return 2 + rows + rows**3 // 100_000
