"""Loops on the two sides of a cut. One side is complex conjugated, which only a family's prescriptions can say."""

from collections.abc import Iterable

from gfreduce.family.sectors.classes import SectorKey
from gfreduce.family.sectors.forms import Forms
from gfreduce.family.sectors.scalars import Vector, identity, independent, inverse, times
from gfreduce.family.sectors.symmetries import Symmetries


def exchanged_across_cuts(symmetries: Symmetries, places: Iterable[SectorKey]) -> list[int]:
    """The families without prescriptions in which cuts separate loops, and a symmetry exchanges those."""
    sides = list(map(_sides, symmetries.forms))
    exchanged = set()
    for number, mask in places:
        if number not in exchanged and len({*sides[number].values()}) > 1:
            lines = [line for line in range(mask.bit_length()) if mask >> line & 1]
            for line_map in symmetries.line_maps((number, mask)):
                # Nothing says which side of one family is which side of another.
                theirs = sides[number] if line_map.target[0] == number else {}
                if any(sides[number].get(a) != theirs.get(b) for a, b in zip(lines, line_map.lines, strict=True)):
                    exchanged.add(number)
    return sorted(exchanged)


def _sides(forms: Forms) -> dict[int, frozenset[int]]:
    """For each line that the cuts do not fix, the loops that lines connect it with once the cut momenta are fixed."""
    family = forms.family
    if family.prescriptions or not family.cuts:
        return {}
    momenta = {line: _loop_momenta(forms, line) for top in family.top_sectors for line in top.lines}
    fixed = [vector for line in family.cuts for vector in momenta[line]]
    vectors = [*fixed, *(vector for line in sorted(momenta) for vector in momenta[line]), *identity(forms.loops)]
    chosen = independent(vectors)
    solved = inverse(tuple(vectors[position] for position in chosen))
    assert solved is not None
    free = [k for k, position in enumerate(chosen) if position >= len(fixed)]
    sides: dict[int, frozenset[int]] = {}
    for line, vectors in momenta.items():
        if loops := frozenset(k for vector in vectors for k in free if times(vector, solved)[k]):
            joined = loops.union(*(side for side in sides.values() if side & loops))
            sides = {other: joined if side & joined else side for other, side in sides.items()} | {line: joined}
    return sides


def _loop_momenta(forms: Forms, line: int) -> list[Vector]:
    return [vector[: forms.loops] for product in forms.forms[line].products for vector in product]
