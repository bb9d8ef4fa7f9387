"""The keys of a family that name its sectors, cuts and masters, and the limits of the search."""

from collections.abc import Iterable, Mapping, Sequence

from gfreduce.errors import InputError
from gfreduce.family.integrals import check_integral, read_sector
from gfreduce.family.model import DEFAULT_CUTOFF, DEFAULT_MAX_CUTOFF, MAX_INDEX, Family
from gfreduce.family.reader.yaml_tree import Entry
from gfreduce.lattice.sector import Indices, Sector, comma_separated
from gfreduce.messages import quoted
from gfreduce.runtime.progress import Progress

MAX_LINES = 20
MAX_CUTOFF = 100
MAX_MASTERS = 100_000


def read_top_sectors(fields: Mapping[str, Entry], size: int) -> tuple[Sector, ...]:
    """The top sectors, without those that lie in another."""
    propagators = len(fields["propagators"].items())
    tops = {_sector(entry, propagators, size): entry for entry in fields["top_sectors"].words()}
    tops = tops or {Sector((1 << propagators) - 1, size): fields["propagators"]}
    for top, entry in tops.items():
        if not top.mask:
            raise entry.error("a top sector needs at least one line.")
        if top.lines[-1] >= propagators:
            raise entry.error(f"line {top.lines[-1] + 1} of this sector is an ISP. List it under 'propagators'.")
    if len({line for top in tops for line in top.lines}) > MAX_LINES:
        raise fields["propagators"].error(
            f"the top sectors hold more lines than the limit of {MAX_LINES}. List the numerators under 'isps'."
        )
    return maximal(tops)


def maximal(sectors: Iterable[Sector]) -> tuple[Sector, ...]:
    """The sectors that lie in no other, in their order."""
    distinct = dict.fromkeys(sectors)
    kept: list[Sector] = []
    for sector in sorted(distinct, key=lambda sector: sector.rank, reverse=True):
        if not any(other.contains(sector) for other in kept):
            kept.append(sector)
    return tuple(sector for sector in distinct if sector in kept)


def read_cuts(fields: Mapping[str, Entry], tops: Sequence[Sector]) -> tuple[int, ...]:
    propagators = len(fields["propagators"].items())
    cuts = sorted({entry.integer(1, propagators) - 1 for entry in fields["cuts"].words()})
    if not any(all(map(top.has, cuts)) for top in tops):
        raise fields["cuts"].error("no top sector holds all the cut lines, so every integral is zero. Count from 1.")
    return tuple(cuts)


def read_master_counts(entry: Entry, tops: Sequence[Sector]) -> tuple[tuple[Sector, int], ...]:
    if entry.is_empty:
        return ()
    if isinstance(entry.value, str):
        if len(tops) > 1:
            raise entry.error("one count is ambiguous for several top sectors. Write 'masters: {sector: count, ...}'.")
        return ((tops[0], entry.integer(0, MAX_MASTERS)),)
    if isinstance(entry.value, list) and not isinstance(entry.value[0].value, dict):
        raise entry.error("'masters' is a count, or a map from sector to count. List integrals as 'preferred_masters'.")
    counts: dict[Sector, int] = {}
    for key, count in entry.pairs():
        sector = _sector(key, max(top.mask.bit_length() for top in tops), tops[0].size)
        if not any(top.contains(sector) for top in tops):
            raise key.error(f"the sector {quoted(key.text())} lies in no top sector. Remove or correct it.")
        if sector in counts:
            raise key.error(f"the sector {quoted(key.text())} is given twice. Keep one count.")
        counts[sector] = count.integer(0, MAX_MASTERS)
    return tuple(counts.items())


def read_preferred_masters(entry: Entry, family: Family) -> tuple[Indices, ...]:
    masters: dict[Indices, Entry] = {}
    nonzero = set(family.sectors)
    for item in entry.items():
        indices = tuple(word.integer(-MAX_INDEX, MAX_INDEX) for word in item.words())
        if len(indices) == 1 < family.size:
            raise item.error("each preferred master is a list of indices in its own brackets, as in [[1, 1, 0]].")
        try:
            check_integral(family, indices)
        except InputError as error:
            raise item.error(str(error)) from None
        if Sector.of(indices) not in nonzero:
            raise item.error(f"the preferred master {comma_separated(indices)} is zero. Remove it.")
        if indices in masters:
            raise item.error(f"{comma_separated(indices)} is given twice, first at {masters[indices].place}. Keep one.")
        masters[indices] = item
    return tuple(masters)


def read_cutoffs(fields: Mapping[str, Entry], progress: Progress) -> tuple[int, int]:
    """The cutoff at the start, and the highest."""
    start, highest = fields["cutoff"], fields["max_cutoff"]
    cutoff = DEFAULT_CUTOFF if start.is_empty else start.integer(1, MAX_CUTOFF)
    limit = DEFAULT_MAX_CUTOFF if highest.is_empty else highest.integer(1, MAX_CUTOFF)
    if cutoff > limit and not start.is_empty:
        progress.notice(f"{start.place}: 'cutoff' is above 'max_cutoff', so the search starts at {limit}.")
    return min(cutoff, limit), limit


def _sector(entry: Entry, width: int, size: int) -> Sector:
    text = entry.text()
    try:
        return read_sector(text, width, size)
    except InputError as error:
        raise entry.error(str(error)) from None
