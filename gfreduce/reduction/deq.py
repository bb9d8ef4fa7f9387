"""The differential equations of the masters."""

from collections.abc import Iterator, Mapping, Sequence, Sized
from dataclasses import dataclass, replace
from functools import cache
from random import Random

from flint import fmpq, fmpq_mat

from gfreduce.algebra.polynomials import RationalFunction, polynomial_ring
from gfreduce.errors import CheckError, InputError
from gfreduce.family.derivatives import derivative
from gfreduce.family.model import Family
from gfreduce.lattice.integral import Integral
from gfreduce.planning.substitution import projected, symbols_in
from gfreduce.planning.variables import EPS, Variables
from gfreduce.reduction.bases import Candidates
from gfreduce.reduction.canonical import Form, Matrices
from gfreduce.reduction.homogeneity import Dimensions
from gfreduce.reduction.request import Master, ReduceOptions, Sum, Terms, collected
from gfreduce.reduction.sums import answers, factorised, masters, taken_apart
from gfreduce.reduction.task import Task
from gfreduce.reduction.validation import expressions, named_symbols
from gfreduce.rules.model import RuleSet

_Direction = Mapping[str, RationalFunction]
"""A vector field: the derivative of each symbol that changes."""


@dataclass(frozen=True)
class DifferentialEquations:
    masters: tuple[Master, ...]
    derivatives: dict[str, list[Terms]]
    """For each variable, the derivative of each master."""
    form: Form | None
    """None if the results do not tell, being a series or having a value for the dimension or for a variable."""


@dataclass(frozen=True)
class System:
    """The derivatives by some symbols as a task: for each symbol those of all masters, and last a sum that is zero.

    An invariant is varied with the others fixed, and values are put in afterwards. But if a variable, or the basis,
    has a symbol that only the values bring in, the result's symbols are the coordinates and the chain rule applies.
    """

    names: list[str]
    masters: tuple[Master, ...]
    task: Task
    coordinates: list[str]
    """The variables whose derivatives are those of the results, as functions of their own symbols."""

    @classmethod
    def of(cls, rules: RuleSet, names: Sequence[str], options: ReduceOptions) -> "System":
        basis, names = masters(rules, options), list(dict.fromkeys(names))
        candidates, derivatives = Candidates.of(rules, options), _Derivatives(rules.families, options)
        sums = [candidates.sum(master) for master in basis]
        directions = derivatives.directions(names, sums)
        rows = [derivatives.of(each, direction) for direction in directions.values() for each in sums]
        euler = derivatives.euler_identity(sorted({integral for each in sums for integral in each}))
        return cls(names, basis, Task(rules, [*rows, euler], candidates, options), derivatives.coordinates(directions))


def check_scaling(residual: Sized) -> None:
    """Of what is left of a system's last sum."""
    if residual:
        raise CheckError("the differential equations do not scale as the masters do. Run `verify` on the rules.")


def differential_equations(rules: RuleSet, names: Sequence[str], options: ReduceOptions) -> DifferentialEquations:
    """The derivatives by these symbols, from one plan. They are checked for scaling and integrability at a point."""
    system = System.of(rules, names, options)
    names, basis, variables = system.names, system.masters, system.task.variables()
    *found, residual = answers(replace(system.task, options=replace(options, apart=())), variables)
    check_scaling(residual)
    found = factorised(found, variables, options)
    table = {name: found[k * len(basis) : (k + 1) * len(basis)] for k, name in enumerate(names)}
    form = None
    if options.modulus is None and options.series is None:
        matrices = Matrices(basis, table)
        coordinates = [name for name in system.coordinates if name in variables.shown]
        if len(coordinates) > 1 and (pair := matrices.failing_pair(coordinates)):
            raise CheckError(f"the equations in {' and '.join(pair)} are not integrable. Run `verify` on the rules.")
        if coordinates == names:
            form = _form(matrices, rules.family, variables)
    table = {name: [taken_apart(terms, options.apart) for terms in rows] for name, rows in table.items()}
    return DifferentialEquations(basis, table, form)


def _form(matrices: Matrices, family: Family, variables: Variables) -> Form | None:
    dimension = variables.fixed(variables.image(family.dimension))
    regulators = symbols_in(dimension)
    if len(regulators) != 1 or not dimension.denominator.is_one():
        return None
    ring = dimension.ring
    return matrices.form(ring.gen(ring.variable_to_index(EPS)) if EPS in regulators else (4 - dimension.numerator) / 2)


class _Derivatives:
    """Derivatives of sums of integrals, with prefactors in one ring."""

    def __init__(self, families: Sequence[Family], options: ReduceOptions) -> None:
        self._families, self._options, self._own = families, options, families[0].symbols
        self._ring = polynomial_ring([*dict.fromkeys([*self._own, *named_symbols(families[0], options)])])
        self._values = {name: self._lifted(value) for name, value in expressions(options).items()}
        self._operator = cache(lambda family, name: cache(derivative(families[family], name)))

    def directions(self, names: Sequence[str], sums: Sequence[Sum]) -> dict[str, _Direction]:
        new = {name for value in self._values.values() for name in symbols_in(value)} - {*self._own}
        held = {name for each in sums for prefactor in each.values() for name in symbols_in(prefactor)}
        chained, one = not new.isdisjoint({*names, *held}), self._constant(1)
        directions: dict[str, _Direction] = {}
        for name in names:
            if name not in new:
                self._operator(0, name)
            moved = {symbol: change for symbol, value in self._values.items() if (change := value.derivative(name))}
            if chained:
                self._check_coordinate(name, moved)
            elif moved and name not in self._values:
                advice = f" To hold {', '.join(sorted(new))} fixed instead, give that as a --variable too." * bool(new)
                self._options.notice(
                    f"The derivative by {name} holds {', '.join(moved)} fixed: values are put in afterwards.{advice}"
                )
            directions[name] = {name: one, **(moved if chained else {})}
        return directions

    def coordinates(self, directions: Mapping[str, _Direction]) -> list[str]:
        return [
            name
            for name, direction in directions.items()
            if name not in self._values
            and all(symbol in direction for symbol, value in self._values.items() if name in symbols_in(value))
        ]

    def of(self, terms: Sum, direction: _Direction) -> Sum:
        return collected(self._terms(terms, direction))

    def euler_identity(self, integrals: Sequence[Integral]) -> Sum:
        """A sum that is zero by dimensional analysis: of a random combination of the integrals, or else empty."""
        dimensions = Dimensions.of(self._families)
        # With a singular Gram matrix, the rules need not know that the integrals depend on it alone.
        if dimensions is None or _has_singular_gram(self._families[0]):
            return {}
        gens = dict(zip(self._ring.names(), self._ring.gens(), strict=True))
        direction = {name: RationalFunction.of(w * gens[name]) for name, w in dimensions.symbols.items() if w}
        random = Random("scaling")
        terms = {integral: self._constant(random.randrange(1, 1 << 30)) for integral in integrals}
        own = (
            (each, -c * self._lifted(RationalFunction.of(dimensions.of_integral(each)))) for each, c in terms.items()
        )
        return collected([*self._terms(terms, direction), *own])

    def _terms(self, terms: Sum, direction: _Direction) -> Iterator[tuple[Integral, RationalFunction]]:
        for integral, prefactor in terms.items():
            prefactor, (family, indices) = self._lifted(prefactor), integral
            for name, speed in direction.items():
                yield integral, speed * prefactor.derivative(name)
                if name in self._own:
                    factor, images = speed * prefactor, self._operator(family, name)(indices)
                    yield from ((Integral(family, each), factor * self._lifted(c)) for each, c in images.items())

    def _check_coordinate(self, name: str, moved: _Direction) -> None:
        if name in self._values or any(symbol in self._values for c in moved.values() for symbol in symbols_in(c)):
            raise InputError(
                f"There is no derivative by {name} with the new symbols of --at held fixed, since it, or a symbol "
                "beside it, is itself replaced. Differentiate by the symbols of the result, and give them new names."
            )
        if not moved.keys() <= {*self._families[0].invariants}:
            raise InputError(f"The dimension depends on {name}, so there is no derivative by it. Choose an invariant.")

    def _lifted(self, function: RationalFunction) -> RationalFunction:
        return projected(function, self._ring)

    def _constant(self, number: int) -> RationalFunction:
        return RationalFunction.of(self._ring.constant(number))


def _has_singular_gram(family: Family) -> bool:
    random = Random("Gram")
    point = [fmpq(random.randrange(1 << 40)) for _ in family.symbols]
    rows = [[entry.numerator(*point) / entry.denominator(*point) for entry in row] for row in family.gram]
    return bool(rows) and fmpq_mat(rows).det() == 0
