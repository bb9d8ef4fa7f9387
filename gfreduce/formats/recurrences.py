"""The expanded form of a rule, read back from its text."""

import re

from gfreduce.algebra.operator import Operator
from gfreduce.algebra.polynomials import Polynomial, Ring
from gfreduce.algebra.spelling import quoted
from gfreduce.errors import InputError
from gfreduce.rules.model import Expansion

# Without brackets, powers of numbers and high powers, FLINT's own parser is safe, and it is far faster than ours.
_NOT_EXPANDED = re.compile(r"[^A-Za-z0-9_+*/^-]|\^(?![0-9]{1,3}(?![0-9^]))|(?<!\w)[0-9]++\^|/(?![1-9])")


def recurrence(expansion: Expansion, ring: Ring) -> Operator:
    return Operator({offset: zero_index(text, ring) for offset, text in expansion})


def zero_index(text: str, ring: Ring) -> Polynomial:
    try:
        if not _NOT_EXPANDED.search(text) and not (polynomial := Polynomial(text, ring)).is_zero():
            return polynomial
    except ValueError:
        pass
    raise InputError(f"The rules file is damaged: {quoted(text)} is not a rule's coefficient. Solve the family again.")
