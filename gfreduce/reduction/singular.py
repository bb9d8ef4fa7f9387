"""Saying why the rules do not hold at the requested values."""

from collections.abc import Sequence
from dataclasses import replace

from flint import fmpq

from gfreduce.algebra.polynomials import Polynomial, polynomial_ring, polynomial_text, residue
from gfreduce.errors import SingularPointError
from gfreduce.lattice.integral import Integral
from gfreduce.planning.nodes import Nodes
from gfreduce.planning.variables import Variables
from gfreduce.reconstruction.coefficients import reconstruct
from gfreduce.reconstruction.settings import Settings
from gfreduce.reduction.request import ReduceOptions


class VanishingFactorError(SingularPointError):
    """`factors` vanish at the requested values; there are none if the modulus divides a number."""

    def __init__(self, factors: Sequence[Polynomial], variables: Variables, modulus: int | None) -> None:
        self.in_dimension_only = bool(factors) and not any(any(factor.degrees()[1:]) for factor in factors)
        where = ", ".join(f"{name}={value}" for name, value in variables.at.items())
        where += f" modulo {modulus}" if modulus else ""
        if not factors:
            cause, advice = f"a multiple of {modulus}", "Use a larger --modulus; `solve --set` does not help here."
        elif self.in_dimension_only:
            cause = " and ".join(map(polynomial_text, factors))
            advice = (
                f"Leave {variables.symbols[0]} a symbol or give it another value; `solve --set` fixes invariants only."
            )
        else:
            cause = " and ".join(map(polynomial_text, factors))
            advice = "For these kinematics, solve the family again with their values in --set."
        super().__init__(f"the reduction divides by {cause}, which vanishes at {where}. {advice}")


def check_family_is_defined(variables: Variables, modulus: int | None) -> None:
    """The seeds were multiplied by denominators of the kinematics, and are not the family's where those vanish."""
    plain = replace(variables, strides=(1,) * len(variables.symbols))
    factors = [plain.polynomial(factor) for factor in variables.family.assumed_nonzero]
    if vanishing := [factor for factor in factors if _vanishes(factor, variables, modulus)]:
        raise VanishingFactorError(vanishing, variables, modulus)


def vanishing_factor(nodes: Nodes, pivot: int, variables: Variables, options: ReduceOptions) -> VanishingFactorError:
    """The error for a pivot that vanishes at the requested values. Its factors are found by reconstructing it."""
    symbolic = replace(variables, at={}, scaling=None)
    settings = Settings(max_terms=options.max_terms, jobs=options.jobs)
    (row,) = reconstruct(nodes, [[(Integral(0, ()), pivot)]], {pivot: 0}, symbolic, settings)
    ring = polynomial_ring(variables.symbols)
    texts = [text for text, power in row[pivot].split()[1] if power > 0]
    parts = [part for text in texts if _vanishes(part := Polynomial(text, ring), variables, options.modulus)]
    factors = [f for part in parts for f, _ in part.factor()[1] if _vanishes(f, variables, options.modulus)]
    return VanishingFactorError(factors, variables, options.modulus)


def _vanishes(factor: Polynomial, variables: Variables, modulus: int | None) -> bool:
    value = factor.subs({name: fmpq(value.numerator, value.denominator) for name, value in variables.at.items()})
    return all(modulus and residue(coefficient, modulus) == 0 for coefficient in value.coeffs())
