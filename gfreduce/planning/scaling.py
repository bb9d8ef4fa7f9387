"""Dimensional analysis of the seed equations, which spares a reconstruction one variable."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache
from math import gcd
from operator import mul, sub
from typing import NamedTuple

from flint import fmpz_mat

from gfreduce.algebra.polynomials import RationalFunction
from gfreduce.family.model import Family

_Vector = tuple[int, ...]


class Scaling(NamedTuple):
    """Grades of the variables that make every identity homogeneous. They let one, the `unit`, be set to one."""

    unit: int
    grades: _Vector


def find_scaling(
    families: Sequence[Family],
    images: Sequence[RationalFunction],
    strides: Sequence[int],
    values: Sequence[Fraction | None],
) -> Scaling | None:
    """`images` gives the families' symbols in terms of the variables, and `values` the variables that are fixed."""
    count = len(strides)
    # The grade of each of the families' symbols, as a linear form in those of the variables.
    forms = [_difference(image.numerator.monoms()[0], image.denominator.monoms()[0]) for image in images]
    conditions = {forms[0], *(tuple(int(k == i) for k in range(count)) for i, value in enumerate(values) if value)}
    for part in (part for image in images for part in (image.numerator, image.denominator)):
        first, *others = part.monoms()
        conditions |= {_difference(other, first) for other in others}
    for family in families:
        solutions = _nullspace(_equation_conditions(family, forms, strides), count + family.size)
        conditions |= set(_nullspace([solution[:count] for solution in solutions], count))
    for solution in _nullspace(sorted(conditions), count):
        # With a unit of a larger grade than some variable's, m² - s would fall into the factors m - 1 and m + 1.
        common = gcd(*(grade for grade, value in zip(solution, values, strict=True) if value is None))
        if units := [i for i in range(count) if values[i] is None and 0 < abs(solution[i]) == common]:
            scale = gcd(*solution) * (1 if solution[units[0]] > 0 else -1)
            return Scaling(units[0], tuple(grade // scale for grade in solution))
    return None


def _equation_conditions(family: Family, forms: Sequence[_Vector], strides: Sequence[int]) -> list[_Vector]:
    """An equation's terms have one grade. The unknowns are the grades of the variables and the denominators."""
    columns = list(zip(zip(*forms, strict=True), strides, strict=True))

    @cache
    def grade(exponents: _Vector) -> _Vector:
        return tuple(int(sum(map(mul, exponents, column))) // stride for column, stride in columns)

    def differences() -> Iterator[_Vector]:
        for equation in family.seed_equations:
            terms = [
                (*grade(e), *(-k for k in term.shift)) for term in equation.terms for e in term.coefficient.monoms()
            ]
            yield from (_difference(other, terms[0]) for other in terms[1:])

    return sorted(set(differences()))


def _difference(left: Sequence[int], right: Sequence[int]) -> _Vector:
    return tuple(map(int, map(sub, left, right)))


def _nullspace(rows: Sequence[Sequence[int]], width: int) -> list[_Vector]:
    basis, count = fmpz_mat([list(row) for row in rows] or [[0] * width]).nullspace()
    return [tuple(int(basis[row, column]) for row in range(width)) for column in range(count)]
