"""Sets of dependent lines whose product has no meaning.

A linear relation among denominators is an identity among integrals wherever those are defined. Two kinds of relation
without a constant term show that they are not, and used all the same, they would set true integrals to zero.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from gfreduce.algebra.polynomials import RationalFunction
from gfreduce.family.linear import Form, LinearSystem
from gfreduce.family.model import Family
from gfreduce.family.scalar_products import null_products, solved
from gfreduce.lattice.sector import Sector
from gfreduce.messages import quoted


class Undefined(NamedTuple):
    """No integral that has all of the `lines` is defined."""

    lines: tuple[int, ...]
    cause: str
    """A clause that names the lines."""
    cure: str


def undefined_products(family: Family, lines: Iterable[int]) -> list[Undefined]:
    """The least sets among the given lines that cannot be propagators of one integral."""
    nulls = null_products(family)
    if not solved(family.denominators, range(family.size), nulls).relations:
        return []
    # A power that is no integer is regulated analytically, and the relation holds.
    regulated = {line for line, a in family.power_offsets if not a.is_constant() or a.leading_coefficient().q != 1}
    uncut = [line for line in lines if line not in family.cuts and line not in regulated]
    if family.cuts and _vanishing_sums(family, family.cuts, nulls):
        cause = "the cut lines are linearly dependent, so the product of their delta functions is not defined"
        return [Undefined(family.cuts, cause, "Cut only independent lines.")]
    found = list(_vanishing_lines(family, uncut, nulls))
    rest = [line for line in uncut if all(line not in each.lines for each in found)]
    return found + list(_pinches(family, rest, nulls))


def defined_parts(sector: Sector, undefined: Sequence[Undefined]) -> list[Sector]:
    """Subsectors that hold none of the undefined products, among which are all the largest."""
    masks = [sector.mask]
    for each in undefined:
        bits = [1 << line for line in each.lines]
        masks = [mask & ~bit for mask in masks for bit in (bits if mask & sum(bits) == sum(bits) else [0])]
        masks = list(dict.fromkeys(masks))
    return [Sector(mask, sector.size) for mask in masks]


def _vanishing_lines(family: Family, lines: Iterable[int], nulls: Sequence[Form]) -> Iterator[Undefined]:
    for line in lines:
        name = f"line {line + 1}, {quoted(family.denominators[line].text)},"
        if _vanishing_sums(family, [line], nulls):
            cause = f"{name} is the product with a vector that is orthogonal to every external momentum"
            yield Undefined((line,), cause, "Regulate it with 'power_offsets', which makes such integrals zero.")
        elif family.cuts and _vanishing_sums(family, [*family.cuts, line], nulls):
            yield Undefined((line,), f"{name} vanishes on the cut", "Put its power on the cut line instead.")


def _pinches(family: Family, lines: Iterable[int], nulls: Sequence[Form]) -> Iterator[Undefined]:
    """Linear lines of which a sum with positive multipliers vanishes, as x + i0 and −x + i0 do: their poles pinch."""
    loops = len(family.loop_momenta)
    linear = [line for line in lines if all(b >= loops for (_, b), _ in family.denominators[line].products)]
    relations = _vanishing_sums(family, linear, nulls)
    related = sorted({key[0] for relation in relations for key in relation})
    for count in range(2, len(related) - len(relations) + 2):
        for chosen in combinations(related, count):
            sums = _vanishing_sums(family, chosen, nulls)
            if len(sums) == 1 and len(sums[0]) == count:
                signs = {_sign(multiplier) * family.line_prescriptions[line] for (line,), multiplier in sums[0].items()}
                if signs in ({1}, {-1}):
                    numbers = ", ".join(str(line + 1) for line in chosen[:-1])
                    cause = f"the poles of the linear lines {numbers} and {chosen[-1] + 1} pinch each other"
                    yield Undefined(chosen, cause, "If they are meant to have the same i0, change the sign of one.")


def _vanishing_sums(family: Family, lines: Iterable[int], nulls: Sequence[Form]) -> list[Form]:
    """A basis of the linear combinations of the lines that are zero."""
    constants = LinearSystem(lambda key: not key)
    relations = solved(family.denominators, lines, nulls).relations.values()
    return [rest for relation in relations if (rest := constants.add(relation)) is not None]


def _sign(multiplier: RationalFunction) -> int:
    """0 if it depends on the invariants."""
    if not (multiplier.numerator.is_constant() and multiplier.denominator.is_one()):
        return 0
    return 1 if multiplier.numerator.leading_coefficient() > 0 else -1
