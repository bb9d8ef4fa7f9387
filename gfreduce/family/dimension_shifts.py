"""An integral in d + 2 or d − 2 dimensions, as a sum of the family's integrals in d.

The measure is d^d l/(i π^(d/2)) for each loop and the metric is mostly minus. The denominators are taken as they are
written, with any sign and normalisation. Cuts and dependent lines need nothing of their own.
"""

from collections.abc import Callable, Sequence
from functools import cache
from math import prod
from operator import add

from gfreduce.algebra.polynomials import RationalFunction
from gfreduce.errors import InputError
from gfreduce.family.linear import Form, combination
from gfreduce.family.model import Family
from gfreduce.family.scalar_products import Matrix, generalised_inverse
from gfreduce.family.variations import Integrand
from gfreduce.lattice.sector import Indices


def lowered(family: Family) -> Callable[[Indices], Form]:
    """The function that gives I(ν) in d − 2 as a coefficient for each integral in d. These have L more dots.

    Tarasov's relation (hep-th/9606018): the Gaussian integral over the loop momenta gives U^(-d/2), and one more factor
    U(x) comes from U(∂/∂D) acting on the integrand.

    >>> from gfreduce.family.reader.file import read_family
    >>> tadpole = read_family("{loop_momenta: k, kinematics: {invariants: mm}, propagators: [k^2 - mm]}", "f.yaml")
    >>> {indices: str(c) for indices, c in lowered(tadpole)((1,)).items()}
    {(2,): '-1'}
    """
    integrand, loops = Integrand(family), range(len(family.loop_momenta))
    half = RationalFunction.of(family.ring.constant(1) / 2)
    matrix = [[integrand.zero for _ in loops] for _ in loops]
    for line, denominator in enumerate(family.denominators):
        for (a, b), coefficient in denominator.products:
            if b in loops:
                term = integrand.constant(coefficient * half) * integrand.symbol(line)
                matrix[a][b] += term
                matrix[b][a] += term
    u = integrand.shifts(_determinant(matrix))
    steps = _offset_steps(family, -2)

    def of(indices: Indices) -> Form:
        start = tuple(map(add, indices, steps))
        powers, one = family.powers(start), family.ring.constant(1)
        terms = []
        for shift, coefficient in u.items():
            # U is linear in the parameter of a square, but not in that of a line such as k·l.
            factors = (-power - k for power, step in zip(powers, shift, strict=True) for k in range(-step))
            raised = tuple(index - step for index, step in zip(start, shift, strict=True))
            terms.append((raised, coefficient * RationalFunction.of(prod(factors, start=one))))
        return combination(terms)

    return of


def raised(family: Family) -> Callable[[Indices], Form]:
    """The function that gives I(ν) in d + 2 as a coefficient for each integral in d. These have up to 2L numerators.

    Lee's relation (arXiv:0911.0252): with E independent external directions, the measure in d + 2 is that in d times
    the Gram determinant of the loop momenta's transverse parts, times (−2)^L / ((d − E) ⋯ (d − E − L + 1)).

    >>> from gfreduce.family.reader.file import read_family
    >>> tadpole = read_family("{loop_momenta: k, kinematics: {invariants: mm}, propagators: [k^2 - mm]}", "f.yaml")
    >>> {indices: str(c) for indices, c in raised(tadpole)((1,)).items()}
    {(1,): '(-2*mm)/(d)', (0,): '(-2)/(d)'}
    """
    integrand, loops = Integrand(family), len(family.loop_momenta)
    steps = _offset_steps(family, 2)

    @cache
    def insertion(externals: tuple[int, ...]) -> Form:
        inverse, rank = generalised_inverse([[family.gram[e][f] for f in externals] for e in externals])
        # Along a null vector of just these momenta, l·p need not vanish.
        if rank < len(externals) < len(family.gram):
            return insertion(tuple(range(len(family.gram))))
        along = [[integrand.products[a, loops + e] for e in externals] for a in range(loops)]
        dual = [[_dot(integrand, list(map(integrand.constant, row)), each) for row in inverse] for each in along]
        transverse = [
            [integrand.products[a, b] - _dot(integrand, along[a], dual[b]) for b in range(loops)] for a in range(loops)
        ]
        divisor = prod((family.ring.gen(0) - rank - k for k in range(loops)), start=family.ring.constant(1))
        factor = RationalFunction.of(family.ring.constant((-2) ** loops), divisor)
        return integrand.shifts(_determinant(transverse) * integrand.constant(factor))

    def of(indices: Indices) -> Form:
        start = tuple(map(add, indices, steps))
        return {tuple(map(add, start, shift)): c for shift, c in insertion(_externals(family, start)).items()}

    return of


def _externals(family: Family, indices: Indices) -> tuple[int, ...]:
    """The external momenta that an integrand holds, which give a shorter relation than all of them."""
    loops = len(family.loop_momenta)
    present = (line for line, power in zip(family.denominators, family.powers(indices), strict=True) if power)
    return tuple(sorted({b - loops for line in present for (_, b), _ in line.products if b >= loops}))


def _offset_steps(family: Family, by: int) -> Indices:
    """An offset that holds d follows it, which moves the line's index."""
    steps = [0] * family.size
    for line, offset in family.power_offsets:
        step = by * offset.derivative(0).leading_coefficient()
        if step.q != 1:
            raise InputError(
                f"the offset of line {line + 1} changes by {step} when {family.dimension} does by {by}, which leads "
                "out of the family. Declare an invariant for the offset, and give that its value with --at."
            )
        steps[line] = int(step.p)
    return tuple(steps)


def _dot(integrand: Integrand, u: Sequence[RationalFunction], v: Sequence[RationalFunction]) -> RationalFunction:
    return integrand.sum(x * y for x, y in zip(u, v, strict=True))


def _determinant(matrix: Matrix) -> RationalFunction:
    """By minors, which divides by nothing that holds a denominator."""

    @cache
    def minor(columns: tuple[int, ...]) -> RationalFunction:
        row = matrix[len(matrix) - len(columns)]
        if len(columns) == 1:
            return row[columns[0]]
        terms = [row[column] * minor(columns[:k] + columns[k + 1 :]) for k, column in enumerate(columns)]
        return sum((-term if k % 2 else term for k, term in enumerate(terms[1:], 1)), terms[0])

    return minor(tuple(range(len(matrix))))
