"""Lists of integrals, in every spelling."""

from contextlib import suppress
from dataclasses import replace
from random import Random

import pytest

from gfreduce.errors import InputError
from gfreduce.family.integrals import check_integral
from gfreduce.formats.read.family_names import FamilyNames
from gfreduce.formats.read.lists import read_integral, read_list
from gfreduce.lattice.integral import Integral
from tests.support.formulas import BUBBLE, SUNSET, TADPOLE, family

TWO = [(1, 2, 1, 0, -2), (1, 1, 1, -10, 0)]
SPELLINGS = [
    "1,2,1,0,-2\n1,1,1,-10,0",
    " 1, 2, 1, 0, -2,  # the first\n\n# a comment\n+1 ,1 ,1 ,-10 ,0\n",
    "1.0,2.,1,0,-2.00\n1.000e+00 1E+00 1 -1.000e+01 0.000e+00",
    "1 2 1 0 -2\n1\t1\t1\t-10\t0\n",
    '1;2;1;0;-2\n;;;;\n"1,1,1,-10,0"\n',
    "1,2,1,0,−2\n1,1,1,\u00a0–10,0",
    "sunset[1,2,1,0,-2]  # 7\nsunset[1,1,1,-10,0]",
    "sunset(1,2,1,0,-2), sunset(1,1,1,-10,0)",
    "* from FORM\n  F =\n  + [sunset](1,2,1,0,-2)\n  + [sunset](1,1,1,-10,0)\n ;",
    "(* Created with\n the Wolfram Language *)\n{sunset[1, 2, \n 1, 0, -\n 2], sun\\\nset\n[1, 1, 1, -1\\\n0, 0]}",
    "targets = {{1, {1,2,1,0,-2}},\n {1,\n {1,1,1,-10,0}}};",
    "G[1, {1,2,1,0,-2}]\nG[1,{1,1,1,-10,0}]",
    "{{1,2,1,0,-2},{1,1,1,-10,0}}",
    "[[1,2,1,0,-2], (1,1,1,-10,0)]",
    "{j[sunset,1,2,1,0,-2], GLI[sunset, {1,1,1,-10,0}]}",
    '{FeynCalc`GLI["sunset", {1,2,1,0,-2}], GLI[Global`sunset, List[1,1,1,-10,0]]}',
    "List[BL[sunset, {1,2,1,0,-2}], (* a (* nested *) comment *) List[1, List[1,1,1,-10,0]]]",
    "[sunset,1,2,1,0,-2]\n  - [sunset, [1,1,1,-10,0]]",
    "- sunset[1,2,1,0,-2]\n- [1,1,1,-10,0]",
    '["sunset[1,2,1,0,-2]", ["sunset", [1,1,1,-10,0]]]',
    "[('sunset', (1,2,1,0,-2)), ('sunset', (1,1,1,-10,0))]",
    'INT["sunset",3,7,4,2,{1,2,1,0,-2}]\nsunset[{1,1,1,-10,0}]',
    "first[1] = {sunset[1,2,1,0,-2]};\nsecond = {sunset[1,1,1,-10,0]};",
    "CFunction sunset;\nLocal F = sunset(1,2,1,0,-2)\n* + sunset(3,3,3,0,0)\n + sunset(1,1,1, - 10,0);\n.end\n",
    "#do i = 2,2\nsunset(1,`i',1,0,-`i')\n#enddo\n#if 0\n3,3,3,0,0\n#endif\n# if in doubt, keep\n1,1,1,-10,0",
    "1,2,1,0,-2 # ends with \\\n1,1,1,-10,0",
]


def read(text, names=None):
    return [integral.indices for integral in read_list(text, "list", names or FamilyNames([family(SUNSET)]))]


def three_families(**options):
    return FamilyNames([replace(family(BUBBLE), name=name) for name in ("fa", "f_b", "Fa")], **options)


@pytest.mark.parametrize("text", SPELLINGS)
def test_spellings(text):
    assert read(text) == TWO


def test_repeats_zeros_and_empty_lists():
    assert read("1,1,1,0,0\n0,0,0,0,0\n1,1,1,0,0") == [(1, 1, 1, 0, 0), (0, 0, 0, 0, 0), (1, 1, 1, 0, 0)]
    assert read("") == read("{}") == read("# nothing\n") == []


def test_one_index():
    assert read("2\ntadpole[3]\n{1,{4}}", FamilyNames([family(TADPOLE)])) == [(2,), (3,), (4,)]


def test_name_and_problem_number_are_remembered():
    names = FamilyNames([family(SUNSET)])
    read("SunSet[1,1,1,0,0]\nG[7,{1,1,1,0,0}]", names)
    assert (names.written, names.problems, names.is_spelling(0), names.notices) == ({0: "SunSet"}, {0: 7}, True, [])


def test_a_lone_family_takes_another_name_with_a_notice_but_not_a_sibling_s():
    names = FamilyNames([family(BUBBLE)], siblings=["crossed"])
    assert read("other[2,1]", names) == [(2, 1)]
    assert "--rename bubble=other" in names.notices[0]
    for text in ("crossed[2,1]", "GLI[Crossed,{2,1}]"):
        with pytest.raises(InputError, match=r"rossed.* is another family"):
            read(text, FamilyNames([family(BUBBLE)], siblings=["crossed"]))


def test_several_families_by_name_by_number_and_by_default():
    names = three_families(default="f_b", renames={"Fa": "top"})
    found = read_list("fa[1,1]\nfb[1,1]\ntop(1,1)\nG[3,{1,1}]\n1,1", "list", names)
    assert found == [Integral(number, (1, 1)) for number in (0, 1, 2, 2, 1)]


@pytest.mark.parametrize(
    ("text", "message"),
    [("1,1", "--family"), ("fc[1,1]", "not one of the families"), ("FA[1,1]", "several"), ("{4,{1,1}}", "no problem")],
)
def test_with_several_families_nothing_is_guessed(text, message):
    with pytest.raises(InputError, match=message):
        read_integral(text, three_families())


def test_a_list_may_include_another(tmp_path):
    (tmp_path / "more").write_text("# one\nsunset[1,1,1,-10,0]\nsunset[1,1]")
    text, names = "sunset[1,2,1,0,-2]\n#include more\n", FamilyNames([family(SUNSET)])
    with pytest.raises(InputError, match=r"more:3: .*2 indices"):
        read_list(text, str(tmp_path / "list"), names)
    (tmp_path / "more").write_text("sunset[1,1,1,-10,0]")
    assert [integral.indices for integral in read_list(text, str(tmp_path / "list"), names)] == TWO


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1,1,1,0,0\n\n1,1,1,0", "list:3: .*4 indices"),
        ("(* two\nlines *)\n{f[1,1,1,0,0],\n f[1,1,1,1,0]}", "list:4: .*ISP"),
        ("1,1,1,0,0\n1,1,1,0,-1.5", "list:2: .*not an integral"),
        ("1,1,1,0,0\n1,1,,1,0,0", "list:2: .*not an integral"),
        ("1,1,1,0,0\n#DIV/0!,1,1,0,0", "list:2: .*not an integral"),
        ("f[1,1,1,0,0)", "list:1: .*not an integral"),
        ("f[1,1,1,0,n]", "list:1: .*not an integral"),
        ("2*f[1,1,1,0,0]", "list:1: .*not an integral"),
        ("1,1,1,0,-99999", "list:1: .*too large"),
        ("1,1,1,0,-" + "9" * 5000, "list:1: .*not an integral"),
        ("\n{f[1,1,1,0,0],\n f[1,1,1,0,0]", "list:2: .*not closed"),
        ("f[1,1,1,0,0]}", "list:1: .*closes no list"),
        ("f[1,1,1,0,0]\n(* f[1,1,2,0,0]", "list:2: .*not closed"),
        ("f[1,1,1,0,0]\n#call more\n", "list:2: #call"),
        ("f[1,1,1,0,0]\n#include nowhere\n", "list:2: #include cannot find"),
        ("- 1,1,1,0,0", "list:1: .*not an integral"),
        ("f[1,1,1,0,0] -> 2", "list:1: .*not an integral"),
        ("f[1,1,1 0,0,0]", "list:1: .*not an integral"),
        ("f[1,1,1,0,0]\ng[1,1,1,0,0]", "list:2: .*different families"),
        ("{1,{1,1,1,0,0}}\n{2,{1,1,1,0,0}}", "list:2: .*different families"),
    ],
)
def test_errors_give_the_line(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize("seed", range(20))
def test_mathematica_lists_may_break_anywhere(seed):
    random = Random(seed)
    integrals = [tuple(random.randint(-12, 12 if i < 3 else 0) for i in range(5)) for _ in range(8)]
    tokens = ["{"]
    for integral in integrals:
        numbers = [token for n in integral for token in (["-"] if n < 0 else []) + [str(abs(n)), ","]][:-1]
        tokens += random.choice([[*"f[", *numbers, *"],"], [*"G[1,{", *numbers, *"}],"]])
    assert read("".join(t + random.choice(["", "", " ", "\n "]) for t in [*tokens[:-1], "}"])) == integrals


@pytest.mark.parametrize("seed", range(5))
def test_damaged_lists_give_integrals_or_an_input_error(seed):
    random = Random(seed)
    for _ in range(200):
        letters, integrals = list(random.choice(SPELLINGS)), []
        for _ in range(random.randint(1, 3)):
            letters[random.randrange(len(letters))] = random.choice(["", *'[]{}(),;-+#*\\\n 09aG="²'])
        with suppress(InputError):
            integrals = read("".join(letters))
        for integral in integrals:
            check_integral(family(SUNSET), integral)
