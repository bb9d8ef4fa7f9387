"""The kernel's test of polynomial equations. The headers in src/critical/ document it."""

from collections.abc import Sequence

from gfreduce.kernel import _core

Equation = Sequence[tuple[tuple[int, ...], int]]
"""For each term, the variables that it is the product of, and its coefficient modulo the prime."""


def has_finitely_many_zeros(equations: Sequence[Equation], *, variables: int, prime: int, budget: int) -> bool:
    """True only if a Gröbner basis proves it within `budget` products. False leaves it open.

    >>> circle, chord = [((0, 0), 1), ((1, 1), 1), ((), 100)], [((0,), 1), ((1,), 2)]
    >>> [has_finitely_many_zeros(each, variables=2, prime=101, budget=1000) for each in ([circle], [circle, chord])]
    [False, True]
    """
    return _core.has_finitely_many_zeros(prime, variables, equations, budget)
