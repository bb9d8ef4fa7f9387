"""Several families, bases, amplitudes and shifts on the command line, in each format."""

import json

import pytest

from tests.support.batch import file_size_limit
from tests.support.formulas import BOX, BOXES, BUBBLE, CANONICAL_BOX


@pytest.fixture
def run(cli, rules_file, tmp_path):
    """`run(family, "command options", name=text of a file)`."""

    def run(family, words, status=0, **files):
        for name, text in files.items():
            (tmp_path / name).write_text(text)
        command, *options = words.split()
        return cli(command, rules_file(family), *options, status=status)

    return run


def test_integrals_carry_their_families(run):
    done = run(BOXES, "reduce --integral su[2,0,1,0] --integral 0,1,0,1 --family su --format json")
    assert json.loads(done.stdout)["reductions"] == [
        {
            "family": "su",
            "integral": [2, 0, 1, 0],
            "terms": [{"family": "st", "master": [1, 0, 1, 0], "coefficient": "-(d-3)/s"}],
        },
        {
            "family": "su",
            "integral": [0, 1, 0, 1],
            "terms": [{"family": "su", "master": [0, 1, 0, 1], "coefficient": "1"}],
        },
    ]
    assert json.loads(run(BOXES, "masters --format json").stdout)["families"] == ["st", "st", "su", "st", "su"]
    assert (
        "{1,{2,{1,0,1,0}}},\n  {2,{1,{1,0,1,0}}}" in run(BOXES, "reduce --integral G[2,{1,0,1,0}] --format fire").stdout
    )
    assert "--family" in run(BOXES, "reduce --integral 1,1,1,1", status=2).stderr


@pytest.mark.parametrize(
    ("format_name", "named", "unnamed"),
    [
        ("mathematica", "+ f[3]*(1/(s*t*eps^2))", "+ basis[1]*(1/t)"),
        ("form", "+ f(3)*(1/s/t/eps^2);", "CFunction box,basis;"),
        ("kira", "\nf[3]*(1/(s*t*eps^2))\n", "\nBASISLC[1]*(1/t)\n"),
        ("fire", "{2,{2,{3}}}", "{2,{2,{1}}}"),
        ("json", '{"basis": 3, "coefficient"', '{"basis": 1, "coefficient": "1/t"}'),
    ],
)
def test_a_basis_in_every_format(run, format_name, named, unnamed):
    words = f"reduce --integral 1,1,1,1 --basis basis --eps --format {format_name}"
    assert named in run(BOX, words, basis=CANONICAL_BOX).stdout
    assert unnamed in run(BOX, words, basis="box[1,1,1,1]*(t)\n").stdout


def test_canonical_equations(run):
    done = run(BOX, "deq --variable s,t --basis basis --eps --format json", basis=CANONICAL_BOX)
    found = json.loads(done.stdout)
    assert "in canonical form, with the letters s, t, s+t." in done.stderr
    assert (found["variables"], found["basis"], found["names"]) == (["s", "t"], [1, 2, 3], ["f[1]", "f[2]", "f[3]"])
    assert found["matrices"][1][0] == ["-eps/t", "0", "0"]
    assert found["letter_matrices"][found["letters"].index("s+t")][2] == ["2", "2", "1"]


def test_shift(run):
    assert run(BUBBLE, "shift --by -2").stdout == "bubble[1,1] in d-2 =\n  + bubble[1,1]*(2*(d-3)/s)\n"
    found = json.loads(run(BUBBLE, "shift --by 2 --format json").stdout)
    assert found == {"by": 2, "masters": [[1, 1]], "matrix": [["s/(2*(d-1))"]]}


@pytest.mark.parametrize(
    ("format_name", "expected"),
    [
        ("form", "Local A =\n  + bubble(1,1)*(-(d-3)*i_*f(x,s)/s);\nLocal B = 0;\n"),
        ("mathematica", '{\n"A" ->\n  + bubble[1,1]*(-(d-3)*I*f[x,s]/s),\n"B" -> 0\n}\n'),
    ],
)
def test_several_amplitudes_keep_their_names_and_constants(run, format_name, expected):
    text = "Local A = i_*f(x,s)*bubble(2,1);\nLocal B = bubble(1,0);\n"
    assert run(BUBBLE, f"reduce --expression amp --format {format_name}", amp=text).stdout.endswith(expected)


@pytest.mark.parametrize(
    ("text", "cure", "expected"),
    [
        ("bubble[2,1]/(D-3)", "--rename d=D", "-1/s"),
        ("bubble[2,1]/(1-2 ep) ep", "--eps --rename eps=ep", "-ep/s"),
        (
            r"bubble[2,1] Gamma[\[Epsilon]]/(1-2 \[Epsilon])",
            r"--eps --rename 'eps=\[Epsilon]'",
            r"-Gamma[\[Epsilon]]/s",
        ),
    ],
)
def test_the_notice_on_another_name_for_the_dimension_gives_a_cure_that_works(run, text, cure, expected):
    words = "reduce --expression amp --format json"
    assert f"use {cure}." in run(BUBBLE, words, amp=text).stderr
    done = run(BUBBLE, f"{words} {cure}".replace("'", ""))
    assert (json.loads(done.stdout)["terms"][0]["coefficient"], done.stderr) == (expected, "")


@pytest.mark.parametrize("words", ["reduce --integral 2,1,1,1", "masters", "deq --variable s", "shift --by 2"])
def test_a_family_file_in_the_place_of_its_rules(run, cli, words):
    command, *options = words.split()
    assert cli(command, "-", *options, "--no-cache", "-j1", stdin=BOX).stdout == run(BOX, words).stdout


@pytest.mark.parametrize("words", ["reduce --integral 2,1", "deq --variable s"])
def test_the_checkpoint_stays_until_the_output_is_written(run, tmp_path, words):
    saved = tmp_path / "out.checkpoint" / f"gfreduce-{'0' * 64}.checkpoint"
    saved.parent.mkdir()
    saved.write_bytes(b"work")
    run(BUBBLE, "masters")
    with file_size_limit(10):
        run(BUBBLE, f"{words} -o out", status=1)
    assert saved.exists()
    run(BUBBLE, f"{words} -o out")
    assert [path.name for path in tmp_path.iterdir()] == ["out"]


def test_form_is_told_to_declare_what_came_from_mathematica(run):
    done = run(BUBBLE, "reduce --expression amp --format form", amp="I Log[-s/mu] p.q bubble[1,1]")
    assert done.stdout.startswith("* Declare: Symbols d,s,mu; CFunction bubble,Log; Vectors p,q;\n")
