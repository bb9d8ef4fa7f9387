"""Which index vectors are integrals of a family, and which labels are its sectors."""

import re
from collections.abc import Sequence

from gfreduce.errors import InputError
from gfreduce.family.dependence import undefined_products
from gfreduce.family.model import MAX_INDEX, Family
from gfreduce.lattice.sector import Sector, comma_separated
from gfreduce.messages import quoted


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
    for each in undefined_products(family, sector.lines):
        raise InputError(f"{comma_separated(indices)} is not defined: {each.cause}. {each.cure}")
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


def read_sector(label: str, width: int, size: int) -> Sector:
    """Without its `b`, a short string of digits could be Kira's number of a sector, so it must have the full width."""
    text = label.strip()
    digits = text.removeprefix("b")
    if re.fullmatch("[01]+", digits) and (width if digits == text else 1) <= len(digits) <= size:
        return Sector(int(digits[::-1], 2), size)
    advice = f"Write a 0 or a 1 for each of the {width} lines, with line 1 on the left."
    if re.fullmatch("[0-9]{1,10}", text) and int(text) < 1 << width:
        advice += f" Kira's sector number {int(text)} is {f'{int(text):0{width}b}'[::-1]}."
    raise InputError(f"{quoted(text)} is not a sector of this family. {advice}")
