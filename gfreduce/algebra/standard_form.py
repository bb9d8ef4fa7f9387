"""From a recurrence on integrals to the paper's standard form: a differential equation for the generating function.

With s0 = 1 the generating function is G = Σ I[n] η^n / Π n_j!, where the product runs over the numerators.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from itertools import product
from math import prod
from typing import NamedTuple

from gfreduce.algebra.operator import Operator, ZeroIndex, braided
from gfreduce.algebra.polynomials import Polynomial
from gfreduce.lattice.face import Face
from gfreduce.lattice.sector import Point, Sector


class FinerIndex(NamedTuple):
    """The operator η^a ∂^b."""

    a: Point
    b: Point

    @property
    def operator_index(self) -> Point:
        return tuple(b - a for a, b in zip(self.a, self.b, strict=True))


@dataclass(frozen=True)
class StandardForm:
    """Σ terms[a, b] η^a ∂^b G = B, which is the recurrence times the zero-index operator `multiplier`.

    The coefficient of η^n in B is -Σ c_o(n) I[n + o] / Π n_j!, over those terms of `boundary` for which n + o lies in
    a subsector.
    """

    terms: Mapping[FinerIndex, Polynomial]
    boundary: Operator
    multiplier: ZeroIndex


def standard_form(recurrence: Operator, sector: Sector, face: Face | None = None) -> StandardForm:
    """The differential equation whose coefficient of η^n is the recurrence at n, for every n or for those on a face."""
    ring = next(iter(recurrence.terms.values())).context()
    values = (face or Face.lattice(sector.size)).values
    theta = [ring.gen(i) if value is None else ring.constant(value) for i, value in enumerate(values)]
    one = ring.constant(1)

    inside: dict[Point, tuple[ZeroIndex, ZeroIndex]] = {}
    multiplier = one
    for index, zero_index in recurrence.terms.items():
        if any(value is not None and value + step < 0 for value, step in zip(values, index, strict=True)):
            continue
        brought = prod((theta[i] + k for i, step in enumerate(index) for k in _brought(step, sector.has(i))), start=one)
        inside[index] = zero_index, brought
        missing = brought / brought.gcd(zero_index)
        multiplier *= missing / missing.gcd(multiplier) / missing.leading_coefficient()

    terms: dict[FinerIndex, Polynomial] = {}
    for index, (zero_index, brought) in inside.items():
        terms |= normal_ordered(zero_index * multiplier / brought, index)
    boundary = {
        index: zero_index * multiplier
        for index, zero_index in recurrence.terms.items()
        if any((values[line] or 0) + index[line] < 0 for line in sector.lines)
    }
    return StandardForm(terms, Operator(boundary), multiplier)


def normal_ordered(zero_index: ZeroIndex, index: Point) -> dict[FinerIndex, Polynomial]:
    """A zero-index operator times the representative operator of an index, with every η left of every ∂."""
    size, ring = len(index), zero_index.context()
    lowered, raised = [max(-step, 0) for step in index], [max(step, 0) for step in index]
    terms: defaultdict[Point, Polynomial] = defaultdict(lambda: ring.constant(0))
    for exponents, coefficient in braided(zero_index, lowered).terms():
        rest = ring.term(coefficient, (0,) * size + tuple(exponents[size:]))
        powers = [int(power) for power in exponents[:size]]
        for pairs in product(*(range(min(power, 1), power + 1) for power in powers)):
            terms[pairs] += rest * prod(map(_stirling, powers, pairs))
    return {
        FinerIndex(
            tuple(k + a for k, a in zip(pairs, lowered, strict=True)),
            tuple(k + b for k, b in zip(pairs, raised, strict=True)),
        ): coefficient
        for pairs, coefficient in sorted(terms.items())
        if not coefficient.is_zero()
    }


def _brought(step: int, line: bool) -> range:
    """The k of the factors n + k that a representative operator puts on I[n + step].

    On a line ∂ brings one for each step up. On a numerator the factorials cancel those, and η brings them instead.
    """
    return range(1, step + 1) if line else range(step + 1, 1)


@cache
def _stirling(power: int, k: int) -> int:
    """The coefficient of η^k ∂^k in (η∂)^power."""
    if k == 0 or k >= power:
        return int(k == power)
    return k * _stirling(power - 1, k) + _stirling(power - 1, k - 1)
