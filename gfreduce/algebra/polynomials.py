"""Exact polynomials and rational functions, as a thin layer over python-flint."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpz_mpoly

Polynomial = fmpq_mpoly
Ring = fmpq_mpoly_ctx


def polynomial_ring(symbols: Sequence[str]) -> Ring:
    return fmpq_mpoly_ctx.get(tuple(symbols), "lex")


def polynomial_text(polynomial: Polynomial | fmpz_mpoly) -> str:
    return str(polynomial).replace(" ", "")


def coefficients_in(polynomial: Polynomial, variable: int) -> list[Polynomial]:
    """Of the powers of one of its ring's symbols, from the constant up. Zero has none."""
    parts, symbol = [], polynomial.context().gen(variable)
    while not polynomial.is_zero():
        polynomial, part = divmod(polynomial, symbol)
        parts.append(part)
    return parts


def residue(number: fmpq, prime: int) -> int:
    """A rational number modulo a prime. Raises ValueError if the prime divides its denominator."""
    return int(number.p) * pow(int(number.q), -1, prime) % prime


def value_modulo(polynomial: Polynomial, values: Sequence[int], prime: int) -> int:
    """The polynomial modulo a prime, at one value for each symbol of its ring."""
    total = 0
    for exponents, coefficient in polynomial.terms():
        term = residue(coefficient, prime)
        for value, exponent in zip(values, exponents, strict=True):
            if exponent:
                term = term * pow(value, int(exponent), prime) % prime
        total += term
    return total % prime


@dataclass(frozen=True)
class RationalFunction:
    """A quotient in lowest terms with a monic denominator. Make one with `of`."""

    numerator: Polynomial
    denominator: Polynomial

    @classmethod
    def of(cls, numerator: Polynomial, denominator: Polynomial | None = None) -> "RationalFunction":
        if denominator is None:
            return cls(numerator, numerator.context().constant(1))
        if denominator.is_zero():
            raise ZeroDivisionError("division by zero")
        if denominator.is_one():
            return cls(numerator, denominator)
        common = numerator.gcd(denominator) * denominator.leading_coefficient()
        return cls(numerator / common, denominator / common)

    @property
    def ring(self) -> Ring:
        return self.numerator.context()

    def __bool__(self) -> bool:
        return not self.numerator.is_zero()

    def __neg__(self) -> "RationalFunction":
        return RationalFunction(-self.numerator, self.denominator)

    def __add__(self, other: "RationalFunction") -> "RationalFunction":
        if self.denominator == other.denominator:
            return RationalFunction.of(self.numerator + other.numerator, self.denominator)
        common = self.denominator.gcd(other.denominator)
        mine, theirs = self.denominator / common, other.denominator / common
        return RationalFunction.of(self.numerator * theirs + other.numerator * mine, self.denominator * theirs)

    def __sub__(self, other: "RationalFunction") -> "RationalFunction":
        return self + -other

    def __mul__(self, other: "RationalFunction") -> "RationalFunction":
        return RationalFunction.of(self.numerator * other.numerator, self.denominator * other.denominator)

    def __truediv__(self, other: "RationalFunction") -> "RationalFunction":
        return RationalFunction.of(self.numerator * other.denominator, self.denominator * other.numerator)

    def __pow__(self, exponent: int) -> "RationalFunction":
        if exponent < 0:
            return RationalFunction.of(self.denominator**-exponent, self.numerator**-exponent)
        return RationalFunction(self.numerator**exponent, self.denominator**exponent)

    def derivative(self, symbol: str) -> "RationalFunction":
        top, bottom = self.numerator, self.denominator
        return RationalFunction.of(top.derivative(symbol) * bottom - top * bottom.derivative(symbol), bottom**2)

    def substituted(self, ring: Ring, values: Mapping[str, Polynomial]) -> "RationalFunction":
        """The function in another ring. A symbol without a value must be in that ring too."""
        names = self.ring.names()
        images = [values[name] if name in values else ring.gen(ring.variable_to_index(name)) for name in names]
        return RationalFunction.of(
            self.numerator.compose(*images, ctx=ring), self.denominator.compose(*images, ctx=ring)
        )

    def __str__(self) -> str:
        if self.denominator.is_one():
            return polynomial_text(self.numerator)
        return f"({polynomial_text(self.numerator)})/({polynomial_text(self.denominator)})"
