"""The scalar products in terms of the denominators, and the linear relations among the denominators."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from gfreduce.algebra.polynomials import RationalFunction
from gfreduce.family.linear import Form, Key, LinearSystem, combination, difference
from gfreduce.family.model import Denominator, Family

Matrix = Sequence[Sequence[RationalFunction]]


class Solved(NamedTuple):
    """Forms in which the key (i,) is the denominator at position i."""

    products: dict[Key, Form]
    """Each q_a·q_b that holds a loop momentum, through independent denominators."""
    relations: dict[int, Form]
    """For each of the other denominators, a form that vanishes and in which it has the coefficient 1."""


def solved(denominators: Sequence[Denominator], order: Iterable[int], vanishing: Iterable[Form] = ()) -> Solved:
    """Takes the denominators in the given order, each as independent unless those before it fix it.

    The `vanishing` combinations of scalar products count as zero.
    """
    system = LinearSystem(lambda key: len(key) == 2)
    for form in vanishing:
        system.add(form)
    rests = ((position, system.add(definition(denominators[position], position))) for position in order)
    relations = {position: rest for position, rest in rests if rest is not None}
    return Solved(system.solution, relations)


def definition(denominator: Denominator, position: int) -> Form:
    """The denominator's own key less its value, which is a form that vanishes."""
    one = RationalFunction.of(denominator.constant.ring.constant(1))
    return difference({(position,): one}, dict([*denominator.products, ((), denominator.constant)]))


def null_products(family: Family) -> list[Form]:
    """The products l·v of each loop momentum with each external vector v that is orthogonal to all external momenta.

    They vanish as factors of an integrand: by Lorentz covariance the integral of l^μ is a combination of the external
    momenta. A momentum that is light-like, but not orthogonal to all others, is no such v.
    """
    loops = len(family.loop_momenta)
    null_vectors = _solved_gram(family.gram)[1] if family.gram_relations else []
    return [{(a, loops + b): c for (b,), c in v.items()} for v in null_vectors for a in range(loops)]


def generalised_inverse(gram: Matrix) -> tuple[Matrix, int]:
    """A matrix H such that x = H y solves G x = y whenever anything does, and the rank of G."""
    solution, null_vectors = _solved_gram(gram)
    positions = range(len(gram))
    zero = [row[0] - row[0] for row in gram]
    inverse = [[solution.get((b, b), {}).get((a,), zero[a]) for a in positions] for b in positions]
    return inverse, len(gram) - len(null_vectors)


def _solved_gram(gram: Matrix) -> tuple[dict[Key, Form], list[Form]]:
    """The solution of G x = y, and the conditions on y, which are G's null vectors. (b, b) is x_b, and (a,) is y_a."""
    system = LinearSystem(lambda key: len(key) == 2)
    conditions = []
    for a, row in enumerate(gram):
        minus_one = RationalFunction.of(row[0].ring.constant(-1))
        if rest := system.add(combination([((a,), minus_one), *(((b, b), entry) for b, entry in enumerate(row))])):
            conditions.append(rest)
    return system.solution, conditions
