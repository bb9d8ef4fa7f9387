"""The whole numbers and the conditions of FORM's preprocessor."""

import re
from operator import eq, ge, gt, le, lt, ne

from gfreduce.errors import InputError

INTEGER = re.compile(r"\s*[-+]?[0-9]{1,18}\s*")

_CALCULATION = re.compile(r"\{(?=[^{}]{0,100}?[0-9)] *[-+*/%])([-+*/%()0-9 ]{3,100})\}")
_BRACKET = re.compile(r'(?<![\w"])\(([^()]*)\)')
_SUM = re.compile(r"[-+]*[0-9]+(?:(?:[*/%][-+]*|[-+]+)[0-9]+)*")
_STEP = re.compile(r"([*/%]?)([-+]*)([0-9]+)")
_COMPARISON = re.compile(r'\s*("[^"]*"|[^\s=!<>"]*)\s*(?:(==?|!=|<=?|>=?)\s*("[^"]*"|[^\s=!<>"]*)\s*)?')
_RELATIONS = {"=": eq, "==": eq, "!=": ne, "<": lt, "<=": le, ">": gt, ">=": ge}
_LONGEST_CONDITION = 1000


def calculated(text: str) -> str:
    """The text with the values of the calculations in braces. One that has none stays, and is refused later.

    >>> calculated("f({-7/2},{2*(1+2)%4},{1,2},{1/0})")
    'f(-3,2,{1,2},{1/0})'
    """

    def value(braces: re.Match[str]) -> str:
        inner = f"({braces[1].replace(' ', '')})"
        try:
            while "(" in inner:
                inner, count = _BRACKET.subn(lambda bracket: str(_value(bracket[1])), inner, count=1)
                if not count:
                    return braces[0]
        except (ValueError, ZeroDivisionError):
            return braces[0]
        return inner if INTEGER.fullmatch(inner) else braces[0]

    return _CALCULATION.sub(value, text)


def _value(text: str) -> int:
    if not _SUM.fullmatch(text):
        raise ValueError(text)
    terms: list[int] = []
    for operator, signs, digits in _STEP.findall(text):
        number = (-1) ** signs.count("-") * int(digits)
        if not operator:
            terms.append(number)
        elif operator == "*":
            terms[-1] *= number
        else:
            # As in C, a quotient is rounded towards zero.
            quotient = abs(terms[-1]) // abs(number) * (1 if terms[-1] * number > 0 else -1)
            terms[-1] = quotient if operator == "/" else terms[-1] - quotient * number
    return sum(terms)


def is_true(condition: str) -> bool:
    """An error's message continues a sentence about the instruction.

    >>> is_true('(2 < 10) && ("a" != "b")')
    True
    """
    if len(condition) > _LONGEST_CONDITION:
        raise InputError(f"has a condition of more than {_LONGEST_CONDITION:,} characters. Split it.")
    while (inner := _BRACKET.sub(lambda bracket: str(int(_is_true(bracket[1]))), condition)) != condition:
        condition = inner
    return _is_true(condition)


def _is_true(condition: str) -> bool:
    if "&&" in condition and "||" in condition:
        raise InputError("mixes && and ||. Use brackets.")
    outcomes = []
    for part in re.split(r"&&|\|\|", condition):
        match = _COMPARISON.fullmatch(part)
        if not match or re.search(r"[()&|$]", part) or not (match[2] or INTEGER.fullmatch(match[1])):
            raise InputError("is understood only with a number, or with comparisons of numbers or words.")
        left, right = match[1].strip('"'), (match[3] if match[2] else "0").strip('"')
        if INTEGER.fullmatch(left) and INTEGER.fullmatch(right):
            outcomes.append(_RELATIONS[match[2] or "!="](int(left), int(right)))
        elif match[2] in ("=", "==", "!=") and not re.search(r"[-+*/^{]", left + right):
            outcomes.append(_RELATIONS[match[2]](left, right))
        else:
            raise InputError("can compare words only with == and !=, and calculates only in braces.")
    return all(outcomes) if "&&" in condition else any(outcomes)
