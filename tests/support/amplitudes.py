"""Reading amplitudes in tests, and writing them back for the program that checks them."""

from fractions import Fraction

from gfreduce.formats.read.family_names import FamilyNames
from gfreduce.formats.read.sums import read_amplitudes
from gfreduce.parsing.dialects import FORM
from gfreduce.parsing.opaque import spelled
from tests.support.formulas import BUBBLE, family


def bubble_names(**options):
    return FamilyNames([family(BUBBLE)], **options)


def read(text, source="amp", dialect=None, names=None):
    return read_amplitudes(text, source, names or bubble_names(), dialect)


def prefactors(amplitude, values):
    """The coefficient of each integral, where `values` has a number for the text of each symbol and atom."""
    totals = {}
    point = [values.get(name, 0) for name in amplitude.ring.names()]

    def monomial(powers):
        product = Fraction(1)
        for atom, power in powers:
            product *= Fraction(values[atom.text]) ** power
        return product

    for integral, structure, coefficient, _ in amplitude.terms:
        value = Fraction(str(coefficient.numerator(*point) / coefficient.denominator(*point)))
        value *= monomial(structure.powers)
        for divisor, power in structure.divisors:
            value /= sum(number * monomial(powers) for powers, number in divisor) ** power
        totals[integral.indices] = totals.get(integral.indices, 0) + value
    return totals


def written(amplitude, dialect):
    left, right = "()" if dialect == FORM else "[]"
    return "0" + "".join(
        f"\n + bubble{left}{','.join(map(str, term.integral.indices))}{right}*({term.coefficient})"
        f"*{term.structure.text(lambda atom: spelled(atom, dialect, str))}"
        for term in amplitude.terms
    )
