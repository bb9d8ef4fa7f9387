"""Sums of integrals in another dimension, as sums in the dimension d."""

from collections.abc import Callable, Iterator, Sequence

from gfreduce.algebra.polynomials import RationalFunction
from gfreduce.errors import InputError
from gfreduce.family.model import Family
from gfreduce.lattice.integral import Integral
from gfreduce.lattice.sector import Indices
from gfreduce.planning.substitution import projected
from gfreduce.reduction.request import Sum, collected

_Operator = Callable[[Indices], dict[Indices, RationalFunction]]


def check_step(step: int) -> None:
    if step % 2:
        raise InputError(f"the step {step} is odd. Integrals are related only across an even one, such as 2 or -2.")


class Shifts:
    """Applies the operators of the families, each of which is made when it is first needed."""

    def __init__(self, families: Sequence[Family]) -> None:
        self._families = families
        self._operators: dict[tuple[int, int], _Operator] = {}

    def of(self, terms: Sum, step: int) -> Sum:
        """The sum in d + step, where its prefactors are taken too. Their ring must hold the families' symbols."""
        check_step(step)
        for _ in range(abs(step) // 2):
            terms = collected(self._stepped(terms, 2 if step > 0 else -2))
        return terms

    def _stepped(self, terms: Sum, step: int) -> Iterator[tuple[Integral, RationalFunction]]:
        dimension = self._families[0].dimension
        for (family, indices), prefactor in terms.items():
            ring = prefactor.ring
            prefactor = prefactor.substituted(ring, {dimension: ring.gen(ring.variable_to_index(dimension)) + step})
            for image, factor in self._operator(family, step)(indices).items():
                yield Integral(family, image), prefactor * projected(factor, ring)

    def _operator(self, family: int, step: int) -> _Operator:
        from gfreduce.family.dimension_shifts import lowered, raised

        if (family, step) not in self._operators:
            self._operators[family, step] = (raised if step > 0 else lowered)(self._families[family])
        return self._operators[family, step]
