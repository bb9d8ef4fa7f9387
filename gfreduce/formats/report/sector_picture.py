"""A Mermaid picture of a family's sectors, which shows less the more there are."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise

from gfreduce.family.model import Family
from gfreduce.formats.report.summary import counted
from gfreduce.lattice.sector import Sector

MAX_NODES = 30


def sector_picture(family: Family, sectors_of_masters: Sequence[Sector]) -> Iterator[str]:
    """A caption, and the picture as a fenced block."""
    masters = Counter(sectors_of_masters)
    main = [sector for sector in family.sectors if masters[sector] or sector in family.top_sectors]
    if len(family.sectors) <= MAX_NODES:
        caption, lines = "The non-zero sectors.", _graph(family, family.sectors, masters)
    elif len(main) <= MAX_NODES:
        caption, lines = "The top sectors and the sectors with masters.", _graph(family, main, masters)
    else:
        caption, lines = "The non-zero sectors, by their number of lines.", _levels(family.sectors, masters)
    yield f"{caption} Arrows lead to subsectors."
    yield "\n".join(["```mermaid", "flowchart TD", *(f"  {line}" for line in lines), "```"])


def _graph(family: Family, sectors: Sequence[Sector], masters: Counter[Sector]) -> Iterator[str]:
    for sector in reversed(sectors):
        label = family.label(sector)
        yield (
            f's{sector.mask}["{label}<br>{counted(masters[sector], "master")}"]'
            if masters[sector]
            else f's{sector.mask}(["{label}"])'
        )
    for sector in reversed(sectors):
        below = [other for other in sectors if other != sector and sector.contains(other)]
        for other in below:
            if not any(between != other and between.contains(other) for between in below):
                yield f"s{sector.mask} --> s{other.mask}"


def _levels(sectors: Sequence[Sector], masters: Counter[Sector]) -> Iterator[str]:
    levels = sorted({len(sector.lines) for sector in sectors}, reverse=True)
    for level in levels:
        counts = [masters[sector] for sector in sectors if len(sector.lines) == level]
        yield (
            f'l{level}["{counted(level, "line")}: {counted(len(counts), "sector")}<br>'
            f'{counted(sum(counts), "master")} in {sum(map(bool, counts))} of them"]'
        )
    yield from (f"l{upper} --> l{lower}" for upper, lower in pairwise(levels))
