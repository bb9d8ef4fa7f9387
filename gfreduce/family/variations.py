"""How the denominators change when the momenta move: the operators q_b·∂/∂q_a, on polynomials in the denominators."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cached_property

from flint import fmpq

from gfreduce.algebra.polynomials import Polynomial, RationalFunction, polynomial_ring
from gfreduce.family.linear import Form, Key
from gfreduce.family.model import Family
from gfreduce.family.scalar_products import null_products, solved
from gfreduce.lattice.sector import Indices

Motion = Mapping[tuple[int, int], RationalFunction]
"""The infinitesimal change δq_a = Σ motion[a, b] q_b, with coefficients in the family's ring."""


class Integrand:
    """Functions of a family's denominators, whose `ring` has a symbol for each before the family's own.

    Of dependent denominators only the `independent` ones occur. Momenta are numbered as in `Denominator`.
    """

    def __init__(self, family: Family) -> None:
        self.family = family
        # The colon keeps these apart from every name that a user can declare.
        self.ring = polynomial_ring([*(f"D:{i}" for i in range(family.size)), *family.symbols])
        self.zero = RationalFunction.of(self.ring.constant(0))
        order = sorted(range(family.size), key=lambda line: not family.offset_mask >> line & 1)
        self.solved = solved(family.denominators, order, null_products(family))
        self.independent = [line for line in range(family.size) if line not in self.solved.relations]

    def constant(self, function: RationalFunction) -> RationalFunction:
        """A function of the family's symbols, in this ring."""
        top, bottom = function.numerator, function.denominator
        return RationalFunction(top.project_to_context(self.ring), bottom.project_to_context(self.ring))

    def linear(self, form: Form) -> RationalFunction:
        """The value of a form in the denominators."""
        return self.sum(self.constant(c) * self.symbol(*key) if key else self.constant(c) for key, c in form.items())

    def symbol(self, line: int) -> RationalFunction:
        return RationalFunction.of(self.ring.gen(line))

    def denominator(self, line: int) -> RationalFunction:
        """A denominator through the independent ones."""
        return self.symbol(line) - self.linear(self.solved.relations.get(line, {}))

    def sum(self, functions: Iterable[RationalFunction]) -> RationalFunction:
        return sum(functions, self.zero)

    @cached_property
    def products(self) -> dict[Key, RationalFunction]:
        """Every q_a·q_b, under both (a, b) and (b, a)."""
        loops = len(self.family.loop_momenta)
        products = {key: self.linear(form) for key, form in self.solved.products.items()}
        for a, row in enumerate(self.family.gram, loops):
            products |= {(a, b): self.constant(function) for b, function in enumerate(row, loops)}
        return products | {(b, a): product for (a, b), product in products.items()}

    def changes(self, motion: Motion) -> list[RationalFunction]:
        """What a motion makes of each denominator, with its coefficients and its constant held fixed."""
        steps: dict[int, list[tuple[int, RationalFunction]]] = defaultdict(list)
        for (a, b), amount in motion.items():
            if amount:
                steps[a].append((b, amount))
        return [
            self.sum(
                self.constant(coefficient * amount) * self.products[direction, other]
                for (a, b), coefficient in denominator.products
                for moved, other in ((a, b), (b, a))
                for direction, amount in steps.get(moved, ())
            )
            for denominator in self.family.denominators
        ]

    def monomials(self, polynomial: Polynomial) -> dict[Indices, Polynomial]:
        """The coefficient, in the family's ring, of each product of denominators. Those of low degree come first."""
        size, ring = self.family.size, self.family.ring
        groups: dict[Indices, dict[tuple[int, ...], fmpq]] = defaultdict(dict)
        for exponents, number in polynomial.terms():
            groups[tuple(map(int, exponents[:size]))][exponents[size:]] = number
        return {powers: ring.from_dict(groups[powers]) for powers in sorted(groups, key=sum)}

    def shifts(self, function: RationalFunction, raised: int | None = None) -> dict[Indices, RationalFunction]:
        """The integrand times a function that is polynomial in the denominators, and divided by the line `raised`.

        Returns the coefficient of I(ν + shift) for each shift.
        """
        divisor = function.denominator.project_to_context(self.family.ring)
        return {
            tuple((line == raised) - power for line, power in enumerate(powers)): RationalFunction.of(part, divisor)
            for powers, part in self.monomials(function.numerator).items()
        }
