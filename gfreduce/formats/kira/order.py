"""Kira's order of integrals, whose least independent ones are its masters.

Source: `Integral::to_weight` and `Topology::sector_weight_table` in Kira 3.1.
"""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

from gfreduce.algebra.polynomials import Polynomial, polynomial_ring
from gfreduce.errors import InputError
from gfreduce.family.model import Denominator, Family
from gfreduce.family.reader.yaml_tree import Entry
from gfreduce.formats.kira.project import Project, propagator_parts
from gfreduce.formats.kira.sectors import dots, integrals_of, rank
from gfreduce.lattice.sector import Indices, Sector
from gfreduce.parsing.polynomials import parse_rational

_BY_NUMBER = 4
"""Orderings up to this one sort sectors by their number alone. The next four sort them by their lines first."""


class FamilyOrder(NamedTuple):
    """The order within one family. Between families, the one that is defined first is lower.

    >>> order = FamilyOrder(1, permutation=(0, 1, 2), tops=(Sector(0b011, 3),))
    >>> sorted([(2, 1, 0), (1, 1, -2), (1, 2, 0), (1, 0, 0)], key=order.key)
    [(1, 0, 0), (1, 1, -2), (1, 2, 0), (2, 1, 0)]
    """

    ordering: int
    """Kira's `integral_ordering`."""
    permutation: tuple[int, ...]
    """The positions of the denominators, in the order in which they are compared."""
    tops: tuple[Sector, ...]

    @classmethod
    def of(cls, project: Project, name: str, family: Family, ordering: int) -> "FamilyOrder":
        tops = tuple(project.top_sectors(name)) or (Sector((1 << family.size) - 1, family.size),)
        return cls(ordering, _permutation(project, name, family, tops), tops)

    def sector_key(self, sector: Sector) -> tuple[int, ...]:
        number = sum(1 << place for place, position in enumerate(self.permutation) if sector.has(position))
        if self.ordering <= _BY_NUMBER:
            return (number,)
        return len(sector.lines), not any(top.contains(sector) for top in self.tops), number

    def key(self, indices: Indices) -> tuple[int, ...]:
        """Numerators are lower on the left, and dots on the right."""
        permuted = [indices[position] for position in self.permutation]
        return (
            *self.sector_key(Sector.of(indices)),
            *self._layer_key(dots(indices), rank(indices)),
            *(power for power in permuted if power <= 0),
            *(power for power in permuted if power > 0),
        )

    def ascending(self, sector: Sector, bound: int) -> Iterator[Indices]:
        """The integrals of a sector whose dots and rank are each at most `bound`."""
        for layer in sorted(product(range(bound + 1), repeat=2), key=lambda layer: self._layer_key(*layer)):
            yield from sorted(integrals_of(sector, *layer), key=self.key)

    def _layer_key(self, dots: int, rank: int) -> tuple[int, int]:
        return [(dots, rank), (rank, dots), (dots + rank, dots), (dots + rank, rank)][(self.ordering - 1) % _BY_NUMBER]


def _permutation(project: Project, name: str, family: Family, tops: Sequence[Sector]) -> tuple[int, ...]:
    given, option = (project.families[name][key] for key in ("permutation", "permutation_option"))
    if not given.is_empty:
        if not option.is_empty:
            raise option.error("'permutation_option' and 'permutation' exclude each other. Keep one of the two.")
        listed = [word.integer(0, family.size) for word in given.words()]
        positions = tuple(number - min(listed) for number in listed)
        if sorted(positions) != [*range(family.size)]:
            raise given.error(f"'permutation' must hold each number from 1 to {family.size} once.")
        return positions
    masses = [propagator_parts(entry)[1] for entry in project.families[name]["propagators"].items()]
    choice = 1 if option.is_empty else option.integer(1, 4)

    def simplicity(line: int) -> tuple[int, ...]:
        """Options 1 and 3 compare the length first, and 2 and 4 the mass. Options 3 and 4 prefer what is harder."""
        length = _length(family.denominators[line], masses[line], family, project)
        massive = int(masses[line].text().strip() != "0")
        counts = (*length, massive) if choice % 2 else (massive, *length)
        return counts if choice <= 2 else tuple(-count for count in counts)

    lines = {line for top in tops for line in top.lines}
    return *sorted(sorted(lines), key=simplicity), *(line for line in range(family.size) if line not in lines)


def _length(denominator: Denominator, mass: Entry, family: Family, project: Project) -> tuple[int, int, int]:
    """Its terms with two loop momenta, with one and with none.

    Kira counts these before it sees that a mass and an external invariant are one symbol, so they do not cancel.
    """
    loops = len(family.loop_momenta)
    mixed = sum(len(function.numerator) for (_, b), function in denominator.products if b >= loops)
    ones = {name: family.ring.constant(1) for name in project.invariants if name not in family.symbols}
    try:
        squared = parse_rational(mass.text(), polynomial_ring([*project.invariants])).substituted(family.ring, ones)
    except InputError:
        constant = len(denominator.constant.numerator)
    else:
        parts = (squared.numerator, (denominator.constant + squared).numerator)
        numbers = [_number(part) for part in parts]
        constant = sum(len(part - number) for part, number in zip(parts, numbers, strict=True))
        constant += numbers[0] != numbers[1]
    return sum(b < loops for (_, b), _ in denominator.products), mixed, constant


def _number(polynomial: Polynomial) -> Polynomial:
    """The term without symbols."""
    ring = polynomial.context()
    return ring.constant(polynomial[(0,) * ring.nvars()])
