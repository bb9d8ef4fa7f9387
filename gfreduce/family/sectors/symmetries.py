"""Sectors with equal U + F, and the symmetries of a sector's own U + F."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations_with_replacement
from math import lcm, prod

from flint import fmpq

from gfreduce.algebra.polynomials import RationalFunction
from gfreduce.family.model import Denominator, Family
from gfreduce.family.sectors.canonical import Ordering, canonical_form
from gfreduce.family.sectors.symanzik import lee_pomeransky, restricted
from gfreduce.lattice.sector import Sector


@dataclass(frozen=True)
class SectorMap:
    """Line `source.lines[k]` becomes line `lines[k]`. This equates integrals without numerators only."""

    source: Sector
    lines: tuple[int, ...]
    ratios: tuple[Fraction, ...]
    """For each line, the normalisation of its image over its own."""

    def factor(self, indices: Sequence[int]) -> Fraction:
        """I(indices) is this factor times the integral with the powers moved to `lines`."""
        powers = (indices[line] for line in self.source.lines)
        return prod(map(pow, self.ratios, powers), start=Fraction(1))


def sector_maps(family: Family) -> list[SectorMap]:
    """The map from each sector to the lowest one of its class, and generators of the lowest one's own symmetries."""
    loops = len(family.loop_momenta)
    scales = [normalisation(denominator, loops) for denominator in family.denominators]
    normalised = list(map(_divided, family.denominators, scales))
    monomials = lee_pomeransky(normalised, loops, family.gram, family.top_sectors)
    lowest: dict[object, Ordering] = {}
    maps = []
    for sector in family.sectors:
        lines = sector.lines
        key, orderings = canonical_form(restricted(monomials, sector.mask), lines, family.cuts)
        if key in lowest:
            images = [min(_images(ordering, lowest[key]) for ordering in orderings)]
        else:
            lowest[key] = orderings[0]
            images = list(_generators(lines, (_images(ordering, orderings[0]) for ordering in orderings)))
        for image in images:
            ratios = tuple(scales[new] / scales[old] for old, new in zip(lines, image, strict=True))
            maps.append(SectorMap(sector, image, ratios))
    return maps


def normalisation(denominator: Denominator, loops: int) -> Fraction:
    """The rational c if the part that is quadratic in the loop momenta is c (Σ n_a l_a)², with coprime integers n.

    Any other denominator has 1: its sign says on which side its pole lies, so it must stay as it is written.
    """
    quadratic: dict[tuple[int, int], Fraction] = {}
    for (a, b), coefficient in denominator.products:
        if b < loops:
            if not (coefficient.numerator.is_constant() and coefficient.denominator.is_one()):
                return Fraction(1)
            number = coefficient.numerator.leading_coefficient()
            quadratic[a, b] = Fraction(int(number.p), int(number.q) * (1 if a == b else 2))
    first = next((a for a in range(loops) if (a, a) in quadratic), None)
    if first is None:
        return Fraction(1)
    square = quadratic[first, first]
    direction = [quadratic.get((first, b), Fraction(0)) / square for b in range(loops)]
    pairs = combinations_with_replacement(range(loops), 2)
    if any(quadratic.get((a, b), 0) != square * direction[a] * direction[b] for a, b in pairs):
        return Fraction(1)
    return square / lcm(*(component.denominator for component in direction)) ** 2


def _divided(denominator: Denominator, scale: Fraction) -> Denominator:
    divisor = RationalFunction.of(denominator.constant.ring.constant(fmpq(scale.numerator, scale.denominator)))
    products = tuple((key, coefficient / divisor) for key, coefficient in denominator.products)
    return Denominator(denominator.text, products, denominator.constant / divisor)


def _images(ordering: Ordering, target: Ordering) -> tuple[int, ...]:
    """Where the lines go, in their own order, when one canonical ordering is laid on another."""
    return tuple(new for _, new in sorted(zip(ordering, target, strict=True)))


def _generators(lines: tuple[int, ...], group: Iterable[tuple[int, ...]]) -> Iterator[tuple[int, ...]]:
    """Few elements that generate a group of permutations.

    Sorted, the elements that fix the first k lines come before all others. So an element is new exactly if it takes
    the first line that it moves out of that line's orbit under the elements before it.
    """
    orbits = {line: {line} for line in lines}
    for element in sorted(group):
        moves = [(old, new) for old, new in zip(lines, element, strict=True) if old != new]
        if moves and moves[0][1] not in orbits[moves[0][0]]:
            yield element
            for old, new in moves:
                joined = orbits[old] | orbits[new]
                orbits |= dict.fromkeys(joined, joined)
