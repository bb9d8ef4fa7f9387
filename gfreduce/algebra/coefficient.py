"""The coefficients that results are made of: factored rational functions, kept as text."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from flint import fmpq, fmpz

from gfreduce.algebra.polynomials import Polynomial, RationalFunction, polynomial_ring, polynomial_text

Factors = list[tuple[str, int]]
"""Texts of polynomials with integer coefficients, each with its exponent."""

MAX_FACTORED_TERMS = 2_000
"""A longer numerator seldom has factors, and looking for them would take longer than all the rest."""

FACTOR = re.compile(r"(?:\(([^()+-]*[+-][^()]*)\)|(\w+))(?:\^(\d+))?")
"""A sum in brackets or else a symbol or a number, and its power."""

_BARE_SUM = re.compile(r"[^(+-][^(+-]*[+-]")


@dataclass(frozen=True)
class Coefficient:
    """A rational function of `symbols`, as `product_text` writes it."""

    text: str
    symbols: tuple[str, ...]

    @classmethod
    def of(cls, function: RationalFunction) -> "Coefficient":
        top, above = factored(function.numerator)
        bottom, below = factored(function.denominator)
        text = product_text(top / bottom, [*above, *((factor, -power) for factor, power in below)])
        return cls(text, tuple(function.ring.names()))

    def __str__(self) -> str:
        return self.text

    def split(self) -> tuple[Fraction, Factors]:
        """The constant and the factors that `product_text` was given."""
        if _BARE_SUM.match(self.text.removeprefix("-")):
            return Fraction(1), [(self.text, 1)]
        constant, factors = Fraction(-1 if self.text.startswith("-") else 1), []
        for side, sign in zip(self.text.split("/"), (1, -1), strict=False):
            for bracketed, word, power in FACTOR.findall(side):
                if word.isdigit():
                    constant *= Fraction(int(fmpz(word))) ** sign
                else:
                    factors.append((bracketed or word, sign * int(power or 1)))
        return constant, factors

    def to_rational(self) -> RationalFunction:
        """The function as a quotient of python-flint polynomials."""
        ring = polynomial_ring(self.symbols)
        constant, factors = self.split()
        top, bottom = ring.constant(constant.numerator), ring.constant(constant.denominator)
        for text, power in factors:
            if power > 0:
                top *= Polynomial(text, ring) ** power
            else:
                bottom *= Polynomial(text, ring) ** -power
        return RationalFunction.of(top, bottom)

    def to_symengine(self) -> Any:
        """A SymEngine expression with the same factors. Every name is a plain symbol, even `I` or `E`."""
        import symengine

        return self._expression(symengine.Symbol, symengine.Rational, symengine.Add, symengine.Mul)

    def to_sympy(self) -> Any:
        """A SymPy expression with the same factors. Every name is a plain symbol, even `I` or `E`."""
        import sympy

        return self._expression(sympy.Symbol, sympy.Rational, sympy.Add, sympy.Mul)

    def _expression(
        self, symbol: Callable[..., Any], number: Callable[..., Any], add: Callable[..., Any], mul: Callable[..., Any]
    ) -> Any:
        ring, symbols = polynomial_ring(self.symbols), [symbol(name) for name in self.symbols]

        def monomial(exponents: Iterable[int], factor: fmpq) -> Any:
            powers = (x ** int(power) for x, power in zip(symbols, exponents, strict=True) if power)
            return mul(number(int(factor.p), int(factor.q)), *powers)

        constant, factors = self.split()
        powers = (add(*(monomial(*term) for term in Polynomial(text, ring).terms())) ** k for text, k in factors)
        return mul(number(constant.numerator, constant.denominator), *powers)


def factored(polynomial: Polynomial) -> tuple[Fraction, Factors]:
    """A polynomial as a constant times factors whose integer coefficients have no common divisor."""
    if len(polynomial) <= MAX_FACTORED_TERMS:
        constant, factors = polynomial.factor()
    else:
        constant, factors = polynomial.factor_squarefree()
    return Fraction(int(constant.p), int(constant.q)), [(polynomial_text(f), int(power)) for f, power in factors]


def product_text(constant: Fraction, factors: Iterable[tuple[str, int]]) -> str:
    """constant × Π text^exponent, such as `-(d-3)*(3*d-8)/(2*(d-4)*s^2)`: short factors first, and symbols last."""
    if not constant:
        return "0"
    ordered = sorted((f for f in factors if f[1]), key=lambda f: (f[0].isidentifier(), len(f[0]), f[0]))
    if constant == 1 and len(ordered) == 1 and ordered[0][1] == 1:
        return ordered[0][0]

    def side(number: int, sign: int) -> list[str]:
        # Python refuses to print an integer of some thousand digits.
        parts = [] if number == 1 else [str(fmpz(number))]
        for text, exponent in ordered:
            if (power := exponent * sign) > 0:
                parts.append((text if text.isidentifier() else f"({text})") + (f"^{power}" if power > 1 else ""))
        return parts

    top, bottom = side(abs(constant.numerator), 1), side(constant.denominator, -1)
    text = "-" * (constant < 0) + ("*".join(top) or "1")
    if len(bottom) > 1:
        return f"{text}/({'*'.join(bottom)})"
    return "/".join([text, *bottom])
