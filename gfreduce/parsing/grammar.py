"""The parser of the expressions that FORM and Mathematica write. It computes as it reads, and builds no tree.

    sum     = factor {("+" | "-" | "*" | "/" | nothing) factor}, with products taken first
    factor  = {"+" | "-"} operand {"." operand} ["!"] [("^" | "**") factor]
    operand = number | integral | name | name "(" ... ")" | name "[" ... "]" | "(" sum ")"

Two shortcuts make long files quick, and change no result: the value of a short factor is remembered by its text, and
FLINT reads a run of terms in the family's own symbols.
"""

import re
from functools import reduce

from flint import fmpq

from gfreduce.algebra.polynomials import Polynomial
from gfreduce.errors import InputError
from gfreduce.parsing.atoms import Scope
from gfreduce.parsing.cursor import Cursor
from gfreduce.parsing.dialects import FORM, MATHEMATICA
from gfreduce.parsing.factors import Factors
from gfreduce.parsing.linear import NOT_LINEAR, Part, Total, Value, holds_integral

_REMEMBERED = 100_000
_SHORT_POLYNOMIAL = 30
"""A longer one seldom comes again."""
_OPERATOR = re.compile(r"\s*+(?:(\+(?!=)|-(?!>)|\*|/(?![/.;@]))|(?=[\w($\[{]|\\\[|\.[0-9]))")


def _terms_pattern(symbols: list[str]) -> str:
    """A few whole terms, as FLINT reads them. It adds them one by one, which is quick only for short sums."""
    power = rf"(?:{'|'.join(symbols) or '(?!)'})\b(?:\^[1-9][0-9]{{0,2}}+)?+"
    term = rf"(?:[0-9]++(?:/[1-9][0-9]*+)?+|{power})(?:\s*+\*\s*+{power}){{0,30}}+(?=\s*+[-+),;\]])"
    return rf"[-+]?+\s*+{term}(?:\s*+[-+]\s*+{term}){{0,40}}+"


def _shortcut_pattern(terms: str, dialect: str) -> re.Pattern[str]:
    """Terms for FLINT; or an operator, and after it a number, a product of powers of names, or a short bracket.

    It matches only where what follows shows that the factor has ended.
    """
    name, exponent = r"[A-Za-z]\w*+", r"(?:\^-?[0-9]++|\^\(-[0-9]++\))?"
    inner = r'[^()\[\]"]'
    group = rf"[(\[](?:{inner}{{1,100}}+|[(\[]{inner}{{0,30}}+[)\]]){{0,7}}+[)\]]"
    juxtaposed = r"|[ ]++[A-Za-z]" if dialect == MATHEMATICA else ""
    return re.compile(
        rf"\s*+(?:({terms})|((/)|[-+*]?+)\s*+"
        rf"(?:([0-9]{{1,1000}}+)(?(3)|(?:/([1-9][0-9]{{0,1000}}+))?)"
        rf"|({name}{exponent}(?(3)|(?:\*{name}{exponent}){{0,12}}))|((?:{name}|(?=\()){group}{exponent}))"
        rf"(?=\s*+(?:[-+/),;\]]|\*(?![*^])){juxtaposed}))"
    )


class Parser:
    """Reads expressions from a text without comments. Its faults are ParseErrors."""

    def __init__(self, cursor: Cursor, scope: Scope) -> None:
        self.cursor, self.scope, self.algebra = cursor, scope, scope.algebra
        self._factor = Factors(cursor, scope, self.sum).factor
        self._known: dict[str, Value] = {}
        own = [name for name in self.algebra.ring.names() if name not in scope.replacements]
        self._shortcut = _shortcut_pattern(_terms_pattern(own), scope.dialect).match
        self._is_polynomial = re.compile(rf"\(\s*+{_terms_pattern(own)}\s*+\)").fullmatch

    def forget(self) -> None:
        """Must follow a declaration, and a change to a definition that has been used."""
        self._known.clear()

    def sum(self) -> Value:
        """The expression at the cursor. This loop is where the time goes, so it keeps its state in local names."""
        cursor, shortcut, known, algebra = self.cursor, self._shortcut, self._known, self.algebra
        text, one, unit, total = cursor.text, algebra.one, algebra.unit, None
        at = start = cursor.at
        # The term so far is wide * number * integral * monomial * polynomial, where `wide` has several parts.
        number: int | fmpq = 1
        wide: Value | None = None
        integral, monomial, polynomial, first = None, unit, one, True
        try:
            while True:
                value: Value | None = None
                scale: int | fmpq = 1
                before, piece = at, None
                if match := shortcut(text, at):
                    terms, operator, _, digits, below, names, group = match.groups()
                    if terms and (first or terms[0] in "+-"):
                        operator, at = "+", match.end()
                        value = self._polynomial(terms)
                    elif terms or (operator in ("*", "/") if first else not operator and (digits or "\n" in match[0])):
                        match = None
                    elif digits:
                        scale, at = fmpq(int(digits), int(below)) if below else int(digits), match.end()
                    elif (value := known.get(piece := names or group)) is not None:
                        at = match.end()
                    else:
                        value, at = self._remembered(piece, match.end(), is_product=bool(names)), cursor.at
                if not match:
                    cursor.at = at
                    if (operator := "" if first else self._operator()) is None:
                        break
                    value, at = self._factor(), cursor.at
                if operator == "/":
                    cursor.at = at
                    value, scale = self._inverse(algebra.polynomial(one * scale) if value is None else value, piece), 1
                elif operator in ("+", "-"):
                    if not first:
                        total = total or Total()
                        if wide is not None:
                            total.extend(self._term(wide, number, (integral, monomial, polynomial)))
                        elif number:
                            total.add(integral, monomial, polynomial if number == 1 else polynomial * number)
                        start = before
                    number, integral, monomial, polynomial, wide = -1 if operator == "-" else 1, None, unit, one, None
                first, cursor.at = False, at
                if value is None:
                    number *= scale
                elif len(value) == 1:
                    other, factor, prefactor = value[0]
                    if other:
                        if integral or (wide and holds_integral(wide)):
                            raise InputError(NOT_LINEAR)
                        integral = other
                    if factor is not unit:
                        monomial = monomial.products.get(factor) or algebra.times(monomial, factor)
                    if prefactor is not one:
                        polynomial = prefactor if polynomial is one else algebra.multiply(polynomial, prefactor)
                else:
                    wide = algebra.product(self._term(wide, number, (integral, monomial, polynomial)), value)
                    number, integral, monomial, polynomial = 1, None, unit, one
                if text[at : at + 1] == ")":
                    break
            cursor.at = at
            last = self._term(wide, number, (integral, monomial, polynomial))
        except InputError as error:
            raise cursor.blamed(error, start) from None
        if total is None:
            return last
        total.extend(last)
        return total.value()

    def _polynomial(self, terms: str) -> Value:
        return self.algebra.polynomial(Polynomial("".join(terms.split()).removeprefix("+"), self.algebra.ring))

    def _term(self, wide: Value | None, number: int | fmpq, part: Part) -> Value:
        integral, monomial, polynomial = part
        if not number:
            return []
        if number != 1:
            part = integral, monomial, polynomial * number
        elif wide is not None and not integral and monomial is self.algebra.unit and polynomial is self.algebra.one:
            return wide
        return [part] if wide is None else self.algebra.product(wide, [part])

    def _remembered(self, piece: str, end: int, *, is_product: bool = False) -> Value:
        """Reads the piece that ends here. If only a part of it is one factor, as in `s(1+t)`, only that is read."""
        cursor = self.cursor
        cursor.at = end - len(piece)
        if is_product and "*" in piece:
            factors, stop = [], cursor.at - 1
            for power in piece.split("*"):
                stop += len(power) + 1
                factors.append(self._known.get(power) or self._remembered(power, stop))
            cursor.at = end
            value = reduce(self.algebra.product, factors)
        elif self._is_polynomial(piece):
            value, cursor.at = self._polynomial(piece[1:-1]), end
            if len(piece) > _SHORT_POLYNOMIAL:
                return value
        else:
            value = self._factor()
        if cursor.at == end:
            if len(self._known) > _REMEMBERED:
                self.forget()
            self._known[piece] = value
        return value

    def _inverse(self, value: Value, piece: str | None) -> Value:
        following = self.cursor.text[self.cursor.at : self.cursor.at + 1]
        if (following.isalpha() or following == "(") and not self.scope.is_mathematica:
            self.cursor.unexpected("It may multiply or divide: put a '*' before it, or the divisor in brackets.")
        if piece not in self._known:
            return self.algebra.inverse(value)
        if (inverse := self._known.get(f"/{piece}")) is None:
            inverse = self._known[f"/{piece}"] = self.algebra.inverse(value)
        return inverse

    def _operator(self) -> str | None:
        """The next operator, which is empty between juxtaposed factors, or None at the end of the sum."""
        cursor = self.cursor
        match = _OPERATOR.match(cursor.text, cursor.at)
        # In FORM's files, two words around a line break are more likely one that was broken than a product.
        if not match or (not match[1] and "\n" in match[0] and (not cursor.depth or self.scope.has_round_calls)):
            return None
        following, last = cursor.text[match.end() : match.end() + 1], cursor.text[cursor.at - 1]
        before_number = not match[1] and (following == "." or following.isdigit())
        if before_number and (self.scope.dialect == FORM or last.isdigit() or last == "." or not match[0]):
            cursor.unexpected("Put a sign before the number, or remove the space.")
        cursor.at = match.end()
        return match[1] or ""
