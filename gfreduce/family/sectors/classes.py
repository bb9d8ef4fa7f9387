"""The classes of sectors with equal U + F, over all families of a calculation."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from random import Random

from gfreduce.family.model import Family
from gfreduce.family.sectors.forms import Forms
from gfreduce.family.sectors.matching import ColouredSector, Permutation
from gfreduce.family.sectors.values import PRIME, SymanzikValues

SectorKey = tuple[int, int]
"""The number of a family, and the mask of one of its sectors."""

Lines = tuple[int, ...]


@dataclass(eq=False)
class SectorClass:
    """Sectors with equal U + F, each with its lines in an order in which they correspond."""

    first: SectorKey
    """The member that was met first, whose lines are in rising order."""
    coloured: ColouredSector
    members: dict[SectorKey, Lines] = field(default_factory=dict)

    @cached_property
    def lowest(self) -> SectorKey:
        """To be asked once all members are known."""
        return min(self.members)

    @cached_property
    def generators(self) -> list[Permutation]:
        """Of the symmetries of every member, as permutations of the places in its order of lines."""
        return self.coloured.generators()


def sector_classes(forms: Sequence[Forms]) -> dict[SectorKey, SectorClass]:
    """The class of each non-zero sector. One that lacks a line with a power offset has none: that line is never absent.

    A match of two sectors matches their subsectors too. So, going down, only top sectors and the subsectors of each
    class's first member are compared, which for the five-loop vacuum family is a tenth of them.
    """
    classifier, levels = _Classifier(forms), defaultdict[int, set[SectorKey]](set)
    for number, each in enumerate(forms):
        offsets = each.family.offset_mask
        for sector in each.family.sectors:
            if sector.mask & offsets == offsets:
                levels[sector.mask.bit_count()].add((number, sector.mask))
    above: list[SectorClass] = []
    classes: dict[SectorKey, SectorClass] = {}
    for count in sorted(levels, reverse=True):
        level = levels[count]
        for each_class in above:
            number, mask = each_class.first
            for position, line in enumerate(each_class.members[each_class.first]):
                if (place := (number, mask ^ 1 << line)) in level:
                    if place not in classes:
                        classes[place] = classifier.add(place)
                    _inherit(each_class, position, place, classes)
        for place in sorted(level - classes.keys()):
            classes[place] = classifier.add(place)
        above = list(dict.fromkeys(classes[place] for place in sorted(level)))
    return classes


def _inherit(parents: SectorClass, gone: int, child: SectorKey, classes: dict[SectorKey, SectorClass]) -> None:
    """Without its line at the position `gone`, each parent is in the class of the first one's child."""
    children = classes[child]
    positions = [parents.members[parents.first].index(line) for line in children.members[child]]
    for (number, mask), lines in parents.members.items():
        if (place := (number, mask ^ 1 << lines[gone])) not in classes:
            classes[place] = children
            children.members[place] = tuple([lines[position] for position in positions])


class _Classifier:
    def __init__(self, forms: Sequence[Forms]) -> None:
        self._values = list(map(SymanzikValues, forms))
        self._colours = [line_colours(each.family, each.scales) for each in forms]
        self._classes: defaultdict[tuple[int, ...], list[SectorClass]] = defaultdict(list)

    def add(self, place: SectorKey) -> SectorClass:
        number, mask = place
        lines = tuple(line for line in range(mask.bit_length()) if mask >> line & 1)
        coloured = ColouredSector(self._values[number], lines, self._colours[number])
        alike = self._classes[coloured.invariant]
        for each in alike:
            if (permutation := each.coloured.match(coloured)) is not None:
                each.members[place] = tuple(lines[position] for position in permutation)
                return each
        alike.append(SectorClass(place, coloured, {place: lines}))
        return alike[-1]


def line_colours(family: Family, scales: Sequence[int | Fraction]) -> list[int]:
    """Random numbers that are equal for lines that may be exchanged, in any two families.

    Such lines agree in being cut, in their prescription and in their power offset. With an offset they also agree in
    their normalisation, whose power would not be rational. A cut line has no prescription.
    """
    offsets = {line: (str(offset), str(scales[line])) for line, offset in family.power_offsets}
    signs = ["cut" if line in family.cuts else sign for line, sign in enumerate(family.line_prescriptions)]
    kinds = (repr((len(family.loop_momenta), sign, offsets.get(line))) for line, sign in enumerate(signs))
    return [Random(kind).randrange(PRIME) for kind in kinds]
