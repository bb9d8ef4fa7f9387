"""The check of the operator form: applied to the series of a generating function, it gives the rule's recurrence."""

from math import factorial, prod
from operator import add, sub
from random import Random

import symengine

from gfreduce.algebra.operator import Operator
from gfreduce.algebra.standard_form import Expr, StandardForm, etas, expression_of, is_convertible, solved_form
from gfreduce.errors import CheckError
from gfreduce.family.model import Family
from gfreduce.lattice.sector import Point, Sector, comma_separated
from gfreduce.parsing.polynomials import parse_polynomial
from gfreduce.rules.model import Rule, RuleSet

MAX_RULES = 300
"""A rule takes about ten milliseconds."""


def check_operators(rules: RuleSet) -> str:
    """Says what was checked, or raises CheckError. The expansions must have been found readable before."""
    short = [
        (place, number, rule)
        for place, entry in rules.solved().items()
        for number, rule in enumerate(entry.rules, 1)
        if rule.expansion and is_convertible(rule.operator, rule.expansion)
    ]
    if not short:
        return "Operators: no rule is stored with an expansion short enough to be written in η and ∂."
    chosen = Random("operators").sample(short, min(len(short), MAX_RULES))
    for place, number, rule in chosen:
        family = rules.families[place.family]
        if (point := _disagreement(rule, place.sector, family)) is not None:
            raise CheckError(
                f"Sector {family.label(place.sector)} of {family.name}: the operator form of rule {number} does not "
                f"give its recurrence at ({comma_separated(point)})."
            )
    share = f"all {len(short)}" if len(chosen) == len(short) else f"a sample of {len(chosen)} of the {len(short)}"
    return (
        f"Operators: for {share} rules with a short expansion, the differential operator was applied to the series of "
        "a generating function, and gave the recurrence exactly."
    )


def _disagreement(rule: Rule, sector: Sector, family: Family) -> Point | None:
    """A point at which the two forms differ: the lowest, where boundary terms drop out, or one further inside."""
    ring = family.operator_ring
    recurrence = Operator({offset: parse_polynomial(text, ring) for offset, text in rule.expansion or ()})
    form = solved_form(recurrence, rule.operator, sector, rule.face)
    lowest = tuple(o if n is None else n for n, o in zip(rule.face.values, rule.operator, strict=True))
    inner = tuple(n + (3 + i) * (i in rule.face.free) for i, n in enumerate(lowest))
    for point in (lowest, inner):
        if _difference(form, recurrence, sector, point, tuple(map(sub, point, rule.operator))) != 0:
            return point
    return None


def _difference(form: StandardForm, recurrence: Operator, sector: Sector, point: Point, order: Point) -> Expr:
    """The coefficient of η^order in the operator applied to G, less the recurrence at the point."""
    at_point: dict[str | int, int] = dict(enumerate(point))
    inside = {n: c for offset, c in recurrence.terms.items() if min(n := tuple(map(add, point, offset))) >= 0}
    # The series holds every integral that either form can bring to this order, each as a symbol of its own.
    reached = {n for finer in form.terms if min(n := tuple(map(add, order, finer.operator_index))) >= 0}
    integrals = {n: symengine.Symbol(f"I[{comma_separated(n)}]") for n in sorted({*inside, *reached})}
    result = form.applied(symengine.Add(*(integral * _basis_term(sector, n) for n, integral in integrals.items())))
    for eta, power in zip(etas(sector.size), order, strict=True):
        result = result.coeff(eta, power)

    multiplier = form.multiplier.subs(dict(enumerate(order)))
    terms = (expression_of(multiplier * c.subs(at_point), sector.size) * integrals[n] for n, c in inside.items())
    return symengine.expand(result * _factorials(sector, order) - symengine.Add(*terms))


def _basis_term(sector: Sector, point: Point) -> Expr:
    """What multiplies I[point] in the generating function."""
    return symengine.Mul(*map(pow, etas(sector.size), point)) / _factorials(sector, point)


def _factorials(sector: Sector, point: Point) -> int:
    return prod(factorial(n) for i, n in enumerate(point) if not sector.has(i))
