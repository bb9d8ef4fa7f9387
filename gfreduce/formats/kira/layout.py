"""The text of Kira's result files. Programs read them line by line, so the blanks and line breaks matter."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from gfreduce.algebra.coefficient import Coefficient
from gfreduce.algebra.polynomials import polynomial_text
from gfreduce.lattice.sector import comma_separated

SUM_HEAD = "BASISLC"
"""BASISLC[n] is the n-th sum among the preferred masters."""


class Named(NamedTuple):
    head: str
    indices: tuple[int, ...]

    def text(self, brackets: str = "[]") -> str:
        return f"{self.head}{brackets[0]}{comma_separated(self.indices)}{brackets[1]}"


Rule = tuple[Named, Sequence[tuple[Named, Coefficient]]]


def _expanded(coefficient: Coefficient) -> str:
    """One quotient of polynomials with integer coefficients, as Fermat gives it and as LINE's parser needs it."""
    function = coefficient.to_rational()
    top, bottom = function.numerator, function.denominator
    scale = 1
    for number in (*top.coeffs(), *bottom.coeffs()):
        scale *= int((number * scale).q)
    texts = [polynomial_text(part * scale) for part in (top, bottom)]
    if texts[1] == "1":
        return texts[0]
    return "/".join(text if text.removeprefix("-").isalnum() else f"({text})" for text in texts)


def _for_form(coefficient: Coefficient) -> str:
    top, _, bottom = coefficient.text.partition("/")
    return f"num({top})*den({bottom})" if bottom else top


class Layout(NamedTuple):
    suffix: str
    opening: str
    left: str
    """The start of a rule, with a place for its integral."""
    plus: str
    zero: str
    separator: str
    closing: str
    brackets: str
    coefficient: Callable[[Coefficient], str]

    def table(self, rules: Iterable[Rule]) -> Iterator[str]:
        yield self.opening
        for count, (integral, terms) in enumerate(rules, 1):
            lines = (f"{self.plus}{master.text(self.brackets)}*({self.coefficient(c)})\n" for master, c in terms)
            left = self.left.format(integral.text(self.brackets))
            yield self.separator * (count > 1) + left + ("".join(lines) or self.zero)
        yield self.closing + "\n"


LAYOUTS = {
    "kira2math": Layout(".m", "{\n", "{} -> \n", " + ", " + 0\n", ",\n", "}", "[]", str),
    "kira2form": Layout(".inc", "", "id {} = \n", " + ", " + 0\n", ";\n\n", ";", "()", _for_form),
    "kira2formfill": Layout(".h", "", "Fill {} = \n", " + ", " + 0\n", ";\n\n", ";", "()", _for_form),
    "kira2file": Layout(".kira", "", "{}*(-1)\n", "", "", "\n", "", "[]", _expanded),
}


def masters_text(masters: Sequence[Named]) -> str:
    """Each with the number of its sector, in two columns.

    >>> print(masters_text([Named("box", (0, 0, 1, -1)), Named("box", (0, 1, 0, 1))]), end="")
    box[0,0,1,-1] #  4
    box[0,1,0,1]  # 10
    """
    rows = [(each.text(), str(sum(1 << i for i, power in enumerate(each.indices) if power > 0))) for each in masters]
    left, right = (max((len(row[column]) for row in rows), default=0) for column in (0, 1))
    return "".join(f"{integral:<{left}} # {sector:>{right}}\n" for integral, sector in rows)


NumericRule = tuple[Named, Sequence[tuple[Named, int]]]


def points_text(prime: int, points: Iterable[tuple[Sequence[int], Iterable[NumericRule]]]) -> Iterator[str]:
    """A Mathematica list of the prime and then, for each point, its values and its rules."""
    yield f"{{{prime}"
    for values, rules in points:
        texts = (
            f"{integral.text()} ->\n" + ("".join(f" + {master.text()}*{value}\n" for master, value in terms) or "0\n")
            for integral, terms in rules
        )
        yield ",\n{{" + ", ".join(map(str, values)) + "},\n{" + ",\n".join(texts) + "}}"
    yield "}\n"
