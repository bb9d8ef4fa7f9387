"""Sums of integrals: how they are read, and what they reduce to."""

from fractions import Fraction
from random import Random

import pytest

from gfreduce import InputError, SingularPointError
from gfreduce.formats.read.amplitudes import read_amplitude
from gfreduce.formats.read.heads import Heads
from gfreduce.reduction.amplitude import reduce_amplitudes
from gfreduce.reduction.request import ReduceOptions
from tests.support.formulas import BUBBLE, MASSIVE_BUBBLE, TADPOLE, bubble_ratio, evaluate, family
from tests.support.reductions import PRIME, in_field

POINT = {"d": Fraction(7, 3), "s": Fraction(5), "nc": Fraction(-3)}
AMPLITUDE = "nc/(d-4)*bubble[2,1] - s^2*(bubble[3,2] + bubble[1,1]/(s+nc)) + 7*bubble[0,1]"


def expected(d, s, nc):
    return nc / (d - 4) * bubble_ratio(2, 1, d, s) - s**2 * (bubble_ratio(3, 2, d, s) + 1 / (s + nc))


def read(text, of=None, renames=None):
    return read_amplitude(text, "amp", of or family(BUBBLE), Heads(), renames or {})


def reduced(rules, text, **options):
    (terms,) = reduce_amplitudes(rules, [read(text, rules.family)], ReduceOptions(**options))
    return {master: str(coefficient) for master, coefficient in terms}


@pytest.mark.parametrize(
    "text",
    [
        "c_f*s/(d-4)*bubble[2,1] - bubble[1,-1]",
        "(* tree *)\namp = (c_f s bubble[2,\n 1])/(-4 + d) − bubble[1, -1];",
        "* from FORM\nLocal F =\n + [bubble](2,1)*[c_f]*rat(s,d - 4)\n - [bubble](1,-1)\n ;\n",
        "-(f(1,-1) - f(2,1)*num(s)*den(d-4)*c_f) + 0*f(3,3) + f(2,2) - f(2,2)  # comment",
        "G[1,{2,1}]*c_f*s/(d-4) - G[1, {1, -1}]",
    ],
)
def test_spellings(text):
    weights = {integral: evaluate(str(weight), c_f=3, s=5, d=11) for integral, weight in read(text).items()}
    assert weights == {(2, 1): Fraction(15, 7), (1, -1): -1}


def test_one_index_and_zero():
    assert {i: str(w) for i, w in read("m(2)*f(3) + f[4]", family(TADPOLE)).items()} == {(3,): "2*m", (4,): "1"}
    assert read("0") == {}


def test_renamed_symbols_are_the_family_s():
    assert str(read("q2*f[1,1]", renames={"s": "q2"})[1, 1]) == "s"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "amp:1: .*empty"),
        ("s", "amp:1: .*without an integral"),
        ("f[1,1] + s", "amp:1: .*without an integral"),
        ("f[1,1]\n+ f[1,1]*f[2,1]", "amp:2: .*not linear"),
        ("f[1,1]\n\n+ 1/f[1,1]", "amp:3: .*not linear"),
        ("f[1,1]^2", "not linear"),
        ("f[1,1]\n+ f[1,1,1]", "amp:2: .*3 indices"),
        ("f[1,1] + g[1,1]", "different families"),
        ("Log[s]*f[1,1]", "function"),
        ("k^2*f[1,1]", "loop momentum"),
        ("f[1,1]/(s-s)", "divides by zero"),
        ("f[1,1]\n* second diagram\n+ f[2,1]", "amp:2: .*comment"),
    ],
)
def test_errors_give_the_line(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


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
