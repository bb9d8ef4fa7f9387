"""Mathics prints random amplitudes. What is read here, handed back to Mathics, must differ from them by zero.

It is slow, and runs only where `mathics3` is on the PATH.
"""

import os
import shutil
import subprocess
from random import Random

import pytest

from gfreduce.parsing.dialects import MATHEMATICA
from tests.support.amplitudes import read, written

pytestmark = pytest.mark.skipif(not shutil.which("mathics3"), reason="Mathics is not installed")

COUNT = 10 * int(os.environ.get("GFREDUCE_TEST_SEEDS", "2"))
ATOMS = ["d", "s", "nc", "I", "Pi", "E", "EulerGamma", r"\[Xi]", "Zeta[3]", "SUNDelta[a,b]", "f[-s/mu^2]", "(p.e1)"]
ATOMS += ["g[{1,-2},x][y]", "x^(1/2)", "y^(2-nc)", 'h["a]"]', "Subscript[m,1]", "f'[x]", "(a.b^2)", "f[x]^-2"]
POINT = "{d -> 101/7, s -> -53/11, nc -> 3, x -> 49, y -> 5}"


def polynomial(random):
    return f"({random.randint(30, 40)} {random.choice('+-')} {random.randint(2, 9)}{random.choice(['d', ' s nc'])})"


def factor(random, depth):
    choices = [
        lambda: random.choice(ATOMS),
        lambda: random.choice(ATOMS),
        lambda: f"{random.choice(['d', 's', 'nc', '2'])}^{random.choice(['2', '-1', '(-2)', '2^2', '-1^2'])}",
        lambda: f"({random.choice(['2/3', '-1/7', '3*^2', '5*^-2', str(random.randrange(10**30))])})",
        lambda: f"{polynomial(random)}^{random.choice([1, 2, -1, -2])}",
        lambda: f"Power[{polynomial(random)}, -1]",
        lambda: f"({expression(random, depth - 1, integrals=False)})",
    ]
    return random.choice(choices if depth else choices[:-1])()


def expression(random, depth, integrals=True):
    text = ""
    for _ in range(random.randint(1, 3)):
        factors = [factor(random, depth) for _ in range(random.randint(1, 3))]
        factors += [f"bubble[{random.randint(-2, 3)}, 1]"] * integrals
        random.shuffle(factors)
        text += random.choice([" + ", " - ", "+\n", " - (* a (* b *) *) "]) + factors[0]
        text += "".join(random.choice(["*", " ", " *\n", "/s ", "/2*"]) + each for each in factors[1:])
    return text


def run_mathics(folder, statements):
    (folder / "script.m").write_text("".join(f"{statement};\n" for statement in statements))
    command = ["mathics3", "--quiet", "--file", "script.m"]
    run = subprocess.run(command, cwd=folder, capture_output=True, text=True, stdin=subprocess.DEVNULL, timeout=3000)
    assert run.returncode == 0, run.stderr
    return [line.removeprefix("@") for line in run.stdout.splitlines() if line.startswith("@")]


def test_what_mathics_prints(tmp_path):
    amplitudes = [expression(Random(seed), 1) for seed in range(COUNT)]
    forms = ["ToString[InputForm[{}]]", "ToString[FullForm[{}]]", "ToString[InputForm[{{2 ({})}}]]"]
    printed = run_mathics(tmp_path, [f'Print["@" <> {form.format(each)}]' for each in amplitudes for form in forms])
    assert len(printed) == len(forms) * COUNT
    checks = []
    for number, original in enumerate(amplitudes):
        for text, times in zip([original, *printed[3 * number : 3 * number + 3]], [1, 1, 1, 2], strict=True):
            (amplitude,) = read(text, "amplitude.m")
            difference = f"({times} ({original}) - ({written(amplitude, MATHEMATICA)})) /. {POINT}"
            checks.append((text, f'Print["@" <> ToString[InputForm[Expand[{difference}]]]]'))
    results = run_mathics(tmp_path, [check for _, check in checks])
    assert [(text, result) for (text, _), result in zip(checks, results, strict=True) if result != "0"] == []
