"""Products of powers of atoms and of the factors of denominators, each made only once."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import groupby
from math import lcm
from typing import NamedTuple

from flint import fmpq

from gfreduce.algebra.arithmetic import Arithmetic
from gfreduce.algebra.polynomials import Polynomial, Ring
from gfreduce.algebra.structures import Atom, Divisor, Kind, Structure
from gfreduce.parsing.dialects import FORM, IMAGINARY_UNITS

MAX_ORDERED = 1000

Factor = Atom | Divisor | Polynomial
"""A polynomial here is a monic factor of a denominator, in the family's symbols alone."""
Powers = tuple[tuple[int, int], ...]
"""The numbers of factors, in order, each with its exponent."""


@dataclass(eq=False, slots=True)
class Monomial:
    """Powers of factors, times functions that may not commute. Only atoms have positive powers."""

    powers: Powers
    ordered: tuple[Atom, ...]
    products: dict["Monomial", "Monomial"] = field(default_factory=dict)


class Split(NamedTuple):
    structure: Structure
    denominator: Powers
    """Its factors in the family's symbols, with positive exponents."""
    negative: bool
    """Whether the powers of the imaginary unit leave a minus sign."""


class Monomials:
    """Numbers the factors, and keeps the monomials."""

    def __init__(self, ring: Ring) -> None:
        self.ring = ring
        self.factors: list[Factor] = []
        self._numbers: dict[Atom | Divisor | str, int] = {}
        self._made: dict[tuple[Powers, tuple[Atom, ...]], Monomial] = {}

    def number(self, factor: Factor) -> int:
        number = self._numbers.setdefault(str(factor) if isinstance(factor, Polynomial) else factor, len(self.factors))
        if number == len(self.factors):
            self.factors.append(factor)
        return number

    def of(self, powers: Iterable[tuple[int, int]], ordered: tuple[Atom, ...] = ()) -> Monomial:
        totals: dict[int, int] = {}
        for number, power in powers:
            totals[number] = totals.get(number, 0) + power
        Arithmetic.check("degree", max(map(abs, totals.values()), default=0), Arithmetic.max_degree)
        Arithmetic.check("number of functions in a row", len(ordered), MAX_ORDERED)
        key = tuple(sorted(pair for pair in totals.items() if pair[1])), ordered
        return self._made.get(key) or self._made.setdefault(key, Monomial(*key))

    def split(self, monomial: Monomial) -> Split:
        atoms: defaultdict[Atom, int] = defaultdict(int)
        divisors, denominator, negative = [], [], False
        for number, power in monomial.powers:
            factor = self.factors[number]
            if isinstance(factor, Polynomial):
                denominator.append((number, -power))
            elif not isinstance(factor, Atom):
                divisors.append((factor, -power))
            elif factor.kind == Kind.CONSTANT and factor.text in IMAGINARY_UNITS:
                negative ^= power % 4 > 1
                atoms[factor] = power % 2
            else:
                atoms[factor] = power
        if monomial.ordered:
            atoms[_joined(monomial.ordered)] += 1
        powers = tuple(sorted(pair for pair in atoms.items() if pair[1]))
        return Split(Structure(powers, tuple(sorted(divisors))), tuple(denominator), negative)

    def normalised(self, polynomial: Polynomial, foreign: list[Atom]) -> tuple[fmpq, int]:
        """A polynomial in the symbols and these atoms, as a number and a factor that all its multiples share."""
        if not any(polynomial.degrees()[self.ring.nvars() :]):
            scale = polynomial.leading_coefficient()
            return scale, self.number((polynomial / scale).project_to_context(self.ring))
        atoms = [*map(Atom, self.ring.names()), *foreign]
        terms = sorted(
            (tuple(sorted((atom, int(power)) for atom, power in zip(atoms, powers, strict=True) if power)), number)
            for powers, number in polynomial.terms()
        )
        last, leading = terms[-1]
        if len(terms) == len(last) == last[0][1] == 1:
            return leading, self.number(last[0][0])
        scale = leading / lcm(*(int((number / leading).q) for _, number in terms))
        return scale, self.number(tuple((powers, int((number / scale).p)) for powers, number in reversed(terms)))


def _joined(functions: tuple[Atom, ...]) -> Atom:
    """One atom for a product whose order must be kept."""
    if len(functions) == 1:
        return functions[0]
    factors = []
    for atom, run in groupby(functions):
        count = len(list(run))
        # FORM cannot compile a power of d_(mu,nu).
        factors += [atom.text] * count if count == 1 or "_" in atom.text.partition("(")[0] else [f"{atom.text}^{count}"]
    return Atom("*".join(factors), Kind.OPAQUE, FORM)
