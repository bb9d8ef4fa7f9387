"""Functions that FLINT made come back from their values alone."""

from fractions import Fraction
from math import lcm, prod
from random import Random

import pytest
import sympy
from flint import fmpq

from benchmarks.functions import nodes_for, reconstructed
from gfreduce.algebra.polynomials import RationalFunction, polynomial_ring
from gfreduce.algebra.series import expanded
from gfreduce.errors import CheckError, InputError
from gfreduce.kernel.evaluation import Evaluator, Probe, vector_paths
from gfreduce.planning.scaling import Scaling
from gfreduce.planning.variables import Variables
from gfreduce.reconstruction import forecast, numerators
from gfreduce.reconstruction.problem import Problem
from gfreduce.reconstruction.settings import Settings
from gfreduce.runtime.progress import Progress
from tests.support.coefficients import coefficient

NAMES = ["d", "s", "t", "u", "v", "w"]


def random_polynomial(random, ring, terms, degree, bits=6):
    exponents = (tuple(random.randint(0, degree) for _ in ring.gens()) for _ in range(terms))
    return ring.from_dict({e: random.choice([-1, 1]) * random.randint(1, 2**bits) for e in exponents})


def random_functions(random, variables, *, terms=12, degree=3, bits=6):
    """They share their denominators' factors, as the coefficients of a table do."""
    ring = polynomial_ring(NAMES[:variables])
    d = ring.gen(0)
    factors = [d, d - 4, 3 * d - 10, ring.gens()[-1], *(random_polynomial(random, ring, 3, k) + 99 for k in (1, 1, 2))]
    return [
        RationalFunction.of(
            random_polynomial(random, ring, random.randint(1, terms), degree, bits) * random.choice(factors),
            prod(random.choices(factors, k=3)) * random.randint(1, 2**bits),
        )
        for _ in range(5)
    ]


def of_functions(functions, *, at=None, scaling=None, series=None, jobs=1):
    symbols = tuple(functions[0].ring.names())
    nodes = nodes_for(symbols)
    parts = ((nodes.polynomial(each.numerator), nodes.polynomial(each.denominator)) for each in functions)
    outputs = [nodes.product(top, nodes.power(bottom, -1)) for top, bottom in parts]
    variables = Variables(symbols, at or {}, (1,) * len(symbols), scaling=scaling)
    return reconstructed(nodes, outputs, variables, Settings(max_terms=10**8, series=series, jobs=jobs))


def functions_of(found):
    return [each.to_rational() for each in found.coefficients]


@pytest.mark.parametrize("variables", [1, 2, 3, 5])
@pytest.mark.parametrize(("terms", "degree", "bits"), [(3, 1, 2), (40, 5, 130), (900, 3, 47)])
def test_random_functions_come_back_in_lowest_terms(variables, terms, degree, bits):
    functions = random_functions(Random(variables + terms), variables, terms=terms, degree=degree, bits=bits)
    found = of_functions(functions, jobs=2)
    assert functions_of(found) == functions
    for each, function in zip(found.coefficients, functions, strict=True):
        (product,) = each.summands
        below = prod((f.polynomial**-k for f, k in product.powers if k < 0), start=function.ring.constant(1))
        assert below / below.leading_coefficient() == function.denominator
        assert coefficient(each.text, each.symbols).to_rational() == function


@pytest.mark.parametrize(("degree", "jobs"), [(2, 1), (12, 1), (12, 3), (70, 2)])
@pytest.mark.parametrize("path", vector_paths())
def test_fibres_of_any_length_share_the_work_that_does_not_change_along_them(degree, jobs, path, monkeypatch):
    """Most of the program is free of d, inversions too, and the outputs leave it one by one as the primes go on."""
    monkeypatch.setenv("GFREDUCE_VECTOR_PATH", path)
    random, ring = Random(degree), polynomial_ring(NAMES[:3])
    d, s, t = ring.gens()
    functions = [RationalFunction.of(each) for each in (d, s, ring.constant(7))]
    for k in range(1, 7):
        fixed = random_polynomial(random, ring, 60, k + 2, bits=30 * k).subs({NAMES[0]: 1})
        functions.append(RationalFunction.of(fixed, s - k * t))
        functions.append(RationalFunction.of(fixed + (d + s) ** (degree * k // 6) + d**degree * t, (d - k) * (s + t)))
    assert functions_of(of_functions(functions, jobs=jobs)) == functions


@pytest.mark.parametrize("bits", [61, 64, 200, 3000])
def test_long_fractions_come_back_over_their_least_common_denominator(bits):
    random, (d, s) = Random(bits), polynomial_ring(["d", "s"]).gens()
    parts = [random.getrandbits(bits // 3) + 1 for _ in range(3)]
    numbers = [fmpq(random.getrandbits(bits) + 1, prod(random.choices(parts, k=2))) for _ in range(30)]
    function = RationalFunction.of(sum(number * d ** (k % 5) * s ** (k // 5) for k, number in enumerate(numbers)))
    (found,) = of_functions([function]).coefficients
    assert found.to_rational() == function
    assert found.text.endswith(f")/{lcm(*(int(number.q) for number in numbers))}")


def test_a_residue_that_passes_for_another_fraction_leaves_no_common_factor(monkeypatch):
    (d,) = polynomial_ring(["d"]).gens()
    primes, search_chart = [], Problem.search_chart

    def noted(self, random):
        chart = search_chart(self, Random(0))
        primes.append(chart.prime)
        return chart

    monkeypatch.setattr(Problem, "search_chart", noted)
    of_functions([RationalFunction.of(d + 1)])
    # Modulo the first prime, top/(first*second) is also a fraction over 3 with fewer digits.
    first, second = 4093, 4099
    top = -primes[0] * pow(3, -1, first * second) % (first * second)
    polynomial = sum(d**k for k in range(2, 300)) / first + d / second + fmpq(top, first * second)
    (found,) = of_functions([RationalFunction.of(polynomial)]).coefficients
    assert found.text.endswith(f"+{second}*d^2+{first}*d+{top})/{first * second}")


@pytest.mark.parametrize("bits", [20, 120])
def test_the_probes_follow_the_terms_and_not_the_degrees(bits):
    ring = polynomial_ring(NAMES)
    d, s, t, *_ = ring.gens()
    sparse = random_polynomial(Random(0), ring, 50, 12, bits).subs({"d": 1}) * (d**2 + 7) + 1
    found = of_functions([function := RationalFunction.of(sparse, (d - 4) * (s + t))])
    assert functions_of(found) == [function]
    assert found.probes < 1200  # A dense numerator of these degrees has a million terms.


def test_a_sparse_denominator_of_high_degree_takes_few_rays():
    gens = polynomial_ring(NAMES).gens()
    found = of_functions([function := RationalFunction.of(gens[0] + 1, gens[3] - 2 * gens[1] + prod(gens) ** 3)])
    assert functions_of(found) == [function]
    assert found.probes < 600  # Dense interpolation would take 33,649 rays.


def test_a_denominator_that_is_monic_in_the_first_variable_takes_short_rays():
    gens = polynomial_ring([f"x{k}" for k in range(12)]).gens()
    function = RationalFunction.of(
        sum(x**15 for x in gens), sum(k * x**15 for k, x in enumerate(gens, 2)) + gens[0] * gens[1]
    )
    found = of_functions([function])
    assert functions_of(found) == [function]
    assert found.probes < 700  # A generic ray has 32 points, and 80 rays are needed.


@pytest.mark.parametrize(
    "number", [fmpq(1, 2**13), fmpq(-3, 2**27), fmpq(2**41), fmpq(5, 2**39), fmpq(7**900, 2**45 * 3**500)]
)
def test_powers_of_two_are_not_confused_by_the_form_of_the_primes(number):
    d, s = polynomial_ring(NAMES[:2]).gens()
    pole = d + s * number if number.height_bits() < 50 else d + s
    functions = [RationalFunction.of(top, pole) for top in (d**0 * number, d * number + s, d / 3**9 + number)]
    assert functions_of(of_functions(functions)) == functions
    (value,) = of_functions([RationalFunction.of(d * number)], at={"d": Fraction(1), "s": Fraction(2)}).coefficients
    assert value.text == str(number)


def test_a_term_that_vanishes_modulo_the_first_prime_is_not_lost(monkeypatch):
    ring, primes, search_chart = polynomial_ring(NAMES[:5]), [], Problem.search_chart

    def noted(self, random):
        primes.append((chart := search_chart(self, random)).prime)
        return chart

    monkeypatch.setattr(Problem, "search_chart", noted)
    rest = random_polynomial(Random(0), ring, 20, 6)
    of_functions([RationalFunction.of(rest)])
    function = RationalFunction.of(rest + primes[0] * prod(ring.gens()))
    assert functions_of(of_functions([function])) == [function]
    assert primes[1] == primes[0] != primes[-1]


def test_a_wrong_check_value_is_an_error_and_no_result(monkeypatch):
    each = Evaluator.each

    def off_by_one(self, points):
        return [Probe([value + 1 for value in probe.values], None) for probe in each(self, points)]

    monkeypatch.setattr(Evaluator, "each", off_by_one)
    with pytest.raises(CheckError, match="fails modulo a fresh prime"):
        of_functions(random_functions(Random(0), 2))


@pytest.mark.parametrize(
    ("text", "grades"),
    [("(d*s^2-t*s)/(t^4*(s-t))", (0, 1, 1)), ("(s+t^2)/(s-d*t)", (0, 1, 1)), ("d/(s-t^2)", (0, 2, 1))],
    ids=["homogeneous", "not homogeneous", "a root of the unit"],
)
def test_the_unit_is_restored_or_else_interpolated_in(text, grades):
    expected = coefficient(text, NAMES[:3])
    assert of_functions([expected.to_rational()], scaling=Scaling(1, grades)).coefficients == [expected]


@pytest.mark.parametrize("order", [-2, 0, 3])
@pytest.mark.parametrize("variables", [1, 3])
def test_a_series_is_that_of_sympy(order, variables):
    functions = random_functions(Random(order), variables, terms=3, degree=2)
    symbols = sympy.symbols(NAMES[:variables])
    point = dict(zip(symbols[1:], (1009, sympy.Rational(2, 997)), strict=False))
    for function, found in zip(functions, of_functions(functions, series=order).coefficients, strict=True):
        exact = coefficient(str(function), NAMES[:variables])
        after = expanded(exact, "d", order)
        assert (found.to_rational() if found else None) == (after.to_rational() if after else None)
        assert len(after.summands) == (len(found.summands) if found else 0)
        rest = sympy.cancel((exact.to_sympy() - after.to_sympy()).subs(point) / symbols[0] ** (order + 1))
        assert sympy.denom(rest).subs(symbols[0], 0) != 0


def test_poles_that_cancel_inside_the_program_leave_the_series_right():
    """(1/(1 - e s) - 1 - e s - … - (e s)^19) / e^21 is s^20/e + s^21 + s^22 e + …"""
    nodes = nodes_for("es")
    e, s = polynomial_ring("es").gens()
    one, head = nodes.number(1), nodes.polynomial(-sum((e * s) ** k for k in range(20)))
    tail = nodes.graph.dot([(nodes.power(nodes.polynomial(1 - e * s), -1), one), (head, one)])
    outputs = [nodes.product(tail, nodes.power(nodes.variables[0], -21)), nodes.power(tail, -1), tail]
    found = reconstructed(nodes, outputs, Variables(("e", "s"), {}, (1, 1)), Settings(max_terms=100, series=1))
    assert [each and each.text for each in found.coefficients] == [
        "s^20/e+s^21+e*s^22",
        "1/(e^20*s^20)-1/(e^19*s^19)",
        None,
    ]


def test_groups_and_batches_change_nothing(monkeypatch):
    functions = random_functions(Random(1), 4, terms=30)
    expected = of_functions(functions).coefficients
    for name in "BATCH_TERMS", "GROUP_VALUES":
        monkeypatch.setattr(numerators, name, 1)
        assert of_functions(functions).coefficients == expected


def test_a_long_run_has_a_forecast_and_too_many_terms_are_refused(monkeypatch):
    class Notices(Progress):
        def notice(self, text):
            notices.append(text)

    notices, nodes, variables = [], nodes_for("xy"), Variables(("x", "y"), {}, (1, 1))
    x, y = polynomial_ring("xy").gens()
    node = nodes.polynomial((x + y + 1) ** 19)
    monkeypatch.setattr(forecast, "LEAST_SECONDS", 0)
    reconstructed(nodes, [node], variables, Settings(max_terms=210, progress=Notices()))
    (notice,) = notices
    assert "210 probes" in notice and "210 terms" in notice
    with pytest.raises(InputError, match=r"210 terms.*--max-terms"):
        reconstructed(nodes, [node], variables, Settings(max_terms=209))
