"""Which index vectors are integrals of a family."""

from collections.abc import Sequence

from gfreduce.algebra.sector import Sector, comma_separated
from gfreduce.algebra.spelling import quoted
from gfreduce.errors import InputError
from gfreduce.family.model import MAX_INDEX, Family


def check_integral(family: Family, indices: Sequence[int]) -> None:
    """Raise InputError unless the indices lie in a top sector or below one. The caller adds the place."""
    if any(abs(power) > MAX_INDEX for power in indices):
        raise InputError(f"an index is too large: the limit is {MAX_INDEX:,} in either direction.")
    if len(indices) != family.size:
        raise InputError(
            f"{quoted(comma_separated(indices))} has {len(indices)} {'index' if len(indices) == 1 else 'indices'}, "
            f"but the family has {family.size}. Give one for each propagator and ISP."
        )
    sector = Sector.of(indices)
    if any(top.contains(sector) for top in family.top_sectors):
        return
    for line in sector.lines:
        if not any(top.has(line) for top in family.top_sectors):
            raise InputError(
                f"index {line + 1} of {comma_separated(indices)} is positive, but {family.denominators[line].text} is "
                "an ISP. Give it an index of 0 or less, or make it a propagator of a top sector and solve again."
            )
    raise InputError(
        f"{comma_separated(indices)} lies in the sector {family.label(sector)}, outside the family's top sectors "
        f"({', '.join(map(family.label, family.top_sectors))}). Add it to top_sectors and solve again."
    )
