"""One rule in the report: its type, its domain, and its equation as operators and as a recurrence."""

from collections.abc import Iterator, Sequence

from gfreduce.algebra.standard_form import MAX_CONVERTED_LENGTH, FinerIndex, is_convertible, solved_form
from gfreduce.family.model import Family
from gfreduce.formats.report.latex import Latex, equation, face_latex, inline, powers, summarised_term
from gfreduce.formats.report.recurrences import recurrence, zero_index
from gfreduce.formats.report.summary import counted
from gfreduce.lattice.face import Face
from gfreduce.lattice.sector import Point, Sector
from gfreduce.rules.model import Expansion, Rule, RuleType

MAX_FACES = 12


def rule_blocks(rule: Rule, number: int, sector: Sector, family: Family, max_terms: int) -> Iterator[str]:
    """Paragraphs and equations, each equation cut off after `max_terms` terms."""
    domain = inline(face_latex(rule.face))
    if rule.guards:
        domain += f" without {union(rule.guards)}"
    rows = sum(len(group.equations) for group in rule.derivation)
    yield (
        f"**Rule {number}**, type {rule.type}, for {inline(_operator(_representative(rule.operator)) or '1')}. "
        f"Domain: {domain}. Guards {'proved' if rule.proved else 'sampled'}. "
        f"Derived from {counted(rows, 'equation')}" + ("." if rule.expansion else ", and kept as a derivation.")
    )
    if rule.expansion:
        latex = Latex(family)
        if is_convertible(rule.operator, rule.expansion):
            yield _as_operators(rule, rule.expansion, sector, family, latex, max_terms)
        else:
            yield _summarised_operators(rule, len(rule.expansion) - 1)
        yield _as_recurrence(rule.expansion, family, latex, max_terms)


def union(faces: Sequence[Face]) -> str:
    shown = " ∪ ".join(inline(face_latex(face)) for face in faces[:MAX_FACES])
    return (shown or inline(r"\emptyset")) + (f" and {len(faces) - MAX_FACES} more" if len(faces) > MAX_FACES else "")


def _as_operators(rule: Rule, expansion: Expansion, sector: Sector, family: Family, latex: Latex, limit: int) -> str:
    target = rule.operator
    form = solved_form(recurrence(expansion, family.operator_ring), target, sector, rule.face)
    left = [(finer, c) for finer, c in form.terms.items() if finer.operator_index == target]
    right = [(finer, c) for finer, c in form.terms.items() if finer.operator_index != target]
    right.sort(key=lambda term: sector.order(term[0].operator_index), reverse=True)
    sign = -1 if left and left[0][1].leading_coefficient() < 0 else 1

    def acting(terms: list[str], count: int) -> list[str]:
        """The terms of an operator applied to G."""
        terms = _cut(terms, count, "operator")
        if len(terms) == 1:
            return [terms[0].removesuffix(" 1") + r"\, G"]
        return terms and [r"+ \bigl(" + terms[0].removeprefix("+"), *terms[1:-1], terms[-1] + r"\bigr)\, G"]

    solved = acting([latex.term(sign * c, _operator(finer)) for finer, c in left[: max(limit // 3, 3)]], len(left))
    others = acting([latex.term(-sign * c, _operator(finer)) for finer, c in right[:limit]], len(right))
    return equation(" ".join(solved).removeprefix("+ "), others + ["+ B"] * form.has_boundary)


def _summarised_operators(rule: Rule, others: int) -> str:
    factor = r"\hat O_0\, " if rule.type in (RuleType.T1B, RuleType.T2B) else ""
    left = factor + _operator(_representative(rule.operator)) + r"\, G"
    return equation(left, [rf"\langle\text{{operators of {others} other indices}}\rangle\, G", "+ B"])


def _as_recurrence(expansion: Expansion, family: Family, latex: Latex, limit: int) -> str:
    ring = family.operator_ring

    def term(offset: Point, text: str, sign: int) -> str:
        steps = (
            f"{step:+}e_{{{i + 1}}}".replace("+1e", "+e").replace("-1e", "-e") for i, step in enumerate(offset) if step
        )
        integral = f"I[n{''.join(steps)}]"
        if len(text) > MAX_CONVERTED_LENGTH:
            return summarised_term(1 + text.count("+", 1) + text.count("-", 1), integral)
        return latex.term(sign * zero_index(text, ring), integral)

    (target, leading), *others = expansion
    sign = -1 if leading.startswith("-") else 1
    others.sort(key=lambda other: -sum(other[0]))
    terms = [term(offset, text, -sign) for offset, text in others[:limit]]
    return equation(term(target, leading, sign).removeprefix("+ "), _cut(terms, len(others), "term"))


def _cut(terms: list[str], count: int, noun: str) -> list[str]:
    more = count - len(terms)
    return [*terms, rf"+ \langle\text{{{counted(more, 'more ' + noun)}}}\rangle"] if more else terms


def _representative(index: Point) -> FinerIndex:
    return FinerIndex(tuple(max(-o, 0) for o in index), tuple(max(o, 0) for o in index))


def _operator(finer: FinerIndex) -> str:
    return powers(r"\eta", finer.a) + powers(r"\partial", finer.b)
