"""The Markdown report, which is meant to be read beside the paper."""

from collections.abc import Iterator

from gfreduce.family.model import Family
from gfreduce.formats.report.families import family_blocks
from gfreduce.formats.report.latex import Latex, inline, symbol
from gfreduce.formats.report.markdown import code, link, table
from gfreduce.formats.report.masters import master_blocks, point_text
from gfreduce.formats.report.rule_report import rule_blocks, union
from gfreduce.formats.report.sector_picture import sector_picture
from gfreduce.formats.report.summary import COLUMNS, counted, masters_by_sector, sector_figures
from gfreduce.rules.model import FamilySector, RuleSet, SectorMap, SectorRules
from gfreduce.runtime.progress import SILENT, Progress

MANY_RULES = 300
TERMS_SHOWN, TERMS_SHOWN_OF_MANY = 15, 4

_NOTATION = r"""The notation follows Feng, Li, Liu, Ma and Zhang, *An Algorithm for the Symbolic Reduction of Multi-loop
Feynman Integrals via Generating Functions*, with $`s_0 = 1`$.

- In a sector, $`I[n]`$ is the integral with $`\nu_i = n_i + 1`$ on the sector's lines and $`\nu_i = -n_i`$ elsewhere.
  The generating function $`G`$ is the sum of $`I[n]\, \eta^n`$, divided by $`n_i!`$ for each $`i`$ that is not a line.
- A rule's recurrence gives $`I[n]`$ at each point $`n`$ of its domain; $`e_i`$ is a unit vector. A term that is
  negative on a line lies in a subsector, and in the operator form such terms make up $`B`$.
- The operator form of a rule for $`\partial^o`$ holds at each order $`\eta^{n-o}`$ with $`n`$ in the domain.
- Guards are the parts that a domain leaves out. They are *proved* from the factors of the expanded rule, or *sampled*
  modulo a prime. A rule that is kept as a derivation has no expanded equation to show.
- Angle brackets stand for what is too long to print. `gfreduce export` writes it in full."""

_OFFSETS = r"""- A line with an offset has that offset added to its $`\nu_i`$, and is never absent. A sector's
  label has a 1 for it where the integer $`\nu_i`$ is positive."""


def report(rules: RuleSet, drawings: str | None = None, progress: Progress = SILENT) -> Iterator[str]:
    """`drawings` is the Markdown that shows the graphs of the masters."""
    blocks = _blocks(rules, drawings, progress)
    return (f"\n{block}\n" if count else f"{block}\n" for count, block in enumerate(blocks))


def _blocks(rules: RuleSet, drawings: str | None, progress: Progress) -> Iterator[str]:
    solved, maps = rules.solved(), rules.maps()
    total = sum(len(entry.rules) for entry in solved.values())
    yield f"# Reduction rules for {', '.join(code(family.name) for family in rules.families)}"
    yield (
        f"{counted(total, 'rule')} in {counted(len(solved), 'non-zero sector')}, "
        + f"maps for {len(maps)} more, " * bool(maps)
        + f"and {counted(len(rules.basis), 'master')} {'with' if rules.symmetries else 'without'} symmetries."
        + " Only the sectors that a request needed were solved." * rules.is_partial
    )
    if rules.problems:
        yield "## Problems"
        yield "\n".join(f"- {code(problem)}" for problem in rules.problems)
    yield from family_blocks(rules.families)
    yield from master_blocks(rules, drawings)
    places = sorted(rules.entries, key=lambda place: (-place.family, place.order), reverse=True)
    for number in dict.fromkeys(place.family for place in places):
        yield from _overview(rules, [place for place in places if place.family == number])
    if solved:
        yield "## Notation"
        yield _NOTATION + f"\n{_OFFSETS}" * any(family.power_offsets for family in rules.families)
    progress.start("Writing rules", len(solved))
    for place in filter(solved.__contains__, places):
        yield f"## {_heading(rules, place)}"
        family = rules.families[place.family]
        yield from _sector(solved[place], family, TERMS_SHOWN if total <= MANY_RULES else TERMS_SHOWN_OF_MANY)
        progress.advance()


def _overview(rules: RuleSet, places: list[FamilySector]) -> Iterator[str]:
    """The sectors of one family: a picture, a table of those with rules, and one of those with maps."""
    number, masters = places[0].family, masters_by_sector(rules)
    family, entries = rules.families[number], {place: rules.entries[place] for place in places}
    yield f"## Sectors{_of_family(rules, number)}"
    yield from sector_picture(family, [master.sector for master in rules.basis if master.family == number])
    rows = [
        [link(family.label(place.sector), _heading(rules, place)), *sector_figures([entry], masters[place])]
        for place, entry in entries.items()
        if isinstance(entry, SectorRules)
    ]
    if rows:
        yield table(["sector", *COLUMNS], rows)
    if maps := [entry for entry in entries.values() if isinstance(entry, SectorMap)]:
        yield "### Mapped sectors"
        yield (
            "These need no rules. A shift of the momenta turns the lines of each into those of another sector, and its "
            "numerators into sums of that sector's denominators."
        )
        rows = [
            [family.label(m.sector), _target(rules, number, m), _shift(rules, family, m), _lines(family, m)]
            for m in maps
        ]
        yield table(["sector", "becomes", "shift", "lines"], rows)


def _target(rules: RuleSet, source: int, sector_map: SectorMap) -> str:
    place = FamilySector(sector_map.target_family, sector_map.target)
    label = rules.families[place.family].label(place.sector)
    shown = link(label, _heading(rules, place)) if isinstance(rules.entries[place], SectorRules) else label
    return shown + _of_family(rules, place.family) * (place.family != source)


def _shift(rules: RuleSet, family: Family, sector_map: SectorMap) -> str:
    """The momenta that change."""
    latex, target = Latex(family), rules.families[sector_map.target_family]
    old, new = ([*map(symbol, (*each.loop_momenta, *each.external_momenta))] for each in (family, target))
    images = (latex.combination(row, new) for row in sector_map.shift)
    return ", ".join(inline(rf"{q} \to {image}") for q, image in zip(old, images, strict=False) if image != q) or "none"


def _lines(family: Family, sector_map: SectorMap) -> str:
    latex, names = Latex(family), [f"D_{{{j + 1}}}" for j in range(sector_map.target.size)]
    images = (latex.combination(sector_map.images[i][:-1], names) for i in sector_map.sector.lines)
    return inline(f"({', '.join(f'D_{{{i + 1}}}' for i in sector_map.sector.lines)}) \\to ({', '.join(images)})")


def _heading(rules: RuleSet, place: FamilySector) -> str:
    return f"Sector {rules.families[place.family].label(place.sector)}{_of_family(rules, place.family)}"


def _of_family(rules: RuleSet, number: int) -> str:
    return f" of {code(rules.families[number].name)}" * (len(rules.families) > 1)


def _sector(rules: SectorRules, family: Family, max_terms: int) -> Iterator[str]:
    if rules.unsolved:
        yield f"**Incomplete.** The search reached its limit, and left {union(rules.unsolved)}."
    yield f"Irreducible points: {', '.join(map(point_text, rules.points)) or 'none'}."
    numbered = [*enumerate(rules.rules, 1)]
    for number, round_ in enumerate(rules.rounds, 1):
        found = [(count, rule) for count, rule in numbered if rule.round == number and not rule.dotless]
        yield f"### Round {number}"
        yield f"With the cutoff {inline(f'M_0 = {round_.cutoff}')}, this round found {counted(len(found), 'rule')}."
        for count, rule in found:
            yield from rule_blocks(rule, count, rules.sector, family, max_terms)
        yield f"**Irreducible set after round {number}:** {union(round_.irreducible)}"
    if special := [(count, rule) for count, rule in numbered if rule.dotless]:
        yield "### Rules that add no dots"
        yield "These are for the special points without dots, where they come first. None of their terms has a dot."
        for count, rule in special:
            yield from rule_blocks(rule, count, rules.sector, family, max_terms)
