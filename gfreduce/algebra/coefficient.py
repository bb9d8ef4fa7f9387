"""The coefficients that results are made of: sums of factored rational functions."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, Protocol

from flint import fmpq, fmpz

from gfreduce.algebra.polynomials import Polynomial, RationalFunction, Ring, polynomial_ring, polynomial_text

MAX_FACTORED_TERMS = 2_000
"""A longer numerator seldom has factors, and looking for them would take longer than all the rest."""


class Factor(Protocol):
    """A polynomial with integer coefficients that is a symbol or a sum."""

    @property
    def polynomial(self) -> Polynomial: ...

    @property
    def text(self) -> str: ...


class KnownFactor:
    """A factor that FLINT holds. It is printed at most once, however many coefficients share it."""

    def __init__(self, polynomial: Polynomial) -> None:
        self.polynomial = polynomial

    @cached_property
    def text(self) -> str:
        return polynomial_text(self.polynomial)


@dataclass(frozen=True)
class Product:
    """A rational number times powers of distinct factors."""

    constant: Fraction
    powers: tuple[tuple[Factor, int], ...] = ()

    @classmethod
    def of(cls, polynomial: Polynomial) -> "Product":
        """A polynomial's irreducible factors, or its squarefree ones if it is long."""
        short = len(polynomial) <= MAX_FACTORED_TERMS
        constant, factors = polynomial.factor() if short else polynomial.factor_squarefree()
        powers = tuple((KnownFactor(factor), int(power)) for factor, power in factors)
        return cls(Fraction(int(constant.p), int(constant.q)), powers)

    @classmethod
    def collected(cls, constant: Fraction, powers: Iterable[tuple[Factor, int]]) -> "Product":
        """With the powers of equal factors added."""
        distinct: dict[str, tuple[Factor, int]] = {}
        for factor, power in powers:
            distinct[factor.text] = factor, power + distinct.get(factor.text, (factor, 0))[1]
        return cls(constant, tuple(entry for entry in distinct.values() if entry[1]))

    def __mul__(self, other: "Product") -> "Product":
        return Product.collected(self.constant * other.constant, (*self.powers, *other.powers))

    def __pow__(self, exponent: int) -> "Product":
        return Product(self.constant**exponent, tuple((factor, power * exponent) for factor, power in self.powers))

    def to_rational(self, ring: Ring) -> RationalFunction:
        top, bottom = ring.constant(self.constant.numerator), ring.constant(self.constant.denominator)
        for factor, power in self.powers:
            if power > 0:
                top *= factor.polynomial.project_to_context(ring) ** power
            else:
                bottom *= factor.polynomial.project_to_context(ring) ** -power
        return RationalFunction.of(top, bottom)

    def written(self, *, single_divisors: bool = False) -> str:
        """Such as `-(d-3)*(3*d-8)/(2*(d-4)*s^2)`: short factors first, and symbols last."""
        ordered = sorted(((f.text, k) for f, k in self.powers), key=lambda f: (f[0].isidentifier(), len(f[0]), f[0]))
        if self.constant == 1 and len(ordered) == 1 and ordered[0][1] == 1:
            return ordered[0][0]

        def side(number: int, sign: int) -> list[str]:
            # Python refuses to print an integer of some thousand digits.
            parts = [] if number == 1 else [str(fmpz(number))]
            for text, exponent in ordered:
                if (power := exponent * sign) <= 0:
                    continue
                if single_divisors and sign < 0 and not text.isidentifier():
                    parts += [f"({text})"] * power
                else:
                    parts.append((text if text.isidentifier() else f"({text})") + (f"^{power}" if power > 1 else ""))
            return parts

        top, bottom = side(abs(self.constant.numerator), 1), side(self.constant.denominator, -1)
        text = "-" * (self.constant < 0) + ("*".join(top) or "1")
        if len(bottom) > 1 and not single_divisors:
            return f"{text}/({'*'.join(bottom)})"
        return "/".join([text, *bottom])


@dataclass(frozen=True, eq=False)
class Coefficient:
    """A rational function of `symbols`.

    It is one product in lowest terms, or none for zero. A series has a product for each power, the lowest first, and
    partial fractions have one for each denominator. Two coefficients are equal if they are written alike.

    >>> d, s = polynomial_ring(["d", "s"]).gens()
    >>> print(Coefficient.of(RationalFunction.of(d**2 - 9, 2 * d * s - 8 * s)))
    (d+3)*(d-3)/(2*(d-4)*s)
    """

    summands: tuple[Product, ...]
    symbols: tuple[str, ...]

    @classmethod
    def of(cls, function: RationalFunction) -> "Coefficient":
        symbols = tuple(function.ring.names())
        if not function:
            return cls((), symbols)
        return cls((Product.of(function.numerator) * Product.of(function.denominator) ** -1,), symbols)

    @classmethod
    def number(cls, value: int | Fraction) -> "Coefficient":
        return cls((Product(Fraction(value)),) if value else (), ())

    @cached_property
    def text(self) -> str:
        return self.written()

    def written(self, *, single_divisors: bool = False) -> str:
        """The text. With `single_divisors` it divides by one sum at a time, which keeps FORM from expanding them."""
        first, *others = [each.written(single_divisors=single_divisors) for each in self.summands] or ["0"]
        return "".join([first, *(text if text.startswith("-") else f"+{text}" for text in others)])

    def __str__(self) -> str:
        return self.text

    def __repr__(self) -> str:
        return f"Coefficient(text={self.text!r}, symbols={self.symbols!r})"

    def __bool__(self) -> bool:
        return bool(self.summands)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Coefficient) and (self.text, self.symbols) == (other.text, other.symbols)

    def __hash__(self) -> int:
        return hash((self.text, self.symbols))

    def __reduce__(self) -> tuple[Any, ...]:
        summands = [(each.constant, [(factor.text, power) for factor, power in each.powers]) for each in self.summands]
        return _unpickled, (summands, self.symbols)

    def to_rational(self) -> RationalFunction:
        """The function as a quotient of python-flint polynomials."""
        ring = polynomial_ring(self.symbols)
        first, *others = [each.to_rational(ring) for each in self.summands] or [RationalFunction.of(ring.constant(0))]
        return sum(others, first)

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
        def expanded(polynomial: Polynomial) -> Any:
            symbols = [symbol(name) for name in polynomial.context().names()]
            return add(*(monomial(symbols, *term) for term in polynomial.terms()))

        def monomial(symbols: list[Any], exponents: Iterable[int], factor: fmpq) -> Any:
            powers = (x ** int(power) for x, power in zip(symbols, exponents, strict=True) if power)
            return mul(number(int(factor.p), int(factor.q)), *powers)

        def product(each: Product) -> Any:
            powers = (expanded(factor.polynomial) ** power for factor, power in each.powers)
            return mul(number(each.constant.numerator, each.constant.denominator), *powers)

        return add(*map(product, self.summands))


def _unpickled(summands: list[tuple[Fraction, list[tuple[str, int]]]], symbols: tuple[str, ...]) -> Coefficient:
    """FLINT's polynomials do not pickle, so they travel as text."""
    ring = polynomial_ring(symbols)
    products = (
        Product(constant, tuple((KnownFactor(Polynomial(text, ring)), power) for text, power in powers))
        for constant, powers in summands
    )
    return Coefficient(tuple(products), symbols)
