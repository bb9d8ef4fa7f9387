"""Plans that are compiled once: in the Python API, in files, and on Dask's workers."""

import json
import pickle
from fractions import Fraction
from hashlib import sha256
from random import Random

import numpy as np
import pytest

import gfreduce
from tests.support.batch import local_cluster
from tests.support.formulas import BOX, BOXES, BUBBLE, CANONICAL_BOX, bubble_ratio
from tests.support.reductions import PRIME, in_field, prime_below

TARGETS = [(2, 1), (0, 1), (3, 2)]
POINTS = [[13, 5], [-7, 2**62], [101, -(2**63)]]


def expected(points, prime=PRIME):
    return [[in_field(bubble_ratio(*each, d, s), prime) for each in [(2, 1), (3, 2)]] for d, s in points]


@pytest.fixture(scope="module")
def evaluator(solved):
    return gfreduce.plan_evaluator(solved(BUBBLE), TARGETS, jobs=1)


@pytest.mark.parametrize("prime", [PRIME, prime_below(2**64), 1009])
def test_one_plan_serves_every_prime_and_kind_of_array(evaluator, prime):
    assert evaluator.symbols == ("d", "s")
    assert evaluator.labels == (((2, 1), (1, 1), ""), ((3, 2), (1, 1), ""))
    unsigned = np.array([[x % prime for x in point] for point in POINTS], np.uint64)
    for points in POINTS, np.array(POINTS), unsigned, np.asfortranarray(unsigned):
        values = evaluator(points, prime)
        assert (values.dtype, values.tolist()) == (np.uint64, expected(POINTS, prime))
    assert evaluator([], prime).shape == (0, 2)


def test_a_singular_point_is_an_error_unless_it_is_to_be_marked(evaluator):
    with pytest.raises(gfreduce.SingularPointError, match="row 1"):
        evaluator([[13, 5], [13, 0]], PRIME)
    assert evaluator([[13, 0], [13, 5]], PRIME, singular=PRIME).tolist() == [[PRIME] * 2, *expected([[13, 5]])]


@pytest.mark.parametrize(
    ("points", "modulus", "message"),
    [
        ([1, 2], PRIME, "shape"),
        ([[1, 2, 3]], PRIME, "d, s"),
        (np.ones((1, 2)), PRIME, "integers"),
        ([[1, 2]], 9, "prime"),
    ],
)
def test_bad_points(evaluator, points, modulus, message):
    with pytest.raises(gfreduce.InputError, match=message):
        evaluator(points, modulus)


def test_an_amplitude_has_a_column_for_each_function_and_its_symbols_are_inputs(solved, tmp_path):
    (tmp_path / "amp.m").write_text("A = nc bubble[2,1] + Zeta[3] bubble[3,2]/(s + nc)")
    (tmp_path / "basis.m").write_text("{2 bubble[1,1]}")
    files = {"expression": tmp_path / "amp.m", "basis": tmp_path / "basis.m"}
    evaluator = gfreduce.plan_evaluator(solved(BUBBLE), at={"s": "x^2", "d": Fraction(7, 2)}, **files)
    assert (evaluator.symbols, evaluator.labels) == (("nc", "x"), (("A", 1, ""), ("A", 1, "Zeta[3]")))
    exact = [3 * bubble_ratio(2, 1, Fraction(7, 2), 25) / 2, bubble_ratio(3, 2, Fraction(7, 2), 25) / 56]
    assert evaluator([[3, 5]], PRIME).tolist() == [[in_field(each, PRIME) for each in exact]]


def test_a_colour_factor_can_be_kept_out_of_the_points(solved, tmp_path):
    (tmp_path / "amp.m").write_text("nc bubble[2,1] + bubble[3,2]/nc")
    evaluator = gfreduce.plan_evaluator(solved(BUBBLE), expression=tmp_path / "amp.m", factors=["nc"])
    found = dict(zip([factor for *_, factor in evaluator.labels], evaluator([[13, 5]], PRIME)[0], strict=True))
    assert found == dict(zip(["nc", "1/nc"], expected([[13, 5]])[0], strict=True))


def test_differential_equations_at_points(cli, solved, rules_file, tmp_path):
    """Henn's matrix for the box, at eps = 3, s = 1 and t = 2."""
    (tmp_path / "basis.m").write_text(CANONICAL_BOX)
    matrix = [[Fraction(-3, 2), 0, 0], [0, 0, 0], [-1, 2, Fraction(-1, 2)]]
    request = ["deq", rules_file(BOX), "--variable", "s,t", "--basis", "basis.m", "--eps"]
    run = ["--points", "-", "--modulus", PRIME]
    line = cli(*request, *run, stdin="eps s t\n3 1 2\n").stdout
    assert json.loads(line)["basis"] == [1, 2, 3]
    assert json.loads(line)["matrices"][1] == [[str(in_field(Fraction(x), PRIME)) for x in row] for row in matrix]
    cli(*request, "--save-plan", "plan")
    assert cli("reduce", "plan", *run, stdin="eps s t\n3 1 2\n").stdout == line
    evaluator = gfreduce.plan_evaluator(solved(BOX), variables="t", basis=tmp_path / "basis.m", eps=True)
    found = dict(zip(evaluator.labels, evaluator([[3, 1, 2]], PRIME)[0], strict=True))
    assert found[("t", 3), 2, ""] == 2


def test_a_plan_without_outputs(solved):
    assert gfreduce.plan_evaluator(solved(BUBBLE), [(0, 1)])([[3, 5]], PRIME).shape == (1, 0)


def test_it_survives_a_file_and_a_pickle(solved, tmp_path):
    evaluator = gfreduce.plan_evaluator(solved(BOXES), [("su", (2, 0, 1, 0))], at={"t": Fraction(-1, 3)})
    evaluator.save(tmp_path / "plan")
    for copy in gfreduce.load_evaluator(tmp_path / "plan"), pickle.loads(pickle.dumps(evaluator)):
        assert copy.labels == ((("su", (2, 0, 1, 0)), ("st", (1, 0, 1, 0)), ""),)
        assert copy([[13, 5]], PRIME).tolist() == [expected([[13, 5]])[0][:1]]


def test_any_damage_to_the_file_is_refused(evaluator, tmp_path):
    path, random = tmp_path / "plan", Random(0)
    evaluator.save(path)
    whole = path.read_bytes()
    cuts = [whole[:size] for size in range(0, len(whole), 7)]
    flips = [whole[:k] + bytes([whole[k] ^ 1 << random.randrange(8)]) + whole[k + 1 :] for k in range(0, len(whole), 3)]
    for data in [*cuts, *flips, whole + b"\0"]:
        path.write_bytes(data)
        with pytest.raises(gfreduce.InputError, match=r"damaged|not a saved plan|another version"):
            gfreduce.load_evaluator(path)


@pytest.mark.parametrize(
    "change",
    [
        {"variables": ["d"]},
        {"variables": ["d", "%s"]},
        {"labels": [[0, 0, ""]] * 50},
        {"labels": [[-1, 0, ""]]},
        {"labels": [[2, 0, ""], [0, 0, ""]]},
        {"masters": [[1, [1, 1]]]},
        {"targets": [[0, ["\0"]]] * 3},
        {"fixed": {"s": ["1", "0"]}},
        {"fixed": 3},
        {"targets": [{"by": "s", "of": 1}] * 3},
    ],
    ids=str,
)
def test_labels_are_checked_even_under_a_right_checksum(evaluator, tmp_path, change):
    evaluator.save(path := tmp_path / "plan")
    first, _, head, code = path.read_bytes().split(b"\n", 3)
    body = json.dumps(json.loads(head) | change).encode() + b"\n" + code
    path.write_bytes(b"\n".join([first, sha256(body).hexdigest().encode(), body]))
    with pytest.raises(gfreduce.InputError, match="damaged"):
        gfreduce.load_evaluator(path)


def test_a_saved_plan_gives_the_lines_that_the_rules_give_here_and_on_a_cluster(cli, rules_file, tmp_path):
    (tmp_path / "amp.h").write_text("Local A = nc*bubble(2,1) + p.q*bubble(3,2); Local B = bubble(1,0);")
    (tmp_path / "points").write_text("d s\n" + "".join(f"13 {s}\n" for s in range(1, 5000)))
    request, run = (
        [rules_file(BUBBLE), "--expression", "amp.h"],
        ["--points", "points", "--at", "nc=3", "--modulus", "2^61-1"],
    )
    direct = cli("reduce", *request, *run).stdout
    first, second = expected([[13, 5]])[0]
    terms = [{"master": [1, 1], "coefficient": f"{3 * first % PRIME}+{second}*p.q"}]
    assert json.loads(direct.splitlines()[4])["amplitudes"] == [
        {"name": "A", "terms": terms},
        {"name": "B", "terms": []},
    ]
    assert "d, s, nc" in cli("reduce", *request, "--save-plan", "plan").stderr
    with local_cluster(2) as cluster:
        assert cli("reduce", "plan", *run, "--scheduler", cluster.scheduler_address).stdout == direct


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("reduce plan", "--points"),
        ("reduce plan --points - --modulus 101 --integral 1,1", "Leave out --integral"),
        ("reduce plan --points - --modulus 101", "Give d"),
        ("masters plan", "saved plan"),
    ],
)
def test_a_saved_plan_takes_only_points(cli, evaluator, tmp_path, words, message):
    evaluator.save(tmp_path / "plan")
    assert message in cli(*words.split(), stdin="s\n5\n", status=2).stderr
