"""From a recurrence on integrals to the paper's standard form: a differential equation for the generating function.

With s0 = 1 the generating function is G = Σ I[n] η^n / Π n_j!, where the product runs over the numerators. The equation
is a SymEngine expression in the η and the derivatives of G, so it can be applied to any function of the η. The source
is section 2.2 of Feng, Li, Liu, Ma and Zhang.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from math import prod
from typing import Any, NamedTuple, TypeAlias

import symengine
from flint import fmpq

from gfreduce.algebra.operator import Operator, ZeroIndex, braided
from gfreduce.algebra.polynomials import Polynomial, Ring
from gfreduce.lattice.face import Face
from gfreduce.lattice.sector import Point, Sector

Expr: TypeAlias = Any
"""A SymEngine expression. The library has no type information."""

MAX_CONVERTED_LENGTH = 3_000
"""The characters of the longest expansion that is put in standard form."""

MAX_CONVERTED_REACH = 16
"""Each step of an offset can put another factor on every term of the standard form."""


class FinerIndex(NamedTuple):
    """The operator η^a ∂^b."""

    a: Point
    b: Point

    @property
    def operator_index(self) -> Point:
        return tuple(b - a for a, b in zip(self.a, self.b, strict=True))


@dataclass(frozen=True)
class StandardForm:
    """The equation `expression` = B, which is a recurrence times the zero-index operator `multiplier`.

    B holds the terms of the recurrence that lie in subsectors. Without `has_boundary` there are none.
    """

    expression: Expr
    """Σ c η^a ∂^b G, expanded, with every η left of every ∂."""
    multiplier: ZeroIndex
    has_boundary: bool
    size: int

    def applied(self, function: Expr) -> Expr:
        """The left side, with a function of the η in the place of G."""
        return symengine.expand(self.expression.xreplace({generating_function(self.size): function}))

    @cached_property
    def terms(self) -> dict[FinerIndex, Polynomial]:
        """The coefficient of each operator in `expression`, by rising finer index."""
        ring = self.multiplier.context()
        places = {variable: i for i, variable in enumerate(_variables(ring, self.size))}
        found: defaultdict[FinerIndex, dict[Point, fmpq]] = defaultdict(dict)
        for product in self.expression.args if self.expression.is_Add else [self.expression]:
            number, powers, b = fmpq(1), [0] * len(places), [0] * self.size
            for factor in product.args if product.is_Mul else [product]:
                if factor.is_Derivative:
                    for eta in factor.args[1:]:
                        b[places[eta]] += 1
                elif factor.is_Pow:
                    powers[places[factor.args[0]]] = int(factor.args[1])
                elif factor.is_Symbol:
                    powers[places[factor]] = 1
                elif factor.is_Number:
                    number = fmpq(str(factor))
            monomial = (0,) * self.size + tuple(powers[self.size :])
            found[FinerIndex(tuple(powers[: self.size]), tuple(b))][monomial] = number
        return {finer: c for finer in sorted(found) if (c := ring.from_dict(found[finer]))}


def standard_form(recurrence: Operator, sector: Sector, face: Face | None = None) -> StandardForm:
    """The differential equation whose coefficient of η^n is the recurrence at n, for every n or for those on a face.

    For the tadpole, 2 m² (n + 1) I[n + 1] = (d - 2 - 2n) I[n] becomes 2 m² ∂G = (d - 2 - 2η∂) G:

    >>> n, d, m = Ring.get(("n1", "d", "m"), "lex").gens()
    >>> form = standard_form(Operator({(1,): 2 * m**2 * (n + 1), (0,): 2 * n + 2 - d}), Sector(1, 1))
    >>> {tuple(finer): coefficient for finer, coefficient in form.terms.items()}
    {((0,), (0,)): -d + 2, ((0,), (1,)): 2*m^2, ((1,), (1,)): 2}
    >>> eta, d, m = *etas(1), *symengine.symbols("d m")
    >>> (form.applied((m**2 + eta) ** (d / 2 - 1))).subs({d: 8}).expand()
    0
    """
    ring = next(iter(recurrence.terms.values())).context()
    values = (face or Face.lattice(sector.size)).values
    theta = [ring.gen(i) if value is None else ring.constant(value) for i, value in enumerate(values)]
    one = ring.constant(1)

    inside: dict[Point, tuple[ZeroIndex, ZeroIndex]] = {}
    multiplier = one
    for index, zero_index in recurrence.terms.items():
        if any(value is not None and value + step < 0 for value, step in zip(values, index, strict=True)):
            continue
        brought = prod((theta[i] + k for i, step in enumerate(index) for k in _brought(step, sector.has(i))), start=one)
        inside[index] = zero_index, brought
        missing = brought / brought.gcd(zero_index)
        multiplier *= missing / missing.gcd(multiplier) / missing.leading_coefficient()

    parts = [_acting(zero_index * multiplier / brought, index) for index, (zero_index, brought) in inside.items()]
    has_boundary = any((values[i] or 0) + index[i] < 0 for index in recurrence.terms for i in sector.lines)
    return StandardForm(symengine.expand(symengine.Add(*parts)), multiplier, has_boundary, sector.size)


def solved_form(recurrence: Operator, operator: Point, sector: Sector, face: Face) -> StandardForm:
    """A rule for ∂^operator in standard form. Its order η^(n - operator) is the recurrence at the face's point n."""
    orders = Face(tuple(None if n is None else n - o for n, o in zip(face.values, operator, strict=True)))
    return standard_form(recurrence.descendant(operator), sector, orders)


def is_convertible(operator: Point, expansion: Sequence[tuple[Point, str]]) -> bool:
    """Whether a stored rule is short enough to be put in standard form."""
    reach = max(sum(map(abs, index)) for index in (operator, *dict(expansion)))
    return sum(len(text) for _, text in expansion) <= MAX_CONVERTED_LENGTH and reach <= MAX_CONVERTED_REACH


@cache
def etas(size: int) -> tuple[Expr, ...]:
    """η1, η2, …, under names that no symbol of a family can have."""
    return tuple(symengine.Symbol(f"η{i + 1}") for i in range(size))


@cache
def generating_function(size: int) -> Expr:
    return symengine.Function("G")(*etas(size))


def expression_of(polynomial: Polynomial, size: int) -> Expr:
    """A polynomial of the ring of zero-index operators that holds no index."""
    variables = _variables(polynomial.context(), size)
    return symengine.Add(*(_monomial(number, variables, powers) for powers, number in polynomial.terms()))


def _acting(zero_index: ZeroIndex, index: Point) -> Expr:
    """A zero-index operator times the representative operator η^(o-) ∂^(o+) of the index o, applied to G."""
    size = len(index)
    lowered, raised = tuple(max(-step, 0) for step in index), tuple(max(step, 0) for step in index)
    variables = _variables(zero_index.context(), size)
    # Once it has been braided through the η, the zero-index operator acts on a derivative of G.
    return symengine.Add(
        *(
            _monomial(number, variables, (*lowered, *powers[size:])) * _thetas(tuple(map(int, powers[:size])), raised)
            for powers, number in braided(zero_index, lowered).terms()
        )
    )


@lru_cache(maxsize=1 << 14)
def _thetas(powers: Point, raised: Point) -> Expr:
    """θ^powers ∂^raised G, where θ = η∂. The product rule puts it in standard form."""
    expression = generating_function(len(powers))
    for eta, power, derivatives in zip(etas(len(powers)), powers, raised, strict=True):
        for _ in range(derivatives):
            expression = expression.diff(eta)
        for _ in range(power):
            expression = symengine.expand(eta * expression.diff(eta))
    return expression


@cache
def _variables(ring: Ring, size: int) -> tuple[Expr, ...]:
    """The η in the places of the ring's indices, and then its symbols."""
    return (*etas(size), *map(symengine.Symbol, ring.names()[size:]))


def _monomial(number: fmpq, variables: Sequence[Expr], powers: Sequence[Any]) -> Expr:
    factors = (variable ** int(power) for variable, power in zip(variables, powers, strict=True) if power)
    return symengine.Mul(symengine.Rational(int(number.p), int(number.q)), *factors)


def _brought(step: int, line: bool) -> range:
    """The k of the factors n + k that a representative operator puts on I[n + step].

    On a line ∂ brings one for each step up. On a numerator the factorials cancel those, and η brings them instead.
    """
    return range(1, step + 1) if line else range(step + 1, 1)
