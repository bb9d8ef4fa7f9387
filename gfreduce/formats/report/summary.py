"""The figures of a rule set, for the table that ends a solve and for the report."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from gfreduce.rules.model import FamilySector, RuleSet, SectorRules

COLUMNS = ("rules", "expanded", "guards proved", "rounds", "cutoff", "masters")
MAX_SUMMARY_ROWS = 12


def summary_table(rules: RuleSet) -> list[list[str]]:
    """A header, a row for each family, sector or number of lines, and the total. Mapped sectors are counted, if any."""
    places = [*reversed([*rules.entries])]
    groups: defaultdict[str, list[FamilySector]] = defaultdict(list)
    if len(rules.families) > 1:
        for place in sorted(places, key=lambda place: place.family):
            groups[rules.families[place.family].name].append(place)
        groups = defaultdict(list, {f"{len(group)} of {name}": group for name, group in groups.items()})
    elif len(places) <= MAX_SUMMARY_ROWS:
        groups |= {rules.family.label(place.sector): [place] for place in places}
    else:
        sizes = Counter(len(place.sector.lines) for place in places)
        for place in places:
            lines = len(place.sector.lines)
            groups[f"{sizes[lines]} with {counted(lines, 'line')}"].append(place)
    groups[f"all {len(places)}"] = places

    maps, masters = rules.maps(), masters_by_sector(rules)
    table = [["sectors", *["mapped"] * bool(maps), *COLUMNS]]
    for title, group in groups.items():
        solved = [entry for place in group if isinstance(entry := rules.entries[place], SectorRules)]
        mapped = [str(len(group) - len(solved))] * bool(maps)
        table.append([title, *mapped, *sector_figures(solved, sum(masters[place] for place in group))])
    return table


def masters_by_sector(rules: RuleSet) -> Counter[FamilySector]:
    return Counter(FamilySector(master.family, master.sector) for master in rules.basis)


def sector_figures(sectors: Sequence[SectorRules], masters: int) -> list[str]:
    """The values of `COLUMNS` for some sectors together. Rounds and cutoff are the highest that one of them needed."""
    own = [rule for sector in sectors for rule in sector.rules]
    numbers = (
        len(own),
        sum(rule.expansion is not None for rule in own),
        sum(rule.proved for rule in own),
        max((len(sector.rounds) for sector in sectors), default=0),
        max((round_.cutoff for sector in sectors for round_ in sector.rounds), default=0),
        masters,
    )
    return [*map(str, numbers)]


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"
