"""What an amplitude holds beside the family's symbols: colour factors, constants, functions and dot products.

They are never interpolated. An amplitude is linear in their products, the *structures*.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import IntEnum
from math import prod
from typing import NamedTuple

from gfreduce.algebra.polynomials import Polynomial, RationalFunction, Ring


class Kind(IntEnum):
    SYMBOL = 0
    CONSTANT = 1
    """A number that the language knows, such as `Pi` or `i_`."""
    OPAQUE = 2
    """Anything else, such as `Zeta[3]` or `p.e1`."""


class Atom(NamedTuple):
    """A factor that is not looked into. Its text, which is in `dialect`, can stand as a factor without brackets."""

    text: str
    kind: Kind = Kind.SYMBOL
    dialect: str = ""
    """Empty for a symbol of the family."""

    def is_symbol(self, name: str) -> bool:
        return self.kind == Kind.SYMBOL and self.text == name


Powers = tuple[tuple[Atom, int], ...]
Divisor = tuple[tuple[Powers, int], ...]
"""A polynomial that mixes atoms with each other or with the family's symbols, as its terms."""


@dataclass(frozen=True, order=True)
class Structure:
    """A product of powers of atoms, divided by positive powers of divisors.

    >>> nc, s = Atom("nc"), Atom("s")
    >>> divisor = ((((nc, 1),), 1), (((s, 1),), -2))
    >>> Structure(((Atom("Zeta[3]", Kind.OPAQUE), 2), (nc, -1)), ((divisor, 1),)).text(lambda atom: atom.text)
    'Zeta[3]^2/nc/(nc-2*s)'
    """

    powers: Powers = ()
    divisors: tuple[tuple[Divisor, int], ...] = ()

    @property
    def atoms(self) -> tuple[Atom, ...]:
        """With the family's symbols that the divisors hold."""
        inner = (pair for divisor, _ in self.divisors for powers, _ in divisor for pair in powers)
        return tuple(dict.fromkeys(atom for atom, _ in (*self.powers, *inner)))

    def text(self, spell: Callable[[Atom], str]) -> str:
        """It divides by one factor at a time, since FORM would multiply out a product or a power in a denominator."""
        top = "*".join(_power(spell(atom), power) for atom, power in self.powers if power > 0) or "1"
        bottom = [_power(spell(atom), -power) for atom, power in self.powers if power < 0]
        for divisor, power in self.divisors:
            bottom += [f"({_sum_text(divisor, spell)})"] * power
        return "/".join([top, *bottom])

    def function(self, ring: Ring, names: Mapping[Atom, str]) -> RationalFunction:
        """The structure in a ring that has a symbol for each atom."""
        one = ring.constant(1)

        def monomial(powers: Powers) -> Polynomial:
            return prod((ring.gen(ring.variable_to_index(names[atom])) ** power for atom, power in powers), start=one)

        top = monomial(tuple(pair for pair in self.powers if pair[1] > 0))
        bottom = monomial(tuple((atom, -power) for atom, power in self.powers if power < 0))
        for divisor, power in self.divisors:
            bottom *= sum((number * monomial(powers) for powers, number in divisor), start=0 * one) ** power
        return RationalFunction.of(top, bottom)


ONE = Structure()


def _power(base: str, exponent: int) -> str:
    return base if exponent == 1 else f"{base}^{exponent}"


def _sum_text(divisor: Divisor, spell: Callable[[Atom], str]) -> str:
    text = ""
    for powers, number in divisor:
        factors = [_power(spell(atom), power) for atom, power in powers]
        if abs(number) != 1 or not factors:
            factors.insert(0, str(abs(number)))
        text += "-+"[number > 0] + "*".join(factors)
    return text.removeprefix("+")
