"""Following products of denominators' factors from line to line."""

from collections.abc import Sequence
from functools import reduce

from flint import nmod_poly

from gfreduce.kernel.evaluation import Program, UnluckyPoint
from gfreduce.kernel.interpolation import RandomSum
from gfreduce.reconstruction.probes import Probes
from gfreduce.reconstruction.sections import Line, Section, section, sections_like


class Follower:
    """Finds the products of one degree that have some signatures in the sums. All its lines must be of one kind."""

    def __init__(
        self, probes: Probes, sums: Sequence[RandomSum], factors: Program, signatures: list[list[int]], degree: int
    ) -> None:
        self._probes, self._sums, self._factors = probes, sums, factors
        self._signatures, self._degree = signatures, degree
        self._first: Section | None = None

    def on(self, lines: Sequence[Line]) -> list[list[nmod_poly]]:
        """For each line, a multiple of each product. The first line tells how many points the others need."""
        found = []
        if self._first is None:
            self._first, lines = section(self._probes, lines[0], self._sums, self._factors), lines[1:]
            found.append(self._first)
        found += sections_like(self._first, self._probes, lines, self._sums, self._factors)
        return [self._products(each) for each in found]

    def _products(self, on_line: Section) -> list[nmod_poly]:
        one = nmod_poly([1], on_line.line.prime)
        parts = [{k: part for part, k in each.factor_squarefree()[1]} for each in on_line.denominators]
        products = []
        for signature in self._signatures:
            product = reduce(
                nmod_poly.gcd, (by_power.get(k, one) for by_power, k in zip(parts, signature, strict=True) if k)
            )
            for denominator, times in zip(on_line.denominators, signature, strict=True):
                if not times:
                    product //= product.gcd(denominator)
            if product.degree() != self._degree or not product[0]:
                raise UnluckyPoint("a factor changes its degree from line to line")
            products.append(product)
        return products
