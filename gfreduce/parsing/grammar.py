"""The parser of the expressions that FORM and Mathematica write. It computes as it reads, and builds no tree.

sum     = factor {("+" | "-" | "*" | "/" | nothing) factor}, with products taken first
factor  = {"+" | "-"} operand {"." operand} ["^" factor]
operand = number | integral | name | name "(" ... ")" | name "[" ... "]" | "(" sum ")"

Two shortcuts make long files quick, and change no result: the value of a short factor is remembered by its text, and
FLINT reads a run of terms in the family's own symbols.
"""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import reduce
from typing import NoReturn

from flint import fmpq, fmpz

from gfreduce.algebra.polynomials import Polynomial
from gfreduce.errors import InputError
from gfreduce.messages import quoted
from gfreduce.parsing.atoms import Scope
from gfreduce.parsing.dialects import BRACKETED_NAME, CLOSING, FORM, MATHEMATICA, WORD, group_end
from gfreduce.parsing.expression import MAX_EXPONENT, MAX_NESTING
from gfreduce.parsing.linear import NOT_LINEAR, Total, Value, holds_integral

NO_INTEGRAL = "has a term without an integral. Remove it: every term must hold exactly one."

_REMEMBERED = 200_000
_SPACE = re.compile(r"\s*+")
_OPERATOR = re.compile(r"\s*+(?:(\+(?!=)|-(?!>)|\*|/(?![/.;@]))|(?=[\w($\[{]|\\\[|\.[0-9]))")
_NUMBER = re.compile(
    r"(?P<whole>[0-9]*+)(?:\.(?!\.)(?P<fraction>[0-9]*+))?(?:`{1,2}[-+]?[0-9.]*+(?<![-+]))?"
    r"(?:(?P<mark>\*\^|[eE]|(?<![0-9])[dDqQ])(?P<scale>[-+]?[0-9]++)(?!\w))?"
)
_POWER = re.compile(r"\s*+(\^|\*\*)")
_DOT = re.compile(r"\s*+(?:\.(?![.0-9]|(?i:sort|end|store)\b)|(?P<product>\*\*)(?!\s*+\(?\s*+[-+]?[0-9]))")
_SUFFIX = re.compile(r"\s*+(?:'++|(?=\[))")
_FACTORIAL = re.compile(r"\s*+!++(?!=)")
_FUNCTION_NAME = re.compile(r"\w*_|(?i:log|ln|exp|sqrt|zeta|gamma|polylog|li[0-9]?|sin|cos|tan|abs)")


class ParseError(InputError):
    """A fault at a position of the text. The caller adds the file and the line."""

    def __init__(self, cause: str, position: int) -> None:
        super().__init__(cause)
        self.position = position


def _step_pattern(symbols: list[str], dialect: str) -> re.Pattern[str]:
    """An operator with what a shortcut can take after it: terms for FLINT, a number, powers of names, or brackets."""
    power = rf"(?:{'|'.join(symbols) or '(?!)'})\b(?:\^[1-9][0-9]{{0,2}}+)?"
    term = rf"(?:[0-9]++(?:/[1-9][0-9]*+)?|{power})(?:\s*+\*\s*+{power}){{0,30}}+(?=\s*+[-+),;\]])"
    name, exponent = r"[A-Za-z]\w*+", r"(?:\^-?[0-9]++|\^\(-[0-9]++\))?"
    inner = r'[^()\[\]"]'
    group = rf"[(\[](?:{inner}{{1,100}}+|[(\[]{inner}{{0,60}}+[)\]]){{0,7}}+[)\]]"
    juxtaposed = r"|[ ]++[A-Za-z(]" if dialect == MATHEMATICA else ""
    return re.compile(
        rf"\s*+(?:([-+]?\s*+{term}(?:\s*+[-+]\s*+{term}){{0,40}}+)|((/)|[-+*]?+)\s*+"
        rf"(?:([0-9]{{1,1000}}+)(?(3)|(?:/([1-9][0-9]{{0,1000}}+))?)"
        rf"|({name}{exponent}(?(3)|(?:\*{name}{exponent}){{0,12}}))|((?:{name}|(?=\()){group}{exponent}))"
        rf"(?=\s*+(?:[-+/),;\]]|\*(?![*^])){juxtaposed}))"
    )


class Parser:
    """Reads expressions from a text without comments. `at` is where the last one ended."""

    def __init__(self, text: str, scope: Scope, *, certain: bool) -> None:
        self.text, self.scope, self.algebra = text, scope, scope.algebra
        self._is_mathematica = certain and scope.dialect == MATHEMATICA
        self.at = self.depth = 0
        self.known: dict[str, Value] = {}
        ring = self.algebra.ring
        own = [n for n, gen in zip(ring.names(), ring.gens(), strict=True) if n not in scope.replacements]
        self._step = _step_pattern([name for name in own if name in scope.values], scope.dialect).match
        self._arithmetic: dict[str, tuple[range, Callable[[list[Value]], Value]]] = self._functions()

    def expression(self, start: int) -> Value:
        """The sum of integrals, or of other terms, that starts here. Outside brackets it may end with its line."""
        self.at = start
        return self._sum()

    def skip(self) -> str:
        """Moves to the next character that is no space, and gives it."""
        self.at = _SPACE.match(self.text, self.at).end()  # type: ignore[union-attr]
        return self.text[self.at : self.at + 1]

    def unexpected(self, advice: str) -> NoReturn:
        end = self.at
        token = WORD.match(self.text, self.at) if self.skip() else None
        found = quoted(token[0] if token else self.text[self.at]) if self.at < len(self.text) else "end"
        before = self.text[max(end - 30, 0) : end]
        place = f"after {quoted(before)}" if before.strip() else "at the start"
        raise ParseError(f"unexpected {found} {place}. {advice}", end if found == "end" else self.at)

    @contextmanager
    def nested(self) -> Iterator[None]:
        self.depth += 1
        if self.depth > MAX_NESTING:
            raise ParseError(f"the brackets are nested deeper than the limit of {MAX_NESTING}. Expand them.", self.at)
        yield
        self.depth -= 1

    def blame(self, error: InputError, start: int) -> ParseError:
        if isinstance(error, ParseError):
            return error
        start = _SPACE.match(self.text, start).end()  # type: ignore[union-attr]
        return ParseError(f"{quoted(self.text[start : min(self.at, start + 1000)])} {error}", start)

    def _sum(self) -> Value:
        text, step, known, algebra = self.text, self._step, self.known, self.algebra
        one, unit, total = algebra.one, algebra.unit, None
        at = start = self.at
        # The term so far is number * integral * monomial * polynomial, after the product `wide` of all its sums.
        number: int | fmpq = 1
        integral, monomial, polynomial, wide = None, unit, one, None
        first = True
        try:
            while True:
                operator, value, scale = "", None, 1
                if match := step(text, at):
                    terms, operator, _, digits, below, names, group = match.groups()
                    if terms and (first or terms[0] in "+-"):
                        operator, at = "+", match.end()
                        value = algebra.polynomial(Polynomial("".join(terms.split()).removeprefix("+"), algebra.ring))
                    elif terms or (operator in ("*", "/") if first else not operator and (digits or "\n" in match[0])):
                        match = None
                    elif digits:
                        scale, at = fmpq(int(digits), int(below)) if below else int(digits), match.end()
                        if operator == "/":
                            value, scale = algebra.polynomial(one * scale), 1
                    elif (value := known.get(names or group)) is not None:
                        at = match.end()
                    else:
                        value = self._remember(names or group, match.end(), several=bool(names))
                        at = self.at
                if not match:
                    self.at = at
                    if (following := "" if first else self._operator()) is None:
                        break
                    operator, value = following, self._factor()
                    at = self.at
                if operator == "/":
                    self.at = at
                    value = self._divisor(value, match and (names or group))
                elif operator in ("+", "-"):
                    if not first:
                        total = total or Total()
                        if wide is None:
                            if number:
                                total.add(integral, monomial, polynomial if number == 1 else polynomial * number)
                        else:
                            for part in self._term(wide, number, integral, monomial, polynomial):
                                total.add(*part)
                        start = match.start() if match else self._operator_at
                    number, integral, monomial, polynomial, wide = -1 if operator == "-" else 1, None, unit, one, None
                first, self.at = False, at
                if value is None:
                    number *= scale
                elif len(value) == 1:
                    other, factor, weight = value[0]
                    if other:
                        if integral or (wide and holds_integral(wide)):
                            raise InputError(NOT_LINEAR)
                        integral = other
                    if factor is not unit:
                        monomial = monomial.products.get(factor) or algebra.times(monomial, factor)
                    if weight is not one:
                        polynomial = weight if polynomial is one else algebra.multiply(polynomial, weight)
                else:
                    wide = algebra.product(self._term(wide, number, integral, monomial, polynomial), value)
                    number, integral, monomial, polynomial = 1, None, unit, one
            self.at = at
            last = self._term(wide, number, integral, monomial, polynomial)
        except InputError as error:
            raise self.blame(error, start) from None
        if total is None:
            return last
        for part in last:
            total.add(*part)
        return total.value()

    def _term(self, wide: Value | None, number, integral, monomial, polynomial) -> Value:  # type: ignore[no-untyped-def]
        rest = [(integral, monomial, polynomial if number == 1 else polynomial * number)] if number else []
        if wide is None or not rest:
            return rest
        trivial = integral is None and monomial is self.algebra.unit and rest[0][2] is self.algebra.one
        return wide if trivial else self.algebra.product(wide, rest)

    def _remember(self, piece: str, end: int, *, several: bool) -> Value:
        self.at = end - len(piece)
        if several and "*" in piece:
            value = self.algebra.polynomial(self.algebra.one)
            for power in piece.split("*"):
                stop = self.at + len(power)
                factor = self.known.get(power) or self._remember(power, stop, several=False)
                self.at = stop
                value, self.at = self.algebra.product(value, factor), stop + 1
            self.at = end
        else:
            value = self._factor()
        if self.at == end:
            if len(self.known) > _REMEMBERED:
                self.known.clear()
            self.known[piece] = value
        return value

    def _divisor(self, value: Value, piece: str | None) -> Value:
        following = self.text[self.at : self.at + 1]
        if (following.isalpha() or following == "(") and not self._is_mathematica:
            self.unexpected("It may multiply or divide: put a '*' before it, or the divisor in brackets.")
        if piece not in self.known:
            return self.algebra.inverse(value)
        if (inverse := self.known.get(f"/{piece}")) is None:
            inverse = self.known[f"/{piece}"] = self.algebra.inverse(value)
        return inverse

    def _operator(self) -> str | None:
        """The next operator of a sum, which is empty between juxtaposed factors, or None at the end of the sum."""
        match = _OPERATOR.match(self.text, self.at)
        if not match or (not match[1] and not self.depth and "\n" in match[0]):
            return None
        following, last = self.text[match.end() : match.end() + 1], self.text[self.at - 1]
        before_number = not match[1] and (following == "." or following.isdigit())
        if before_number and (self.scope.dialect == FORM or last.isdigit() or last == "." or not match[0]):
            self.unexpected("Put a sign before the number, or remove the space.")
        self._operator_at, self.at = self.at, match.end()
        return match[1] or ""

    def _factor(self) -> Value:
        negative = False
        while (sign := self.skip()) in ("+", "-"):
            negative ^= sign == "-"
            self.at += 1
        start = self.at
        try:
            value = self._power(start) if not self._starts_dot_product() else self._dot_product(start)
        except InputError as error:
            raise self.blame(error, start) from None
        return [(integral, monomial, -weight) for integral, monomial, weight in value] if negative else value

    def _power(self, start: int, base: Value | None = None) -> Value:
        base = self._operand() if base is None else base
        if factorial := _FACTORIAL.match(self.text, self.at):
            self.at = factorial.end()
            base = self._opaque(start, base)
        if not (power := _POWER.match(self.text, self.at)):
            return base
        self.at = power.end()
        exponent_start = self.at
        with self.nested():
            exponent = self._factor()
        written = self.text[exponent_start : self.at]
        if self.scope.dialect == FORM and _POWER.search(written.partition("(")[0].partition("[")[0]):
            raise InputError("is a power of a power. Use brackets to say which is taken first.")
        return self._raised(start, base, exponent)

    def _raised(self, start: int, base: Value, exponent: Value) -> Value:
        if not exponent:
            return self.algebra.power(base, 0)
        integral, monomial, number = exponent[0]
        is_number = len(exponent) == 1 and not integral and monomial is self.algebra.unit and number.is_constant()
        if is_number and (power := number.leading_coefficient()).q == 1:
            return self.algebra.power(base, int(power.p))
        return self._opaque(start, base + exponent)

    def _opaque(self, start: int, parts: Value) -> Value:
        if holds_integral(parts):
            raise InputError(NOT_LINEAR)
        return self.scope.opaque(f"({self.text[start : self.at]})")

    def _starts_dot_product(self) -> bool:
        return self._link(self._operand_end(self.at, limit=2000)) is not None

    def _link(self, position: int | None) -> re.Match[str] | None:
        dot = None if position is None else _DOT.match(self.text, position)
        commutative = dot and dot["product"] and not self._is_mathematica
        return None if commutative else dot

    def _operand_end(self, start: int, limit: int | None = None) -> int | None:
        """Where a name with its arguments, or a bracket, ends. Nothing is evaluated."""
        name = WORD.match(self.text, start)
        if not name and self.text[start : start + 1] not in CLOSING:
            return None
        end: int | None = name.end() if name else start
        while end is not None and (end == start or self.text.startswith("[", end)):
            end = group_end(self.text, end, limit and start + limit)
        return end

    def _dot_product(self, start: int) -> Value:
        """FORM raises `p.q` to a power as a whole. Mathematica raises only `q`, so the power stays inside."""
        end = self._operand_end(start)
        while link := self._link(end):
            self.at = link.end()
            self.skip()
            if (end := self._operand_end(self.at)) is None:
                self.unexpected("A vector or a matrix must come here.")
            self.at = end
            if self.scope.dialect == MATHEMATICA and (power := _POWER.match(self.text, end)) and power[1] == "^":
                self.at = power.end()
                with self.nested():
                    self._factor()
                end = self.at
        text = self.text[start : self.at]
        if self.scope.dialect == FORM:
            return self._power(start, self.scope.opaque("".join(text.split())))
        return self.scope.opaque(f"({text})")

    def _operand(self) -> Value:
        text, start = self.text, self.at
        sign = text[start : start + 1]
        if "0" <= sign <= "9" or (sign == "." and "0" <= text[start + 1 : start + 2] <= "9"):
            return self._number()
        if name := WORD.match(text, start):
            return self._named(name)
        if sign in CLOSING and (found := self._integral(start)) is not None:
            return found
        if sign == "[" and (name := BRACKETED_NAME.match(text, start)):
            return self._named(name)
        if sign != "(":
            self.unexpected(_ADVICE.get(sign, "A number, a name or '(' must come here."))
        self.at += 1
        with self.nested():
            value = self._sum()
        self._close(")")
        return value

    def _close(self, sign: str) -> None:
        end = self.at
        if (found := self.skip()) != sign:
            self.at = end
            self.unexpected(_ADVICE.get(found, f"A '{sign}' is missing."))
        self.at += 1

    def _integral(self, start: int) -> Value | None:
        try:
            found = self.scope.integral_at(self.text, start)
        except InputError:
            self.at = group_end(self.text, _next_bracket(self.text, start), start + 1000) or start + 30
            raise
        if found is None:
            return None
        self.at = found[1]
        return self.algebra.integral(found[0])

    def _named(self, name: re.Match[str]) -> Value:
        text, scope, start = self.text, self.scope, name.start()
        head, self.at = name[0], name.end()
        bracket = self.skip()
        opening, spaced = self.at, self.at > name.end()
        if not self.depth and "\n" in text[name.end() : opening] and scope.dialect == MATHEMATICA:
            bracket = ""
        if bracket not in ("(", "[", "'"):
            self.at = name.end()
            return scope.symbol(head)
        plain_head = head.removeprefix("System`")
        is_call = bracket == "[" or (bracket == "(" and not scope.is_symbol(head))
        is_arithmetic = is_call and (plain_head in self._arithmetic or head in scope.quotients)
        if is_arithmetic and (value := self._call(start, plain_head)) is not None:
            return value
        end = opening if bracket == "'" else group_end(text, opening, opening + 2000)
        if end and (value := scope.defined(text[start:end])) is not None:
            self.at = end
            return value
        if bracket != "'" and (value := self._integral(start)) is not None:
            return value
        if bracket == "(" and not self._is_function(head, opening, end, spaced=spaced):
            self.at = name.end()
            return scope.symbol(head)
        self.at = opening
        while self.at == opening or (scope.dialect == MATHEMATICA and _SUFFIX.match(text, self.at)):
            if self.skip() == "'":
                self.at += 1
            elif (end := group_end(text, self.at)) is None:
                raise ParseError(f"the brackets of {quoted(text[start : start + 60])} do not match.", start)
            else:
                self.at = end
        return scope.opaque(text[start : self.at], head)

    def _is_function(self, head: str, opening: int, end: int | None, *, spaced: bool) -> bool:
        """Whether a name before a round bracket is a function, as to FORM, or a factor, as to Mathematica."""
        if self.scope.is_symbol(head):
            return False
        if self.scope.dialect == FORM:
            return True
        if spaced or self._is_mathematica:
            return False
        if _FUNCTION_NAME.fullmatch(head) or "," in re.sub(r"\[[^\[\]]*\]", "", self.text[opening : end or opening]):
            return True
        raise ParseError(
            f"{quoted(head + '(...)')} is a function to FORM and a product to Mathematica. Write '*' for a product "
            "or square brackets for a function, or use --dialect.",
            opening,
        )

    def _call(self, start: int, head: str) -> Value | None:
        """The value of a function that is only arithmetic, or None if its arguments are not those of that function."""
        opening, depth = self.at, self.depth
        closing, arguments = CLOSING[self.text[opening]], []
        counts, function = self._arithmetic.get(head, self._arithmetic["rat"])
        self.at += 1
        try:
            with self.nested():
                while self.skip() != closing or arguments:
                    arguments.append(self._sum())
                    if self.skip() != ",":
                        break
                    self.at += 1
            self._close(closing)
        except ParseError:
            end = group_end(self.text, opening)
            if head[0].isupper() or not end or _argument_count(self.text[opening + 1 : end - 1]) in counts:
                raise
            arguments = []
        if len(arguments) not in counts:
            self.at, self.depth = opening, depth
            return None
        if head in ("Power", "pow"):
            return self._raised(start, *arguments)
        if head[0].islower() and any(map(holds_integral, arguments)):
            raise InputError("holds an integral inside a function. Take it out, so that it is a factor of its term.")
        return function(arguments)

    def _functions(self) -> dict[str, tuple[range, Callable[[list[Value]], Value]]]:
        algebra = self.algebra
        one, minus = algebra.polynomial(algebra.one), algebra.polynomial(-algebra.one)
        single, pair, many = range(1, 2), range(2, 3), range(1 << 62)

        def quotient(values: list[Value]) -> Value:
            return algebra.product(values[0], algebra.inverse(values[1])) if values[1:] else values[0]

        def combination(factor: Callable[[], Value]) -> Callable[[list[Value]], Value]:
            return lambda values: algebra.sum([values[0], algebra.product(factor(), values[1])])

        return {
            "rat": (range(1, 3), quotient),
            "num": (single, quotient),
            "den": (single, lambda values: algebra.inverse(values[0])),
            "denom_": (single, lambda values: algebra.inverse(values[0])),
            "Plus": (many, algebra.sum),
            "Times": (many, lambda values: reduce(algebra.product, values, one)),
            "Minus": (single, lambda values: algebra.product(minus, values[0])),
            "Subtract": (pair, combination(lambda: minus)),
            "Complex": (pair, combination(self.scope.imaginary_unit)),
            **dict.fromkeys(("Rational", "Divide", "Power", "pow"), (pair, quotient)),
        }

    def _number(self) -> Value:
        match = _NUMBER.match(self.text, self.at)
        assert match
        self.at = match.end()
        if self.text.startswith("^^", self.at):
            raise InputError("is a base of numbers. Write the number in base 10.")
        fraction, mark, scale = match["fraction"] or "", match["mark"], match["scale"] or "0"
        if mark not in (None, "*^"):
            name = WORD.match(self.text, match.start("mark"))
            is_mathematica = self._is_mathematica and match["fraction"] is None
            if is_mathematica or (
                name and self.scope.is_symbol(name[0]) and mark in "eE" and match["fraction"] is None
            ):
                raise InputError("may be a number or a product with a name. Write it with '*', or with 10^.")
        if len(scale) > 8 or abs(int(scale)) > MAX_EXPONENT:
            raise InputError(f"is too large: the limit for a power of ten is {MAX_EXPONENT:,}.")
        number = fmpq(fmpz(match["whole"] + fraction)) * fmpq(10) ** (int(scale) - len(fraction))
        return self.algebra.measured(self.algebra.polynomial(self.algebra.one * number))


_ADVICE = {
    "`": "If it starts a variable of FORM's preprocessor, give that a value with #define.",
    "/": "Rules and functions are not applied here. Let Mathematica do that, and save the result.",
    "@": "Functions are not applied here. Write f[x] for f@x.",
    "{": "A list cannot be a factor or a term.",
    ".": "FORM's '...' is not expanded here.",
}


def _next_bracket(text: str, start: int) -> int:
    return next(i for i in range(start, len(text)) if text[i] in CLOSING)


def _argument_count(text: str) -> int:
    depth, count = 0, 1
    for sign in re.findall(r"[()\[\]{},]", text):
        depth += (sign in CLOSING) - (sign in ")]}")
        count += sign == "," and not depth
    return count
