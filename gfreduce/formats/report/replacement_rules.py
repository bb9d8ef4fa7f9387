"""The rules themselves as a list of Mathematica replacement rules, of which the first that matches is used."""

from collections.abc import Iterator

from gfreduce.errors import IncompleteError
from gfreduce.family.model import Family
from gfreduce.formats.report.replacement_entries import Entries
from gfreduce.formats.write.names import Spelling
from gfreduce.formats.write.tables import mathematica_note, separated, sum_text
from gfreduce.lattice.sector import Sector
from gfreduce.reduction.request import ReduceOptions
from gfreduce.reduction.sums import reduce_sums
from gfreduce.rules.model import FamilySector, RuleSet, SectorMap
from gfreduce.runtime.progress import Progress


def replacement_rules(rules: RuleSet, spelling: Spelling, partial: bool, progress: Progress) -> Iterator[str]:
    """A list of rules with which `//.` reaches the masters. Unless `partial`, refuses to write one that would not."""
    gaps, cure = _gaps(rules)
    if gaps and not partial:
        raise IncompleteError(f"{gaps} {cure}, or write the other rules with --partial.")
    if gaps:
        progress.notice(f"The list is incomplete. {gaps}")
    elif left_out := sum(rule.expansion is None for entry in rules.solved().values() for rule in entry.rules):
        progress.notice(
            f"Rules that add no dots and are not expanded: {left_out}. The general rules take their place, unless "
            "you give a larger --expansion-budget."
        )
    entries = [Entries(family, number, spelling) for number, family in enumerate(rules.families)]
    # A preferred master would match a rule, so it must meet itself first.
    kept = [master for master in rules.basis if master not in rules.default_basis]
    removed = [integral for integral in rules.irreducible if integral not in rules.basis]
    relations = list(reduce_sums(rules, removed, ReduceOptions(progress=progress))) if removed else []

    def listed() -> Iterator[str]:
        yield from (f"{spelling.integral(master)} -> {spelling.integral(master)}" for master in kept)
        for integral, terms in zip(removed, relations, strict=True):
            yield f"{spelling.integral(integral)} ->{sum_text(terms, spelling)}"
        for each in entries:
            yield from map(each.zero, _largest_zero_sectors(each.family))
        progress.start("Writing rules", len(rules.entries))
        for place, entry in reversed([*rules.entries.items()]):
            if isinstance(entry, SectorMap):
                yield entries[place.family].mapped(entry)
            else:
                for rule in sorted(entry.rules, key=lambda rule: rule.precedence):
                    if rule.expansion:
                        yield entries[place.family].rule(place.sector, rule, rule.expansion)
            progress.advance()

    integrals = " | ".join(f"_{head}" for head in spelling.heads)
    yield (
        "(* Reduction rules from gfreduce. With rules = Get[file], the quick way to apply them is\n"
        f"   FixedPoint[Collect[# /. rules, {integrals}, Together] &, expression] *)\n"
        + (gaps and f"(* INCOMPLETE. {gaps} *)\n")
        + mathematica_note(spelling)
        + "{"
    )
    yield from separated(listed())
    yield "\n}\n"


def _gaps(rules: RuleSet) -> tuple[str, str]:
    """Why replacement would stop short of the masters, and the cure. Both are empty if it does not."""
    solved = {place: entry.general for place, entry in rules.solved().items()}
    if rules.is_partial:
        return "Only some of the sectors were solved.", "Run `gfreduce solve` on the family"
    if any(entry.unsolved for entry in solved.values()):
        return "The search ended before it had rules for every integral.", "Solve again with a larger --max-cutoff"
    unexpanded = [place for place, entry in solved.items() for rule in entry.rules if rule.expansion is None]
    if not unexpanded:
        return "", ""
    labels = [_label(rules, place) for place in dict.fromkeys(unexpanded)]
    total, more = sum(len(entry.rules) for entry in solved.values()), ", ..." * (len(labels) > 5)
    return (
        f"Rules that are not expanded: {len(unexpanded)} of {total}, in the sectors {', '.join(labels[:5])}{more}.",
        "Give a larger --expansion-budget",
    )


def _label(rules: RuleSet, place: FamilySector) -> str:
    """It goes into a comment, which a family's name could end."""
    return rules.families[place.family].label(place.sector) + f" of family {place.family + 1}" * (
        len(rules.families) > 1
    )


def _largest_zero_sectors(family: Family) -> list[Sector]:
    below = {Sector(sector.mask ^ 1 << line, family.size) for sector in family.sectors for line in sector.lines}
    largest: list[Sector] = []
    for sector in sorted({*family.top_sectors, *below} - {*family.sectors}, key=lambda s: s.rank, reverse=True):
        if not any(other.contains(sector) for other in largest):
            largest.append(sector)
    return largest
