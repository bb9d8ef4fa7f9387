"""Arithmetic on expressions that are linear in integrals, as it is needed while they are read.

A value is a list of parts, each an integral times a monomial times a polynomial in the family's symbols. The monomial
holds all else: atoms, and the factors of denominators. Only numerators are multiplied out, and no greatest common
divisor is taken before the end, so the work follows the length of the text.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import groupby
from math import lcm
from operator import add

from gfreduce.algebra.arithmetic import Arithmetic, pairwise
from gfreduce.algebra.polynomials import Polynomial, RationalFunction, Ring, polynomial_ring
from gfreduce.algebra.structures import Atom, Divisor, Kind, Structure
from gfreduce.errors import InputError
from gfreduce.lattice.integral import Integral
from gfreduce.parsing.dialects import FORM, IMAGINARY_UNITS

MAX_PARTS = 5_000_000
MAX_ATOMS_IN_DIVISOR = 500
NOT_LINEAR = "is not linear in the integrals. Every term must hold exactly one. Is a '+' missing?"

# Factors keep common denominators small. They are not needed for a right result, so a hard case is left whole.
_FACTORED_DEGREE, _FACTORED_TERMS = 100, 2000

Shifted = tuple[Integral, int]
"""An integral, and what is added to its dimension."""
_Powers = tuple[tuple[int, int], ...]


@dataclass(eq=False, slots=True)
class Monomial:
    """Powers of an algebra's numbered factors, times functions that may not commute. Each is made only once."""

    powers: _Powers
    ordered: tuple[Atom, ...]
    products: dict["Monomial", "Monomial"] = field(default_factory=dict)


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
        if len(summands) > 8 and 16 * len(summands) > len(summands[0]):
            summands[:] = [summands[0] + pairwise(add, summands[1:])]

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
    >>> sorted((part.text(lambda atom: atom.text), str(weight)) for _, part, weight in algebra.collected(value))
    [('1', '1'), ('nc', '(1)/(s)')]
    """

    def __init__(self, ring: Ring) -> None:
        self.ring, self.one = ring, ring.constant(1)
        self._arithmetic = Arithmetic(max_digits=10_000_000)
        self._factors: list[Atom | Divisor | Polynomial] = []
        self._numbers: dict[Atom | Divisor | str, int] = {}
        self._monomials: dict[tuple[_Powers, tuple[Atom, ...]], Monomial] = {}
        self._widest = 0
        self._expanded = lru_cache(10_000)(self._expand)
        self._inverses: dict[str, Value] = {}
        self.unit = self._monomial(())

    def polynomial(self, polynomial: Polynomial) -> Value:
        return [(None, self.unit, polynomial)] if polynomial else []

    def function(self, function: RationalFunction) -> Value:
        return self.product(self.polynomial(function.numerator), self.inverse(self.polynomial(function.denominator)))

    def integral(self, integral: Shifted) -> Value:
        return [(integral, self.unit, self.one)]

    def atom(self, atom: Atom, *, commutes: bool = True) -> Value:
        monomial = self._monomial([(self._number(atom), 1)]) if commutes else self._monomial((), (atom,))
        return [(None, monomial, self.one)]

    def sum(self, values: Iterable[Value]) -> Value:
        total = Total()
        for value in values:
            for part in value:
                total.add(*part)
        return total.value()

    def times(self, left: Monomial, right: Monomial) -> Monomial:
        product = left.products.get(right)
        if product is None:
            product = left.products[right] = self._monomial(left.powers + right.powers, left.ordered + right.ordered)
        return product

    def multiply(self, left: Polynomial, right: Polynomial) -> Polynomial:
        terms = len(left) * len(right)
        if self._widest:
            self._arithmetic.check("number of digits", terms * self._widest, 10 * self._arithmetic.max_digits)
        return left * right if terms < 1000 else self._arithmetic.multiply(left, right)

    def product(self, left: Value, right: Value) -> Value:
        if len(left) > 1 < len(right):
            self._arithmetic.check("number of terms", len(left) * len(right), MAX_PARTS)
            if (terms := _size(left) * _size(right)) > MAX_PARTS and len(left) * len(right) > 1000:
                self._arithmetic.check("number of terms", terms, 20 * MAX_PARTS)
            return self.sum([part] for part in self._products(left, right))
        return list(self._products(left, right))

    def power(self, base: Value, exponent: int) -> Value:
        self._arithmetic.check("degree", abs(exponent), self._arithmetic.max_degree)
        if exponent == 1:
            return base
        if holds_integral(base):
            raise InputError(NOT_LINEAR)
        if exponent < 0:
            return self.power(self.inverse(base), -exponent)
        if not base:
            if not exponent:
                raise InputError("is 0^0, which has no value.")
            return base
        if len(base) > 1:
            result = self.polynomial(self.one)
            # Squaring would take the square of the result's length, where this takes little more than that length.
            for step in range(exponent):
                self._arithmetic.check("number of terms", (exponent - step) * len(result) * len(base), MAX_PARTS)
                result = self.product(result, base)
            return result
        ((_, monomial, polynomial),) = base
        self._arithmetic.check("degree", len(monomial.ordered) * exponent, 1000)
        powers = [(number, power * exponent) for number, power in monomial.powers]
        raised = self._arithmetic.power(RationalFunction(polynomial, self.one), exponent).numerator
        return self.measured([(None, self._monomial(powers, monomial.ordered * exponent), raised)])

    def inverse(self, value: Value) -> Value:
        if holds_integral(value):
            raise InputError(NOT_LINEAR)
        if len(value) != 1 or value[0][1] is not self.unit:
            return self._inverse(value)
        polynomial = value[0][2]
        if polynomial.is_constant():
            return self.polynomial(self.one / polynomial)
        if (text := str(polynomial)) not in self._inverses:
            self._inverses[text] = self._inverse(value)
        return self._inverses[text]

    def measured(self, value: Value) -> Value:
        """The value, which may be used many times, once it is known to be within the limits."""
        for _, _, polynomial in value:
            self._arithmetic.check("degree", int(polynomial.total_degree()), self._arithmetic.max_degree)
            if (digits := polynomial.leading_coefficient().height_bits() * 3 // 10) > 1000:
                self._arithmetic.check("number of digits", digits, self._arithmetic.max_digits)
                self._widest = max(self._widest, digits)
        return value

    def collected(self, value: Value) -> Iterator[tuple[Shifted | None, Structure, RationalFunction]]:
        """The coefficient, in lowest terms and not zero, of each integral and structure."""
        split = lru_cache(None)(self._split)
        structures: dict[Structure, int] = {}
        numbered = lru_cache(None)(lambda monomial: structures.setdefault(split(monomial)[0], len(structures)))
        groups: defaultdict[tuple[Shifted | None, int], Value] = defaultdict(list)
        for part in value:
            groups[part[0], numbered(part[1])].append(part)
        by_number = list(structures)
        while groups:
            (integral, number), parts = groups.popitem()
            quotients = [(split(m)[1], -top if split(m)[2] else top) for _, m, top in parts]
            bottom, top = pairwise(self._add, sorted(quotients, key=lambda quotient: quotient[0]))
            if top:
                self._arithmetic.check("degree", int(top.total_degree()), self._arithmetic.max_degree)
                function = (
                    RationalFunction.of(top, self._expanded(bottom)) if bottom else RationalFunction(top, self.one)
                )
                yield integral, by_number[number], function

    def _products(self, left: Value, right: Value) -> Iterator[Part]:
        for integral, monomial, polynomial in left:
            for other, factor, weight in right:
                if integral and other:
                    raise InputError(NOT_LINEAR)
                product = weight if polynomial is self.one else self.multiply(polynomial, weight)
                yield integral or other, self.times(monomial, factor), product

    def _number(self, factor: Atom | Divisor | Polynomial) -> int:
        number = self._numbers.setdefault(str(factor) if isinstance(factor, Polynomial) else factor, len(self._factors))
        if number == len(self._factors):
            self._factors.append(factor)
        return number

    def _monomial(self, powers: Iterable[tuple[int, int]], ordered: tuple[Atom, ...] = ()) -> Monomial:
        totals: dict[int, int] = {}
        for number, power in powers:
            totals[number] = total = totals.get(number, 0) + power
            self._arithmetic.check("degree", abs(total), self._arithmetic.max_degree)
        self._arithmetic.check("degree", len(ordered), 1000)
        key = tuple(sorted(pair for pair in totals.items() if pair[1])), ordered
        return self._monomials.get(key) or self._monomials.setdefault(key, Monomial(*key))

    def _split(self, monomial: Monomial) -> tuple[Structure, _Powers, bool]:
        """The structure, the denominator in the family's symbols, and whether the powers of i leave a minus sign."""
        atoms: defaultdict[Atom, int] = defaultdict(int)
        divisors, denominator, negative = [], [], False
        for number, power in monomial.powers:
            factor = self._factors[number]
            if isinstance(factor, Polynomial):
                denominator.append((number, -power))
            elif not isinstance(factor, Atom):
                divisors.append((factor, -power))
            elif _is_imaginary_unit(factor):
                negative ^= power % 4 > 1
                atoms[factor] = power % 2
            else:
                atoms[factor] = power
        if monomial.ordered:
            atoms[_joined(monomial.ordered)] += 1
        powers = tuple(sorted(pair for pair in atoms.items() if pair[1]))
        return Structure(powers, tuple(sorted(divisors))), tuple(denominator), negative

    def _expand(self, powers: _Powers) -> Polynomial:
        result = self.one
        for number, power in powers:
            factor = self._factors[number]
            assert isinstance(factor, Polynomial)
            raised = self._arithmetic.power(RationalFunction(factor, self.one), power).numerator
            result = self._arithmetic.multiply(result, raised)
        return result

    def _add(self, left: tuple[_Powers, Polynomial], right: tuple[_Powers, Polynomial]) -> tuple[_Powers, Polynomial]:
        """The sum of two quotients, over the least common multiple of their denominators."""
        common = dict(left[0])
        for number, power in right[0]:
            common[number] = max(power, common.get(number, 0))
        powers, tops = tuple(sorted(common.items())), []
        for bottom, top in (left, right):
            own = dict(bottom)
            missing = tuple((n, power - own.get(n, 0)) for n, power in powers if power != own.get(n))
            tops.append(self.multiply(top, self._expanded(missing)) if missing else top)
        return powers, tops[0] + tops[1]

    def _inverse(self, value: Value) -> Value:
        """Writes the value as a monomial times a polynomial in symbols and atoms, and takes that polynomial apart."""
        rows = [
            dict(self._monomial([*m.powers, *((self._number(a), 1) for a in m.ordered)]).powers) for _, m, _ in value
        ]
        numbers = {number for row in rows for number in row}
        self._arithmetic.check("number of factors", len(numbers), MAX_ATOMS_IN_DIVISOR)
        lowest = {number: min(row.get(number, 0) for row in rows) for number in sorted(numbers)}
        cleared: Value = []
        for row, (_, _, polynomial) in zip(rows, value, strict=True):
            rest = self._raised((number, row.get(number, 0) - power) for number, power in lowest.items())
            cleared += self.product(rest, self.polynomial(polynomial))
        # Raising a divisor brings in the atoms that it holds.
        collected = list(self.collected(cleared))
        if not collected:
            raise InputError("divides by zero.")
        foreign = sorted({atom for _, structure, _ in collected for atom in structure.atoms})
        self._arithmetic.check("number of factors", len(foreign), MAX_ATOMS_IN_DIVISOR)
        names = {atom: f"_{position}" for position, atom in enumerate(foreign)}
        ring = polynomial_ring([*self.ring.names(), *names.values()])
        whole = pairwise(
            add, [s.function(ring, names).numerator * c.numerator.project_to_context(ring) for _, s, c in collected]
        )
        easy = whole.total_degree() <= _FACTORED_DEGREE and len(whole) <= _FACTORED_TERMS
        number, factors = whole.factor() if easy else (1, [(whole, 1)])
        powers, atoms = [(n, -power) for n, power in lowest.items()], [*map(Atom, self.ring.names()), *foreign]
        for polynomial, power in factors:
            scale, factor = self._normalised(polynomial, atoms)
            number = number * scale**power
            powers.append((self._number(factor), -int(power)))
        return self.product(self._raised(self._monomial(powers).powers), self.polynomial(self.one / number))

    def _normalised(self, polynomial: Polynomial, atoms: list[Atom]) -> tuple[Polynomial, Atom | Divisor | Polynomial]:
        """A number, and the factor that is left of the polynomial: the same for all its multiples."""
        if not any(polynomial.degrees()[self.ring.nvars() :]):
            scale = polynomial.leading_coefficient()
            return self.one * scale, (polynomial / scale).project_to_context(self.ring)
        terms = sorted(
            (tuple(sorted((atom, int(power)) for atom, power in zip(atoms, powers, strict=True) if power)), number)
            for powers, number in polynomial.terms()
        )
        scale = terms[-1][1] / lcm(*(int((number / terms[-1][1]).q) for _, number in terms))
        if len(terms) == len(terms[0][0]) == terms[0][0][0][1] == 1:
            return self.one * scale, terms[0][0][0][0]
        return self.one * scale, tuple((powers, int((number / scale).p)) for powers, number in reversed(terms))

    def _raised(self, powers: Iterable[tuple[int, int]]) -> Value:
        """A product of powers of factors. A monomial holds positive powers of atoms only."""
        kept, result = [], self.polynomial(self.one)
        for number, power in powers:
            factor = self._factors[number]
            if power <= 0 or isinstance(factor, Atom):
                kept.append((number, power))
            elif isinstance(factor, Polynomial):
                result = self.product(result, self.power(self.polynomial(factor), power))
            else:
                result = self.product(result, self.power(self._divisor(factor), power))
        return self.product(result, [(None, self._monomial(kept), self.one)])

    def _divisor(self, divisor: Divisor) -> Value:
        symbols = dict(zip(map(Atom, self.ring.names()), self.ring.gens(), strict=True))
        parts: Value = []
        for powers, number in divisor:
            polynomial = self.one * number
            for atom, power in powers:
                polynomial *= symbols.get(atom, self.one) ** power
            foreign = [(self._number(atom), power) for atom, power in powers if atom not in symbols]
            parts.append((None, self._monomial(foreign), polynomial))
        return self.sum([parts])


def holds_integral(value: Value) -> bool:
    return any(integral for integral, _, _ in value)


def _size(value: Value) -> int:
    return sum(len(polynomial) for _, _, polynomial in value)


def _is_imaginary_unit(atom: Atom) -> bool:
    return atom.kind == Kind.CONSTANT and atom.text in IMAGINARY_UNITS


def _joined(functions: tuple[Atom, ...]) -> Atom:
    """One atom for a product whose order must be kept."""
    if len(functions) == 1:
        return functions[0]
    runs = ((atom.text, len(list(run))) for atom, run in groupby(functions))
    return Atom("*".join(text if count == 1 else f"{text}^{count}" for text, count in runs), Kind.OPAQUE, FORM)
