"""The limits of coefficients at values where a pivot vanishes. The poles of single steps often cancel."""

from dataclasses import replace
from fractions import Fraction
from random import Random

from gfreduce.algebra.coefficient import Coefficient
from gfreduce.algebra.polynomials import RationalFunction
from gfreduce.planning.substitution import symbols_in
from gfreduce.planning.variables import Variables
from gfreduce.reduction.exact import VanishingPivotError, exact_terms
from gfreduce.reduction.poles import pole_notice
from gfreduce.reduction.request import Master, Terms
from gfreduce.reduction.singular import LIMITS, GenericPlan
from gfreduce.reduction.task import Task

_Rows = list[dict[Master, RationalFunction]]


def limits(generic: GenericPlan, variables: Variables) -> list[Terms] | None:
    """The coefficients' limits at the variables' values, or None if one of them has a pole or no limit there.

    The invariants approach their values along a ray, so that one more variable is reconstructed however many
    they are. The dimension regulates the integrals, and gets its value last: (d - 2)/m has no limit at d = 2, m = 0.
    """
    task = generic.task
    regulators = symbols_in(variables.image(task.rules.family.dimension))
    dimension = [name for name in variables.at if name in regulators]
    kinematics = [name for name in variables.at if name not in regulators]
    if generic.probe(dimension).vanished is None:
        kinematics = []
    nearby, random = variables.released(dimension), Random("direction")
    try:
        if kinematics:
            nearby = nearby.along_line({name: random.randrange(100, 1000) for name in kinematics})
        rows = _functions(task, nearby)
        if kinematics:
            if len(kinematics) > 1 and not _keep_their_poles(task, nearby, kinematics, rows):
                return None
            rows = _fixed(rows, replace(nearby, at={**nearby.at, nearby.symbols[-1]: Fraction(0)}))
        rows = _fixed(rows, variables)
    except (ZeroDivisionError, VanishingPivotError):
        return None
    # An exact request has had this warning already. Modulo a prime, only a limit shows that the dimension is special.
    if task.options.modulus and not kinematics and (warning := pole_notice(task.rules.families, variables)):
        task.options.notice(warning)
    if kinematics:
        task.options.notice(LIMITS)
    return [tuple((master, Coefficient.of(value)) for master, value in row.items() if value) for row in rows]


def _functions(task: Task, variables: Variables) -> _Rows:
    return [{master: c.to_rational() for master, c in terms} for terms in exact_terms(task, variables)]


def _fixed(rows: _Rows, variables: Variables) -> _Rows:
    return [{master: variables.fixed(function) for master, function in row.items()} for row in rows]


def _keep_their_poles(task: Task, ray: Variables, moved: list[str], rows: _Rows) -> bool:
    """Whether the denominators have the degree that they have on a parallel ray in general position.

    One that vanishes at the point together with its numerator loses a power on the ray, which hides that the value
    depends on the way of approach.
    """
    random = Random("parallel ray")
    elsewhere = {name: Fraction(random.randrange(10**6, 10**7)) for name in (*moved, *ray.shown[:-1])}
    general = _functions(task, replace(ray, at={**ray.at, **elsewhere}))
    return all(
        function.denominator.degrees()[-1] == (row[master].denominator.degrees()[-1] if master in row else 0)
        for row, other in zip(rows, general, strict=True)
        for master, function in other.items()
    )
