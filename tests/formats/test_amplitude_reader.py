"""How amplitudes and bases are read. The values are worked out by hand, at the point below."""

from dataclasses import replace
from fractions import Fraction
from random import Random

import pytest

from gfreduce import InputError, SingularPointError
from gfreduce.algebra.polynomials import polynomial_ring
from gfreduce.algebra.structures import Kind
from gfreduce.formats.read.family_names import FamilyNames
from gfreduce.formats.read.sums import read_basis
from gfreduce.parsing.dialects import FORM, MATHEMATICA
from gfreduce.parsing.expression import MAX_NESTING
from gfreduce.parsing.opaque import spelled
from gfreduce.parsing.polynomials import parse_rational
from tests.support import fuzzing
from tests.support.amplitudes import bubble_names, prefactors, read
from tests.support.formulas import BUBBLE, TADPOLE, family

POINT = {"d": 11, "s": 5, "eps": 2, "c_f": 3, "x": 7, "y": -2}
SPELLINGS = [
    "c_f*s/(d-4)*bubble[2,1] - bubble[1,-1]",
    "(* tree *)\namp = (c_f s bubble[2,\n 1])/(-4 + d) − bubble[1, -1];",
    "* from FORM\nLocal F =\n + [bubble](2,1)*[c_f]*rat(s,d - 4)\n - [bubble](1,-1)\n ;\n",
    "-(f(1,-1) - f(2,1)*num(s)*den(d-4)*c_f) + 0*f(3,3) + f(2,2) - f(2,2)  # comment",
    "G[1,{2,1}]*c_f*s/(d-4) - G[1, {1, -1}]",
    "F[3,{2,1}]*c_f*s/(d-4) - {3, {1, -1}}",
    'c_f*rat[s*(x+1),(d-4)*(x+1)]*GLI["bubble",List[2,1]] - j[bubble,1,-1]',
    "[bubble,2,1]*c_f*s/(d-4) - BL[bubble,{1,-1}]",
    "{2,1}*c_f*s/(d-4) - [1,-1]",
    "Plus[Times[c_f, s, Power[Plus[-4, d], -1], bubble[2,1]], Times[Rational[-2,2], bubble[1,-1]]]",
    'Set[amp["gg"][1], Subtract[Divide[c_f Global`s bubble[2,1], d - 4], Minus[-bubble[1,-1]]]]',
    "amp[s_, {1, 2}] := (* a (* b *)\n *) c_f s/\n(d - 4) bubble[2, 1] -\n bub\\\nble[1, -1]",
    "k1 = d - 4; w[1] = s/k1;\nc_f w[1] bubble[2,1] - bubble[1,-1]",
    "bubble[2,1]*(c_f*s/(d-4))\n# Kira's layout\nbubble[1,-1]*(-1)\n",
    "Symbols d,s,x;\nCF bubble,prf;\nPolyRatFun prf;\nL F = bubble(2,1)*[c_f]*prf(s,d-4)\n*x\n-bubble(1,-1);Print;",
    "id diagram1 = c_f*pow(d-4,-1)*s*bubble(2,1) - 1.D0*bubble(1,-1);",
    "F = c_f*s*bubble(2,1)/(d-4);\nF += -bubble(1,-1)/2;\nF = F - bubble(1,-1)/2;\n.end\nanything",
]


@pytest.mark.parametrize("text", SPELLINGS)
def test_spellings(text):
    (amplitude,) = read(text)
    assert prefactors(amplitude, POINT) == {(2, 1): Fraction(15, 7), (1, -1): -1}


@pytest.mark.parametrize(
    ("source", "factor", "expected"),
    [
        ("a.m", "(2\n* s)", 10),
        ("a", "(2\n* s)", 10),
        ("a.m", "1.5*^-3 + 2.`16.*^2 + .5`", Fraction(2005015, 10000)),
        ("a.m", "2^3^2 - 2^-1 s + -x^2", Fraction(921, 2)),
        ("a.m", "1/2s + x(1 + y) + s 2", Fraction(11, 2)),
        ("a.m", "1/s/x y/2/3", Fraction(-1, 105)),
        ("a.m", "I^2 + (1 + I) (1 - I)/I^4 + Complex[0, 1]^6", 0),
        ("a.m", "1/(1 + 1/(x + s/y))", Fraction(9, 11)),
        ("a.m", "(x^2 - 1)/(x - 1)/(2 s - 4 x)^2", Fraction(2, 81)),
        ("a.m", r"x \[Times] s \[Minus] s²", 10),
        ("a", "s**2 + 1e-1 + s(1 + x) + y (2)", Fraction(611, 10)),
        ("a", "(" * (MAX_NESTING - 1) + "s" + ")" * (MAX_NESTING - 1), 5),
        ("a", "Plus[" * (MAX_NESTING - 1) + "s" + "]" * (MAX_NESTING - 1), 5),
    ],
)
def test_mathematica_s_arithmetic(source, factor, expected):
    (amplitude,) = read(f"({factor})*bubble[1,1]", source)
    assert prefactors(amplitude, POINT).get((1, 1), 0) == expected


def test_a_star_in_the_first_column_follows_the_dialect():
    text = "bubble[1,1]*(s\n* -3\n)"
    assert prefactors(read(text, dialect=FORM)[0], POINT) == {(1, 1): 5}
    assert prefactors(read(text, dialect=MATHEMATICA)[0], POINT) == {(1, 1): -15}
    assert prefactors(read(text, "a.m")[0], POINT) == {(1, 1): -15}
    assert prefactors(read("bubble(1,1)*(s\n* -3\n)")[0], POINT) == {(1, 1): 5}
    with pytest.raises(InputError, match=r"a.h:2: .*--dialect"):
        read(text, "a.h")


@pytest.mark.parametrize(
    ("factor", "in_mathematica", "in_form"),
    [
        ("Zeta[3]", "Zeta[3]", "Zeta(3)"),
        ("SUNDelta[1, 2]", "SUNDelta[1, 2]", "SUNDelta(1,2)"),
        ("Log[-2 I s/mu^2]", "Log[-2 I s/mu^2]", "Log(-2*i_*s/mu^2)"),
        ("EulerGamma", "EulerGamma", "EulerGamma"),
        ("Pi", "Pi", "pi_"),
        (r"\[Xi]", r"\[Xi]", "[Xi]"),
        ("ξ", "ξ", "[Xi]"),
        ("Ξ", "Ξ", "[CapitalXi]"),
        ("(-s)^-eps", "((-s)^-eps)", "((-s)^-eps)"),
        ("p.e1", "(p.e1)", "(p.e1)"),
        ("p.q^2", "(p.q^2)", None),
        ("a ** b", "(a ** b)", None),
        ("Root[#^2 - 2 &, 1]", "Root[#^2 - 2 &, 1]", None),
        ('SMP["g_s (*#]"]', 'SMP["g_s (*#]"]', None),
        ("Derivative[1][f][x]", "Derivative[1][f][x]", None),
        ("f'[x]", "f'[x]", None),
        ("c[[1, 2]]", "c[[1, 2]]", None),
        ("den[p]", "den[p]", "den(p)"),
        ("den[s, x]", "den[s, x]", "den(s,x)"),
    ],
)
def test_mathematica_s_factors_pass_through(factor, in_mathematica, in_form):
    ((atom,),) = [amplitude.atoms for amplitude in read(f"s*{factor}*bubble[1,1]", "a.m")]
    assert spelled(atom, MATHEMATICA, str) == in_mathematica
    if in_form:
        assert spelled(atom, FORM, str) == in_form
    else:
        with pytest.raises(InputError, match="FORM"):
            spelled(atom, FORM, str)


@pytest.mark.parametrize(
    ("factor", "in_mathematica"),
    [
        ("p.e1", "(p.e1)"),
        ("d_(mu,nu)", "FORM`d[mu,nu]"),
        ("f(p.q^2,sqrt_(2)*(x + 1))", "f[(p.q)^2,Sqrt[2]*(x + 1)]"),
        ("B(2)*A(1)", "B[2]*A[1]"),
        ("s(1,2)", "s[1,2]"),
        ("i_", "I"),
        ("N(1,2)", "varN[1,2]"),
        ("[1-x]", 'FORM`name["1-x"]'),
    ],
)
def test_form_s_factors_pass_through(factor, in_mathematica):
    ((atom,),) = [amplitude.atoms for amplitude in read(f"Local F = s*{factor}*bubble(1,1);")]
    assert (spelled(atom, FORM, str), spelled(atom, MATHEMATICA, str)) == (factor, in_mathematica)


def test_functions_commute_in_form_only_if_they_are_declared_to():
    commutator = "Local F = (A(1)*B(2) - B(2)*A(1))*bubble(1,1);"
    assert len(read(commutator)[0].terms) == 2
    assert not read(f"CFunctions A,B; {commutator}")[0].terms
    assert len(read("Functions A,B; Local F = (A*B - B*A)*bubble(1,1);")[0].terms) == 2


def test_equal_factors_cancel_whatever_their_spaces():
    assert not read("(f[a, b] - f[a,b]) bubble[1,1] + (1/(2 x + 2 s) - 1/2/(s + x)) bubble[2,1]")[0].terms


def test_constants_are_not_symbols_unless_the_family_has_them():
    assert [atom.kind for atom in read("(E + EulerGamma) bubble[1,1]")[0].atoms] == [Kind.CONSTANT] * 2
    (amplitude,) = read("E*bubble[1,1]", names=bubble_names(renames={"s": "E"}))
    assert prefactors(amplitude, POINT) == {(1, 1): 5}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Local A = bubble(1,1);\n.sort\nGlobal [B 2] = s*A;\nL C = 0;", {"A": 1, "[B 2]": 5, "C": 0}),
        ("a[1] = bubble[1,1]\na[2] = x a[1]\n", {"a[1]": 1, "a[2]": 7}),
        ("{bubble[1,1], {0, s bubble[1,1]}}", {"1": 1, "2,1": 0, "2,2": 5}),
        ("amps = {bubble[1,1], 2 bubble[1,1]};", {"amps[[1]]": 1, "amps[[2]]": 2}),
        ('<|"a b" -> bubble[1,1], c :> x bubble[1,1]|>', {"a b": 1, "c": 7}),
        ("List[Rule[f[1], bubble[1,1]], Rule[2, 0]]", {"f[1]": 1, "2": 0}),
        ("w = 2; a = w*bubble[1,1]; w = w*w; b = w*bubble[1,1]; w += 1; c = w*bubble[1,1];", {"a": 2, "b": 4, "c": 5}),
        ("bubble[1,1];\n2 bubble[1,1];", {"1": 1, "2": 2}),
    ],
)
def test_several_amplitudes(text, expected):
    assert {each.name: prefactors(each, POINT).get((1, 1), 0) for each in read(text)} == expected


def test_several_families():
    names = FamilyNames([replace(family(BUBBLE), name=name) for name in ("fa", "f_b")])
    (amplitude,) = read("c[1,2]*fa[1,1] + s*fb[1,1] + G[2,{1,1}]", names=names)
    found = [(term.integral.family, str(term.coefficient)) for term in amplitude.terms]
    assert (found, [atom.text for atom in amplitude.atoms]) == ([(0, "1"), (1, "s+1")], ["c[1,2]"])
    with pytest.raises(InputError, match=r"crossed.* is another family"):
        read("bubble[1,1]*crossed[1,1]", names=bubble_names(siblings=["crossed"]))


def test_one_index_and_zero():
    (amplitude,) = read("m(2)*f(3) + Zeta[3]*f[4]", names=FamilyNames([family(TADPOLE)]))
    assert prefactors(amplitude, {"m": 5, "Zeta[3]": 7}) == {(3,): 10, (4,): 7}
    assert not read("0")[0].terms


def test_renamed_symbols_are_the_family_s_also_inside_functions():
    names = bubble_names(renames={"s": "d", "d": "D", "eps": r"\[Epsilon]"})
    (amplitude,) = read(r"(d + 2 D + \[Epsilon]) Log[d] bubble[1,1]", names=names)
    assert prefactors(amplitude, POINT | {"Log[s]": 1}) == {(1, 1): 29}


def test_values_reach_coefficients_divisors_and_functions():
    (amplitude,) = read("(d - 3) Log[-s] bubble[1,1]/(s + x) + y^2 bubble[2,1]/s")
    ring, wider = polynomial_ring(["eps", "t"]), polynomial_ring(["eps", "t", "nc"])
    texts = {"d": "4-2*eps", "s": "1/t", "x": "2", "y": "nc/t"}
    new = amplitude.substituted(ring, {name: parse_rational(text, wider) for name, text in texts.items()})
    assert prefactors(new, {"eps": 2, "t": 3, "nc": 6, "Log[-((1)/(t))]": 7}) == {(1, 1): -9, (2, 1): 12}
    for values, divisor in [({"s": "0"}, "s"), ({"s": "t", "x": "-t"}, r"x\+s")]:
        with pytest.raises(SingularPointError, match=f"divides by {divisor},"):
            amplitude.substituted(ring, {k: parse_rational(v, ring) for k, v in ({"d": "1"} | values).items()})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "amp:1: .*empty"),
        ("s", "amp:1: .*without an integral"),
        ("f[1,1] + s", "amp:1: .*without an integral"),
        ("bubble[1,1] + other[1,1]", r"without an integral, with 'other\[1,1\]'"),
        ("f[1,1]\n+ f[1,1]*f[2,1]", "amp:2: .*not linear"),
        ("(x + y)*(f[1,1] + f[1,2])*f[2,1]", "not linear"),
        ("f[1,1]\n\n+ 1/f[1,1]", "amp:3: .*not linear"),
        ("f[1,1]^2", "not linear"),
        ("2^f[1,1]", "not linear"),
        ("(* a\n*) 1\\\n2*f[1,1]\n+ f[1,1,1]", "amp:4: .*3 indices"),
        ("f[1,1] + g[1,1]", "different families"),
        ("bubble[n,1]*bubble[1,1]", "whole numbers"),
        ("Log[1 + bubble[1,1]]*bubble[1,1]", "inside a function"),
        ("num(bubble(1,1))", "inside a function"),
        ("a.bubble[1,1]", "inside a function"),
        ("DimShift[bubble[1,1], 2]", "only an entry of a basis"),
        ("k^2*f[1,1]", "loop momentum"),
        ("p.k*f(1,1)", "loop momentum"),
        ("k(mu)*f(1,1)", "loop momentum"),
        ("Pair[Momentum[k, D], Momentum[p, D]]*f[1,1]", "loop momentum"),
        ("f[1,1]/(s-s)", "divides by zero"),
        ("f[1,1]/((x+1)/(x+s) + (s-1)/(x+s) - 1)", "divides by zero"),
        ("f[1,1]/(1 + I^2)", "divides by zero"),
        ("f[1,1]*ComplexInfinity", "no value"),
        ("f[1,1]\n* second diagram\n+ f[2,1]", "amp:2: .*comment"),
        ("f[1,1]*(s\n* - 3\n)", "amp:2: .*comment"),
        ("Zeta[3]*f(1,1)\n* s", "amp:2: .*comment"),
        ("   F =\n       + f(1,1) * ( 2 terms );", "amp:2: .*without \\[\\]"),
        ("FORM 4.3\n   F =\n      f(1,1);\nProgram terminating at a.frm", "amp:4: FORM stopped"),
        ("FORM 4.3\n   F =\n      f(1,1);\n      G =\n     & f(2,1)", "amp:5: "),
        ("f[1,1]\n(* open (* twice *)", "amp:2: .*not closed"),
        ("CF(1+x)*f[1,1]", "--dialect"),
        ("f(1,1)*(n\nc)", "amp:2: unexpected 'c'"),
        ("f[1,1]/2s", "multiply or divide"),
        ("(* Mathematica *) 2e-3*f[1,1]", "number or a product"),
        ("f(1,1)*x^2^3", "power of a power"),
        ("f[1,1] /. x -> 2", "not applied"),
        (r"a \[CircleTimes] b*f[1,1]", "no letter"),
        ("f[1,1]*Log[x", "do not match"),
        ("f[1,1]\nf[2,1]", r"amp:2: .*'\+'"),
        ("Local F = f(1,1)*x\n s t;", "amp:2: .*no name"),
        ("Local F = f(1,1); s+t;", "no name"),
        ("Local F = f(1,1);\nid x = 2;", "amp:2: .*'id'"),
        ("id bubble(2,1) = s*bubble(1,1);", "'id'"),
        ("Local F = f(1,1);\nMultiply 2;", "amp:2: .*'Multiply'"),
        ("Local F = f(1,1);\nDrop F;", "amp:2: .*'Drop'"),
        ("Symbol x(:2);\nLocal F = x^3*f(1,1);", "limits on powers"),
        ("Local F = f(1,1)*replace_(x,y);", "replace_"),
        ("Local F = f(1,1);\nLocal F = f(2,1);", "amp:2: .*twice"),
        ("a = x f[1,1];\nx = 2;", "amp:2: .*before it is defined"),
        ("a = Log[w[1]] f[1,1]; w[1] = 2; b = w[1] a", "before it is defined"),
        ("x = 2; a = Log[x] f[1,1];", "which the file defines"),
        ("c[x_] := x^2; a = c[2] f[1,1];", "to be evaluated"),
        ("d = 4 - 2 eps; f[1,1]", "--at"),
        ("{bubble[2,1] -> s bubble[1,1]}", "rule for an integral"),
        ("Local F = f(1,1)\n#call more\n;", "amp:2: #call"),
        ("Local F = f(1,1)\n#newer\n;", "amp:2: #newer"),
        ("Local F = f(1,1) #include more\n;", "amp:1: #include"),
        ("Local F = f(1,1)\n#if 0\n;", "amp:2: #if has no #endif"),
        ("Local F = f(1,1)\n# if 0\n+f(2,1)\n# endif\n;", "amp:4: #endif has a space"),
        ("Local F = f(1,1)\n#if `N' > 1\n#endif\n;", "amp:2: #if .*variable N"),
        ("Local F = f(1,1)\n#if termsin(G) > 1\n#endif\n;", "amp:2: #if is understood only"),
        ("Local F = `N'*f(1,1);", "#define"),
        ("#do i=1,2\n\n#enddo\n+ f(1,1)\n+ 1/0*f(1,1)", "amp:5: .*zero"),
        ("(" * 200 + "f[1,1]" + ")" * 200, "nested deeper"),
        ("{" * 200, "nested deeper"),
        ("a = " * 200, "nested deeper"),
        ("f[1,1]*" + "2^" * 200 + "2", "nested deeper"),
        ("(x + y + s + d)^9999*f[1,1]", "too large"),
        ("(d - s + x)^99*" * 9 + "f[1,1]", "too large"),
        ("9^9^9*f[1,1]", "too large"),
        ("(1.5^99999 - x - y)^30*f[1,1]", "too large"),
        ("a = 10^9999;" + "a = a a;" * 40 + "a f[1,1]", "too large"),
    ],
)
def test_errors_give_the_line_and_the_cause(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize("start", ["Local F =", "\n   F =\n      "])
@pytest.mark.parametrize("end", ["", ";\n"])
def test_a_file_of_form_s_that_is_cut_short_gets_a_warning(start, end):
    names = bubble_names()
    read(f"{start} bubble(1,1)*s{end}", names=names)
    assert len(names.notices) == (not end)


def test_a_file_that_includes_itself(tmp_path):
    (tmp_path / "a.h").write_text("#include a.h\n")
    with pytest.raises(InputError, match="include itself"):
        read("#include a.h\n", str(tmp_path / "a.h"))


def test_an_index_with_the_name_of_a_loop_momentum_gets_a_notice():
    names = bubble_names()
    assert len(read("SUNF[i,j,k]*bubble[1,1]", names=names)[0].terms) == 1
    assert "loop momentum" in names.notices[0]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2,1\n1,1", [{(2, 1): 1}, {(1, 1): 1}]),
        ("- bubble[2,1]\n- bubble[1,1]", [{(2, 1): 1}, {(1, 1): 1}]),
        ("F =\n + bubble(2,1)\n + bubble(1,1);", [{(2, 1): 1}, {(1, 1): 1}]),
        ("{bubble[2,1] + bubble[1,1], -bubble[1,2]}", [{(2, 1): 1, (1, 1): 1}, {(1, 2): -1}]),
        ("bubble[2,1] - bubble[1,1]", [{(2, 1): 1, (1, 1): -1}]),
        ("bubble[2,1]*(s)\n# c\nbubble[1,1]*(eps)\n\n-bubble[1,2]\n", [{(2, 1): 5, (1, 1): 2}, {(1, 2): -1}]),
        ("bubble[2,1]\nbubble[1,1]\n\nbubble[1,2]*(2)", [{(2, 1): 1}, {(1, 1): 1}, {(1, 2): 2}]),
        ("{\n eps^2 s bubble[2,1]\n\n + bubble[1,1],\n bubble[1,2]}", [{(2, 1): 20, (1, 1): 1}, {(1, 2): 1}]),
    ],
)
def test_bases(text, expected):
    assert [prefactors(entry, POINT) for entry in read_basis(text, "basis", bubble_names())] == expected


def test_a_basis_with_names_shifts_and_new_symbols():
    text = "basis = {f[1] -> x DimShift[bubble[1,1], -2], g -> bubble[2,1], bubble[1,2]}"
    basis = read_basis(text, "basis", bubble_names(), symbols=["x"])
    found = [(entry.name, str(term.coefficient), term.shift) for entry in basis for term in entry.terms]
    assert found == [("f[1]", "x", -2), ("g", "1", 0), (None, "1", 0)]
    named = read_basis("f[1] = bubble[1,1];\nf[2] = bubble[2,1];", "basis", bubble_names())
    assert [entry.name for entry in named] == ["f[1]", "f[2]"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("{bubble[1,1],\n Sqrt[s] bubble[2,1]}", r"basis:2: .*Sqrt\[s\].*rational"),
        ("{ep bubble[1,1]}", "Did you mean 'eps'"),
        ("bubble[1,1]\nbubble[2,1]*(s)", "basis:2: .*blank line"),
        ("{DimShift[bubble[1,1], 1]}", "even number"),
        ("1,1\n1,1,1", "basis:2: .*3 indices"),
    ],
)
def test_errors_in_a_basis(text, message):
    with pytest.raises(InputError, match=message):
        read_basis(text, "basis", bubble_names())


def test_damaged_texts_give_a_result_or_an_input_error():
    random = Random(0)
    texts = (fuzzing.damaged(random, SPELLINGS) for _ in range(600))
    assert sum(fuzzing.read_in_every_way(text, random) for text in texts if "99" not in text) > 50


@pytest.mark.parametrize("end", ["", ")" * 80])
def test_nested_calls_with_too_few_arguments_are_read_once(end):
    """Read twice at each level, these would never end."""
    with pytest.raises(InputError):
        read("pow(d*" * 80 + "bubble[1,1]^2" + end)
