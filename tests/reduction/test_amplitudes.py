"""Amplitudes are reduced as a whole, and what the family does not know stays out of the plan."""

import re
from fractions import Fraction
from random import Random

import pytest
import sympy

from gfreduce import SingularPointError
from gfreduce.reduction.amplitudes import Amplitudes
from tests.support.formulas import BOX, BUBBLE, MASSIVE_BUBBLE, bubble_ratio, evaluate
from tests.support.reductions import PRIME, in_field
from tests.support.requests import amplitudes, options, reduced

AMPLITUDE = "nc/(d-4)*bubble[2,1] - s^2*(bubble[3,2] + Zeta[3]*bubble[1,1]/(s+nc)) + Log[-s/mu]^2*bubble[2,2]/nc"
POINT = {"d": Fraction(7, 3), "s": Fraction(5), "nc": Fraction(-3), "z": 11, "log": 13}


def expected(d, s, nc, z, log):
    ratio = {powers: bubble_ratio(*powers, d, s) for powers in [(2, 1), (3, 2), (2, 2)]}
    return nc / (d - 4) * ratio[2, 1] - s**2 * (ratio[3, 2] + z / (s + nc)) + log**2 * ratio[2, 2] / nc


def value(text, **point):
    return evaluate(re.sub(r"Log\[.*?\]", "log", text.replace("Zeta[3]", "z")), **point)


@pytest.mark.parametrize("given", [[], ["nc"], ["s"], ["d", "s", "nc"]])
def test_any_symbols_may_have_values(solved, given):
    (text,) = reduced(solved(BUBBLE), AMPLITUDE, at={name: POINT[name] for name in given}).values()
    assert value(text, **{name: x for name, x in POINT.items() if name not in given}) == expected(**POINT)
    assert ("Log[-5/mu]" if "s" in given else "Log[-s/mu]") in text


def test_modulo_a_prime_what_has_no_value_stays(solved):
    at = {name: POINT[name] for name in ("d", "s", "nc")}
    (text,) = reduced(solved(BUBBLE), AMPLITUDE, at=at, modulus=PRIME).values()
    assert value(text, z=11, log=13) % PRIME == in_field(expected(**POINT), PRIME)
    (text,) = reduced(solved(BUBBLE), AMPLITUDE, at={"d": POINT["d"], "s": 5}, modulus=PRIME).values()
    assert in_field(value(text, nc=-3, z=11, log=13), PRIME) == in_field(expected(**POINT), PRIME)


def test_a_colour_factor_may_be_set_to_others(solved):
    rules, casimir = solved(BUBBLE), {"cf": "(nc^2-1)/(2*nc)"}
    assert reduced(rules, "(2*nc*cf + 1)*bubble[1,1]", at=casimir) == {(1, 1): "nc^2"}
    assert reduced(rules, "cf*bubble[1,1]", at={**casimir, "nc": 3}) == {(1, 1): "4/3"}


def test_foreign_symbols_are_no_variables_and_each_mass_dimension_is_a_sum_of_its_own(solved):
    rules, text = solved(BOX), "(a + b/(s - c))*box[2,1,1,1] + (1 + t)*a*box[1,1,1,1]"
    split = Amplitudes(rules, amplitudes(rules, text), options(rules))
    assert split.variables.symbols == ("d", "s", "t")
    assert len(split.task.sums) == 4
    # box[2,1,1,1] holds -(d-5)/s times the box.
    found = evaluate(reduced(rules, text)[1, 1, 1, 1], d=7, s=3, t=5, a=11, b=13, c=17)
    assert found == (11 + Fraction(13, 3 - 17)) * Fraction(-2, 3) + 6 * 11


def test_a_denominator_without_a_mass_dimension(solved):
    found = reduced(solved(BOX), "box[2,1,1,1]/(1 + s + t^2)")[1, 1, 1, 1]
    assert found == "-(d-5)/((s+t^2+1)*s)"


def test_odd_powers_of_a_mass_beside_its_square(solved):
    """With s set to one, s - 4 m^2 would fall into factors that cannot be given their s back."""
    family = BUBBLE.replace("[s]", "[s, m]").replace("k^2, (k+p)^2", "k^2 - m^2, (k+p)^2 - m^2")
    assert reduced(solved(family), "m*bubble[2,1]")[1, 1] == "-(d-3)*m/(s-4*m^2)"


def test_what_cancels_leaves_no_term(solved):
    assert reduced(solved(BUBBLE), "x*(s*bubble[2,1] + (d-3)*bubble[1,1]) + y*bubble[1,0]") == {}


def test_a_pole_of_a_prefactor_may_cancel_against_the_reduction(solved):
    assert reduced(solved(BUBBLE), "bubble[2,1]/(d-3)", at={"d": 3}) == {(1, 1): "-1/s"}
    with pytest.raises(SingularPointError, match="divides by d-4,"):
        reduced(solved(BUBBLE), "bubble[2,1]/(d-4)", at={"d": 4})


@pytest.mark.parametrize("prefactor", ["(nc + Zeta[3]/eps^2)/(1+eps)", "1/(eps*(nc + eps))", "1/(nc + d)"])
def test_series(solved, prefactor):
    (text,) = reduced(solved(BUBBLE), f"{prefactor}*bubble[2,1]", series=1).values()
    eps, s = sympy.symbols("eps s")
    exact = sympy.sympify(prefactor.replace("Zeta[3]", "z").replace("d", "(4-2*eps)")) * (2 * eps - 1) / s
    assert sympy.cancel(sympy.sympify(text.replace("Zeta[3]", "z")) - exact.series(eps, 0, 2).removeO()) == 0


def test_partial_fractions_in_a_foreign_symbol(solved):
    (text,) = reduced(solved(BUBBLE), "s*bubble[1,1]/(x*(x+s))", apart=("x",)).values()
    assert sorted(sympy.sympify(text).args, key=str) == [*sympy.sympify(["-1/(s+x)", "1/x"])]


def test_eps_is_a_symbol_of_its_own_unless_it_is_asked_for(solved):
    assert reduced(solved(BUBBLE), "s*eps*bubble[2,1]") == {(1, 1): "-(d-3)*eps"}
    assert reduced(solved(BUBBLE), "s*eps*bubble[2,1]", eps=True) == {(1, 1): "(2*eps-1)*eps"}


def test_a_value_set_when_solving_goes_into_the_amplitude(solved):
    result = reduced(solved(BUBBLE, values={"s": "5"}), AMPLITUDE)
    assert value(result[1, 1], d=POINT["d"], nc=-3, z=11, log=13) == expected(**POINT)


@pytest.mark.parametrize("given", [{"at": {"s": 3, "nc": -3}}, {"at": {"d": 9, "s": 5, "nc": 96}, "modulus": 101}])
def test_the_amplitude_s_own_pole_is_named_as_such(solved, given):
    with pytest.raises(SingularPointError, match=r"coefficient of 1,1 divides by (s\+nc|nc\+s), which"):
        reduced(solved(BUBBLE), AMPLITUDE, **given)


@pytest.mark.parametrize("seed", range(3))
def test_ibp_identities_reduce_to_nothing(solved, seed):
    random = Random(seed)
    i, j = random.randint(1, 4), random.randint(1, 4)
    identity = (
        f"(d-2*{i}-{j})*f[{i},{j}] - 2*{i}*a*f[{i + 1},{j}] - {j}*f[{i - 1},{j + 1}] + {j}*(s-a-b)*f[{i},{j + 1}]"
    )
    assert reduced(solved(MASSIVE_BUBBLE), f"({identity})/(x-s) + x*f[1,0]") == {(1, 0): "x"}


def test_long_coefficients_keep_a_summand_for_each_structure(solved, monkeypatch):
    text = "(nc + 1/nc + Zeta[3] + s)*bubble[2,1]"
    monkeypatch.setattr("gfreduce.reduction.amplitudes._MOST_MERGED_CHARACTERS", 0)
    (found,) = reduced(solved(BUBBLE), text).values()
    assert found.count("(d-3)") == 4
    assert value(found, **POINT) == (-3 - Fraction(1, 3) + 11 + 5) * bubble_ratio(2, 1, POINT["d"], 5)
