import operator
from fractions import Fraction
from random import Random

import pytest
from flint import fmpq

from gfreduce.algebra.polynomials import polynomial_ring, polynomial_text
from gfreduce.parsing.expression import MAX_NESTING
from gfreduce.parsing.polynomials import parse_polynomial, parse_rational
from gfreduce.parsing.syntax import ExpressionError

POINT = {"s": 7, "s1": -3, "E": 5, "I": 11, "mu": 2, "e1": 13}
RING = polynomial_ring(tuple(POINT))


def value(text):
    function, point = parse_rational(text, RING), [*map(fmpq, POINT.values())]
    return Fraction(str(function.numerator(*point) / function.denominator(*point)))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("-s^2", -49),
        ("2*-s + - -1", -13),
        ("s**2 - s ^ (2) + s^{2}", 49),
        ("s^-1 + s^(-1)", Fraction(2, 7)),
        ("1/2 s", Fraction(7, 2)),
        ("12/2/3", 2),
        ("2s s1(s + 1)(mu)", -672),
        ("0.1 + .25 + 3. + 1e-3 + 007", Fraction(10351, 1000)),
        ("E^2 + I^2", 146),
        ("−s₁² × μ\u00a0÷ 4 – 2·s⁻¹", Fraction(-9, 2) - Fraction(2, 7)),
        ("½ s", Fraction(7, 2)),
        ("12\\\n   34*s\n + 1", 8639),
        ("(" * MAX_NESTING + "s" + ")" * MAX_NESTING, 7),
    ],
)
def test_spellings(text, expected):
    assert value(text) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("s +", "unexpected end"),
        ("(s", r"'\)' is missing"),
        ("s)", "closes no bracket"),
        ("0,5", "decimals with a point"),
        ("1 000", "remove the space"),
        ("3½ s", "unexpected '½'"),
        ("1/2s", "may multiply or divide"),
        ("2^3^2", "which power"),
        ("s^(1/2)", "whole number"),
        ("s^s", "whole number"),
        ("2E-3", "may be a number or hold the name E"),
        ("2e1*s", "may be a number or hold the name e1"),
        ("sqrt(s)", "function"),
        ("Log[s]", "function"),
        ("Mu", "Did you mean 'mu'"),
        ("__import__('os')", "unexpected '_'"),
        ("1/(s - s)", "divides by zero"),
        ("0^0", "no value"),
        ("s^999999999", "limit"),
        ("1e999999999", "limit"),
        ("(s^1000)^1000", "degree"),
        ("(s + s1 + E + I)^10000", "number of terms"),
        ("(9^99999)^99999", "number of digits"),
        ("(" * (MAX_NESTING + 1) + "s" + ")" * (MAX_NESTING + 1), "nested"),
    ],
)
def test_faults_are_named(text, message):
    with pytest.raises(ExpressionError, match=message):
        parse_rational(text, RING)


@pytest.mark.parametrize("text", ["s +\n1\\\n2 +\n?", "s +\n1 +\n\nx"])
def test_a_fault_has_its_line(text):
    with pytest.raises(ExpressionError) as caught:
        parse_rational(text, RING)
    assert caught.value.line == 4


def test_a_quotient_is_a_polynomial_only_if_it_cancels():
    assert parse_polynomial("(s^2 - 1)/(s - 1)", RING) == RING.gen(0) + 1
    with pytest.raises(ExpressionError, match="not a polynomial"):
        parse_polynomial("1/s", RING)


@pytest.mark.parametrize("spell", [polynomial_text, str])
def test_a_long_polynomial_is_read_back(spell):
    random = Random(1)
    terms = {
        tuple(random.randrange(12) for _ in POINT): fmpq(random.randint(-(10**30), 10**30), random.randint(1, 3))
        for _ in range(3000)
    }
    polynomial = RING.from_dict(terms)
    assert parse_polynomial(spell(polynomial), RING) == polynomial


def random_expression(random, depth):
    """A text with as few brackets as its meaning allows, its value, and how tightly it binds."""
    if depth == 0:
        text, number = random.choice([*POINT.items(), ("3", 3), ("0.25", Fraction(1, 4))])
        return text, Fraction(number), 3

    def operand(binding):
        text, number, own = random_expression(random, random.randrange(depth))
        return text if own >= binding else f"({text})", number

    if random.random() < 0.2:
        (text, number), exponent = operand(3), random.choice([-2, -1, 2, 3])
        return f"{text}{random.choice(['^', '**'])}{exponent}", number**exponent, 2
    sign, operation, binding = random.choice(
        [("+", operator.add, 0), (" - ", operator.sub, 0), ("*", operator.mul, 1), ("/", operator.truediv, 1)]
    )
    (left, a), (right, b) = operand(binding), operand(binding + 1)
    return left + sign + right, operation(a, b), binding


def test_random_expressions_have_the_value_of_their_arithmetic():
    random = Random(2)
    for _ in range(500):
        try:
            text, expected, _ = random_expression(random, 5)
        except ZeroDivisionError:
            continue
        assert value(text) == expected, text


def test_random_text_is_refused_or_read_as_its_own_printed_form():
    random, pieces, read = Random(3), [*"()[]{}+-*/^.,\\\n 012se²é", "s1", "**", "\0", "\ud800"], 0
    for _ in range(5000):
        try:
            function = parse_rational("".join(random.choices(pieces, k=random.randint(1, 6))), RING)
        except ExpressionError:
            continue
        assert parse_rational(str(function), RING) == function
        read += 1
    assert read > 100
