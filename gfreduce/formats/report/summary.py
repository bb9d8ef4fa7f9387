"""The figures of a rule set, for the table that ends a solve and for the report."""

from collections.abc import Sequence

from gfreduce.lattice.sector import Sector
from gfreduce.rules.model import RuleSet, SectorRules

COLUMNS = ("rules", "expanded", "guards proved", "rounds", "cutoff", "masters")


def figures(rules: RuleSet, sectors: Sequence[SectorRules]) -> list[str]:
    """The values of `COLUMNS` for some sectors together. Rounds and cutoff are the highest that one of them needed."""
    own, masks = [rule for sector in sectors for rule in sector.rules], {sector.sector for sector in sectors}
    numbers = (
        len(own),
        sum(rule.expansion is not None for rule in own),
        sum(rule.proved for rule in own),
        max((len(sector.rounds) for sector in sectors), default=0),
        max((round_.cutoff for sector in sectors for round_ in sector.rounds), default=0),
        sum(Sector.of(master) in masks for master in rules.masters),
    )
    return [*map(str, numbers)]


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"
