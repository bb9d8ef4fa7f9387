"""The parser's part for one factor: a number, a name, a function, a bracket, a dot product, or a power of these."""

import re
from collections.abc import Callable

from flint import fmpq, fmpz

from gfreduce.errors import InputError
from gfreduce.messages import quoted
from gfreduce.parsing.atoms import INSIDE_FUNCTION, Scope
from gfreduce.parsing.cursor import Cursor, ParseError
from gfreduce.parsing.dialects import BRACKETED_NAME, CLOSING, FORM, MATHEMATICA, WORD, group_end
from gfreduce.parsing.expression import MAX_EXPONENT
from gfreduce.parsing.functions import FUNCTIONS, QUOTIENT, Function
from gfreduce.parsing.linear import NOT_LINEAR, Value, holds_integral

# FORM's C may break a line before the point of `4./5.`.
_NUMBER = re.compile(
    r"(?=\.?[0-9])(?P<whole>[0-9]*+)(?:(?:\n *+(?=\.\W))?\.(?!\.)(?P<fraction>[0-9]*+))?(?:`{1,2}(?:[0-9][0-9.]*+)?)?"
    r"(?:(?P<mark>\*\^|[eE]|(?<![0-9])[dDqQ])(?P<scale>[-+]?[0-9]++)(?!\w))?"
)
_POSTFIX = re.compile(r"\s*+(?:[.!^]|\*\*)")
_POWER = re.compile(r"\s*+(\^|\*\*)")
_DOT = re.compile(r"\s*+(?:\.(?![.0-9]|(?i:sort|end|store|global)\b)|(?P<stars>\*\*)(?!\s*+\(?\s*+[-+]?[0-9]))")
_FACTORIAL = re.compile(r"\s*+!++(?!=)")
_MORE_ARGUMENTS = re.compile(r"[ \f]*+['\[]")
_VECTOR = re.compile(r"[\[{]|\(\s*+[-+]?\w++\s*+,")
_FUNCTION_NAME = re.compile(r"\w*_|(?i:log|ln|exp|sqrt|zeta|gamma|polylog|li[0-9]?|sin|cos|tan|abs)")
_SHORT_CALL = 2000


class Factors:
    """Reads at the cursor, and leaves it right after what it has read. `read_sum` reads what brackets hold."""

    def __init__(self, cursor: Cursor, scope: Scope, read_sum: Callable[[], Value]) -> None:
        self.cursor, self.scope, self.algebra, self._sum = cursor, scope, scope.algebra, read_sum
        self._not_arithmetic: set[tuple[str, int]] = set()

    def factor(self) -> Value:
        cursor, negative = self.cursor, False
        while (sign := cursor.skip()) in ("+", "-"):
            negative ^= sign == "-"
            cursor.at += 1
        start = cursor.at
        try:
            value = self._operand(sign)
            if _POSTFIX.match(cursor.text, cursor.at):
                value = self._power(start, self._dot_product(start, value) if self._dot() else value)
        except InputError as error:
            raise cursor.blamed(error, start) from None
        return self.algebra.negative(value) if negative else value

    def _operand(self, sign: str) -> Value:
        cursor = self.cursor
        text, start = cursor.text, cursor.at
        if _VECTOR.match(text, start) and (integral := self._integral(start)) is not None:
            return integral
        if sign == "(":
            cursor.at += 1
            cursor.enter()
            value = self._sum()
            cursor.leave(")")
            return value
        if name := WORD.match(text, start) or BRACKETED_NAME.match(text, start):
            return self._named(name)
        if number := _NUMBER.match(text, start):
            return self._number(number)
        cursor.unexpected("A number, a name or '(' must come here.")

    def _power(self, start: int, base: Value) -> Value:
        cursor = self.cursor
        if factorial := _FACTORIAL.match(cursor.text, cursor.at):
            cursor.at = factorial.end()
            base = self._opaque(start, base)
        if not (power := _POWER.match(cursor.text, cursor.at)):
            return base
        cursor.at = power.end()
        exponent = self._exponent()
        outside_brackets = re.split(r"[(\[]", cursor.text[power.end() : cursor.at], maxsplit=1)[0]
        if self.scope.dialect == FORM and _POWER.search(outside_brackets):
            raise InputError("is a power of a power. Use brackets to say which is taken first.")
        return self._raised(start, base, exponent)

    def _exponent(self) -> Value:
        self.cursor.enter()
        exponent = self.factor()
        self.cursor.depth -= 1
        return exponent

    def _raised(self, start: int, base: Value, exponent: Value) -> Value:
        power = self.algebra.number(exponent)
        if power is not None and power.q == 1:
            return self.algebra.power(base, int(power.p))
        return self._opaque(start, base + exponent)

    def _opaque(self, start: int, operands: Value) -> Value:
        if holds_integral(operands):
            raise InputError(NOT_LINEAR)
        return self.scope.opaque(f"({self.cursor.text[start : self.cursor.at]})")

    def _dot(self) -> re.Match[str] | None:
        """To Mathematica, `a ** b` is a product whose order matters. To all others it is a power."""
        dot = _DOT.match(self.cursor.text, self.cursor.at)
        return None if dot and dot["stars"] and not self.scope.is_mathematica else dot

    def _dot_product(self, start: int, first: Value) -> Value:
        """FORM raises `p.q` to a power as a whole. Mathematica raises only `q`, so there the power stays inside."""
        cursor, operands = self.cursor, [*first]
        while dot := self._dot():
            cursor.at = dot.end()
            operands += self._operand(cursor.skip())
            if (
                self.scope.dialect == MATHEMATICA
                and (power := _POWER.match(cursor.text, cursor.at))
                and power[1] == "^"
            ):
                cursor.at = power.end()
                operands += self._exponent()
        if holds_integral(operands):
            raise InputError(INSIDE_FUNCTION)
        text = cursor.text[start : cursor.at]
        return self.scope.opaque("".join(text.split()) if self.scope.dialect == FORM else f"({text})")

    def _integral(self, start: int) -> Value | None:
        cursor = self.cursor
        try:
            found = self.scope.integral_at(cursor.text, start)
        except InputError:
            cursor.at = group_end(cursor.text, cursor.at, start + _SHORT_CALL) or cursor.at
            raise
        if found is None:
            return None
        cursor.at = found[1]
        return self.algebra.integral(found[0])

    def _named(self, name: re.Match[str]) -> Value:
        cursor, scope = self.cursor, self.scope
        head, start, cursor.at = name[0], name.start(), name.end()
        bracket, text = cursor.skip(), cursor.text
        gap = text[name.end() : cursor.at]
        if bracket == "(":
            is_parted = gap and not (scope.has_round_calls and (scope.certain or "\n" in gap))
        else:
            is_parted = scope.dialect == MATHEMATICA and "\n" in gap and not cursor.depth
        value = None
        if bracket in ("(", "[") and not (is_parted and scope.is_mathematica):
            value = self._known_call(start, head, bracket)
        if value is not None:
            return value
        if is_parted or bracket not in ("(", "[", "'") or (bracket == "(" and not self._is_function(head)):
            cursor.at = name.end()
            return scope.symbol(head)
        # Mathematica goes on with f'[x], f[x][y] and list[[1]].
        while True:
            if not (end := cursor.at + 1 if cursor.skip() == "'" else group_end(text, cursor.at)):
                raise ParseError(f"the brackets of {quoted(text[start : start + 60])} do not match.", start)
            cursor.at = end
            if scope.dialect == FORM or not _MORE_ARGUMENTS.match(text, end):
                return scope.opaque(text[start:end], head)

    def _known_call(self, start: int, head: str, bracket: str) -> Value | None:
        """A call that is arithmetic, has been defined, or is an integral."""
        cursor, scope = self.cursor, self.scope
        function = QUOTIENT if head in scope.declared.quotients else FUNCTIONS.get(head.removeprefix("System`"))
        if function and bracket in function.brackets and not (scope.is_symbol(head) or scope.names_integrals(head)):
            # What is no such call is read again as a product, and nested ones would double the work at each level.
            if (cursor.text, start) not in self._not_arithmetic:
                if (value := self._arithmetic(start, function)) is not None:
                    return value
                self._not_arithmetic.add((cursor.text, start))
            return None
        end = group_end(cursor.text, cursor.at, start + _SHORT_CALL) if head in scope.defined_heads else None
        if end and (value := scope.defined(cursor.text[start:end])) is not None:
            cursor.at = end
            return value
        return self._integral(start)

    def _is_function(self, head: str) -> bool:
        """Whether a name before a round bracket is a function, as to FORM, or a factor, as to Mathematica."""
        if self.scope.is_mathematica:
            return False
        if self.scope.is_symbol(head):
            return self._argument_count() > 1
        if self.scope.has_round_calls or _FUNCTION_NAME.fullmatch(head) or self._argument_count() > 1:
            return True
        raise ParseError(
            f"{quoted(head + '(...)')} is a function to FORM and a product to Mathematica. Write '*' for a product "
            "or square brackets for a function, or use --dialect.",
            self.cursor.at,
        )

    def _argument_count(self) -> int:
        text, start, depth, count = self.cursor.text, self.cursor.at, 0, 1
        for sign in re.findall(r"[()\[\]{},]", text[start : group_end(text, start) or start]):
            depth += (sign in CLOSING) - (sign in ")]}")
            count += sign == "," and depth == 1
        return count

    def _arithmetic(self, start: int, function: Function) -> Value | None:
        cursor, is_users = self.cursor, "(" in function.brackets
        opening, depth, closing = cursor.at, cursor.depth, CLOSING[cursor.text[cursor.at]]
        arguments: list[Value] = []
        try:
            cursor.at += 1
            cursor.enter()
            while arguments or cursor.skip() != closing:
                arguments.append(self._sum())
                if cursor.skip() != ",":
                    break
                cursor.at += 1
            cursor.leave(closing)
        except ParseError:
            cursor.at, cursor.depth = opening, depth
            if not is_users or self._argument_count() in function.counts:
                raise
            return None
        # Of a momentum, den(p) is a propagator and not 1/p.
        if len(arguments) not in function.counts or (is_users and any(map(self.scope.holds_vector, arguments))):
            cursor.at = opening
            return None
        if is_users and any(map(holds_integral, arguments)):
            raise InputError(INSIDE_FUNCTION)
        return function.value(self.algebra, arguments) if function.value else self._raised(start, *arguments)

    def _number(self, match: re.Match[str]) -> Value:
        """A decimal is taken exactly as it is written."""
        self.cursor.at = match.end()
        if match.string.startswith("^^", match.end()):
            raise InputError("is the base of a number. Write the number in base 10.")
        fraction, scale = match["fraction"] or "", match["scale"] or "0"
        if match["mark"] in ("e", "E") and match["fraction"] is None:
            name = WORD.match(match.string, match.start("mark"))
            if self.scope.is_mathematica or (name and self.scope.is_symbol(name[0])):
                raise InputError("may be a number or a product with a name. Write it with '*', or with 10^.")
        if len(scale) > 8 or abs(int(scale)) > MAX_EXPONENT:
            raise InputError(f"is too large: the limit for a power of ten is {MAX_EXPONENT:,}.")
        number = fmpq(fmpz(match["whole"] + fraction)) * fmpq(10) ** (int(scale) - len(fraction))
        return self.algebra.measured(self.algebra.polynomial(self.algebra.one * number))
