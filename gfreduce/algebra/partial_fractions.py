"""Partial fractions, in one symbol after the other."""

from collections.abc import Iterator, Sequence

from gfreduce.algebra.coefficient import Coefficient, Product
from gfreduce.algebra.polynomials import Polynomial, coefficients_in, polynomial_ring
from gfreduce.algebra.quotients import Powers, Quotient, Quotients


def apart(coefficient: Coefficient, symbols: Sequence[str]) -> Coefficient:
    """The coefficient in partial fractions in the first symbol, their coefficients in the second, and so on.

    A series stays one: each of its powers is taken apart. Symbols that the coefficient lacks change nothing.

    >>> from gfreduce.algebra.polynomials import RationalFunction
    >>> x, y = polynomial_ring(["x", "y"]).gens()
    >>> print(apart(Coefficient.of(RationalFunction.of(x**2 + 1, x * (x - y))), ["x"]))
    1-1/(x*y)+(y^2+1)/((x-y)*y)
    """
    quotients = Quotients(polynomial_ring(coefficient.symbols))
    variables = [coefficient.symbols.index(name) for name in symbols if name in coefficient.symbols]
    if not variables:
        return coefficient
    parts = (_in_turn(quotients, quotients.of_product(product), variables) for product in coefficient.summands)
    return Coefficient(tuple(product for part in parts for product in part), coefficient.symbols)


def _in_turn(quotients: Quotients, quotient: Quotient, variables: Sequence[int]) -> Iterator[Product]:
    if not variables:
        yield from quotients.products(quotient)
        return
    for basis, coefficient in _Fractions(quotients, variables[0]).of(quotient):
        for product in _in_turn(quotients, coefficient, variables[1:]):
            yield product * basis


class _Fractions:
    """Partial fractions in one variable x, over the field of rational functions in the others."""

    def __init__(self, quotients: Quotients, variable: int) -> None:
        self._quotients, self._variable = quotients, variable
        self._x = quotients.ring.gen(variable)

    def of(self, quotient: Quotient) -> Iterator[tuple[Product, Quotient]]:
        """Each x^j / factor^k with its coefficient, which is free of x. The polynomial part comes first."""
        numerator, denominator = quotient
        factors = self._quotients.factors
        poles = Powers({n: k for n, k in denominator.items() if self._degree(factors[n].polynomial)})
        constant = denominator - poles
        whole, _, scale = self._divided(numerator, self._quotients.expanded(poles))
        yield from self._by_powers((whole, constant), scale, Product.of(self._x**0))
        for number in sorted(poles, key=lambda n: (len(factors[n].polynomial), factors[n].text)):
            pole, others = factors[number], poles - Powers({number: poles[number]})
            for power, (top, below) in self._principal_part(numerator, pole.polynomial, poles[number], others):
                yield from self._by_powers((top, constant), below, Product.of(pole.polynomial) ** -power)

    def _principal_part(
        self, numerator: Polynomial, pole: Polynomial, order: int, others: Powers
    ) -> Iterator[tuple[int, Quotient]]:
        """The digits of numerator / others in base `pole`, each with the power of the pole that it stands over."""
        one = self._x**0
        inverse: Quotient = one, Powers()
        for number, power in others.items():
            top, below = self._inverse(self._quotients.factors[number].polynomial, pole)
            for _ in range(power):
                inverse = self._remainder((inverse[0] * top, inverse[1] + below), pole)
        cofactor = self._remainder((self._quotients.expanded(others), Powers()), pole**order)
        rest = self._remainder((numerator, Powers()), pole**order)
        for power in range(order, 0, -1):
            top, below = self._remainder(rest, pole)
            digit = self._remainder((top * inverse[0], below + inverse[1]), pole)
            yield power, digit
            if power > 1:
                top, below = self._quotients.sum([rest, (-digit[0] * cofactor[0], digit[1] + cofactor[1])])
                rest = self._remainder((top / pole, below), pole ** (power - 1))

    def _inverse(self, polynomial: Polynomial, modulus: Polynomial) -> Quotient:
        """By Euclid's algorithm with pseudo-remainders. Throughout, multiplier × polynomial ≡ remainder."""
        zero, one = 0 * self._x, self._x**0
        (previous, earlier), (remainder, multiplier) = (polynomial, one), (modulus, zero)
        while self._degree(remainder):
            whole, rest, scale = self._pseudo_divided(previous, remainder)
            following = scale * earlier - whole * multiplier
            common = rest.gcd(following)
            (previous, earlier), (remainder, multiplier) = (remainder, multiplier), (rest / common, following / common)
        constant, below = self._quotients.reciprocal(remainder)
        return multiplier * constant, below

    def _remainder(self, quotient: Quotient, modulus: Polynomial) -> Quotient:
        _, rest, (constant, below) = self._divided(quotient[0], modulus)
        return self._quotients.sum([(rest * constant, quotient[1] + below)])

    def _divided(self, dividend: Polynomial, divisor: Polynomial) -> tuple[Polynomial, Polynomial, Quotient]:
        """The whole part and the remainder, which both must be multiplied by the third."""
        steps = max(self._degree(dividend) - self._degree(divisor) + 1, 0)
        whole, rest, _ = self._pseudo_divided(dividend, divisor)
        constant, below = self._quotients.reciprocal(self._coefficients(divisor)[-1])
        return whole, rest, (constant**steps, +Powers({number: k * steps for number, k in below.items()}))

    def _pseudo_divided(self, dividend: Polynomial, divisor: Polynomial) -> tuple[Polynomial, Polynomial, Polynomial]:
        """(whole, rest, scale) with scale × dividend = whole × divisor + rest, and a scale that is free of x."""
        *lower, leading = self._coefficients(divisor)
        scale = leading ** max(self._degree(dividend) - len(lower) + 1, 0)
        rest, whole = self._coefficients(dividend * scale), 0 * self._x
        while len(rest) > len(lower):
            digit = rest.pop() / leading
            whole = whole * self._x + digit
            for place, coefficient in enumerate(lower, len(rest) - len(lower)):
                rest[place] -= digit * coefficient
        return whole, sum((part * self._x**power for power, part in enumerate(rest)), 0 * self._x), scale

    def _by_powers(
        self, quotient: Quotient, divisor: Quotient | Powers, basis: Product
    ) -> Iterator[tuple[Product, Quotient]]:
        constant, below = divisor if isinstance(divisor, tuple) else (self._x**0, divisor)
        for power, part in enumerate(self._coefficients(quotient[0])):
            if not part.is_zero():
                yield basis * Product.of(self._x**power), self._quotients.sum([(part * constant, quotient[1] + below)])

    def _coefficients(self, polynomial: Polynomial) -> list[Polynomial]:
        return coefficients_in(polynomial, self._variable)

    def _degree(self, polynomial: Polynomial) -> int:
        return max(int(polynomial.degrees()[self._variable]), 0)
