"""Polynomials, faces and equations in the part of LaTeX that GitHub renders."""

import re
from collections.abc import Sequence

from gfreduce.algebra.coefficient import Coefficient
from gfreduce.algebra.polynomials import Polynomial, RationalFunction
from gfreduce.family.model import Family
from gfreduce.formats.report.summary import counted
from gfreduce.lattice.face import Face, tie_text
from gfreduce.messages import NAME

MAX_FACTORED_TERMS = 200
MAX_COEFFICIENT_LENGTH = 70
LINE_LENGTH = 110

_GREEK = re.compile("alpha|beta|gamma|delta|epsilon|zeta|theta|kappa|lambda|mu|xi|pi|rho|sigma|tau|phi|chi|psi|omega")
_OWN_LETTERS = frozenset("BDGIOen")
"""The report's notation uses these, so a symbol of such a name is set upright."""


class Latex:
    """Writes expressions in a family's symbols and lattice indices."""

    def __init__(self, family: Family) -> None:
        self.names = {name: f"n_{{{i + 1}}}" for i, name in enumerate(family.index_symbols)}

    def expression(self, text: str) -> str:
        """From integers, names, `+ - * / ^` and brackets."""
        named = NAME.sub(lambda name: self.names.get(name[0]) or symbol(name[0]), text)
        return re.sub(r"\^([0-9]+)", r"^{\1}", named).replace("*", " ")

    def function(self, function: RationalFunction) -> str:
        return self.expression(Coefficient.of(function).text)

    def term(self, coefficient: Polynomial, factor: str) -> str:
        """A signed product, in which a long coefficient is replaced by its number of terms."""
        if len(coefficient) > MAX_FACTORED_TERMS:
            return summarised_term(len(coefficient), factor)
        sign = "-" if coefficient.leading_coefficient() < 0 else "+"
        factored = Coefficient.of(RationalFunction.of(-coefficient if sign == "-" else coefficient))
        text = f"({factored})" if len(coefficient) > 1 and "(" not in factored.text else factored.text
        if len(text) > MAX_COEFFICIENT_LENGTH:
            return summarised_term(len(coefficient), factor)
        if text == "1":
            return f"{sign} {factor or 1}"
        return f"{sign} {self.expression(text)}" + (factor and rf"\, {factor}")

    def combination(self, coefficients: Sequence[RationalFunction], factors: Sequence[str]) -> str:
        terms = (
            self.term(c.numerator, factor) if c.denominator.is_one() else rf"+ ({self.function(c)})\, {factor}"
            for c, factor in zip(coefficients, factors, strict=True)
            if c
        )
        return " ".join(terms).removeprefix("+ ")


def summarised_term(count: int, factor: str) -> str:
    return rf"+ \langle\text{{{counted(count, 'term')}}}\rangle" + (factor and rf"\, {factor}")


def symbol(name: str) -> str:
    letters = name.rstrip("0123456789")
    digits = name[len(letters) :]
    if not letters.isalpha():
        return r"\mathit{" + re.sub(r"[^A-Za-z0-9]", r"\\_", name) + "}"
    if _GREEK.fullmatch(letters):
        letters = f"{{\\{letters}}}"
    elif letters in _OWN_LETTERS or len(letters) > 1:
        letters = rf"\mathrm{{{letters}}}"
    return letters + (digits and f"_{{{digits}}}")


def face_latex(face: Face) -> str:
    values = ",".join(f"n_{{{i + 1}}}" if value is None else str(value) for i, value in enumerate(face.values))
    ties = ",\\ ".join(re.sub(r"n([0-9]+)", r"n_{\1}", tie_text(tie)).replace("*", "") for tie in face.ties)
    return f"({values})" + (ties and rf"_{{\,{ties}}}")


def powers(letter: str, exponents: Sequence[int]) -> str:
    return "".join(f"{letter}_{{{i + 1}}}" + f"^{{{k}}}" * (k > 1) for i, k in enumerate(exponents) if k)


def equation(left: str, terms: Sequence[str]) -> str:
    """A displayed equation, whose right side is a sum of signed terms broken into lines."""
    lines = [""]
    for term in terms or ["0"]:
        if lines[-1] and _width(lines[-1]) + _width(term) > LINE_LENGTH - _width(left):
            lines.append("")
        lines[-1] += f" {term}"
    right = " \\\\\n&\\quad".join(lines).removeprefix(" +")
    body = f"{left} ={right}" if len(lines) == 1 else f"\\begin{{aligned}}\n{left} &={right}\n\\end{{aligned}}"
    return f"```math\n{body}\n```"


def inline(latex: str) -> str:
    # Between these delimiters Markdown leaves backslashes and underscores alone.
    return f"$`{latex}`$"


def _width(latex: str) -> int:
    return len(re.sub(r"[{}_^ ]|\\,", "", re.sub(r"\\[a-z]+", "x", latex)))
