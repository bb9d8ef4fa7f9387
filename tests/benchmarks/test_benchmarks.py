"""The parts of the benchmarks that need no other program: what they write, read and compare."""

import re
from math import comb

import pytest

# At the end of the path, so that an installed gfreduce is still the one that is tested.
from benchmarks import fire, ratracer
from benchmarks.equations import Seeding, equations
from benchmarks.measure import BenchmarkError, Run, best
from benchmarks.product import OWN_FAMILIES, read_table
from benchmarks.record import markdown_table, speedup
from benchmarks.series_check import check_series
from benchmarks.tables import Probe, check_equal, independent, indices_of, masters_of, substituted
from benchmarks.targets import all_integrals, top_integrals
from gfreduce import load_family, reduce_integrals

PROBE = Probe({"d": 7, "t": 3}, 101)


def assert_vanish(rules, sums):
    probe = Probe.random(rules.family.symbols)
    table = probe.table(dict(enumerate(sums)))
    reductions = reduce_integrals(rules, masters_of(table), at=probe.values, modulus=probe.prime)
    reduced = {each.integral: {master: int(str(c)) for master, c in each.terms} for each in reductions}
    assert sum(map(bool, reduced.values())) > 10
    assert not any(substituted(table, reduced, probe.prime).values())


def test_equations_for_ratracer_hold(solved):
    rules = solved("box")
    text = "".join(ratracer.equation_lines(equations(rules.family, 2, Seeding(1, lorentz=True))))
    blocks = [re.findall(r"^fam\[(.*)\]\*(\(.*\))$", block, re.MULTILINE) for block in text.split("\n\n")]
    assert_vanish(rules, [{indices_of(integral): c for integral, c in block} for block in blocks])


def test_identities_and_zero_sectors_for_fire_hold(solved):
    rules, seed = solved("box"), (2, 3, -1, 1)
    text, sums = fire.start_text(rules.family), {}
    for number, shift, pairs in re.findall(r"SBasis0C\[0, (\d+), \{(.*?)\}\] = (.*)", text):
        integral = tuple(a + b for a, b in zip(seed, indices_of(shift), strict=True))
        terms = (f"({c})*({(1, *seed)[int(j)]})" for c, j in re.findall(r"\{([^{},]+), (\d+)\}", pairs))
        sums.setdefault(number, {})[integral] = "+".join(terms)
    assert_vanish(rules, list(sums.values()))
    # The massless box has a scale only if two opposite lines are present.
    zero = {indices_of(signs) for signs in re.findall(r"SBasisR\[0, \{(.*)\}\] = True", text)}
    assert len(zero) == 9
    assert not any(a == c == 1 or b == d == 1 for a, b, c, d in zero)


def test_seed_rank_drops_with_missing_lines():
    ranks = [[Seeding(start, lorentz=True).rank(3, missing) for missing in range(5)] for start in (1, 2, None)]
    assert ranks == [[3, 2, 1, 1, 1], [3, 3, 2, 1, 1], [3, 3, 3, 3, 3]]


def test_targets_are_as_many_as_the_ways_to_place_powers():
    family = load_family(OWN_FAMILIES / "double_box.yaml")
    assert len(set(top_integrals(family, 5))) == comb(7, 2)
    for dots in 0, 2:
        expected = sum(comb(7, lines) * comb(9 - lines + 2, 2) * comb(lines + dots, dots) for lines in range(1, 8))
        assert len(set(all_integrals(family, 2, dots))) == expected


def test_the_three_programs_tables_are_read_alike():
    targets = [(2, -1), (1, 1)]
    own = "my_box[3,1] =\n  + my_box[1,1]*(d)\nmy_box[2,-1] =\n  + my_box[1,1]*(-(d-3)/t)\n  + my_box[1,0]*(t^2)\n"
    own += "my_box[1,1] =\n  + my_box[1,1]*(1)\nmy_box[0,0] = 0\n"
    traced = "CO[fam[2,-1],fam[1,1]] =\n  ((3+(-1)*d))/((t)*(1));\nCO[fam[2,-1],fam[1,0]] =\n  (1/2*t^2)*(2);\n"
    tables = '{{{7,{{8,"(-d+3)/t"},{9,"t^2"}}},\n{8,{{8,"1"}}}},{{7,{1,{2,-1}}},{8,{1,{1,1}}},{9,{1,{1,0}}}}}'
    expected = {(2, -1): {(1, 1): -4 * pow(3, -1, 101) % 101, (1, 0): 9}, (1, 1): {(1, 1): 1}}
    assert PROBE.table(read_table(own.splitlines(keepends=True), targets)) == expected
    assert PROBE.table(ratracer.read_result(traced, targets)) == expected
    assert PROBE.table(fire.read_tables(tables, targets)) == expected


@pytest.mark.parametrize(
    ("term", "value"),
    [("-t", -3), ("+12*d^2*t", 1764), ("-5", -5), ("+t^-1", 34), ("+2^3*t", 24), ("+t*2", 6), ("+t*-d", -21)],
)
def test_a_long_polynomial_has_the_value_of_its_terms(term, value):
    assert PROBE.value(f"2*({'d*t+' * 20}1{term})^2") == 2 * (421 + value) ** 2 % 101


def series_against_exact(series):
    exact = {(2,): {(1,): "3/(eps*(1-eps))", (0,): "eps/(eps+2)"}}
    check_series({(2,): series}, exact, Probe({"t": 3}, 101), 0)


@pytest.mark.parametrize(
    "wrong", [{(1,): "t/eps"}, {(1,): "t/eps+t+1"}, {(1,): "t"}, {}, {(1,): "t/eps+t", (0,): "1/2"}], ids=str
)
def test_a_series_must_be_that_of_the_exact_coefficient(wrong):
    series_against_exact({(1,): "t/eps+t"})
    with pytest.raises(BenchmarkError, match="DISAGREE"):
        series_against_exact(wrong)


def test_ratracers_average_is_read_among_colour_codes():
    assert ratracer.read_average("\x1b[2m0.9 \x1b[0mAverage time: 9.3e-05s after 1023 evals\n") == 9.3e-05


@pytest.mark.parametrize("found", [{(2,): {(1,): 6}}, {(2,): {}}, {}])
def test_a_wrong_or_missing_result_is_refused(found):
    with pytest.raises(BenchmarkError, match="DISAGREE"):
        check_equal(found, {(2,): {(1,): 5}}, "Two programs")


def test_a_master_too_many_is_seen():
    assert independent({"a": {"x": 1, "y": 2}, "b": {"x": 3, "y": 5}}, 101)
    assert not independent({"a": {"x": 1, "y": 2}, "b": {"x": 3, "y": 6}}, 101)


def test_a_stopped_run_is_shown_as_a_bound():
    stopped, done = Run(60.0, 900.0, finished=False), Run(2.0, 50.0)
    assert best(Run(1.0, 1.0, finished=False), done) == done
    table = markdown_table([{"a": stopped, "b": done, "ratio": speedup(stopped, done)}])
    assert table.splitlines()[2] == "| over 60 s, over 900 MB | 2 s, 50 MB | over 30 |"
