"""Exact numbers, and assignments such as `d=4,t=-3/7`."""

import re
from collections.abc import Mapping
from fractions import Fraction

from gfreduce.algebra.polynomials import RationalFunction, polynomial_ring
from gfreduce.errors import InputError
from gfreduce.messages import NAME, plain, quoted
from gfreduce.parsing.dialects import WORD

_FRACTION = re.compile(r"\s*([-+]?[0-9]{1,4000})(?:/([1-9][0-9]{0,4000}))?\s*")
_ASSIGNMENT = re.compile(rf"\s*({WORD.pattern})\s*(?:=|->)(.*)")
_NUMBER_OR_NAME = re.compile(rf"[0-9.]+(?:[eE][-+]?[0-9]+)?|({NAME.pattern})")
_CALL = re.compile(rf"{NAME.pattern}[(\[]")
_BETWEEN = re.compile(rf"[,;]|\s(?={WORD.pattern}\s*=)")


def read_number(text: str) -> int | Fraction:
    """An integer, a fraction, a decimal, or arithmetic on them such as `2^61-1`."""
    if match := _FRACTION.fullmatch(text):
        return Fraction(int(match[1]), int(match[2])) if match[2] else int(match[1])
    from gfreduce.parsing.polynomials import parse_rational

    try:
        value = parse_rational(text, polynomial_ring(())).numerator.leading_coefficient()
    except InputError:
        raise InputError(f"{quoted(text)} is not a number. Write an integer, a fraction or a decimal.") from None
    return Fraction(int(value.p), int(value.q))


def read_values(texts: Mapping[str, str]) -> dict[str, RationalFunction]:
    """Rational functions, in one ring of just the symbols that they hold.

    >>> str(read_values({"d": "3 - 2 eps", "s": "1/x"})["d"])
    '-2*eps+3'
    """
    from gfreduce.parsing.polynomials import parse_rational

    names = {name for text in texts.values() for name in _NUMBER_OR_NAME.findall(plain(text)) if name}
    ring, values = polynomial_ring(sorted(names)), {}
    for name, text in texts.items():
        try:
            if call := _CALL.search(plain(text)):
                raise InputError(f"{quoted(call[0] + '...')} may be a function. Write a product with '*'.")
            values[name] = parse_rational(text, ring)
        except InputError as error:
            raise InputError(f"the value of {name} must be a number or a rational function: {error}") from None
    return values


def read_assignments(text: str) -> dict[str, str]:
    """The text of each name's value."""
    values: dict[str, str] = {}
    for part in filter(str.strip, _BETWEEN.split(plain(text).strip().removeprefix("{").removesuffix("}"))):
        match = _ASSIGNMENT.fullmatch(part)
        if not match or not match[2].strip():
            raise InputError(f"{quoted(part)} is not NAME=VALUE. Write, for example, s=1,t=-3/7.")
        if match[1] in values:
            raise InputError(f"'{match[1]}' is given twice. Keep one.")
        values[match[1]] = match[2].strip()
    return values
