"""Sums of integrals, as they have been read."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache, cached_property, reduce
from typing import NamedTuple

from flint import fmpq

from gfreduce.algebra.arithmetic import Arithmetic
from gfreduce.algebra.polynomials import Polynomial, RationalFunction, Ring, polynomial_text
from gfreduce.algebra.structures import Atom, Kind, Powers, Structure
from gfreduce.errors import InputError, SingularPointError
from gfreduce.lattice.integral import Integral
from gfreduce.lattice.sector import comma_separated
from gfreduce.messages import plain
from gfreduce.parsing import opaque
from gfreduce.parsing.linear import Algebra, Value


class Term(NamedTuple):
    integral: Integral
    structure: Structure
    coefficient: RationalFunction
    shift: int = 0
    """The integral is in the dimension d + shift."""


@dataclass(frozen=True)
class Amplitude:
    """A sum of terms whose coefficients lie in `ring` and are not zero. Make one with `of`."""

    name: str | None
    ring: Ring
    terms: tuple[Term, ...]

    @classmethod
    def of(cls, name: str | None, ring: Ring, terms: Iterable[Term]) -> "Amplitude":
        """Sorts the terms, of which no two may differ only in their coefficients."""
        terms = list(terms)
        orders = {integral: integral.order for integral in {term.integral for term in terms}}
        structures = {id(term.structure): term.structure for term in terms}
        ranks = {structure: rank for rank, structure in enumerate(sorted({*structures.values()}))}
        rank_of = {key: ranks[structure] for key, structure in structures.items()}
        terms.sort(key=lambda term: (orders[term.integral], term.shift, rank_of[id(term.structure)]))
        return cls(name, ring, tuple(terms))

    @cached_property
    def atoms(self) -> tuple[Atom, ...]:
        """The foreign ones."""
        return tuple(atom for atom in self._all_atoms if atom.dialect)

    @cached_property
    def mentioned(self) -> frozenset[str]:
        """The ring's symbols that stand outside the coefficients too: in opaque factors or in divisors."""
        names = {name for atom in self._all_atoms if atom.kind == Kind.OPAQUE for name in opaque.symbols(atom)}
        return frozenset(self.ring.names()) & (names | {atom.text for atom in self._all_atoms if not atom.dialect})

    def substituted(self, ring: Ring, values: Mapping[str, RationalFunction]) -> "Amplitude":
        """The amplitude over another ring, with values in that ring for some symbols, foreign ones too.

        All symbols are replaced at once, also inside opaque factors. A symbol of the old ring needs a value or a place
        in the new one, if it occurs. The value of a foreign symbol may hold other foreign symbols.
        Raises SingularPointError if a denominator vanishes.
        """
        substitution = _Substitution(self.ring, ring, values)
        image = cache(substitution.of_structure)
        sums: defaultdict[tuple[Integral, Structure, int], list[RationalFunction]] = defaultdict(list)
        for integral, structure, coefficient, shift in self.terms:
            try:
                value, parts = substitution.of_function(coefficient), image(structure)
            except ZeroDivisionError as error:
                raise SingularPointError(
                    f"The coefficient of {comma_separated(integral.indices)} divides by {error}, which vanishes at "
                    "these values. Choose other values, or leave a symbol without one."
                ) from None
            for new, factor in parts:
                is_one = factor.numerator.is_one() and factor.denominator.is_one()
                sums[integral, new, shift].append(value if is_one else value * factor)
        totals = (Term(i, structure, Arithmetic().sum(parts), shift) for (i, structure, shift), parts in sums.items())
        return Amplitude.of(self.name, ring, (term for term in totals if term.coefficient))

    @cached_property
    def _all_atoms(self) -> list[Atom]:
        structures = {id(term.structure): term.structure for term in self.terms}
        return sorted({atom for structure in structures.values() for atom in structure.atoms})


class _Substitution:
    """A ZeroDivisionError from it holds the text of the denominator."""

    def __init__(self, old: Ring, ring: Ring, values: Mapping[str, RationalFunction]) -> None:
        self.ring, self.algebra, self.given = ring, Algebra(ring), values
        self.values = {name: RationalFunction.of(gen) for name, gen in zip(ring.names(), ring.gens(), strict=True)}
        self.values |= values
        self.unchanged = old is ring and not any(name in values for name in old.names())
        zero = RationalFunction.of(ring.constant(0))
        self.images = [self._in_ring(self.values.get(name, zero)) for name in old.names()]
        self.missing = [i for i, name in enumerate(old.names()) if name not in self.values]
        self.fractions = [i for i, image in enumerate(self.images) if not image.denominator.is_one()]

    def of_function(self, function: RationalFunction) -> RationalFunction:
        if self.unchanged:
            return function
        if not (bottom := self._of_polynomial(function.denominator)):
            vanishing = (f for f, _ in function.denominator.factor()[1] if not self._of_polynomial(f))
            raise ZeroDivisionError(polynomial_text(next(vanishing)))
        top = self._of_polynomial(function.numerator)
        return top if function.denominator.is_one() else top / bottom

    def of_structure(self, structure: Structure) -> list[tuple[Structure, RationalFunction]]:
        algebra = self.algebra
        value = self._of_powers(structure.powers)
        for divisor, power in structure.divisors:
            terms = (algebra.product(self._of_powers(p), algebra.polynomial(algebra.one * n)) for p, n in divisor)
            base = algebra.sum(terms)
            if not any(algebra.collected(base)):
                raise ZeroDivisionError(Structure((), ((divisor, 1),)).text(lambda atom: atom.text)[3:-1])
            value = algebra.product(value, self._power(base, -power))
        return [(new, factor) for _, new, factor in algebra.collected(value)]

    def _of_powers(self, powers: Powers) -> Value:
        algebra = self.algebra
        value = algebra.polynomial(algebra.one)
        for atom, power in powers:
            if not (base := self._of_atom(atom)) and power < 0:
                raise ZeroDivisionError(atom.text)
            value = algebra.product(value, self._power(base, power))
        return value

    def _power(self, base: Value, exponent: int) -> Value:
        try:
            return self.algebra.power(base, exponent)
        except InputError as error:
            raise InputError(f"At these values a factor of the amplitude {error}") from None

    def _of_atom(self, atom: Atom) -> Value:
        if (name := plain(atom.text)) in self.values:
            value, algebra = self.values[name], self.algebra
            top, bottom = (self._with_atoms(part, atom.dialect) for part in (value.numerator, value.denominator))
            return algebra.product(top, algebra.inverse(bottom))
        if atom.kind == Kind.OPAQUE:
            atom = atom._replace(text=opaque.replaced(atom.text, atom.dialect, self._text))
        return self.algebra.atom(atom)

    def _in_ring(self, function: RationalFunction) -> RationalFunction:
        parts = (function.numerator, function.denominator)
        if any(name not in self.ring.names() for name in _symbols(parts[0]) | _symbols(parts[1])):
            raise ValueError(f"The value {function} holds a symbol that the ring lacks.")
        return RationalFunction.of(*(part.project_to_context(self.ring) for part in parts))

    def _with_atoms(self, polynomial: Polynomial, dialect: str) -> Value:
        """A polynomial of any ring. Its symbols that the new ring lacks become atoms."""
        algebra, own = self.algebra, dict(zip(self.ring.names(), self.ring.gens(), strict=True))
        bases = [
            algebra.polynomial(own[name]) if name in own else algebra.atom(Atom(name, Kind.SYMBOL, dialect))
            for name in polynomial.context().names()
        ]
        return algebra.sum(
            reduce(algebra.product, map(self._power, bases, map(int, powers)), algebra.polynomial(algebra.one * number))
            for powers, number in polynomial.terms()
        )

    def _text(self, name: str) -> str:
        return str(self.given.get(plain(name), name))

    def _of_polynomial(self, polynomial: Polynomial) -> RationalFunction:
        """FLINT composes only with polynomials, so the terms are grouped by their powers of the other images."""
        if any(polynomial.degrees()[i] > 0 for i in self.missing):
            raise ValueError(f"A symbol of {polynomial.context().names()} has neither a value nor a place in the ring.")
        tops = [image.numerator for image in self.images]
        if not self.fractions:
            return RationalFunction(polynomial.compose(*tops, ctx=self.ring), self.algebra.one)
        groups: defaultdict[tuple[int, ...], dict[tuple[int, ...], fmpq]] = defaultdict(dict)
        for powers, number in polynomial.terms():
            groups[tuple(powers[i] for i in self.fractions)][powers] = number
        degrees = polynomial.degrees()
        top, bottom = 0 * self.algebra.one, self.algebra.one
        for key, terms in groups.items():
            part = polynomial.context().from_dict(terms).compose(*tops, ctx=self.ring)
            for i, power in zip(self.fractions, key, strict=True):
                part *= self.images[i].denominator ** (degrees[i] - power)
            top += part
        for i in self.fractions:
            bottom *= self.images[i].denominator ** degrees[i]
        return RationalFunction.of(top, bottom)


def _symbols(polynomial: Polynomial) -> set[str]:
    return {name for name, degree in zip(polynomial.context().names(), polynomial.degrees(), strict=True) if degree > 0}
