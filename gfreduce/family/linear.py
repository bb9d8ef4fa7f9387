"""Linear equations over the rational functions of the invariants."""

from collections.abc import Callable, Iterable, Mapping

from gfreduce.algebra.polynomials import RationalFunction

Key = tuple[int, ...]

Form = dict[Key, RationalFunction]
"""A linear combination without zero coefficients. The empty key holds the constant term."""


def combination(terms: Iterable[tuple[Key, RationalFunction]]) -> Form:
    form: Form = {}
    for key, coefficient in terms:
        form[key] = form[key] + coefficient if key in form else coefficient
    return {key: coefficient for key, coefficient in form.items() if coefficient}


def difference(left: Form, right: Form) -> Form:
    return combination([*left.items(), *((key, -coefficient) for key, coefficient in right.items())])


def substituted(form: Form, values: Mapping[Key, Form]) -> Form:
    kept = [(key, coefficient) for key, coefficient in form.items() if key not in values]
    new = [(inner, form[key] * c) for key in form if key in values for inner, c in values[key].items()]
    return combination(kept + new)


class LinearSystem:
    """Equations `form = 0`, solved for their unknowns as they are added."""

    def __init__(self, is_unknown: Callable[[Key], bool]) -> None:
        self._is_unknown = is_unknown
        self.solution: dict[Key, Form] = {}
        """The unknowns that are solved for, in terms of the other keys."""

    def add(self, equation: Form) -> Form | None:
        """Solve for one more unknown and return None; if the equation has none left, return what remains of it."""
        rest = substituted(equation, self.solution)
        pivot = min(filter(self._is_unknown, rest), default=None)
        if pivot is None:
            return rest
        divisor = -rest.pop(pivot)
        solved = {pivot: {key: coefficient / divisor for key, coefficient in rest.items()}}
        self.solution = {key: substituted(value, solved) for key, value in self.solution.items()} | solved
        return None
