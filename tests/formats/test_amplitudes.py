"""What amplitudes reduce to."""

from fractions import Fraction
from random import Random

import pytest

from gfreduce import InputError, SingularPointError
from tests.support.formulas import BUBBLE, MASSIVE_BUBBLE, bubble_ratio, evaluate
from tests.support.reductions import PRIME, in_field
from tests.support.requests import reduced

POINT = {"d": Fraction(7, 3), "s": Fraction(5), "nc": Fraction(-3)}
AMPLITUDE = "nc/(d-4)*bubble[2,1] - s^2*(bubble[3,2] + bubble[1,1]/(s+nc)) + 7*bubble[0,1]"


def expected(d, s, nc):
    return nc / (d - 4) * bubble_ratio(2, 1, d, s) - s**2 * (bubble_ratio(3, 2, d, s) + 1 / (s + nc))


def test_exact_sum_matches_gamma_functions(solved):
    result = reduced(solved(BUBBLE), AMPLITUDE)
    assert list(result) == [(1, 1)]
    assert evaluate(result[1, 1], **POINT) == expected(**POINT)


def test_eps_and_some_values(solved):
    result = reduced(solved(BUBBLE), f"eps*({AMPLITUDE})", eps=True, at={"nc": -3})
    assert evaluate(result[1, 1], eps=Fraction(5, 6), s=5) == Fraction(5, 6) * expected(**POINT)


def test_modulo_a_prime(solved):
    result = reduced(solved(BUBBLE), AMPLITUDE, at=POINT, modulus=PRIME)
    assert result == {(1, 1): str(in_field(expected(**POINT), PRIME))}
    with pytest.raises(InputError, match="nc"):
        reduced(solved(BUBBLE), AMPLITUDE, at={"d": 9, "s": 5}, modulus=PRIME)


def test_a_value_set_when_solving_goes_into_the_amplitude(solved):
    result = reduced(solved(BUBBLE, values={"s": "5"}), AMPLITUDE)
    assert evaluate(result[1, 1], d=POINT["d"], nc=-3) == expected(**POINT)


@pytest.mark.parametrize("options", [{"at": {"s": 3, "nc": -3}}, {"at": {**POINT, "nc": PRIME - 5}, "modulus": PRIME}])
def test_a_vanishing_denominator_is_named(solved, options):
    with pytest.raises(SingularPointError, match=r"s\+nc"):
        reduced(solved(BUBBLE), AMPLITUDE, **options)


@pytest.mark.parametrize("seed", range(3))
def test_ibp_identities_reduce_to_nothing(solved, seed):
    random = Random(seed)
    i, j = random.randint(1, 4), random.randint(1, 4)
    identity = (
        f"(d-2*{i}-{j})*f[{i},{j}] - 2*{i}*a*f[{i + 1},{j}] - {j}*f[{i - 1},{j + 1}] + {j}*(s-a-b)*f[{i},{j + 1}]"
    )
    assert reduced(solved(MASSIVE_BUBBLE), f"({identity})/(x-s) + x*f[1,0]") == {(1, 0): "x"}
