"""The check of a sector's map, from the two families' denominators alone."""

from collections.abc import Sequence
from operator import mul
from random import Random

from flint import nmod_mat

from gfreduce.algebra.polynomials import RationalFunction
from gfreduce.errors import CheckError
from gfreduce.family.model import Family
from gfreduce.rules.model import FamilySector, RuleSet, SectorMap
from gfreduce.verification.field import PRIME, Sample
from gfreduce.verification.names import sector_name

_Row = tuple[RationalFunction, ...]


def check_maps(rules: RuleSet, samples: Sequence[Sample]) -> str:
    maps, check = rules.maps(), _MapCheck(samples)
    for place, entry in maps.items():
        target = FamilySector(entry.target_family, entry.target)
        is_lower = target in rules.entries and target.order < place.order
        if fault := check.fault(place.family, entry) if is_lower else "its target is not a lower sector with rules":
            raise CheckError(f"The map of sector {sector_name(rules, place)} is false: {fault}.")
    return (
        f"Maps: {len(maps)} of {len(maps)} have a Jacobian of modulus 1, keep the external scalar products, "
        "and give the stated image of every denominator."
    )


def unlike(family: Family, line: int, other: Family, image: int) -> str | None:
    """Why no symmetry may take the one line to the other, whatever their momenta are."""
    if (line in family.cuts) != (image in other.cuts):
        return "it exchanges a cut line with an uncut one"
    if line not in family.cuts and family.line_prescriptions[line] != other.line_prescriptions[image]:
        return "it exchanges lines with different prescriptions"
    if dict(family.power_offsets).get(line) != dict(other.power_offsets).get(image):
        return "it exchanges lines with different power offsets"
    return None


class _MapCheck:
    """Both sides of each image are linear in the scalar products, so they are compared at random values of those."""

    def __init__(self, samples: Sequence[Sample]) -> None:
        self._samples = samples
        self._residues: dict[int, tuple[_Row, list[int]]] = {}
        self._products = [_random_products(sample) for sample in samples]
        self._lines = [[*_denominators(s, products), 1] for s, products in zip(samples, self._products, strict=True)]

    def fault(self, family: int, entry: SectorMap) -> str | None:
        source, target = self._samples[family], self._samples[entry.target_family]
        loops, products = len(source.family.loop_momenta), self._products[entry.target_family]
        shift, images = list(map(self._row, entry.shift)), list(map(self._row, entry.images))
        if {len(shift), loops + len(source.gram), *map(len, shift)} != {len(products)}:
            return "its shift has not one row and one column for each momentum"
        if len(images) != source.family.size or {*map(len, images)} != {target.family.size + 1}:
            return "it has not one image for each denominator"
        if source.family.power_offsets or target.family.power_offsets:
            return "a line with a power offset cannot be multiplied out"
        if any(any(row[:loops]) for row in shift[loops:]):
            return "it adds a loop momentum to an external one"
        if int(nmod_mat([row[:loops] for row in shift[:loops]], PRIME).det()) not in (1, PRIME - 1):
            return "its Jacobian is not 1 or -1"
        matrix = nmod_mat(shift, PRIME)
        moved = [list(map(int, row)) for row in (matrix * nmod_mat(products, PRIME) * matrix.transpose()).tolist()]
        if [row[loops:] for row in moved[loops:]] != source.gram:
            return "it changes the scalar products of the external momenta"
        lines = self._lines[entry.target_family]
        for line, (value, image) in enumerate(zip(_denominators(source, moved), images, strict=True), 1):
            if value != sum(map(mul, image, lines)) % PRIME:
                return f"denominator {line} does not become its stated image"
        return _fault_of_lines(source.family, target.family, entry, images)

    def _row(self, row: _Row) -> list[int]:
        """Maps share their rows. Each is kept here, so that no other can take its identity."""
        if id(row) not in self._residues:
            self._residues[id(row)] = row, [self._samples[0].rational(entry) if entry else 0 for entry in row]
        return self._residues[id(row)][1]


def _fault_of_lines(family: Family, other: Family, entry: SectorMap, images: Sequence[list[int]]) -> str | None:
    reached = [[j for j, value in enumerate(images[line]) if value] for line in entry.sector.lines]
    if sorted(reached) != [[line] for line in entry.target.lines]:
        return "it does not take lines to multiples of lines, one to one"
    for line, (image,) in zip(entry.sector.lines, reached, strict=True):
        if fault := unlike(family, line, other, image):
            return fault
        is_linear = all(b >= len(family.loop_momenta) for (_, b), _ in family.denominators[line].products)
        if is_linear and images[line][image] != 1:
            return "it changes the factor of a linear line, whose sign says on which side its pole lies"
    return None


def _random_products(sample: Sample) -> list[list[int]]:
    """The matrix of all scalar products, with random values for those that hold a loop momentum."""
    random, loops = Random("maps"), len(sample.family.loop_momenta)
    products = [[0] * (loops + len(sample.gram)) for _ in range(loops)] + [[0] * loops + row for row in sample.gram]
    for a in range(loops):
        for b in range(a, len(products)):
            products[a][b] = products[b][a] = random.randrange(PRIME)
    return products


def _denominators(sample: Sample, products: Sequence[Sequence[int]]) -> list[int]:
    return [
        sum([c * products[a][b] for (a, b), c in line.items()], constant) % PRIME
        for line, constant in zip(sample.products, sample.constants, strict=True)
    ]
