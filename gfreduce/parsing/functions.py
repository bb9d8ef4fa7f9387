"""The functions that are only arithmetic: Mathematica's full form, and FORM's quotients and powers."""

from collections.abc import Callable
from functools import reduce
from typing import NamedTuple

from gfreduce.algebra.structures import Atom, Kind
from gfreduce.parsing.dialects import MATHEMATICA
from gfreduce.parsing.linear import Algebra, Value


class Function(NamedTuple):
    """With another number of arguments, or in other brackets, the name is that of an opaque function."""

    counts: range
    brackets: str
    value: Callable[[Algebra, list[Value]], Value] | None
    """None for a power, which may be opaque."""


def _quotient(algebra: Algebra, values: list[Value]) -> Value:
    return algebra.product(values[0], algebra.inverse(values[1])) if values[1:] else values[0]


def _reciprocal(algebra: Algebra, values: list[Value]) -> Value:
    return algebra.inverse(values[0])


def _product(algebra: Algebra, values: list[Value]) -> Value:
    return reduce(algebra.product, values, algebra.polynomial(algebra.one))


def _difference(algebra: Algebra, values: list[Value]) -> Value:
    return algebra.sum([*values[:-1], algebra.negative(values[-1])])


def _complex(algebra: Algebra, values: list[Value]) -> Value:
    return algebra.sum([values[0], algebra.product(algebra.atom(Atom("I", Kind.CONSTANT, MATHEMATICA)), values[1])])


_ONE, _TWO, _ANY = range(1, 2), range(2, 3), range(1 << 62)

QUOTIENT = Function(range(1, 3), "([", _quotient)
FUNCTIONS = {
    "rat": QUOTIENT,
    "num": Function(_ONE, "([", _quotient),
    "den": Function(_ONE, "([", _reciprocal),
    "denom_": Function(_ONE, "([", _reciprocal),
    "pow": Function(_TWO, "(", None),
    "Power": Function(_TWO, "[", None),
    "Plus": Function(_ANY, "[", Algebra.sum),
    "Times": Function(_ANY, "[", _product),
    "Minus": Function(_ONE, "[", _difference),
    "Subtract": Function(_TWO, "[", _difference),
    "Divide": Function(_TWO, "[", _quotient),
    "Rational": Function(_TWO, "[", _quotient),
    "Complex": Function(_TWO, "[", _complex),
}
