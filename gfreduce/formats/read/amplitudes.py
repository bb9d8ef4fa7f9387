"""Reading an amplitude: a sum of integrals whose coefficients are rational functions of any symbols."""

import re
from collections import defaultdict
from collections.abc import Callable, Mapping

from gfreduce.algebra.arithmetic import Arithmetic
from gfreduce.algebra.polynomials import RationalFunction, Ring, polynomial_ring
from gfreduce.errors import InputError
from gfreduce.family.integrals import check_integral
from gfreduce.family.model import Family
from gfreduce.formats.read.comments import content
from gfreduce.formats.read.heads import Heads
from gfreduce.lattice.sector import Indices
from gfreduce.messages import NAME
from gfreduce.parsing.expression import Expression, parse
from gfreduce.parsing.polynomials import parse_rational, rational_visitor
from gfreduce.parsing.syntax import Call, ExpressionError, Name, Negative, Node, Product, Sum

_Sum = dict[Indices, RationalFunction]
_Value = RationalFunction | _Sum

_ESCAPED_NAME = re.compile(rf"(?<![\w\]])\[({NAME.pattern})\]|Global`")
_FORM_QUOTIENT = re.compile(r"\b(?:num\(([^(),]*)\)|den\(([^(),]*)\)|rat\(([^(),]*),([^(),]*)\))")
_FORM_COMMENT = re.compile(r"^\*+[ \t]*[A-Za-z]+[ \t]+[A-Za-z]", re.MULTILINE)
_WORD = re.compile(rf"\b{NAME.pattern}")
_NO_INTEGRAL = "has a term without an integral. Remove it: every term must hold exactly one."


def read_amplitude(text: str, source: str, family: Family, heads: Heads, renames: Mapping[str, str]) -> _Sum:
    """The coefficient of each integral. `renames` gives the text's own names for some of the family's symbols."""
    text = _FORM_QUOTIENT.sub(_quotient, _ESCAPED_NAME.sub(lambda name: name[1] or "", content(text)))
    known = {*family.symbols, *dict(family.assignments)}
    if originals := {new: old for old, new in renames.items() if old in known}:
        text = _WORD.sub(lambda word: originals.get(word[0], word[0]), text)
    # With two or more indices, only the comma tells an integral from a product or another function.
    call = rf"\b({NAME.pattern})\s*[\[(]\s*[-+]?\s*[0-9]+\s*{',' if family.size > 1 else '[]),]'}"
    try:
        if comment := _FORM_COMMENT.search(text):
            line = text.count("\n", 0, comment.start()) + 1
            raise ExpressionError("this line may be a comment or a product. Start a comment with '#'.", line)
        expression = parse(text, known, {*re.findall(call, text)} - (known if family.size == 1 else set()))
        ring = polynomial_ring([*family.symbols, *sorted(_names(expression) - known)])
        value = expression.fold(_visitor(family, ring, heads))
        if value and not isinstance(value, dict):
            raise ExpressionError(f"the expression {_NO_INTEGRAL}", expression.line(expression.root))
    except ExpressionError as error:
        raise InputError(f"{source}:{error.line}: {error}") from None
    return {integral: weight for integral, weight in value.items() if weight} if isinstance(value, dict) else {}


def _quotient(call: re.Match[str]) -> str:
    top, bottom = call[1] or call[3], call[2] or call[4]
    return f"(({top or 1})/({bottom or 1}))" if top or bottom else call[0]


def _names(expression: Expression) -> set[str]:
    names: set[str] = set()
    expression.fold(lambda node, _: names.add(node.name) if isinstance(node, Name) else None)
    return names


def _visitor(family: Family, ring: Ring, heads: Heads) -> Callable[[Node, list[_Value]], _Value]:
    scalar, arithmetic = rational_visitor(ring), Arithmetic()
    assigned = {name: parse_rational(value, ring) for name, value in family.assignments}
    one = RationalFunction.of(ring.constant(1))

    def visit(node: Node, values: list[_Value]) -> _Value:
        sums = [value for value in values if isinstance(value, dict)]
        scalars = [value for value in values if not isinstance(value, dict)]
        match node:
            case Call():
                return {_integral(node, family, heads): one}
            case Name() if node.name in assigned:
                return assigned[node.name]
            case Name() if node.name in family.loop_momenta:
                raise InputError("is a loop momentum. Write numerators as negative indices.")
            case _ if not sums:
                return scalar(node, scalars)
            case Negative():
                return {integral: -weight for integral, weight in sums[0].items()}
            case Product() if len(sums) == 1:
                factor = arithmetic.product(scalars)
                return {integral: arithmetic.product([factor, weight]) for integral, weight in sums[0].items()}
            case Sum():
                if any(scalars):
                    raise InputError(_NO_INTEGRAL)
                terms = defaultdict(list)
                for part in sums:
                    for integral, weight in part.items():
                        terms[integral].append(weight)
                return {integral: arithmetic.sum(weights) for integral, weights in terms.items()}
        raise InputError("is not linear in the integrals. Every term must hold exactly one. Is a '+' missing?")

    return visit


def _integral(call: Call, family: Family, heads: Heads) -> Indices:
    try:
        match call.arguments:
            case (int(problem), tuple(indices)):
                heads.add_problem(problem)
            case _:
                indices = tuple(index for index in call.arguments if isinstance(index, int))
                if indices != call.arguments:
                    raise InputError("write fam[1,1,-2], fam(1,1,-2) or G[1,{1,1,-2}].")
                heads.add_name(call.head)
        check_integral(family, indices)
    except InputError as error:
        raise InputError(f"cannot be reduced: {error}") from None
    return indices
