"""The check that a shift of the dimension by two, and one back, leave the masters as they were."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from math import comb
from random import Random

from flint import fmpq

from gfreduce.algebra.polynomials import RationalFunction, residue
from gfreduce.errors import CheckError, InputError
from gfreduce.family.dimension_shifts import lowered, raised
from gfreduce.family.linear import Form
from gfreduce.family.model import Family
from gfreduce.family.scalar_products import generalised_inverse
from gfreduce.lattice.integral import Integral
from gfreduce.lattice.sector import Indices
from gfreduce.planning.planner import PlanTooLargeError
from gfreduce.reduction.identities import PointReduction
from gfreduce.rules.model import RuleSet
from gfreduce.verification.field import PRIME
from gfreduce.verification.names import integral_name

MOST_TERMS = 500_000
"""Where a plan passes this, the masters with more lines are left out."""

_MOST_MONOMIALS = 10_000
"""In the Baikov polynomial, were it dense. That admits two loops with any legs, and three with two."""

_Operator = Callable[[Indices], Form]


def check_shifts(rules: RuleSet, values: Sequence[int]) -> str:
    """Tarasov's relation, which adds dots, and then Lee's, which adds numerators, on a random sum of masters.

    The two have nothing in common. Neither is an IBP identity in one dimension, so a false zero or a false symmetry can
    show here although all of those hold.
    """
    if any(_monomials(family) > _MOST_MONOMIALS for family in rules.families):
        return "Dimension shifts: not checked, since their operators are too long in so large a family."
    if any(generalised_inverse(f.gram)[1] < len(f.gram) and not f.gram_relations for f in rules.families):
        return "Dimension shifts: not checked, since they use the relations of a vanishing Gram determinant."
    families = [_at_kinematics(family, values) for family in rules.families]
    try:
        down, up = list(map(lowered, families)), list(map(raised, families))
    except InputError:
        return "Dimension shifts: there are none, since a power offset would lead out of the family."
    random, count = Random("shifts"), 0
    with suppress(PlanTooLargeError):
        above, here = _Step(rules, down, [values[0] + 2, *values[1:]]), _Step(rules, up, values)
        for lines in sorted({len(master.sector.lines) for master in rules.basis}):
            given = {master: random.randrange(1, PRIME) for master in rules.basis if len(master.sector.lines) == lines}
            back = here.of(above.of(given))
            if wrong := [master for master in rules.basis if back.get(master) != given.get(master)]:
                raise CheckError(
                    f"A sum of the masters with {lines} lines, shifted to d + 2 and back, has another coefficient of "
                    f"{integral_name(rules, wrong[-1])} than before."
                )
            count += len(given)
    return f"Dimension shifts: {count} of {len(rules.basis)} masters are the same after a shift to d + 2 and back."


class _Step:
    """Writes integrals of a neighbouring dimension through the masters at one point."""

    def __init__(self, rules: RuleSet, operators: Sequence[_Operator], values: Sequence[int]) -> None:
        self._operators, self._values = operators, values
        self._reduction = PointReduction(rules, values, PRIME, MOST_TERMS)

    def of(self, terms: Mapping[Integral, int]) -> dict[Integral, int]:
        total: Counter[Integral] = Counter()
        for (family, indices), prefactor in terms.items():
            for image, factor in self._operators[family](indices).items():
                total[Integral(family, image)] += prefactor * residue(_value(factor, self._values), PRIME)
        return self._reduction.reduce([{integral: value % PRIME for integral, value in total.items()}])[0]


def _at_kinematics(family: Family, values: Sequence[int]) -> Family:
    """With numbers in its denominators and its Gram matrix, which makes the operators far shorter."""

    def number(function: RationalFunction) -> RationalFunction:
        return RationalFunction.of(family.ring.constant(_value(function, values)))

    denominators = (
        replace(each, products=tuple((pair, number(c)) for pair, c in each.products), constant=number(each.constant))
        for each in family.denominators
    )
    gram = tuple(tuple(map(number, row)) for row in family.gram)
    return replace(family, denominators=tuple(denominators), gram=gram)


def _value(function: RationalFunction, values: Sequence[int]) -> fmpq:
    return function.numerator(*values) / function.denominator(*values)


def _monomials(family: Family) -> int:
    loops = len(family.loop_momenta)
    degree = loops + min(loops, len(family.external_momenta))
    return comb(family.size + degree, degree)
