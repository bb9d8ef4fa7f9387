"""The symbols of a request as the variables of a program."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from math import gcd
from random import Random

from flint import fmpq

from gfreduce.algebra.polynomials import Polynomial, RationalFunction, Ring, polynomial_ring
from gfreduce.family.model import Family
from gfreduce.kernel.planning import Node
from gfreduce.planning.nodes import Nodes
from gfreduce.planning.scaling import Scaling, find_scaling
from gfreduce.planning.substitution import Substitution, composed, projected, symbols_in

EPS = "eps"

Value = Fraction | int | RationalFunction
"""What a symbol can be set to."""


@dataclass(frozen=True)
class Variables:
    """Variable i stands for `symbols[i]` to the power `strides[i]`, and has a fixed value if it is in `at`.

    A symbol that is set to an expression becomes that expression plus a variable of its own, which is fixed at zero.
    A plan therefore knows it at general values too, and can tell a pivot that the substitution makes vanish from one
    that is zero.

    >>> from gfreduce.family.reader.file import read_family
    >>> text = "{loop_momenta: [k], kinematics: {invariants: [m]}, propagators: [k^2 - m]}"
    >>> x = RationalFunction.of(polynomial_ring(["x"]).gen(0))
    >>> variables = Variables.plain(read_family(text, "tadpole"), {"m": x * x}, eps=True)
    >>> variables.shown, str(variables.images["d"]), str(variables.images["m"])
    (('eps', 'x'), '-2*eps+4', 'x^2+m_offset')
    """

    symbols: tuple[str, ...]
    """Those of the dimension come first."""
    at: Mapping[str, Fraction]
    strides: tuple[int, ...]
    images: Mapping[str, RationalFunction] = field(default_factory=dict)
    """What the names that are not simply variables stand for, in `ring`."""
    offsets: Mapping[str, str] = field(default_factory=dict)
    """For each variable that is added to an expression, the symbol that is set to the expression."""
    scaling: Scaling | None = None

    @classmethod
    def plain(
        cls, family: Family, at: Mapping[str, Value], eps: bool = False, others: Iterable[str] = ()
    ) -> "Variables":
        """Expressions are put in all at once, and numbers afterwards. `others` are further symbols to keep."""
        functions = {name: value for name, value in at.items() if isinstance(value, RationalFunction)}
        numbers = {name: Fraction(value) for name, value in at.items() if not isinstance(value, RationalFunction)}
        dimension = family.dimension
        if eps:
            formula = {dimension: RationalFunction.of(4 - 2 * polynomial_ring([EPS]).gen(0))}
            functions = {
                name: composed(value, polynomial_ring([EPS, *symbols_in(value) - {EPS}]), formula)
                for name, value in functions.items()
            }
        new = {name for value in functions.values() for name in symbols_in(value)}
        own = [name for name in (EPS if eps else dimension, *family.invariants) if name not in functions or name in new]
        first = symbols_in(functions[dimension]) if dimension in functions else set()
        first = {EPS} if EPS in first else first - {*family.symbols}
        symbols = [*dict.fromkeys([*sorted(first), *own, *sorted(new.union(others) - {*family.symbols})])]
        offsets = {_unused(f"{name}_offset", symbols): name for name in functions}
        ring = polynomial_ring([*symbols, *offsets])
        images = {
            name: projected(functions[name], ring) + RationalFunction.of(ring.gen(ring.variable_to_index(offset)))
            for offset, name in offsets.items()
        }
        if eps:
            images[dimension] = composed(formula[dimension], ring, images)
        numbers |= dict.fromkeys(offsets, Fraction(0))
        return cls(tuple(ring.names()), numbers, (1,) * ring.nvars(), images, offsets)

    def economised(self, families: Sequence[Family], prefactors: Iterable[RationalFunction] = ()) -> "Variables":
        """With as few and as low powers left to reconstruct as can be: m² for m, and one scale set to one.

        `prefactors` are the functions that a plan holds beside those of the families.
        """
        steps = dict.fromkeys(self.symbols, 0)
        for name in {self.symbols[0], *(name for image in self.images.values() for name in symbols_in(image))}:
            steps[name] = 1
        polynomials = [
            term.coefficient for family in families for equation in family.seed_equations for term in equation.terms
        ]
        for function in (*(f for family in families for f in family.kinematics), *prefactors):
            polynomials += [function.numerator, function.denominator]
        for polynomial in polynomials:
            names = polynomial.context().names()
            if any(steps.get(name, 1) != 1 for name in names):
                for name, exponents in zip(names, zip(*polynomial.monoms(), strict=True), strict=False):
                    if name in steps:
                        steps[name] = gcd(steps[name], *map(int, exponents))
        strides = tuple(step or 1 for step in steps.values())
        images = [self.image(name) for name in families[0].symbols]
        values = [self.at.get(name) for name in self.symbols]
        return replace(self, strides=strides, scaling=find_scaling(families, images, strides, values))

    def along_line(self, direction: Mapping[str, int]) -> "Variables":
        """With some fixed variables moved by multiples of one more, which comes last and is free."""
        ring = polynomial_ring([*self.symbols, _unused("step", self.symbols)])
        gens = dict(zip(self.symbols, ring.gens(), strict=False))
        moved = {name: RationalFunction.of(gens[name] + k * ring.gens()[-1]) for name, k in direction.items()}
        images = moved | {name: composed(image, ring, moved) for name, image in self.images.items()}
        return Variables(tuple(ring.names()), self.at, (1,) * ring.nvars(), images, self.offsets)

    def shifted(self, name: str, step: int) -> "Variables":
        """With a symbol larger by a number than what it stands for."""
        image = self.image(name) + RationalFunction.of(self.ring.constant(step))
        return replace(self, images={**self.images, name: image})

    def released(self, names: Iterable[str]) -> "Variables":
        """With these variables free, and none set to one."""
        freed = {*names}
        return replace(self, at={name: value for name, value in self.at.items() if name not in freed}, scaling=None)

    @property
    def ring(self) -> Ring:
        return polynomial_ring(self.symbols)

    @property
    def shown(self) -> tuple[str, ...]:
        """The symbols that results are written in."""
        return tuple(name for name in self.symbols if name not in self.at)

    @cached_property
    def free(self) -> tuple[int, ...]:
        """The variables that results are reconstructed in."""
        unit = self.scaling.unit if self.scaling else None
        return tuple(i for i, name in enumerate(self.symbols) if name not in self.at and i != unit)

    def image(self, name: str) -> RationalFunction:
        if name in self.images:
            return self.images[name]
        return RationalFunction.of(self.ring.gen(self.symbols.index(name)))

    def fixed(self, function: RationalFunction) -> RationalFunction:
        """A function of the variables' symbols with their numbers put in. Raises ZeroDivisionError at a pole."""
        ring = polynomial_ring(self.shown)
        numbers = {name: ring.constant(fmpq(value.numerator, value.denominator)) for name, value in self.at.items()}
        return function.substituted(ring, numbers)

    def substitution(self, nodes: Nodes) -> Substitution:
        """What makes nodes of functions. It remembers monomials, so keep it where there are many."""
        return Substitution(nodes, self.symbols, self.strides, self.images)

    def node(self, nodes: Nodes, function: Polynomial | RationalFunction) -> Node:
        """The node of a function of the family's symbols."""
        return self.substitution(nodes).node(function)

    def point(self, prime: int, random: Random) -> list[int]:
        """The variables modulo a prime, with the free ones random."""
        point = [1] * len(self.symbols)
        for i, name in enumerate(self.symbols):
            if name in self.at:
                value = self.at[name] ** self.strides[i]
                point[i] = value.numerator * pow(value.denominator, -1, prime) % prime
            elif i in self.free:
                point[i] = random.randrange(prime)
        return point

    def unit_power(self, grade: int) -> list[tuple[str, int]]:
        """The symbol that was set to one, if any, with the power that has the given grade."""
        if self.scaling is None:
            return []
        unit = self.scaling.unit
        return [(self.symbols[unit], grade // self.scaling.grades[unit] * self.strides[unit])]


def _unused(name: str, taken: Sequence[str]) -> str:
    while name in taken:
        name += "_"
    return name
