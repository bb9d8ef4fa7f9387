"""The momentum and the mass of a line, read off its denominator."""

from dataclasses import dataclass
from itertools import product
from math import lcm

from flint import fmpq

from gfreduce.algebra.polynomials import RationalFunction
from gfreduce.family.model import Family

Momentum = tuple[RationalFunction, ...]
"""The coefficients of the independent external momenta."""


@dataclass(frozen=True)
class Flow:
    """The momentum q of a line whose denominator is a multiple of q² - `mass_squared`, or is linear in q."""

    loops: tuple[int, ...]
    """The coefficients of the loop momenta, which are coprime."""
    external: Momentum
    mass_squared: RationalFunction | None
    """None for a linear line."""


def flow_of(family: Family, position: int) -> Flow | None:
    """None if the denominator depends on more than one combination of the loop momenta, as `k1*k2` does."""
    denominator, loops = family.denominators[position], len(family.loop_momenta)
    zero, two = _number(family, 0), _number(family, 2)
    # Twice the symmetric matrix of the products, in the rows of the loop momenta.
    rows = [[zero] * (loops + len(family.external_momenta)) for _ in range(loops)]
    for (a, b), coefficient in denominator.products:
        rows[a][b] += coefficient
        if b < loops:
            rows[b][a] += coefficient
    a, b = next((a, b) for a, row in enumerate(rows) for b, entry in enumerate(row) if entry)
    ratios = [row[b] / rows[a][b] for row in rows]
    if not all(ratio.numerator.is_constant() and ratio.denominator.is_constant() for ratio in ratios):
        return None
    if any(x - ratio * y for row, ratio in zip(rows, ratios, strict=True) for x, y in zip(row, rows[a], strict=True)):
        return None
    numbers = [ratio.numerator.leading_coefficient() if ratio else fmpq(0) for ratio in ratios]
    scale = lcm(*(int(number.q) for number in numbers))
    integers = tuple(int(number * scale) for number in numbers)
    if not rows[a][a]:
        return Flow(integers, (zero,) * len(family.external_momenta), None)
    factor = rows[a][a] / two / _number(family, scale**2)
    external = tuple(entry / rows[a][a] * _number(family, scale) for entry in rows[a][loops:])
    return Flow(integers, external, square(family, external) - denominator.constant / factor)


def square(family: Family, momentum: Momentum) -> RationalFunction:
    present = [i for i, coefficient in enumerate(momentum) if coefficient]
    terms = (momentum[i] * momentum[j] * family.gram[i][j] for i, j in product(present, repeat=2))
    return sum(terms, _number(family, 0))


def _number(family: Family, number: int) -> RationalFunction:
    return RationalFunction.of(family.ring.constant(number))
