"""Arithmetic on expressions that are linear in integrals, as it is needed while they are read.

A value is a list of parts, each an integral times a monomial times a polynomial in the family's symbols. The monomial
holds all else: atoms, and the factors of denominators. Only numerators are multiplied out, and nothing is cancelled
before the end, so the work follows the length of the text.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache, lru_cache
from operator import add, itemgetter

from flint import fmpq

from gfreduce.algebra.arithmetic import Arithmetic, pairwise
from gfreduce.algebra.polynomials import Polynomial, RationalFunction, Ring, polynomial_ring
from gfreduce.algebra.structures import Atom, Divisor, Structure
from gfreduce.errors import InputError
from gfreduce.lattice.integral import Integral
from gfreduce.parsing.monomials import MAX_ORDERED, Monomial, Monomials, Powers

MAX_PARTS = 1_000_000
"""Of one product of sums, when it is multiplied out."""
MAX_DIGITS = 10_000_000
MAX_ATOMS_IN_DIVISOR = 500
NOT_LINEAR = "is not linear in the integrals. Every term must hold exactly one. Is a '+' missing?"

# Factors keep common denominators small. They are not needed for a right result, so a hard case is left whole.
_FACTORED_DEGREE, _FACTORED_TERMS = 100, 2000
_ARITHMETIC = Arithmetic(max_digits=MAX_DIGITS)

Shifted = tuple[Integral, int]
"""An integral, and what is added to its dimension."""
Part = tuple[Shifted | None, Monomial, Polynomial]
Value = list[Part]
"""No polynomial in it is zero. Values are shared, and never changed."""


class Total:
    """A sum that takes one part after the other, in linear time."""

    def __init__(self) -> None:
        self._summands: dict[tuple[Shifted | None, Monomial], list[Polynomial]] = {}

    def add(self, integral: Shifted | None, monomial: Monomial, polynomial: Polynomial) -> None:
        summands = self._summands.get(key := (integral, monomial))
        if summands is None:
            self._summands[key] = [polynomial]
            return
        summands.append(polynomial)
        # An addition copies the sum so far, so it waits until enough has come to pay for that.
        if 32 * len(summands) > len(summands[0]):
            summands[:] = [summands[0] + (polynomial if len(summands) == 2 else pairwise(add, summands[1:]))]

    def extend(self, value: Iterable[Part]) -> None:
        for part in value:
            self.add(*part)

    def value(self) -> Value:
        """Empties the sum."""
        value = []
        while self._summands:
            (integral, monomial), summands = self._summands.popitem()
            if polynomial := pairwise(add, summands):
                value.append((integral, monomial, polynomial))
        return value


class Algebra:
    """The values over one ring. An error's message continues a sentence about the expression.

    >>> algebra = Algebra(polynomial_ring(["s"]))
    >>> s, nc = algebra.polynomial(algebra.ring.gen(0)), algebra.atom(Atom("nc"))
    >>> value = algebra.product(algebra.sum([s, nc]), algebra.power(s, -1))
    >>> sorted((part.text(lambda atom: atom.text), str(prefactor)) for _, part, prefactor in algebra.collected(value))
    [('1', '1'), ('nc', '(1)/(s)')]
    """

    def __init__(self, ring: Ring) -> None:
        self.ring, self.one = ring, ring.constant(1)
        self._monomials = Monomials(ring)
        self.unit = self._monomials.of(())
        self._widest = 0
        """The most digits of any number that a power has made, if they are many."""
        self._inverses: dict[str, Value] = {}
        self._expanded = lru_cache(20_000)(self._expand)
        self._cofactors = lru_cache(100_000)(self._common_denominator)

    def polynomial(self, polynomial: Polynomial) -> Value:
        return [(None, self.unit, polynomial)] if polynomial else []

    def function(self, function: RationalFunction) -> Value:
        return self.product(self.polynomial(function.numerator), self.inverse(self.polynomial(function.denominator)))

    def integral(self, integral: Shifted) -> Value:
        return [(integral, self.unit, self.one)]

    def atom(self, atom: Atom, *, commutes: bool = True) -> Value:
        table = self._monomials
        return [(None, table.of([(table.number(atom), 1)]) if commutes else table.of((), (atom,)), self.one)]

    def atoms(self, value: Value) -> Iterator[Atom]:
        factors = (self._monomials.factors[number] for _, monomial, _ in value for number, _ in monomial.powers)
        return (factor for factor in factors if isinstance(factor, Atom))

    def number(self, value: Value) -> fmpq | None:
        """The value, if it plainly is a number."""
        if any(integral or monomial is not self.unit or not p.is_constant() for integral, monomial, p in value):
            return None
        return sum((polynomial.leading_coefficient() for _, _, polynomial in value), fmpq(0))

    def negative(self, value: Value) -> Value:
        return [(integral, monomial, -polynomial) for integral, monomial, polynomial in value]

    def sum(self, values: Iterable[Value]) -> Value:
        total = Total()
        for value in values:
            total.extend(value)
        return total.value()

    def times(self, left: Monomial, right: Monomial) -> Monomial:
        if (product := left.products.get(right)) is None:
            product = self._monomials.of(left.powers + right.powers, left.ordered + right.ordered)
            left.products[right] = product
        return product

    def multiply(self, left: Polynomial, right: Polynomial) -> Polynomial:
        terms = len(left) * len(right)
        if self._widest:
            Arithmetic.check("number of digits", terms * self._widest, 100 * MAX_DIGITS)
        return left * right if terms < 100_000 else _ARITHMETIC.multiply(left, right)

    def product(self, left: Value, right: Value) -> Value:
        if len(left) <= 1 or len(right) <= 1:
            return list(self._products(left, right))
        Arithmetic.check("number of terms", len(left) * len(right), MAX_PARTS)
        if not holds_integral(left) and not holds_integral(right):
            Arithmetic.check("number of terms", terms := _size(left) * _size(right), 3 * MAX_PARTS)
            Arithmetic.check("number of digits", terms * self._widest, 5 * MAX_DIGITS)
        total = Total()
        total.extend(self._products(left, right))
        return total.value()

    def power(self, base: Value, exponent: int) -> Value:
        Arithmetic.check("degree", abs(exponent), Arithmetic.max_degree)
        if exponent == 1:
            return base
        if holds_integral(base):
            raise InputError(NOT_LINEAR)
        if exponent < 0:
            return self.power(self.inverse(base), -exponent)
        if not base and not exponent:
            raise InputError("is 0^0, which has no value.")
        if len(base) != 1:
            result = self.polynomial(self.one)
            for step in range(exponent if base else 1):
                Arithmetic.check("number of terms", (exponent - step) * _size(result) * _size(base), MAX_PARTS // 5)
                result = self.measured(self.product(result, base))
            return result
        ((_, monomial, polynomial),) = base
        Arithmetic.check("number of functions in a row", len(monomial.ordered) * exponent, MAX_ORDERED)
        powers = [(number, power * exponent) for number, power in monomial.powers]
        if polynomial is not self.one:
            polynomial = _ARITHMETIC.power(RationalFunction(polynomial, self.one), exponent).numerator
        return self.measured([(None, self._monomials.of(powers, monomial.ordered * exponent), polynomial)])

    def inverse(self, value: Value) -> Value:
        if holds_integral(value):
            raise InputError(NOT_LINEAR)
        if len(value) != 1 or value[0][1] is not self.unit:
            return self._inverse(value)
        if (polynomial := value[0][2]).is_constant():
            return self.polynomial(self.one / polynomial)
        if (text := str(polynomial)) not in self._inverses:
            self._inverses[text] = self._inverse(value)
        return self._inverses[text]

    def measured(self, value: Value) -> Value:
        """The value, which may be used many times, once it is known to be within the limits."""
        for _, _, polynomial in value:
            Arithmetic.check("degree", int(polynomial.total_degree()), Arithmetic.max_degree)
            if (digits := polynomial.leading_coefficient().height_bits() * 3 // 10) > 1000:
                Arithmetic.check("number of digits", digits, MAX_DIGITS)
                self._widest = max(self._widest, digits)
        return value

    def collected(self, value: Iterable[Part]) -> Iterator[tuple[Shifted | None, Structure, RationalFunction]]:
        """The coefficient, in lowest terms and not zero, of each integral and structure."""
        split, numbers = cache(self._monomials.split), dict[Structure, int]()
        numbered = cache(lambda monomial: numbers.setdefault(split(monomial).structure, len(numbers)))
        groups: defaultdict[tuple[Shifted | None, int], Value] = defaultdict(list)
        for part in value:
            groups[part[0], numbered(part[1])].append(part)
        structures = list(numbers)
        while groups:
            (integral, number), parts = groups.popitem()
            quotients = [(split(m).denominator, -top if split(m).negative else top) for _, m, top in parts]
            powers, top = pairwise(self._add, sorted(quotients, key=itemgetter(0)))
            if top:
                Arithmetic.check("degree", int(top.total_degree()), Arithmetic.max_degree)
                bottom = self._expanded(powers)
                if powers and not (common := top.gcd(bottom)).is_one():
                    top, bottom = top / common, bottom / common
                yield integral, structures[number], RationalFunction(top, bottom)

    def _products(self, left: Value, right: Value) -> Iterator[Part]:
        for integral, monomial, polynomial in left:
            for other, factor, prefactor in right:
                if integral and other:
                    raise InputError(NOT_LINEAR)
                trivial = prefactor if polynomial is self.one else polynomial if prefactor is self.one else None
                yield integral or other, self.times(monomial, factor), trivial or self.multiply(polynomial, prefactor)

    def _expand(self, powers: Powers) -> Polynomial:
        result = self.one
        for number, power in powers:
            factor = self._monomials.factors[number]
            assert isinstance(factor, Polynomial)
            result = _ARITHMETIC.multiply(
                result, _ARITHMETIC.power(RationalFunction(factor, self.one), power).numerator
            )
        return result

    def _common_denominator(self, left: Powers, right: Powers) -> tuple[Powers, Polynomial, Polynomial]:
        """The least common multiple, and what each lacks of it."""
        mine, theirs = dict(left), dict(right)
        common = tuple((number, max(mine.get(number, 0), theirs.get(number, 0))) for number in sorted(mine | theirs))
        lacks = [tuple((n, p - own.get(n, 0)) for n, p in common if p != own.get(n)) for own in (mine, theirs)]
        return common, self._expanded(lacks[0]), self._expanded(lacks[1])

    def _add(self, left: tuple[Powers, Polynomial], right: tuple[Powers, Polynomial]) -> tuple[Powers, Polynomial]:
        common, mine, theirs = self._cofactors(left[0], right[0])
        return common, self.multiply(left[1], mine) + self.multiply(right[1], theirs)

    def _inverse(self, value: Value) -> Value:
        """Writes the value as a monomial times a polynomial in symbols and atoms, and takes that polynomial apart."""
        table = self._monomials
        rows = [dict(table.of([*m.powers, *((table.number(a), 1) for a in m.ordered)]).powers) for _, m, _ in value]
        numbers = sorted({number for row in rows for number in row})
        Arithmetic.check("number of factors", len(numbers), MAX_ATOMS_IN_DIVISOR)
        lowest = {number: min(row.get(number, 0) for row in rows) for number in numbers}
        cleared: Value = []
        for row, (_, _, polynomial) in zip(rows, value, strict=True):
            rest = self._raised((number, row.get(number, 0) - power) for number, power in lowest.items())
            cleared += self.product(rest, self.polynomial(polynomial))
        whole, foreign = self._as_polynomial(cleared)
        easy = len(whole) == 1 or (whole.total_degree() <= _FACTORED_DEGREE and len(whole) <= _FACTORED_TERMS)
        content, factors = whole.factor() if easy else (fmpq(1), [(whole, 1)])
        powers = [(number, -power) for number, power in lowest.items()]
        for polynomial, power in factors:
            scale, number = table.normalised(polynomial, foreign)
            content *= scale**power
            powers.append((number, -int(power)))
        return self.product(self._raised(table.of(powers).powers), self.polynomial(self.one / content))

    def _as_polynomial(self, value: Value) -> tuple[Polynomial, list[Atom]]:
        """A value without denominators, in a ring that has the atoms after the family's symbols."""
        if not (terms := list(self.collected(value))):
            raise InputError("divides by zero.")
        foreign = sorted({atom for _, structure, _ in terms for atom in structure.atoms})
        Arithmetic.check("number of factors", len(foreign), MAX_ATOMS_IN_DIVISOR)
        names = {atom: f"_{position}" for position, atom in enumerate(foreign)}
        ring = polynomial_ring([*self.ring.names(), *names.values()])
        summands = [s.function(ring, names).numerator * c.numerator.project_to_context(ring) for _, s, c in terms]
        return pairwise(add, summands), foreign

    def _raised(self, powers: Iterable[tuple[int, int]]) -> Value:
        """A product of any powers of factors."""
        kept, result = [], self.polynomial(self.one)
        for number, power in powers:
            factor = self._monomials.factors[number]
            if power <= 0 or isinstance(factor, Atom):
                kept.append((number, power))
            else:
                base = self.polynomial(factor) if isinstance(factor, Polynomial) else self._divisor(factor)
                result = self.product(result, self.power(base, power))
        return self.product(result, [(None, self._monomials.of(kept), self.one)])

    def _divisor(self, divisor: Divisor) -> Value:
        table, total = self._monomials, Total()
        symbols = dict(zip(map(Atom, self.ring.names()), self.ring.gens(), strict=True))
        for powers, number in divisor:
            polynomial = self.one * number
            for atom, power in powers:
                polynomial *= symbols.get(atom, self.one) ** power
            total.add(None, table.of((table.number(a), power) for a, power in powers if a not in symbols), polynomial)
        return total.value()


def holds_integral(value: Value) -> bool:
    return any(map(itemgetter(0), value))


def _size(value: Value) -> int:
    return sum(len(polynomial) for _, _, polynomial in value)
