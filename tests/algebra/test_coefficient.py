"""Coefficients: their text, and their conversions."""

import pickle
from fractions import Fraction
from random import Random

import pytest
import symengine
import sympy

from gfreduce.algebra.coefficient import Coefficient, KnownFactor, Product
from gfreduce.algebra.partial_fractions import apart
from gfreduce.algebra.polynomials import Polynomial, RationalFunction, polynomial_ring
from gfreduce.algebra.quotients import Quotients
from gfreduce.parsing.polynomials import parse_rational

RING = polynomial_ring(["d", "m1", "m12", "E"])


def random_function(random):
    def product():
        factors = ["d-4", "3*d-8", "m1", "m12", "m1-m12", "2-d", "E^2+m1/3", "7", "-2/5"]
        return "*".join(f"({random.choice(factors)})" for _ in range(random.randint(1, 4)))

    return parse_rational(f"{product()}/({product()})", RING)


def coefficient_of(constant, factors):
    ring = polynomial_ring(["d", "s"])
    powers = tuple((KnownFactor(Polynomial(text, ring)), power) for text, power in factors)
    return Coefficient((Product(constant, powers),) if constant else (), ("d", "s"))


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
def test_a_product_has_short_factors_first_and_symbols_last(constant, factors, text):
    assert coefficient_of(constant, factors).text == text


def test_single_divisors_leave_no_product_in_a_denominator():
    coefficient = coefficient_of(Fraction(-1, 2), [("s", -2), ("d-4", -2), ("d-3", 1)])
    assert coefficient.written(single_divisors=True) == "-(d-3)/2/(d-4)/(d-4)/s^2"


def test_numbers_of_many_thousand_digits():
    assert Coefficient.number(Fraction(10**5000, 3)).text == "1" + "0" * 5000 + "/3"


@pytest.mark.parametrize("seed", range(20))
def test_text_spells_the_function(seed):
    function = random_function(Random(seed))
    coefficient = Coefficient.of(function)
    assert parse_rational(str(coefficient), RING) == function
    assert coefficient.to_rational() == function
    assert pickle.loads(pickle.dumps(coefficient)).to_rational() == function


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
    d, e, i, n = polynomial_ring(["d", "E", "I", "N"]).gens()
    converted = getattr(Coefficient.of(RationalFunction.of(-((e - 3 * i**2) ** 2), 2 * (d - 4) * n)), method)()
    values = {library.Symbol(name): number for name, number in {"d": 7, "E": 2, "I": 3, "N": 5}.items()}
    assert converted.subs(values) == library.Rational(-625, 30)


@pytest.mark.parametrize("seed", range(20))
def test_partial_fractions_add_up_and_have_one_pole_each(seed):
    random = Random(seed)
    poles = ["m1*m12-d", "m1^2*d+m12", "(m1-1)^2", "(d*m1^2-m1+E)^2", "m1^3", "m12*m1+1", "d-4"]
    top = "+".join(f"{random.randint(1, 9)}*m1^{random.randint(0, 9)}*{random.choice(RING.names())}" for _ in range(4))
    function = parse_rational(f"({top})/({'*'.join(f'({pole})' for pole in random.sample(poles, 3))})", RING)
    parts = apart(Coefficient.of(function), ["m1", "m12"][: 1 + seed % 2])
    assert parse_rational(parts.text, RING) == function
    for product in parts.summands:
        degrees = [(factor.polynomial.degrees()[1], power) for factor, power in product.powers]
        poles = [degree for degree, power in degrees if degree and power < 0]
        assert len(poles) <= 1
        assert all(sum(degree * power for degree, power in degrees if power > 0) < pole for pole in poles)


def test_partial_fractions_in_turn_are_those_of_the_textbook():
    function = parse_rational("1/(m1*(m1+1)*d*(d-2))", RING)
    expected = "1/(2*(d-2)*m1) -1/(2*d*m1) -1/(2*(d-2)*(m1+1)) 1/(2*(m1+1)*d)"
    parts = apart(Coefficient.of(function), ["m1", "d"])
    assert {product.written() for product in parts.summands} == set(expected.split())
