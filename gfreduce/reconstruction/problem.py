"""What is reconstructed: the outputs of a program, as functions of some of its variables."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import count
from random import Random
from typing import NamedTuple

from gfreduce.algebra.primes import fourier_primes, sample_prime
from gfreduce.kernel.evaluation import Program
from gfreduce.kernel.interpolation import Chart
from gfreduce.planning.variables import Variables

_SEARCH_DEPTH = 40
"""Roots of unity of this order number the monomials of a search. Only a few dozen primes have them."""

_LATER_DEPTH = 28


class Problem(NamedTuple):
    program: Program
    variables: Variables
    free: tuple[int, ...]
    """The variables that are interpolated in. That of a series is not among them."""
    rows: Sequence[Sequence[int]]
    """The outputs that each row of the table needs."""
    columns: Sequence[Sequence[int]]
    """Groups of outputs with similar denominators, such as the coefficients of one master. They cover all."""

    def plain_chart(self, random: Random) -> Chart:
        """Modulo a prime of no special form, for which small fractions are easiest to recognise."""
        return next(self._charts(map(sample_prime, count(random.getrandbits(30))), random))

    def search_chart(self, random: Random) -> Chart:
        return next(self._charts(fourier_primes(_SEARCH_DEPTH, random), random))

    def charts(self, random: Random) -> Iterator[Chart]:
        """Modulo distinct primes, which are not those of `search_chart`."""
        return self._charts(fourier_primes(_LATER_DEPTH, random), random)

    def _charts(self, primes: Iterable[int], random: Random) -> Iterator[Chart]:
        numbers = [part for value in self.variables.at.values() if value for part in value.as_integer_ratio()]
        for prime in primes:
            if all(number % prime for number in numbers):
                yield Chart(prime, self.variables.point(prime, random), self.free)
