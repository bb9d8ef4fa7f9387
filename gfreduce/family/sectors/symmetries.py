"""The symmetries of a calculation: which sectors are shifts of lower ones, and which only share their U + F."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import islice
from math import prod
from typing import NamedTuple

from gfreduce.family.model import Family
from gfreduce.family.sectors.classes import Lines, SectorClass, SectorKey, sector_classes
from gfreduce.family.sectors.forms import Forms
from gfreduce.family.sectors.isometries import Isometries
from gfreduce.family.sectors.matching import elements
from gfreduce.family.sectors.scalars import Matrix
from gfreduce.family.sectors.shifts import Frame, shifts

_PERMUTATIONS_TRIED = 120
"""Of a sector's symmetries. For a connected graph nearly every one is a shift, so the first does."""
_SHIFTS_COMPARED = 4
"""A plan pays for each term of a numerator's image. With 1, 4 and 16 candidates the four-loop vacuum family's plan at
rank 3 has 235, 212 and 166 thousand terms, and finding its maps takes 0.09, 0.14 and 0.33 s."""


class LineMap(NamedTuple):
    """The k-th line of `source` becomes the line `lines[k]` of `target`. This equates integrals without numerators."""

    source: SectorKey
    target: SectorKey
    lines: Lines
    ratios: tuple[Fraction, ...]
    """For each line, the normalisation of its image over its own."""

    def factor(self, indices: Sequence[int]) -> Fraction:
        """I(indices) is this factor times the integral with the powers moved to `lines`."""
        return prod(map(pow, self.ratios, (power for power in indices if power > 0)), start=Fraction(1))


class Shift(NamedTuple):
    """q_a → Σ_b matrix[a][b] q_b takes a sector's lines to those of the lower sector `target`."""

    target: SectorKey
    matrix: Matrix


class Symmetries:
    """The classes are found at once, and the shifts of a class when one of its sectors is first asked for.

    >>> from gfreduce.family.reader.file import read_families
    >>> text = "{loop_momenta: [k, l], propagators: [k^2 - 1, l^2 - 1, (k + l)^2 - 1]}"
    >>> symmetries = Symmetries(read_families(text, "vacuum.yaml"))
    >>> [shift and shift.target for shift in map(symmetries.shift, [(0, 0b011), (0, 0b101), (0, 0b110), (0, 0b111)])]
    [None, (0, 3), (0, 3), None]
    """

    def __init__(self, families: Sequence[Family]) -> None:
        self.forms = list(map(Forms, families))
        self._classes = sector_classes(self.forms)
        self._isometries = Isometries(self.forms[0].gram)
        self._shifts: dict[SectorKey, Shift | None] = {}

    def shift(self, place: SectorKey) -> Shift | None:
        """The shift to the lowest sector that one was found to. That sector has no shift itself."""
        if place not in self._shifts and place in self._classes:
            self._find_shifts(self._classes[place])
        return self._shifts.get(place)

    def lowest(self, place: SectorKey) -> SectorKey:
        """Of the sectors with the same U + F."""
        return self._classes[place].lowest if place in self._classes else place

    def closure(self, places: set[SectorKey]) -> set[SectorKey]:
        """The sectors, and all that have the same U + F as one of them."""
        return places.union(*(each.members for each in {self._classes.get(place) for place in places} if each))

    def line_maps(self, place: SectorKey) -> list[LineMap]:
        """For the lowest sector of a class, generators of its own symmetries. For any other, a map to the lowest."""
        if (each := self._classes.get(place)) is None:
            return []
        lowest = each.lowest
        mine, theirs = each.members[place], each.members[lowest]
        images = [[theirs[k] for k in generator] for generator in each.generators] if place == lowest else [[*theirs]]
        ours, others = self.forms[place[0]].scales, self.forms[lowest[0]].scales
        return [
            LineMap(
                place,
                lowest,
                tuple(new for _, new in moves),
                tuple(Fraction(others[new], ours[old]) for old, new in moves),
            )
            for moves in (sorted(zip(mine, image, strict=True)) for image in images)
        ]

    def _find_shifts(self, each: SectorClass) -> None:
        targets: dict[SectorKey, Frame] = {}
        for place in sorted(each.members):
            forms = self.forms[place[0]]
            # A map multiplies out what lies outside its sector, but a line with an offset is a line at any index.
            shift = None if forms.family.power_offsets else self._sparsest(each, place, targets)
            self._shifts[place] = shift
            if shift is None and len(each.members) > 1 and (frame := Frame.of(forms, each.members[place])):
                targets[place] = frame

    def _sparsest(self, each: SectorClass, place: SectorKey, targets: dict[SectorKey, Frame]) -> Shift | None:
        source, best = self.forms[place[0]], None
        numerators = [form for line, form in enumerate(source.forms) if not place[1] >> line & 1]
        for reflect in (False, True) if targets else ():
            for shift in islice(self._candidates(each, place, targets, reflect), _SHIFTS_COMPARED):
                target = self.forms[shift.target[0]]
                terms = sum(target.length(form.shifted(shift.matrix)) for form in numerators)
                if best is None or terms < best[0]:
                    best = terms, shift
                if terms == len(numerators):
                    break
            if best:
                return best[1]
        return None

    def _candidates(
        self, each: SectorClass, place: SectorKey, targets: dict[SectorKey, Frame], reflect: bool
    ) -> Iterator[Shift]:
        forms, lines = self.forms[place[0]], each.members[place]
        for element in islice(elements(each.generators, len(lines)), _PERMUTATIONS_TRIED):
            for target, frame in targets.items():
                if source := Frame.of(forms, [lines[k] for k in element], frame.basis):
                    found = shifts(source, frame, self._isometries, reflect=reflect)
                    yield from (Shift(target, matrix) for matrix in found)
