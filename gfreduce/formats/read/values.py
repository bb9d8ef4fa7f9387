"""Exact numbers, and assignments such as `d=4,t=-3/7`."""

import re
from fractions import Fraction

from gfreduce.algebra.polynomials import polynomial_ring
from gfreduce.errors import InputError
from gfreduce.messages import NAME, plain, quoted

_FRACTION = re.compile(r"\s*([-+]?[0-9]{1,4000})(?:/([1-9][0-9]{0,4000}))?\s*")
_ASSIGNMENT = re.compile(rf"\s*({NAME.pattern})\s*(?:=|->)(.*)")
_BETWEEN = re.compile(rf"[,;]|\s(?={NAME.pattern}\s*=)")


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
