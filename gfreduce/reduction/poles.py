"""The dimensions in which masters may have poles."""

from collections.abc import Sequence

from gfreduce.algebra.polynomials import RationalFunction
from gfreduce.family.model import Family
from gfreduce.planning.substitution import symbols_in
from gfreduce.planning.variables import Variables


def pole_notice(families: Sequence[Family], variables: Variables) -> str | None:
    """A warning if the dimension is a number at which masters may have poles.

    A subgraph of l loops brings Gamma functions of l d/2, and of l d where a line is linear or on its mass shell.
    """
    name = families[0].dimension
    try:
        value = variables.fixed(variables.image(name))
    except ZeroDivisionError:
        return None
    if symbols_in(value):
        return None
    number = value.numerator.leading_coefficient()
    for family in families:
        loops = len(family.loop_momenta)
        if family.power_offsets or (number / 2).q <= (loops if _is_massless(family) else 2 * loops):
            return (
                f"Warning: the masters may have poles at {name}={number}, so a coefficient that vanishes there, and is "
                f"left out, can still contribute. For such terms, use --at {name}={number}-2*eps with --series."
            )
    return None


def _is_massless(family: Family) -> bool:
    """Whether every line is the square of a momentum, which is if its products complete its constant to one."""
    loops, zero = len(family.loop_momenta), RationalFunction.of(family.ring.constant(0))
    four = RationalFunction.of(family.ring.constant(4))
    for line in {line for top in family.top_sectors for line in top.lines}:
        denominator = family.denominators[line]
        products = dict(denominator.products)
        if (a := next((a for a, b in products if a == b), None)) is None:
            return False
        legs = [(b - loops, c) for (first, b), c in products.items() if first == a and b >= loops]
        square = sum((x * y * family.gram[i][j] for i, x in legs for j, y in legs), zero)
        if square - four * products[a, a] * denominator.constant:
            return False
    return True
