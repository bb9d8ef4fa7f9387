"""At special values a reduction is right, or its error names a factor that vanishes there."""

import json
import re
from fractions import Fraction
from itertools import product
from random import Random

import pytest

from gfreduce.algebra.polynomials import polynomial_ring
from gfreduce.errors import SingularPointError
from gfreduce.formats.write.points import point_lines
from gfreduce.lattice.integral import Integral
from gfreduce.reduction.compiled import NumericTask
from gfreduce.reduction.request import ReduceOptions
from tests.support.formulas import BUBBLE, MASSIVE_BUBBLE, evaluate
from tests.support.reductions import (
    CROSS_RELATED,
    EQUAL_MASSES,
    PRIME,
    TARGETS,
    Notices,
    evaluated,
    functions,
    generic_point,
    numbers,
    one_loop,
)

LANDAU = one_loop("k^2 - m^2, (k + p)^2 - m^2", "x, m", "-m^2*(1 - x)^2/x")
RESCALED = one_loop("a*k^2 - m, (k + p)^2/3 - m/5", "a, s, m")
VERTEX = """
loop_momenta: [k]
external_momenta: [p, q]
kinematics: {invariants: [s, m], scalar_products: {p^2: 0, q^2: 0, 2*p*q: s}}
propagators: [k^2 - m, (k + p)^2, (k - q)^2]
"""
BUBBLES = [(2, 1), (2, 3), (1, -2), (3, 0)]
SWEEPS = {
    "bubble": (MASSIVE_BUBBLE, {}, BUBBLES),
    "denominators in the kinematics": (LANDAU, {}, BUBBLES),
    "rescaled lines": (RESCALED, {}, BUBBLES),
    "rescaled lines with a map": (one_loop("a*k^2 - m, a*(k + p)^2 - m", "a, s, m"), {}, [*BUBBLES, (-1, 2)]),
    "box": ("box", {}, TARGETS["box"]),
    "kite": ("kite", {}, TARGETS["kite"]),
    "sunset": ("sunset", {}, [(2, 2, 1, 0, 0), (1, 1, 1, -2, 0), (2, 0, 1, -1, -1)]),
    "equal masses": ("sunset", EQUAL_MASSES, TARGETS["sunset"]),
    "a relation across sectors": (CROSS_RELATED, {}, [(1, 1, 1, 1, 0), (1, 1, 0, 1, 0), (2, 1, 1, 1, -1)]),
    "double box": ("double_box", {}, TARGETS["double_box"]),
}


def reduce_at_points(rules, integrals, symbols, rows, options):
    task = NumericTask.of_integrals(rules, [Integral(0, each) for each in integrals], options, symbols)
    return point_lines(task.plan, symbols, rows, options, task.slowly)


def small_points(symbols, count, seed):
    dimensions = [*range(-1, 9), Fraction(10, 3), Fraction(7, 2), *[Fraction(37, 16)] * 6]
    points = list(product(dimensions, *[range(-2, 5)] * (len(symbols) - 1)))
    return [dict(zip(symbols, point, strict=True)) for point in Random(seed).sample(points, count)]


def at_point(table, point, modulus):
    """The invariants get their values before the dimension does, so s/d is zero at s = 0 even for d = 0."""
    ring = polynomial_ring(["d"])
    values = {name: ring.constant(value) for name, value in point.items() if name != "d"}
    return evaluated([{m: f.substituted(ring, values) for m, f in row.items()} for row in table], point, modulus)


def assert_names_a_vanishing_factor(message, point, modulus):
    assert "--set" in message
    causes = re.search(r"divides by (.*?), which", message)[1]
    if causes == f"a multiple of {modulus}":
        return
    for cause in causes.split(" and "):
        value = evaluate(cause, **point)
        assert (value.numerator % modulus if modulus else value) == 0, message


def is_answered(rules, integral, exact, point, given, modulus=None):
    """Fails on a wrong number, on a number at a pole, and on an error that names no cause."""
    try:
        if modulus:
            found = numbers(rules, [integral], point, modulus)
        else:
            found = evaluated(functions(rules, [integral], at={x: point[x] for x in given}), point)
    except SingularPointError as error:
        assert_names_a_vanishing_factor(str(error), point, modulus)
        return False
    assert found == at_point([exact], point, modulus), (integral, point)
    return True


@pytest.mark.parametrize("modulus", [None, PRIME, 3, 5, 13])
@pytest.mark.parametrize(("family", "values", "integrals"), SWEEPS.values(), ids=SWEEPS)
def test_no_small_point_gives_a_wrong_number(solved, family, values, integrals, modulus):
    rules, random = solved(family, values), Random(modulus or 0)
    exact, answered = list(zip(integrals, functions(rules, integrals), strict=True)), []
    for point in small_points(rules.family.symbols, 6 if family == "double_box" else 20, modulus or 0):
        if not modulus or Fraction(point["d"]).denominator % modulus:
            answered.append(is_answered(rules, *random.choice(exact), point, point, modulus))
    assert any(answered) or modulus in (3, 5)


@pytest.mark.parametrize(("family", "values", "integrals"), SWEEPS.values(), ids=SWEEPS)
def test_no_small_values_for_some_symbols_give_a_wrong_function(solved, family, values, integrals):
    rules, random = solved(family, values), Random(1)
    exact, answered = list(zip(integrals, functions(rules, integrals), strict=True)), []
    for small in small_points(rules.family.symbols, 15, 1):
        given = random.sample(sorted(small), random.randint(1, len(small) - 1))
        point = {x: small[x] if x in given else random.randrange(10**6, 10**9) for x in small}
        answered.append(is_answered(rules, *random.choice(exact), point, given))
    assert any(answered)


@pytest.mark.parametrize(
    ("family", "integral", "at", "factor"),
    [
        (BUBBLE, (2, 1), {"s": 0}, "s"),
        (MASSIVE_BUBBLE, (2, 1), {"s": 9, "a": 1, "b": 4}, "s^2-2*s*a-2*s*b+a^2-2*a*b+b^2"),
        (MASSIVE_BUBBLE, (2, 0), {"a": 0}, "a"),
        (LANDAU, (1, 0), {"x": 0}, "x"),
        ("kite", (1, 1, 1, 1, 1), {"d": 4}, "d-4"),
        ("kite", (1, 1, 1, 1, 1), {"d": 4, "s": 1}, "d-4"),
    ],
    ids=["s=0", "threshold", "zero mass", "undefined kinematics", "pole in d", "pole in d at a point"],
)
def test_a_pole_is_an_error_that_names_its_factor(solved, family, integral, at, factor):
    with pytest.raises(SingularPointError, match=rf"divides by {re.escape(factor)}, .*--set"):
        functions(solved(family), [integral], at=at)


@pytest.mark.parametrize("modulus", [None, PRIME])
def test_a_factor_of_a_whole_seed_equation_may_vanish(solved, modulus):
    """The Lorentz identity of this vertex is a multiple of s. Its tadpole has I(2) = (d - 2)/(2 m) I(1) at any s."""
    rules, notices = solved(VERTEX), Notices()
    assert "s" in map(str, rules.family.assumed_nonzero)
    found = numbers(rules, [(2, 0, 0)], {"d": 62, "m": 3, "s": 0}, modulus, progress=notices)
    assert found == [{(1, 0, 0): 10}]
    assert any("are limits" in text for text in notices.texts)


@pytest.mark.parametrize("at", [{"d": 4}, {"d": 4, "s": 3}, {"eps": 0}])
def test_four_dimensions_are_answered_where_there_is_no_pole(solved, at):
    """The massless bubble has I(2, 1) = (3 - d)/s I(1, 1), and I(2, 2) = (d - 3)(d - 6)/s^2 I(1, 1)."""
    table = functions(solved(BUBBLE), [(2, 1), (2, 2)], at=at, eps="eps" in at)
    assert evaluated(table, {"s": 3}) == [{(1, 1): Fraction(-1, 3)}, {(1, 1): Fraction(-2, 9)}]


@pytest.mark.parametrize("zeros", [["m1"], ["m3"], ["m1", "m2"], ["m1", "m2", "m3"]])
def test_zero_masses_give_no_wrong_function(solved, zeros):
    rules, integrals = solved("sunset"), [*TARGETS["sunset"], (1, 1, 1, -1, 0), (1, 1, -2, -1, 0)]
    point = generic_point(rules.family) | dict.fromkeys(zeros, 0)
    cases = zip(integrals, functions(rules, integrals), strict=True)
    assert sum(is_answered(rules, integral, exact, point, zeros) for integral, exact in cases) > 1


@pytest.mark.parametrize("name", ["box", "kite", "sunset"])
def test_an_exact_dimension_fails_only_at_a_true_pole(solved, name):
    rules = solved(name)
    invariants = dict(zip(rules.family.invariants, [1009, 17, 101, 307], strict=False))
    for integral, exact in zip(TARGETS[name], functions(rules, TARGETS[name]), strict=True):
        for point in ({"d": d, **invariants} for d in (2, 3, 4, 6)):
            if not is_answered(rules, integral, exact, point, point):
                with pytest.raises(ZeroDivisionError):
                    evaluated([exact], point)


@pytest.mark.parametrize("modulus", [PRIME, 101])
@pytest.mark.parametrize("case", ["bubble", "denominators in the kinematics", "rescaled lines", "box", "equal masses"])
def test_each_row_of_a_list_of_points_is_right_or_an_error(solved, case, modulus):
    family, values, integrals = SWEEPS[case]
    rules, random = solved(family, values), Random(case)
    symbols, exact = rules.family.symbols[::-1], functions(rules, integrals)
    points = [{x: random.randrange(-(10**30), 10**30) for x in symbols} for _ in range(50)]
    points += [*small_points(rules.family.symbols, 25, 2), dict.fromkeys(symbols, 0)]
    random.shuffle(points)
    rows = [[point[x] for x in symbols] for point in points]
    output = b"".join(reduce_at_points(rules, integrals, symbols, rows, ReduceOptions(modulus=modulus, jobs=2)))
    lines = [json.loads(line) for line in output.splitlines()]
    assert 0 < sum("error" in line for line in lines) < len(points) // 2
    for point, line in zip(points, lines, strict=True):
        assert {x: Fraction(value) for x, value in line["point"].items()} == point
        if "error" in line:
            assert_names_a_vanishing_factor(line["error"], point, modulus)
            continue
        assert [tuple(each["integral"]) for each in line["reductions"]] == integrals
        found = [{tuple(t["master"]): int(t["coefficient"]) for t in each["terms"]} for each in line["reductions"]]
        assert [{m: value for m, value in row.items() if value} for row in found] == at_point(exact, point, modulus)


def test_a_list_of_points_takes_the_other_symbols_from_at(solved):
    rules, options = solved(BUBBLE), ReduceOptions(modulus=PRIME, at={"d": Fraction(7, 2)}, jobs=1)
    lines = b"".join(reduce_at_points(rules, [(2, 1)], ["s"], [[s] for s in range(3000)], options)).splitlines()
    assert "divides by s," in json.loads(lines[0])["error"]
    found = [int(json.loads(line)["reductions"][0]["terms"][0]["coefficient"]) for line in lines[1:]]
    assert found == [pow(-2 * s, -1, PRIME) for s in range(1, 3000)]


def test_the_command_exits_2_at_a_singular_point_and_prints_no_result(cli, rules_file):
    done = cli("reduce", rules_file(BUBBLE), "--integral", "1,1", "--integral", "2,1", "--at", "s=0", status=2)
    assert done.stdout == ""
    assert "--set" in done.stderr
