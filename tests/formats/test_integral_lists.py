"""Lists of integrals, in every spelling."""

from contextlib import suppress
from random import Random

import pytest

from gfreduce.errors import InputError
from gfreduce.family.integrals import check_integral
from gfreduce.formats.read.heads import Heads
from gfreduce.formats.read.integral_lists import read_integrals
from tests.support.formulas import SUNSET, TADPOLE, family

TWO = [(1, 2, 1, 0, -2), (1, 1, 1, -10, 0)]
SPELLINGS = [
    "1,2,1,0,-2\n1,1,1,-10,0",
    " 1, 2, 1, 0, -2,  # the first\n\n# a comment\n+1 ,1 ,1 ,-10 ,0\n",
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
]


def read(text, heads=None):
    return read_integrals(text, "list", family(SUNSET), heads or Heads())


@pytest.mark.parametrize("text", SPELLINGS)
def test_spellings(text):
    assert read(text) == TWO


def test_repeats_zeros_and_empty_lists():
    assert read("1,1,1,0,0\n0,0,0,0,0\n1,1,1,0,0") == [(1, 1, 1, 0, 0), (0, 0, 0, 0, 0), (1, 1, 1, 0, 0)]
    assert read("") == read("{}") == read("# nothing\n") == []


def test_one_index():
    assert read_integrals("2\ntadpole[3]\n{1,{4}}", "list", family(TADPOLE), Heads()) == [(2,), (3,), (4,)]


def test_name_and_problem_number_are_remembered():
    heads = Heads()
    read("SunSet[1,1,1,0,0]\nG[7,{1,1,1,0,0}]", heads)
    assert (heads.name, heads.problem) == ("SunSet", 7)
    assert heads.is_spelling_of("sun_set")
    assert not heads.is_spelling_of("box")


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
        ("f[1,1,1,0,0]\n(* f[1,1,2,0,0]", "list:2: .*not an integral"),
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
