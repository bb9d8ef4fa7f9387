"""The expanded form of a rule, read back from its text."""

from gfreduce.algebra.operator import Operator
from gfreduce.algebra.polynomials import Polynomial, Ring
from gfreduce.errors import InputError
from gfreduce.messages import quoted
from gfreduce.parsing.polynomials import parse_expanded
from gfreduce.rules.model import Expansion


def recurrence(expansion: Expansion, ring: Ring) -> Operator:
    return Operator({offset: zero_index(text, ring) for offset, text in expansion})


def zero_index(text: str, ring: Ring) -> Polynomial:
    if polynomial := parse_expanded(text, ring):
        return polynomial
    raise InputError(f"The rules file is damaged: {quoted(text)} is not a rule's coefficient. Solve the family again.")
