"""The differential equations of the masters."""

from collections.abc import Iterator
from dataclasses import dataclass
from operator import add

from gfreduce.algebra.polynomials import RationalFunction
from gfreduce.family.derivatives import derivative_terms
from gfreduce.lattice.sector import Indices
from gfreduce.reduction.amplitude import Amplitude, Terms, reduce_amplitudes
from gfreduce.reduction.reducer import basis
from gfreduce.reduction.request import ReduceOptions
from gfreduce.rules.model import RuleSet


@dataclass(frozen=True)
class DifferentialEquations:
    """The derivative of each master, in terms of the masters."""

    variable: str
    masters: tuple[Indices, ...]
    derivatives: tuple[Terms, ...]

    def matrix(self) -> Iterator[list[str]]:
        """Row i is the derivative of master i."""
        for terms in map(dict, self.derivatives):
            yield [str(terms.get(master, 0)) for master in self.masters]


def differential_equations(rules: RuleSet, variable: str, options: ReduceOptions) -> DifferentialEquations:
    """The other invariants are held fixed. Values in `options.at` are put in after differentiating."""
    family = rules.family
    operator = derivative_terms(family, variable)
    masters = basis(rules, options)

    def derivative(master: Indices) -> Amplitude:
        weights: dict[Indices, RationalFunction] = {}
        for term in operator:
            if power := master[term.index]:
                integral = tuple(map(add, master, term.shift))
                weight = term.coefficient * RationalFunction.of(family.ring.constant(power))
                weights[integral] = weights[integral] + weight if integral in weights else weight
        return weights

    derivatives = reduce_amplitudes(rules, [*map(derivative, masters)], options)
    return DifferentialEquations(variable, masters, tuple(derivatives))
