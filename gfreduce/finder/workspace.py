"""What the three modules share while they work on one sector."""

from copy import copy
from operator import attrgetter
from random import Random

from gfreduce.algebra.polynomials import value_modulo
from gfreduce.algebra.primes import random_prime
from gfreduce.finder.candidate import Candidate
from gfreduce.finder.policy import Policy, policy_for
from gfreduce.kernel.finding import SectorEquations, Trials
from gfreduce.lattice.order import Order
from gfreduce.rules.compiled import CompiledEquations


class Workspace:
    """A sector's rules so far, and its seed equations at one random point modulo a prime."""

    def __init__(self, equations: CompiledEquations, order: Order, policy: Policy | None = None) -> None:
        self.equations = equations
        self.family = equations.family
        self.order, self.sector = order, order.sector
        self.policy = policy or policy_for(self.family)
        self.rules: list[Candidate] = []
        self.random = Random(self.sector.mask)
        self.prime = random_prime("finder", 62)
        values = [self.random.randrange(self.prime) for _ in self.family.symbols]
        self.constants = [value_modulo(constant, values, self.prime) for constant in equations.constants]
        self.sector_equations = SectorEquations(equations.kernel, order, self.prime, self.constants)
        self.trials = Trials(self.sector_equations, equations.nonzero, self.policy.costs)

    def for_another_thread(self) -> "Workspace":
        """It shares all but the scratch space of the trials and the random numbers."""
        other = copy(self)
        other.trials, other.random = Trials(self.sector_equations, self.equations.nonzero, self.policy.costs), Random(0)
        return other

    @property
    def lightest_first(self) -> list[Candidate]:
        return sorted(self.rules, key=attrgetter("weight"))
