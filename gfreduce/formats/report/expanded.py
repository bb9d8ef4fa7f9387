"""Rules with the expansions that `solve` left out."""

from dataclasses import replace

from gfreduce.finder.on_demand import SectorExpander
from gfreduce.rules.model import RuleSet
from gfreduce.runtime.progress import Progress


def with_expansions(rules: RuleSet, budget: int, progress: Progress) -> RuleSet:
    """The same rules, each expanded if that takes no more than `budget` terms."""
    solved = rules.solved()
    wanting = [place for place, entry in solved.items() if not all(rule.expansion for rule in entry.rules)]
    if not wanting or not budget:
        return rules
    expanders = {number: SectorExpander(rules.families[number], budget) for number in {p.family for p in wanting}}
    entries = dict(rules.entries)
    progress.start("Expanding rules", len(wanting))
    for place in wanting:
        entries[place] = expanders[place.family].expanded(solved[place])
        progress.advance()
    return replace(rules, entries=entries)
