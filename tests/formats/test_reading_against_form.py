"""FORM reads and prints random amplitudes. What is read here, handed back to FORM, must differ from them by zero."""

import os
import re
import shutil
import subprocess
from random import Random

import pytest

from gfreduce.parsing.dialects import FORM
from tests.support.amplitudes import read, written

pytestmark = pytest.mark.skipif(not shutil.which("form"), reason="FORM is not installed")

SEEDS = range(int(os.environ.get("GFREDUCE_TEST_SEEDS", "2")))
HEAD = """#-
Off statistics;
Symbols d,s,nc,x,y,z,[1-x];
Vectors p,q;
Indices mu,nu;
CFunctions bubble,f,rat,den,num,pow;
Functions A,B;
"""
AT_A_POINT = """
Argument;
id pow(y?,z?) = y^z;
EndArgument;
Multiply replace_(d,101/7,s,-53/11,nc,37/13,x,17/19);
.sort
id rat(y?,z?) = y/z;
id den(y?) = 1/y;
id num(y?) = y;
"""
FORMATS = ["normal", "nospaces", "39", "255", "Mathematica", "Maple", "Reduce", "float 90", "O1", "O3"]
FORMATS += ["C", "Fortran", "DoubleFortran", "QuadrupleFortran", "Fortran90", "O2; Format Fortran", "O1; Format C"]
PRINTS = ["Print", "Print +s", "Print +ss", "Print +sss", "Bracket bubble; Print", "Bracket bubble,nc,f; Print +s"]


def polynomial(random):
    terms = [f"{random.randint(1, 9)}*{random.choice(['d', 's', 'nc', 'd^2', 's*x', '1'])}" for _ in range(2)]
    return f"{random.randint(30, 40)}{random.choice('+-')}{'+'.join(terms)}"


def factor(random, depth, extras):
    choices = [
        lambda: random.choice(["d", "s", "nc", "x", "i_", "pi_", "[1-x]", "A(x)", "B(1,2)", *extras]),
        lambda: f"{random.choice(['d', 's', 'nc'])}{random.choice(['^', '**'])}{random.choice([2, 3, -1, '(-2)'])}",
        lambda: f"{random.randrange(10 ** random.choice([1, 3, 70]))}/{random.choice([1, 2, 5, 8])}",
        lambda: f"{random.choice(['1/', 'den', 'num', ''])}({polynomial(random)})",
        lambda: f"rat({polynomial(random)},({polynomial(random)})*s)",
        lambda: f"f({polynomial(random)},{random.randint(-3, 3)})^{random.randint(1, 2)}",
        lambda: f"({expression(random, depth - 1, extras, integrals=False)})",
    ]
    return random.choice(choices if depth else choices[:-1])()


def expression(random, depth, extras, integrals=True):
    text = ""
    for _ in range(random.randint(1, 3)):
        factors = [factor(random, depth, extras) for _ in range(random.randint(1, 3))]
        if integrals:
            integral = f"bubble({random.randint(-2, 3)},{random.randint(1, 2)})"
            nested = depth and random.random() < 0.3
            factors.insert(random.randrange(2), f"({expression(random, depth - 1, extras)})" if nested else integral)
        text += random.choice([" + ", " - ", "\n +", "\n* - 3*x^2\n-"])
        text += random.choice(["*", " * ", "*\n", "\n *"]).join(factors)
    return text


def run_form(folder, program):
    (folder / "program.frm").write_text(program + "\n.end\n")
    run = subprocess.run(["form", "-q", "program.frm"], cwd=folder, capture_output=True, text=True, timeout=60)
    assert run.returncode == 0, run.stdout
    return run.stdout


def check_in_form(folder, definitions, texts):
    """Each text must hold the expressions that `definitions` makes."""
    differences = []
    for text in texts:
        amplitudes = read(text, str(folder / "amplitude"))
        assert [amplitude.name for amplitude in amplitudes] == ["F", "G"]
        differences += [f"{amplitude.name} - ({written(amplitude, FORM)})" for amplitude in amplitudes]
    locals_ = "".join(f"Local D{number} = {text};\n" for number, text in enumerate(differences))
    printed = run_form(folder, f"{HEAD}{definitions}\n.sort\nDrop F,G;\n{locals_}{AT_A_POINT}Print;")
    assert "".join(printed.split()) == "".join(f"D{number}=0;" for number in range(len(differences)))


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("format_", FORMATS)
def test_what_form_prints(tmp_path, format_, seed):
    random = Random(f"{format_} {seed}")
    # C and Fortran write p.q as a new symbol, and the optimiser takes all functions to commute.
    is_code = "Fortran" in format_ or format_.endswith("C")
    extras = ["d_(mu,nu)"] if is_code else ["p.q", "p.p^-1", "p.q^2", "d_(mu,nu)", "g_(1,p,q)"]
    definitions = "".join(f"Local {name} = {expression(random, 2, extras)};\n" for name in "FG")
    if format_.startswith("O"):
        definitions = re.sub(r"\b(A|B|g_|d_)\(", "f(", definitions)
    prints = PRINTS[:1] if format_.startswith("O") else random.sample(PRINTS, 3)
    texts = [run_form(tmp_path, f"{HEAD}{definitions}Format {format_};\n{how};") for how in prints]
    check_in_form(tmp_path, definitions, [*texts, definitions, HEAD + definitions + "Print;\n.end\n"])


@pytest.mark.parametrize("seed", SEEDS)
def test_a_log_with_the_program_and_statistics(tmp_path, seed):
    random = Random(seed)
    definitions = "".join(f"Local {name} = {expression(random, 1, ['p.q'])};\n" for name in "FG")
    (tmp_path / "log.frm").write_text(f"{HEAD[HEAD.index('Symbols') :]}{definitions}id y = z;\nPrint;\n.end\n")
    logs = [
        subprocess.run(["form", *flags, "log.frm"], cwd=tmp_path, capture_output=True, text=True).stdout
        for flags in ([], ["-q"])
    ]
    check_in_form(tmp_path, definitions, logs)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_preprocessor(tmp_path, seed):
    random = Random(seed)

    def condition():
        relation = random.choice(["==", "!=", "<", ">=", ">", "<=", "="])
        return f"`{random.choice('iN')}' {relation} {random.randint(0, 3)}"

    (tmp_path / "folds.h").write_text(
        "".join(f"*--#[ d{n} :\n{expression(random, 0, [])}\n*--#] d{n} :\n" for n in range(1, 4))
    )
    (tmp_path / "more.h").write_text("#ifndef `M'\n + x*bubble(`N',1)\n#endif\n#ifdef `N'\n+ bubble(1,1)\n#endif\n")
    definitions = f"""#define N "{random.randint(1, 3)}"
#define WORD "{random.choice(["tree", "loop"])}"
Local F = bubble(3,3)
#do i = {random.choice(["1,`N'", "3,1,-1", "1,3,2", "{1,3}", "2,1", "1,{`N'*2/2}"])}
  #if ({condition()}) {random.choice(["&&", "||"])} ({condition()})
    + `i'*bubble({{`i'+1}},`N'-1)
  #elseif {condition()}
    #include folds.h # d`i'
  #else
    - s^`i'*bubble({{-7/(`i'+1)}},{{2+`i'%2*3}})
  #endif
#enddo
; * a comment; with a semicolon
#redefine N "2"
Global G = s*F
#include- more.h
#if "`WORD'" == "tree"
 + nc*bubble(1,2)
#endif
;
"""
    check_in_form(tmp_path, definitions, [definitions])
