"""The commands, run as a user runs them."""

import json
from fractions import Fraction

import pytest

from tests.support.formulas import BUBBLE, MASSIVE_BUBBLE, SUNSET, bubble_ratio, evaluate
from tests.support.reductions import PRIME, in_field


def targets(done):
    return [tuple(reduction["integral"]) for reduction in json.loads(done.stdout)["reductions"]]


def test_solve_writes_rules_and_report_and_nothing_else(cli, tmp_path, rules_file):
    (tmp_path / "bubble.yaml").write_text(BUBBLE)
    done = cli("solve", "bubble.yaml", "--report", "report.md")
    assert done.stdout == ""
    assert "masters" in done.stderr
    assert "\x1b" not in done.stderr
    assert {path.name for path in tmp_path.iterdir()} == {
        "bubble.yaml",
        "rules.json",
        "report.md",
        "report-masters.svg",
    }
    assert (tmp_path / "rules.json").read_bytes() == rules_file(BUBBLE).read_bytes()
    first = (tmp_path / "report.md").read_text()
    cli("report", "rules.json", "-o", "report.md")
    assert (tmp_path / "report.md").read_text() == first
    assert "IBP" in cli("verify", "rules.json").stdout


def test_solve_pipes_into_reduce(cli, tmp_path):
    solving = cli("--quiet", "solve", "-", "-o", "-", "--set", "s=-3/7", stdin=BUBBLE)
    assert solving.stderr == ""
    assert not list(tmp_path.iterdir())
    done = cli("reduce", "-", "--integral", "3,2", "--format", "json", stdin=solving.stdout)
    (term,) = json.loads(done.stdout)["reductions"][0]["terms"]
    assert evaluate(term["coefficient"], d=13) == bubble_ratio(3, 2, 13, Fraction(-3, 7))


@pytest.mark.parametrize("other", [MASSIVE_BUBBLE, None], ids=["rules", "foreign"])
def test_default_file_of_another_family_is_kept(cli, tmp_path, rules_file, other):
    before = rules_file(other).read_text() if other else '{"my": "data"}'
    (tmp_path / "rules.json").write_text(before)
    assert "-o" in cli("solve", "-", stdin=BUBBLE, status=2).stderr
    assert (tmp_path / "rules.json").read_text() == before


def test_default_file_of_the_same_family_is_replaced(cli, tmp_path, rules_file):
    (tmp_path / "rules.json").write_text(rules_file(BUBBLE, values={"s": "1"}).read_text())
    assert cli("solve", "-", "-q", stdin=BUBBLE).stderr == ""
    assert (tmp_path / "rules.json").read_text() == rules_file(BUBBLE).read_text()


def test_a_wrong_count_exits_3_and_still_writes(cli, tmp_path):
    done = cli("solve", "-", "-q", "--report", "report.md", stdin=BUBBLE + "masters: 5\n", status=3)
    assert "5" in done.stderr
    assert "## Problems" in (tmp_path / "report.md").read_text()
    assert "Warning" in cli("masters", "rules.json").stderr
    verifying = cli("verify", "rules.json", status=3)
    assert "IBP identities" in verifying.stdout
    assert "states 5 masters" in verifying.stderr


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("-o nowhere/rules.json", "folder does not exist"),
        ("--report .", "is a folder"),
        ("-o bubble.yaml", "something else"),
        ("--report rules.json", "something else"),
        ("-o - --report -", "standard output"),
        ("--set s", "NAME=VALUE"),
        ("--family box", "box"),
    ],
)
def test_solve_refuses_before_the_work(cli, tmp_path, words, message):
    (tmp_path / "bubble.yaml").write_text(BUBBLE)
    assert message in cli("solve", "bubble.yaml", *words.split(), status=2).stderr
    assert [path.read_text() for path in tmp_path.iterdir()] == [BUBBLE]


def test_targets_keep_the_order_of_the_command_line(cli, rules_file):
    words = "--point 0,1,2,0,1 --input - --integral=-1,1,1,0,0 --point 0,0,0,0,0 --integral sunset[1,2,3,0,-1]"
    done = cli("reduce", rules_file(SUNSET), *words.split(), "--format", "json", stdin="2,1,1,0,0\n")
    assert targets(done) == [(1, 2, 3, 0, -1), (2, 1, 1, 0, 0), (-1, 1, 1, 0, 0), (1, 1, 1, 0, 0), (1, 2, 3, 0, -1)]


@pytest.mark.parametrize("sector", ["10", "b1"])
def test_points_of_a_subsector(cli, rules_file, sector):
    done = cli("reduce", rules_file(MASSIVE_BUBBLE), "--point", "2,1", "--sector", sector, "--format", "json")
    assert targets(done) == [(3, -1)]


def test_text_table(cli, rules_file):
    done = cli("reduce", rules_file(BUBBLE), "--input", "-", stdin="2,1\n1,0\n1,1\n")
    assert (
        done.stdout
        == "bubble[2,1] =\n  + bubble[1,1]*(-(d-3)/s)\nbubble[1,0] = 0\nbubble[1,1] =\n  + bubble[1,1]*(1)\n"
    )
    assert done.stderr == ""


def test_the_input_s_own_names_carry_over(cli, rules_file):
    def reduce(listed, *words):
        return cli("reduce", rules_file(BUBBLE), "--input", "-", *words, stdin=listed)

    assert "{1,{7,{2,1}}}" in reduce("G[7,{2,1}]", "--format", "fire").stdout
    assert "id Bubble(2,1)" in reduce("Bubble[2,1]", "--format", "form").stdout
    assert "--rename bubble=topo" in reduce("topo[2,1]").stderr
    renamed = reduce("topo[2,1]", "--rename", "bubble=topo,s=q2", "--eps", "--format", "mathematica")
    assert (renamed.stdout, renamed.stderr) == ("{\ntopo[2,1] ->\n  + topo[1,1]*((2*eps-1)/q2)\n}\n", "")


def test_expression(cli, rules_file):
    done = cli("reduce", rules_file(BUBBLE), "--expression", "-", "--format", "mathematica", stdin="I*N*s*bubble[2,1]")
    assert done.stdout.endswith("(\n  + bubble[1,1]*(-(d-3)*I*N)\n)\n")
    assert "family's: N." in done.stderr


def test_many_points(cli, rules_file):
    words = ["--integral", "3,2", "--points", "-", "--modulus", "2^61-1", "--at", "s=5"]
    lines = cli("reduce", rules_file(BUBBLE), *words, stdin="d\n13\n7/3\n").stdout.splitlines()
    for line, d in zip(lines, [13, Fraction(7, 3)], strict=True):
        (term,) = json.loads(line)["reductions"][0]["terms"]
        assert int(term["coefficient"]) == in_field(bubble_ratio(3, 2, d, 5), PRIME)


def test_masters_can_be_read_back_as_preferred_masters(cli, rules_file):
    listed = cli("masters", rules_file(MASSIVE_BUBBLE), "--prefer", "2,1").stdout
    assert "bubble[2,1]  # sector 11, point 1,0" in listed
    done = cli("masters", rules_file(MASSIVE_BUBBLE), "--preferred-masters", "-", "--format", "json", stdin=listed)
    assert sorted(json.loads(done.stdout)["masters"]) == [[0, 1], [1, 0], [2, 1]]


def test_deq(cli, rules_file):
    done = cli("deq", rules_file(BUBBLE), "--variable", "s", "--eps", "--format", "json")
    assert json.loads(done.stdout) == {"variable": "s", "masters": [[1, 1]], "matrix": [["-eps/s"]]}


def test_export_refuses_rules_that_are_not_expanded(cli, tmp_path, rules_file):
    assert ":>" in cli("export", rules_file(SUNSET)).stdout
    done = cli("export", rules_file(SUNSET, expansion_budget=0), "--expansion-budget", 0, "-o", "rules.m", status=3)
    assert "--expansion-budget" in done.stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("", "what to reduce"),
        ("--input nowhere", "nowhere"),
        ("--input - --input -", "standard input"),
        ("--integral 1,1,1", "3 indices"),
        ("--point 0,-1", "--integral"),
        ("--point 0,0 --sector 3", "not a sector"),
        ("--integral 1,1 --sector 11", "--point"),
        ("--integral 1,1 --expression -", "goes without"),
        ("--expression - --format kira", "no place"),
        ("--integral 1,1 --points -", "--modulus"),
        ("--integral 2,1 --at s=Sqrt[x] --format json", "rational function"),
        ("--integral 2,1 --at t=1 --format json", "t"),
        ("--integral 2,1 --at s=0 --format json", "s"),
        ("--integral 2,1 --at s=1,d=5 --modulus 15 --format json", "prime"),
    ],
)
def test_bad_requests_exit_2_and_print_no_result(cli, rules_file, words, message):
    done = cli("reduce", rules_file(BUBBLE), *words.split(), status=2)
    assert message in done.stderr
    assert done.stdout == ""


@pytest.mark.parametrize("words", ["reduce --integral 2,1", "masters", "deq --variable s"])
def test_text_in_a_file_named_for_another_program_gets_a_warning(cli, rules_file, words):
    command, *options = words.split()
    start = command, rules_file(BUBBLE), *options
    assert "--format" in cli(*start, "-o", "table.m").stderr
    assert "Warning" not in cli(*start, "-o", "table.m", "--format", "text").stderr
    assert "Warning" not in cli(*start, "-o", "table.txt").stderr


def test_a_project_folder_in_place_of_rules_points_to_solve(cli, tmp_path):
    (tmp_path / "project").mkdir()
    assert "gfreduce solve project" in cli("verify", "project", status=2).stderr
