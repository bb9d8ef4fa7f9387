"""Seed equations and rules in the form that the kernel works on."""

from collections.abc import Iterable
from functools import cached_property

from gfreduce.algebra.polynomials import Polynomial
from gfreduce.family.model import Family
from gfreduce.kernel.finding import (
    KernelDerivation,
    KernelRule,
    SectorSet,
    SeedPart,
    kernel_derivation,
    kernel_equations,
    kernel_rule,
    sector_set,
)
from gfreduce.lattice.order import Order
from gfreduce.lattice.sector import Sector
from gfreduce.rules.model import Rule


class CompiledEquations:
    """A family's seed equations, with their coefficients numbered as `constants`."""

    def __init__(self, family: Family) -> None:
        self.family = family
        self.constants: list[Polynomial] = []
        numbers: dict[str, int] = {}

        def number(constant: Polynomial) -> int:
            # python-flint's polynomials have no hash.
            found = numbers.setdefault(str(constant), len(numbers))
            if found == len(self.constants):
                self.constants.append(constant)
            return found

        self.kernel = kernel_equations(
            family.size,
            [
                [SeedPart(t.shift, t.index, number(t.coefficient)) for t in equation.terms]
                for equation in family.seed_equations
            ],
        )

    @cached_property
    def nonzero(self) -> SectorSet:
        return sector_set(self.family.sectors)

    def derivation(self, order: Order, rule: Rule) -> KernelDerivation:
        return kernel_derivation(self.kernel, order, rule.derivation, self.nonzero if rule.dotless else None)

    def rules(self, sector: Sector, rules: Iterable[Rule], tie_break: tuple[int, ...] = ()) -> list[KernelRule]:
        """A sector's rules, by their precedence."""
        order = Order(sector, tie_break)
        return [
            kernel_rule(rule.face, rule.guards, rule.operator, self.derivation(order, rule))
            for rule in sorted(rules, key=lambda rule: rule.precedence)
        ]
