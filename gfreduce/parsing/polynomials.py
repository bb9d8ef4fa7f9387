"""Polynomials and rational functions from their text."""

import re
from collections.abc import Callable, Iterable
from functools import cache
from operator import add

from gfreduce.algebra.arithmetic import Arithmetic, pairwise
from gfreduce.algebra.polynomials import Polynomial, RationalFunction, Ring
from gfreduce.errors import InputError
from gfreduce.messages import quoted, suggestion
from gfreduce.parsing.expression import parse
from gfreduce.parsing.syntax import ExpressionError, Name, Negative, Node, Number, Power, Product, Sum

_FEW_TERMS = re.compile("(?:[-+]?[^-+]++){1,50}")


def parse_rational(text: str, ring: Ring) -> RationalFunction:
    """The rational function of the ring's symbols that a text spells. Raises ExpressionError."""
    if (polynomial := parse_expanded(text, ring)) is not None:
        return RationalFunction.of(polynomial)
    return parse(text, ring.names()).fold(rational_visitor(ring))


def parse_polynomial(text: str, ring: Ring) -> Polynomial:
    function = parse_rational(text, ring)
    if not function.denominator.is_one():
        raise ExpressionError(f"{quoted(text)} is not a polynomial.")
    return function.numerator


def rational_visitor(ring: Ring) -> Callable[[Node, list[RationalFunction]], RationalFunction]:
    """What `Expression.fold` needs to evaluate a tree."""
    arithmetic = Arithmetic()
    one = ring.constant(1)
    symbols = {name: RationalFunction(symbol, one) for name, symbol in zip(ring.names(), ring.gens(), strict=True)}

    power_of_symbol = cache(lambda name, exponent: arithmetic.power(symbols[name], exponent))

    def visit(node: Node, values: list[RationalFunction]) -> RationalFunction:
        match node:
            case Name():
                if node.name not in symbols:
                    raise InputError(_unknown(node.name, symbols))
                return symbols[node.name]
            case Number():
                return RationalFunction(ring.constant(node.value), one)
            case Power(children=(Name(name=name),)) if values[0] is symbols.get(name):
                return power_of_symbol(name, node.exponent)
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


def parse_expanded(text: str, ring: Ring) -> Polynomial | None:
    """The polynomial, if the text is spelt as `polynomial_text` spells it. Long ones need no tree: FLINT reads them."""
    if not ring.nvars() or not _expanded_spelling(ring).fullmatch(text):
        return None
    # FLINT adds terms one by one, which is quick only for short sums.
    return pairwise(add, [Polynomial(piece.removeprefix("+"), ring) for piece in _FEW_TERMS.findall(text)])


@cache
def _expanded_spelling(ring: Ring) -> re.Pattern[str]:
    power = rf"(?:{'|'.join(map(re.escape, ring.names()))})\b(?:\^[1-9][0-9]{{0,2}})?"
    term = rf"(?:[0-9]+(?:/[1-9][0-9]*)?|{power})(?:\*{power}){{0,{ring.nvars()}}}"
    return re.compile(rf"-?{term}(?:[-+]{term})*+")


def _unknown(name: str, known: Iterable[str]) -> str:
    return f"is not one of the symbols ({', '.join(known) or 'none'}).{suggestion(name, known)}"
