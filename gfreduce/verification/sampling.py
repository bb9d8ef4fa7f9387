"""Which rules are checked when checking all would take too long. Work is counted, so every run picks the same."""

from collections.abc import Callable, Mapping
from random import Random

from gfreduce.rules.model import FamilySector, Rule, SectorRules
from gfreduce.verification.probes import VALUES_PER_INDEX

_MOST_MISSES = 200
"""When so many rules have not fitted, the budget is taken as spent."""


def generic_cost(rule: Rule) -> int:
    """The work of `RuleCheck.check_generic`, in units of building one row."""
    return 4 * _system_cost(rule) + sum(len(text) for _, text in rule.expansion or ()) // 100


def guard_cost(rule: Rule) -> int:
    return generic_cost(rule) + _system_cost(rule) * (VALUES_PER_INDEX + 1) * len(rule.face.free)


def sampled(
    solved: Mapping[FamilySector, SectorRules], cost: Callable[[Rule], int], budget: int
) -> list[tuple[FamilySector, int]]:
    """Rules drawn at random, as their sectors and positions, for as long as their costs fit the budget."""
    everything = [(place, number) for place, entry in solved.items() for number in range(len(entry.rules))]
    drawn, misses = [], 0
    for position in Random("rules").sample(range(len(everything)), len(everything)):
        place, number = everything[position]
        if (price := cost(solved[place].rules[number])) <= budget:
            budget -= price
            drawn.append(position)
        elif (misses := misses + 1) == _MOST_MISSES:
            break
    return [everything[position] for position in sorted(drawn)]


def _system_cost(rule: Rule) -> int:
    rows = sum(len(descendants.equations) for descendants in rule.derivation)
    return 2 + rows + rows**3 // 100_000
