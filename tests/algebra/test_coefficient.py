"""Coefficients: their text, and their conversions."""

from fractions import Fraction
from random import Random

import pytest
import symengine
import sympy

from gfreduce.algebra.coefficient import Coefficient, product_text
from gfreduce.algebra.polynomials import RationalFunction, polynomial_ring
from gfreduce.algebra.quotients import Quotients
from gfreduce.parsing.polynomials import parse_rational

RING = polynomial_ring(["d", "m1", "m12", "E"])


def random_function(random):
    def product():
        factors = ["d-4", "3*d-8", "m1", "m12", "m1-m12", "2-d", "E^2+m1/3", "7", "-2/5"]
        return "*".join(f"({random.choice(factors)})" for _ in range(random.randint(1, 4)))

    return parse_rational(f"{product()}/({product()})", RING)


@pytest.mark.parametrize(
    ("constant", "factors", "text"),
    [
        (Fraction(-1, 2), [("s", -2), ("3*d-8", 1), ("d-4", -1), ("d-3", 1)], "-(d-3)*(3*d-8)/(2*(d-4)*s^2)"),
        (Fraction(0), [("s", 1)], "0"),
        (Fraction(-1), [], "-1"),
        (Fraction(-3, 7), [], "-3/7"),
        (Fraction(1), [("d-3", 1)], "d-3"),
        (Fraction(1), [("-d^2+3", 1)], "-d^2+3"),
        (Fraction(-1), [("d-3", 1)], "-(d-3)"),
        (Fraction(1), [("d-3", -2)], "1/(d-3)^2"),
        (Fraction(5), [("s", -1)], "5/s"),
        (Fraction(-2), [("d-3", 1), ("s", 2)], "-2*(d-3)*s^2"),
    ],
)
def test_product_text_and_its_inverse(constant, factors, text):
    assert product_text(constant, factors) == text
    number, found = Coefficient(text, ("d", "s")).split()
    assert (number, sorted(found)) == (constant, sorted(factors) if constant else [])


def test_numbers_of_many_thousand_digits():
    text = product_text(Fraction(10**5000, 3), [])
    assert text == "1" + "0" * 5000 + "/3"
    assert Coefficient(text, ()).split() == (Fraction(10**5000, 3), [])


@pytest.mark.parametrize("seed", range(20))
def test_text_spells_the_function(seed):
    function = random_function(Random(seed))
    coefficient = Coefficient.of(function)
    assert parse_rational(str(coefficient), RING) == function
    assert coefficient.to_rational() == function


@pytest.mark.parametrize("seed", range(10))
def test_factored_sums_equal_plain_ones(seed):
    random, quotients = Random(seed), Quotients(RING)
    functions = [random_function(random) for _ in range(5)]
    terms = [*functions, -functions[0], -functions[1]]
    total = quotients.total(
        quotients.of_function(f) if random.random() < 0.5 else quotients.of_coefficient(Coefficient.of(f))
        for f in terms
    )
    assert total == Coefficient.of(sum(functions[2:], RationalFunction.of(RING.constant(0))))


@pytest.mark.parametrize(("library", "method"), [(sympy, "to_sympy"), (symengine, "to_symengine")])
def test_conversions_keep_awkward_names_as_symbols(library, method):
    converted = getattr(Coefficient("-(E-3*I^2)^2/(2*(d-4)*N)", ("d", "E", "I", "N")), method)()
    values = {library.Symbol(name): number for name, number in {"d": 7, "E": 2, "I": 3, "N": 5}.items()}
    assert converted.subs(values) == library.Rational(-625, 30)
