"""The parser of formulas: a family's momenta and values, and the polynomials of a rules file.

They hold no functions, and get a tree. Amplitudes have a richer language, which `grammar` reads.

sum     = product {("+" | "-") product}
product = signed {["*" | "/"] signed}
signed  = {"+" | "-"} power ["." power]
power   = atom [("^" | "**") integer]
atom    = number | name | "(" sum ")"
"""

import re
from collections.abc import Callable, Container
from typing import NamedTuple, NoReturn, TypeVar

from flint import fmpq, fmpz

from gfreduce.errors import InputError
from gfreduce.messages import NAME, plain, quoted
from gfreduce.parsing.dialects import CLOSING
from gfreduce.parsing.syntax import Dot, ExpressionError, Name, Negative, Node, Number, Power, Product, Sum, fold
from gfreduce.runtime.collector import without_collection

T = TypeVar("T")

MAX_NESTING = 100
MAX_EXPONENT = 100_000

# A number may start with a point, unless the point follows something that it could join as a scalar product.
_TOKEN = re.compile(
    rf"\s*+(?:(?P<number>(?:[0-9]+\.?[0-9]*|(?<![\w)])\.[0-9]+)(?:[eE][-+]?[0-9]+)?)|(?P<name>{NAME.pattern})"
    r"|(?P<sign>\*\*|\S)|(?P<end>\Z))"
)
# FORM and Mathematica break long numbers with a backslash.
_BROKEN_WORD = re.compile(r"\\\n[ \t]*(?:\w*\\\n[ \t]*)*\w*")


class Expression(NamedTuple):
    """A syntax tree, with the plain text that its nodes point into."""

    text: str
    root: Node

    def fold(self, visit: Callable[[Node, list[T]], T]) -> T:
        """The value of the tree. An InputError from `visit` becomes an ExpressionError that quotes the node."""

        def located(node: Node, values: list[T]) -> T:
            try:
                return visit(node, values)
            except InputError as error:
                cause = f"{quoted(self.text[node.start : node.end])} {error}"
                raise ExpressionError(cause, self.line(node)) from None

        with without_collection():
            return fold(self.root, located)

    def line(self, node: Node) -> int:
        return self.text.count("\n", 0, node.start) + 1


def parse(text: str, symbols: Container[str] = ()) -> Expression:
    """Parse an expression, or raise ExpressionError.

    Directly before a round bracket, a name in `symbols` is a factor. Any other is refused, as it would be a function.
    """
    text = _BROKEN_WORD.sub(_rejoined, plain(text))
    with without_collection():
        return Expression(text, _Parser(text, symbols).whole())


def _rejoined(rest: re.Match[str]) -> str:
    return "".join(rest[0].replace("\\", "").split()) + "\n" * rest[0].count("\n")


class _Parser:
    def __init__(self, text: str, symbols: Container[str]) -> None:
        self.text, self.symbols = text, symbols
        self.matches = _TOKEN.finditer(text)
        self.depth = self.start = self.end = self.previous_end = 0
        self.kind = self.token = ""
        self.advance()

    def advance(self) -> None:
        match = next(self.matches)
        self.previous_end = self.end
        self.kind = kind = match.lastgroup or ""
        self.token = match[kind]
        self.start, self.end = match.span(kind)

    def fail(self, cause: str) -> NoReturn:
        position = self.previous_end if self.kind == "end" else self.start
        raise ExpressionError(cause, self.text.count("\n", 0, position) + 1)

    def unexpected(self, advice: str) -> NoReturn:
        found = "end" if self.kind == "end" else quoted(self.token)
        before = self.text[max(self.start - 30, 0) : self.start]
        place = f"after {quoted(before)}" if before.strip() else f"at the start of {quoted(self.text)}"
        self.fail(f"unexpected {found} {place}. {advice}")

    def expect(self, sign: str) -> None:
        if self.token != sign:
            self.unexpected(f"A '{sign}' is missing.")
        self.advance()

    def whole(self) -> Node:
        if self.kind == "end":
            self.fail("the expression is empty. Write 0 for zero.")
        node = self.sum()
        if self.kind != "end":
            advice = {")": "It closes no bracket.", ",": "Write decimals with a point, and one expression at a time."}
            self.unexpected(advice.get(self.token, "An expression holds numbers, names, + - * / ^ and round brackets."))
        return node

    def sum(self) -> Node:
        start = self.start
        terms = [self.product()]
        while self.token in ("+", "-"):
            terms.append(self.product())
        return terms[0] if len(terms) == 1 else Sum(start, self.previous_end, tuple(terms))

    def product(self) -> Node:
        start = self.start
        factors = [self.signed()]
        while True:
            if self.token == "*":
                self.advance()
                factors.append(self.signed())
            elif self.token == "/":
                slash = self.start
                self.advance()
                divisor = self.signed()
                factors.append(Power(slash, self.previous_end, (divisor,), -1))
                if self.start == self.previous_end and (self.kind == "name" or self.token == "("):
                    self.unexpected("It may multiply or divide: put a '*' before it, or the divisor in brackets.")
            elif self.kind == "name" or self.token == "(":
                factors.append(self.signed())
            elif self.kind == "number":
                self.unexpected("Put a sign before the number, or remove the space.")
            else:
                return factors[0] if len(factors) == 1 else Product(start, self.previous_end, tuple(factors))

    def signed(self) -> Node:
        negative = self.token in ("+", "-") and self.signs() < 0
        start = self.start
        node = self.power()
        if self.token == ".":
            self.advance()
            other = self.power()
            node = Dot(start, self.previous_end, (node, other))
        return Negative(start, self.previous_end, (node,)) if negative else node

    def signs(self) -> int:
        sign = 1
        while self.token in ("+", "-"):
            sign = -sign if self.token == "-" else sign
            self.advance()
        return sign

    def power(self) -> Node:
        start = self.start
        base = self.atom()
        if self.token not in ("^", "**"):
            return base
        self.advance()
        exponent = self.exponent()
        if self.token in ("^", "**"):
            self.unexpected("Use brackets to say which power is taken first.")
        return Power(start, self.previous_end, (base,), exponent)

    def exponent(self) -> int:
        sign = self.signs()
        closing = CLOSING.get(self.token)
        if closing:
            self.advance()
            sign *= self.signs()
        if self.kind != "number" or not self.token.isdigit():
            self.unexpected("An exponent must be a whole number.")
        value = self.bounded(self.token)
        self.advance()
        if closing:
            if self.token != closing:
                self.unexpected("An exponent must be a whole number.")
            self.advance()
        return sign * value

    def bounded(self, digits: str) -> int:
        if len(digits) > 20 or abs(int(digits)) > MAX_EXPONENT:
            self.fail(f"{quoted(digits)} is too large for a power: the limit is {MAX_EXPONENT:,}.")
        return int(digits)

    def atom(self) -> Node:
        start, end, token = self.start, self.end, self.token
        if self.kind == "number":
            value = fmpq(fmpz(token)) if token.isdigit() else self.decimal()
            self.advance()
            return Number(start, end, (), value)
        if self.kind == "name":
            self.advance()
            if self.token == "[" or (self.token == "(" and self.start == end and token not in self.symbols):
                self.fail(
                    f"unexpected function {quoted(token + self.token + '...' + CLOSING[self.token])}. "
                    "Name its value with a symbol, or write '*' and round brackets for a product."
                )
            return Name(start, end, (), token)
        if token != "(":
            self.unexpected("A number, a name or '(' must come here.")
        self.depth += 1
        if self.depth > MAX_NESTING:
            self.fail(f"the brackets are nested deeper than the limit of {MAX_NESTING}. Expand the expression.")
        self.advance()
        node = self.sum()
        self.expect(")")
        self.depth -= 1
        return node

    def decimal(self) -> fmpq:
        mantissa, _, scale = self.token.lower().partition("e")
        if scale and (name := NAME.match(self.text, self.start + len(mantissa))) and name[0] in self.symbols:
            self.fail(f"{quoted(self.token)} may be a number or hold the name {name[0]}. Write it with '*'.")
        whole, _, fraction = mantissa.partition(".")
        return fmpq(fmpz(whole + fraction)) * fmpq(10) ** (self.bounded(scale or "0") - len(fraction))
