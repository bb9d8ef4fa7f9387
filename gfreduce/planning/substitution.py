"""Putting functions in the place of symbols: in rational functions, and in the nodes of a graph."""

from collections.abc import Mapping, Sequence

from flint import fmpq

from gfreduce.algebra.polynomials import Polynomial, RationalFunction, Ring, polynomial_ring
from gfreduce.kernel.planning import ONE, Node
from gfreduce.planning.nodes import Nodes


def symbols_in(function: RationalFunction) -> set[str]:
    """Those of its ring's symbols that it depends on."""
    degrees = zip(function.ring.names(), function.numerator.degrees(), function.denominator.degrees(), strict=True)
    return {name for name, above, below in degrees if above > 0 or below > 0}


def projected(function: RationalFunction, ring: Ring) -> RationalFunction:
    """The same function in another ring, which must have the symbols that it depends on."""
    if function.ring is ring:
        return function
    if not {*function.ring.names()} <= (names := {*ring.names()}) and not symbols_in(function) <= names:
        raise ValueError(f"{function} is not in the ring of {ring.names()}")
    top, bottom = function.numerator.project_to_context(ring), function.denominator.project_to_context(ring)
    # The order of the symbols decides which term leads.
    leading = bottom.leading_coefficient()
    return RationalFunction(top, bottom) if leading == 1 else RationalFunction(top / leading, bottom / leading)


def composed(function: RationalFunction, ring: Ring, values: Mapping[str, RationalFunction]) -> RationalFunction:
    """The function with all values put in at once. The symbols that are left must be in the ring.

    >>> s, x = map(RationalFunction.of, polynomial_ring(["s", "x"]).gens())
    >>> print(composed(s * s + x, x.ring, {"s": x**-1, "x": s}))
    (s*x^2+1)/(x^2)
    """
    used, one = symbols_in(function), ring.constant(1)
    if used.isdisjoint(values):
        return projected(function, ring)
    tops, bottoms = [], []
    for name in function.ring.names():
        if name not in used:
            pair = one, one
        elif name in values:
            pair = values[name].numerator.project_to_context(ring), values[name].denominator.project_to_context(ring)
        else:
            pair = ring.gen(ring.variable_to_index(name)), one
        tops.append(pair[0])
        bottoms.append(pair[1])
    parts = function.numerator, function.denominator
    if all(bottom.is_one() for bottom in bottoms):
        return RationalFunction.of(*(part.compose(*tops, ctx=ring) for part in parts))
    # Both parts are made homogeneous in each symbol and a partner, which takes the value's denominator.
    degrees = [max(pair) for pair in zip(*(part.degrees() for part in parts), strict=True)]
    doubled = polynomial_ring([f"x{k}" for k in range(2 * len(degrees))])

    def cleared(part: Polynomial) -> Polynomial:
        terms = {(*e, *(most - k for most, k in zip(degrees, e, strict=True))): c for e, c in part.terms()}
        return doubled.from_dict(terms).compose(*tops, *bottoms, ctx=ring)

    return RationalFunction.of(*map(cleared, parts))


class Substitution:
    """Makes the nodes of functions. Variable i is `symbols[i]` to the power `strides[i]`, unless it has an image."""

    def __init__(
        self, nodes: Nodes, symbols: Sequence[str], strides: Sequence[int], images: Mapping[str, RationalFunction]
    ) -> None:
        self._nodes, self._images = nodes, images
        self._variables = dict(zip(symbols, zip(nodes.variables, strides, strict=True), strict=True))
        self._inner = Substitution(nodes, symbols, strides, {}) if images else None
        self._powers: dict[tuple[str, int], Node] = {}
        self._monomials: dict[tuple[str, ...], dict[tuple[int, ...], Node]] = {}
        self._numbers: dict[fmpq, Node] = {}

    def node(self, function: Polynomial | RationalFunction) -> Node:
        """Raises SingularStep if the denominator vanishes at the special point."""
        if not isinstance(function, RationalFunction):
            return self._polynomial(function)
        top = self._polynomial(function.numerator)
        if function.denominator.is_one():
            return top
        return self._nodes.product(top, self._nodes.power(self._polynomial(function.denominator), -1))

    def _polynomial(self, polynomial: Polynomial) -> Node:
        names = tuple(polynomial.context().names())
        monomials, terms = self._monomials.setdefault(names, {}), []
        for exponents, number in polynomial.terms():
            if exponents not in monomials:
                monomials[exponents] = self._monomial(names, exponents)
            if number not in self._numbers:
                self._numbers[number] = self._nodes.number(int(number.p), int(number.q))
            terms.append((self._numbers[number], monomials[exponents]))
        return self._nodes.graph.dot(terms)

    def _monomial(self, names: Sequence[str], exponents: Sequence[int]) -> Node:
        node = ONE
        for name, exponent in zip(names, exponents, strict=True):
            if exponent:
                node = self._nodes.product(node, self._power(name, int(exponent)))
        return node

    def _power(self, name: str, exponent: int) -> Node:
        if (name, exponent) not in self._powers:
            if self._inner and name in self._images:
                base, stride = self._inner.node(self._images[name]), 1
            else:
                base, stride = self._variables[name]
            if exponent % stride:
                raise ValueError(f"{name}^{exponent} is no power of the variable {name}^{stride}")
            self._powers[name, exponent] = self._nodes.power(base, exponent // stride)
        return self._powers[name, exponent]
