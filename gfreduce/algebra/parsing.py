"""Polynomials and rational functions from their text."""

from collections.abc import Callable, Iterable

from gfreduce.algebra.arithmetic import Arithmetic
from gfreduce.algebra.expression import parse
from gfreduce.algebra.polynomials import Polynomial, RationalFunction, Ring
from gfreduce.algebra.spelling import quoted, suggestion
from gfreduce.algebra.syntax import ExpressionError, Name, Negative, Node, Number, Power, Product, Sum
from gfreduce.errors import InputError


def parse_rational(text: str, ring: Ring) -> RationalFunction:
    """The rational function of the ring's symbols that a text spells. Raises ExpressionError."""
    return parse(text, ring.names()).fold(rational_visitor(ring))


def parse_polynomial(text: str, ring: Ring) -> Polynomial:
    function = parse_rational(text, ring)
    if not function.denominator.is_one():
        raise ExpressionError(f"{quoted(text)} is not a polynomial.")
    return function.numerator


def rational_visitor(ring: Ring) -> Callable[[Node, list[RationalFunction]], RationalFunction]:
    """What `Expression.fold` needs to evaluate a tree, or those parts of it that hold no calls."""
    arithmetic = Arithmetic()
    one = ring.constant(1)
    symbols = {name: RationalFunction(symbol, one) for name, symbol in zip(ring.names(), ring.gens(), strict=True)}

    def visit(node: Node, values: list[RationalFunction]) -> RationalFunction:
        match node:
            case Name():
                if node.name not in symbols:
                    raise InputError(_unknown(node.name, symbols))
                return symbols[node.name]
            case Number():
                return RationalFunction(ring.constant(node.value), one)
            case Power():
                return arithmetic.power(values[0], node.exponent)
            case Product():
                return arithmetic.product(values)
            case Negative():
                return -values[0]
            case Sum():
                return arithmetic.sum(values)
        raise InputError("is not a rational function. Write products with '*'.")

    return visit


def _unknown(name: str, known: Iterable[str]) -> str:
    return f"is not one of the symbols ({', '.join(known) or 'none'}).{suggestion(name, known)}"
