"""The permutations of lines that take one sector's U + F to another's.

By Pak's criterion (arXiv:1111.0868) they equate the integrals without numerators. They are found as the isomorphisms
of graphs are, by individualisation and refinement (McKay and Piperno, arXiv:1301.1493). Here a line's colour is also
the value of its Feynman parameter, and the gradient of U + F at that point refines it. Once all colours differ, they
are a random point, at which different polynomials agree only by a chance of about 2^-55.
"""

from collections import Counter
from collections.abc import Iterator, Sequence

from gfreduce.family.sectors.values import PRIME, SymanzikValues

Permutation = tuple[int, ...]
"""The k-th line of one sector goes to the line at place `permutation[k]` of the other."""

_Colours = tuple[int, ...]


class ColouredSector:
    """A sector's lines, each with a colour that a symmetry must keep."""

    def __init__(self, values: SymanzikValues, lines: Sequence[int], colours: Sequence[int]) -> None:
        self._values, self._lines = values, values.of_lines(lines)
        self._refinements: dict[_Colours, _Colours] = {}
        self._colours = self._refined(tuple(colours[line] for line in lines))

    @property
    def invariant(self) -> _Colours:
        """Equal for sectors that match, and seldom for others."""
        return tuple(sorted(self._colours))

    def match(self, other: "ColouredSector") -> Permutation | None:
        return next(self._matches(self._colours, other, other._colours), None)

    def generators(self) -> list[Permutation]:
        """Of the permutations that keep U + F: those of a line's stabiliser, and enough to give that line's orbit."""
        return self._generators(self._colours)

    def _generators(self, colours: _Colours) -> list[Permutation]:
        if not (cell := _cell(colours)):
            return []
        fixed = self._singled(colours, cell[0])
        found = self._generators(fixed)
        for place in cell:
            if place not in _orbit(cell[0], found):
                element = next(self._matches(fixed, self, self._singled(colours, place)), None)
                found += [] if element is None else [element]
        return found

    def _matches(self, mine: _Colours, other: "ColouredSector", theirs: _Colours) -> Iterator[Permutation]:
        if sorted(mine) != sorted(theirs):
            return
        if not (cell := _cell(mine)):
            yield tuple(map(theirs.index, mine))
            return
        fixed = self._singled(mine, cell[0])
        for place in _cell(theirs):
            yield from self._matches(fixed, other, other._singled(theirs, place))

    def _singled(self, colours: _Colours, place: int) -> _Colours:
        return self._refined((*colours[:place], _mixed(colours[place]), *colours[place + 1 :]))

    def _refined(self, start: _Colours) -> _Colours:
        if start not in self._refinements:
            colours, count = start, 0
            while count < len({*colours}):
                count = len({*colours})
                value, gradient = self._values.at(self._lines, colours)
                colours = tuple(
                    [_mixed(c + _mixed(g + value[0]) + value[1]) for c, g in zip(colours, gradient, strict=True)]
                )
            self._refinements[start] = colours
        return self._refinements[start]


def _mixed(number: int) -> int:
    """A scrambling that is no polynomial map of low degree modulo the prime: the last step of SplitMix64."""
    number = (number ^ number >> 30) * 0xBF58476D1CE4E5B9 & 0xFFFFFFFFFFFFFFFF
    number = (number ^ number >> 27) * 0x94D049BB133111EB & 0xFFFFFFFFFFFFFFFF
    return (number ^ number >> 31) % PRIME


def _cell(colours: _Colours) -> list[int]:
    """The places of the least colour that several lines have."""
    shared = min((colour for colour, count in Counter(colours).items() if count > 1), default=None)
    return [place for place, colour in enumerate(colours) if colour == shared]


def _orbit(place: int, generators: Sequence[Permutation]) -> set[int]:
    orbit = {place}
    while new := {generator[each] for generator in generators for each in orbit} - orbit:
        orbit |= new
    return orbit


def elements(generators: Sequence[Permutation], size: int) -> Iterator[Permutation]:
    """The whole group, starting with the identity and the shortest products.

    >>> list(elements([(1, 2, 0)], 3))
    [(0, 1, 2), (1, 2, 0), (2, 0, 1)]
    """
    found = [tuple(range(size))]
    seen = {*found}
    for element in found:
        yield element
        for generator in generators:
            if (product := tuple(generator[place] for place in element)) not in seen:
                seen.add(product)
                found.append(product)
