"""Tables for other programs, read back as those programs read them."""

import json
import re
import shutil
import subprocess
from fractions import Fraction

import pytest

from gfreduce import InputError
from gfreduce.formats.write.names import FIRE, FORM, KIRA, LANGUAGES, MATHEMATICA, Spelling
from gfreduce.formats.write.results import amplitude_text
from gfreduce.formats.write.tables import table
from gfreduce.lattice.integral import Integral
from tests.support.coefficients import coefficient
from tests.support.formulas import evaluate

SYMBOLS = ("d", "E", "m_t", "mt")
VALUES = (7, 2, 3, 5)
TERMS = (
    (Integral(0, (1, 1)), coefficient("-(d-3)*E/(2*(d-4)^2*m_t^2)", SYMBOLS)),
    (Integral(0, (1, 0)), coefficient("m_t-mt", SYMBOLS)),
)
REDUCTIONS = [
    (Integral(0, (2, -1)), TERMS),
    (Integral(0, (0, 1)), ()),
    (Integral(0, (1, 1)), ((Integral(0, (1, 1)), coefficient("1", SYMBOLS)),)),
    (Integral(0, (2, -1)), TERMS),
]
EXPECTED = {(2, -1): {(1, 1): Fraction(-4, 81), (1, 0): -2}, (0, 1): {}, (1, 1): {(1, 1): 1}}

needs_form = pytest.mark.skipif(not shutil.which("form"), reason="FORM is not installed")


def written(format_name, reductions=REDUCTIONS):
    spelling = Spelling.of(LANGUAGES[format_name], ["my_box"], SYMBOLS, {})
    values = dict(zip(spelling.symbols.values(), VALUES, strict=True))
    return "".join(table(format_name, reductions, spelling, [3])), values


def vector(text):
    return tuple(map(int, text.split(",")))


def run_form(folder, program):
    (folder / "main.frm").write_text(f"Off statistics;\nFormat nospaces;\n{program}\nPrint;\n.end\n")
    done = subprocess.run(["form", "-q", "main.frm"], cwd=folder, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout
    return re.search(r"=(.*);", "".join(done.stdout.split()))[1]


def test_json():
    text, values = written("json")
    reductions = json.loads(text)["reductions"]
    assert [tuple(r["integral"]) for r in reductions] == [each.indices for each, _ in REDUCTIONS]
    for r in reductions:
        terms = {tuple(t["master"]): evaluate(t["coefficient"], **values) for t in r["terms"]}
        assert terms == EXPECTED[tuple(r["integral"])]
    assert json.loads(written("json", [])[0]) == {"reductions": []}


def test_mathematica():
    text, values = written("mathematica")
    comment, rules = re.fullmatch(r"\(\*(.*)\*\)\s*\{(.*)\}\s*", text, re.DOTALL).groups()
    assert "E is written varE" in comment
    assert not re.search(r"_|\bE\b", rules)
    sides = [rule.replace("[", "(").replace("]", ")").split("->") for rule in rules.split(",\n")]
    found = [evaluate(right, mybox=lambda a, b: 1000 if b else 1, **values) for _, right in sides]
    assert [left.strip() for left, _ in sides] == ["mybox(2,-1)", "mybox(0,1)", "mybox(1,1)", "mybox(2,-1)"]
    assert found == [Fraction(-4000, 81) - 2, 0, 1000, Fraction(-4000, 81) - 2]


def test_kira_has_a_term_on_each_line_and_no_equation_for_a_master():
    text, values = written("kira")
    equations = [
        {vector(m[1]): evaluate(m[2], **values) for m in map(re.compile(r"my_box\[(.*)\]\*(\S+)").fullmatch, lines)}
        for lines in map(str.splitlines, text.strip().split("\n\n"))
    ]
    assert equations == [{target: -1, **EXPECTED[target]} for target in [(2, -1), (0, 1), (2, -1)]]


def test_fire_numbers_every_integral_and_relates_each_master_to_itself():
    text, values = written("fire")
    relations, names = json.loads(text.replace("{", "[").replace("}", "]"))
    assert {problem for _, (problem, _) in names} == {3}
    integrals = {number: tuple(indices) for number, (_, indices) in names}
    assert len(relations) == len(integrals) == 4
    found = {integrals[n]: {integrals[m]: evaluate(c, **values) for m, c in terms} for n, terms in relations}
    assert found == {**EXPECTED, (1, 0): {(1, 0): 1}}


@needs_form
@pytest.mark.parametrize("amplitude", [False, True])
def test_form_applies_what_is_written(tmp_path, amplitude):
    text, values = written("form")
    if amplitude:
        text = amplitude_text("form", TERMS, Spelling.of(FORM, ["my_box"], SYMBOLS, {}))
    (tmp_path / "table.frm").write_text(text)
    numbers = "".join(f"id {name}^x? = {number}^x;" for name, number in values.items())
    program = [
        re.search(r"Declare: (.*)", text)[1],
        "CFunction den; Symbol x;",
        "" if amplitude else "Local F = [my_box](2,-1) + 5*[my_box](0,1);",
        "#include table.frm",
        f"Denominators den; {numbers} Argument den; {numbers} EndArgument; id den(x?) = 1/x;",
    ]
    assert run_form(tmp_path, "\n".join(program)) == "-2*[my_box](1,0)-4/81*[my_box](1,1)"


@pytest.mark.parametrize(
    ("language", "head", "symbols", "spelled"),
    [
        (MATHEMATICA, "box", "d s MW Q2 Msq", "box d s MW Q2 Msq"),
        (MATHEMATICA, "I", "D E N Pi varE", "varI varD varvarE varN varPi varE"),
        (MATHEMATICA, "Sunset", "Gamma Mtop", "Global`Sunset Global`Gamma Global`Mtop"),
        (MATHEMATICA, "double_box", "m_1 m1 m__1 P_i", "doublebox varm1 m1 varvarm1 varPi"),
        (MATHEMATICA, "s", "d s", "vars d s"),
        (MATHEMATICA, "2 loops *)", "d", "var2loops d"),
        (FIRE, "box", "d G", "box d varG"),
        (FORM, "double-box", "I E D i_ d_ amplitude", "[double_box] I E D [i_] [d_] [amplitude]"),
        (FORM, "s", "d s", "[s] d s"),
        (KIRA, "double_box", "d m_t E", "double_box d m_t E"),
    ],
)
def test_names_keep_their_meaning_and_stay_distinct(language, head, symbols, spelled):
    spelling = Spelling.of(language, [head], symbols.split(), {})
    assert [*spelling.heads, *spelling.symbols.values()] == spelled.split()
    assert bool(spelling.note) == (spelled != f"{head} {symbols}")
    assert "*" not in spelling.note


@pytest.mark.parametrize("format_name", ["text", "json", "fire"])
def test_no_note_on_a_name_that_no_program_reads(format_name):
    assert not Spelling.of(LANGUAGES[format_name], ["double-box"], ["d"], {}).note


def test_renames():
    spelling = Spelling.of(MATHEMATICA, ["box"], ["d", "s", "t", "E", "ss"], {"box": "F", "s": "t", "t": "s", "E": "E"})
    assert (spelling.integral(Integral(0, (1, -1))), spelling.coefficient("s^2*t/(E-ss)")) == (
        "F[1,-1]",
        "t^2*s/(E-ss)",
    )
    assert not spelling.note
    for renames, message in [({"x": "y"}, "not in the result"), ({"s": "d"}, "two things"), ({"s": "a_b"}, "spell")]:
        with pytest.raises(InputError, match=message):
            Spelling.of(MATHEMATICA, ["box"], ["d", "s"], renames)
