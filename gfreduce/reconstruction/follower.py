"""Following products of denominators' factors from ray to ray."""

from collections.abc import Sequence
from functools import reduce

from flint import nmod_poly

from gfreduce.kernel.evaluation import Program, UnluckyPoint
from gfreduce.kernel.interpolation import RandomSum
from gfreduce.reconstruction.probes import Probes
from gfreduce.reconstruction.sections import Ray, Section, section, sections_like


class Follower:
    """Finds the products of one degree that have some signatures in the sums. All its rays must be of one kind."""

    def __init__(
        self, probes: Probes, sums: Sequence[RandomSum], factors: Program, signatures: list[list[int]], degree: int
    ) -> None:
        self._probes, self._sums, self._factors = probes, sums, factors
        self._signatures, self._degree = signatures, degree
        self._first: Section | None = None

    def on(self, rays: Sequence[Ray]) -> list[list[nmod_poly]]:
        """For each ray, a multiple of each product. The first ray tells how many points the others need."""
        found = []
        if self._first is None:
            self._first, rays = section(self._probes, rays[0], self._sums, self._factors), rays[1:]
            found.append(self._first)
        found += sections_like(self._first, self._probes, rays, self._sums, self._factors)
        return [self._products(each) for each in found]

    def _products(self, on_ray: Section) -> list[nmod_poly]:
        one = nmod_poly([1], on_ray.ray.prime)
        parts = [{k: part for part, k in each.factor_squarefree()[1]} for each in on_ray.denominators]
        products = []
        for signature in self._signatures:
            product = reduce(
                nmod_poly.gcd, (by_power.get(k, one) for by_power, k in zip(parts, signature, strict=True) if k)
            )
            for denominator, times in zip(on_ray.denominators, signature, strict=True):
                if not times:
                    product //= product.gcd(denominator)
            if product.degree() != self._degree or not product[0]:
                raise UnluckyPoint("a factor changes its degree from ray to ray")
            products.append(product)
        return products
