"""The kinematics in SymEngine, where the operators q_b·∂/∂q_a are built.

Every symbol is constructed, never parsed, so a user's `E` or `I` is a symbol like any other.
"""

from collections.abc import Mapping, Sequence
from functools import cached_property
from math import prod
from typing import Any

import symengine
from flint import fmpq

from gfreduce.algebra.polynomials import Polynomial, RationalFunction
from gfreduce.family.linear import Form, Key
from gfreduce.family.model import Family
from gfreduce.family.reader.denominators import products_by_denominators
from gfreduce.lattice.sector import Indices

Expr = Any
"""A SymEngine expression. The library has no type annotations."""

Terms = dict[tuple[Indices, int | None], RationalFunction]
"""Maps (shift, index) to the coefficient of ν[index] I(ν + shift), without the factor ν if `index` is None."""


class SymbolicKinematics:
    """The scalar products of all momenta q, loop momenta first, as linear functions of the denominators."""

    def __init__(self, family: Family) -> None:
        self.ring = ring = family.ring
        self.momenta = family.loop_momenta + family.external_momenta
        self.loops = range(len(family.loop_momenta))
        self.externals = range(len(self.loops), len(self.momenta))
        self._symbols = [symengine.Symbol(name) for name in family.symbols]
        self._gram = family.gram
        self._denominators = family.denominators
        # The colon keeps these apart from every name that a user can declare.
        self._lines = [symengine.Symbol(f"D:{i}") for i in range(family.size)]
        self._functions: dict[Expr, RationalFunction] = {
            symbol: RationalFunction.of(generator) for symbol, generator in zip(self._symbols, ring.gens(), strict=True)
        }

    @property
    def dimension(self) -> Expr:
        return self._symbols[0]

    @cached_property
    def inverse(self) -> dict[Key, Form]:
        return products_by_denominators(self._denominators)

    @cached_property
    def products(self) -> Expr:
        """The matrix of the q_a·q_b."""
        matrix = symengine.zeros(len(self.momenta), len(self.momenta))
        for (a, b), form in self.inverse.items():
            terms = (self.expression(c) * (self._lines[key[0]] if key else 1) for key, c in form.items())
            matrix[a, b] = matrix[b, a] = symengine.Add(*terms)
        for a, row in zip(self.externals, self._gram, strict=True):
            for b, function in zip(self.externals, row, strict=True):
                matrix[a, b] = self.expression(function)
        return matrix

    @cached_property
    def _gradients(self) -> list[Expr]:
        """For each denominator D, the matrix whose entry (a, b) is q_b·∂D/∂q_a."""
        gradients = []
        for denominator in self._denominators:
            hessian = symengine.zeros(len(self.momenta), len(self.momenta))
            for (a, b), coefficient in denominator.products:
                hessian[a, b] += self.expression(coefficient)
                hessian[b, a] += self.expression(coefficient)
            gradients.append(hessian * self.products)
        return gradients

    def changes(self, field: Mapping[tuple[int, int], Expr]) -> list[Expr]:
        """What Σ field[a, b] q_b·∂/∂q_a makes of each denominator, with its constant term held fixed."""
        return [symengine.Add(*(c * gradient[a, b] for (a, b), c in field.items())) for gradient in self._gradients]

    def terms(self, changes: Sequence[Expr], constant: Expr = 0) -> Terms:
        """The integral of (constant + δ) Π D_i^(-ν_i), where the derivation δ takes D_i to changes[i]."""
        size = len(self._lines)
        no_lines = dict.fromkeys(self._lines, 0)
        terms: Terms = {((0,) * size, None): self.function(symengine.Add(constant, 0))}
        for i, change in enumerate(changes):
            present = change.free_symbols
            parts = {j: change.diff(line) for j, line in enumerate(self._lines) if line in present}
            for lowered, coefficient in [(None, change.xreplace(no_lines)), *parts.items()]:
                terms[tuple((k == i) - (k == lowered) for k in range(size)), i] = -self.function(coefficient)
        return {key: coefficient for key, coefficient in terms.items() if coefficient}

    def expression(self, function: RationalFunction) -> Expr:
        return self._polynomial(function.numerator) / self._polynomial(function.denominator)

    def function(self, expression: Expr) -> RationalFunction:
        """An expression in the family's symbols, in lowest terms."""
        if expression not in self._functions:
            self._functions[expression] = self._converted(expression)
        return self._functions[expression]

    def _polynomial(self, polynomial: Polynomial) -> Expr:
        return symengine.Add(
            *(
                symengine.Rational(int(number.p), int(number.q))
                * prod(symbol ** int(power) for symbol, power in zip(self._symbols, powers, strict=True) if power)
                for powers, number in polynomial.terms()
            )
        )

    def _converted(self, expression: Expr) -> RationalFunction:
        if expression.is_Number:
            top, bottom = expression.get_num_den()
            return RationalFunction.of(self.ring.constant(fmpq(int(top), int(bottom))))
        if expression.is_Pow:
            return self.function(expression.args[0]) ** int(expression.args[1])
        first, *rest = map(self.function, expression.args)
        return sum(rest, first) if expression.is_Add else prod(rest, start=first)
