"""Mass dimensions: how integrals scale when the momenta and the invariants do."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from operator import mul

from flint import fmpz_mat

from gfreduce.algebra.polynomials import Polynomial, RationalFunction
from gfreduce.family.model import Denominator, Family
from gfreduce.lattice.integral import Integral

_Vector = list[int]
"""A linear form in the grades of the families' symbols, of the external momenta, and of the loop momenta."""


@dataclass(frozen=True)
class Dimensions:
    """Grades under which every denominator, and every product of external momenta, is homogeneous."""

    families: Sequence[Family]
    symbols: dict[str, int]
    loop: int
    denominators: list[list[int]]
    """For each family."""

    @classmethod
    def of(cls, families: Sequence[Family]) -> "Dimensions | None":
        """None if there are none in which the loop momenta have a grade, as when an invariant was set to a number."""
        first = families[0]
        rows = [_unit(first, 0), *(row for family in families for row in _conditions(family))]
        basis, count = fmpz_mat(rows).nullspace()
        solutions = ([int(basis[k, column]) for k in range(basis.nrows())] for column in range(count))
        if (grades := next((each for each in solutions if each[-1]), None)) is None:
            return None
        denominators = [
            [sum(map(mul, grades, next(_terms(family, each)))) for each in family.denominators] for family in families
        ]
        return cls(families, dict(zip(first.symbols, grades, strict=False)), grades[-1], denominators)

    def of_indices(self, integral: Integral) -> int:
        """The part of an integral's grade that its indices give."""
        return -sum(map(mul, self.denominators[integral.family], integral.indices))

    def of_integral(self, integral: Integral) -> Polynomial:
        family, grades = self.families[integral.family], self.denominators[integral.family]
        measure = self.loop * len(family.loop_momenta) * family.ring.gen(0)
        return measure + self.of_indices(integral) - sum(grades[line] * a for line, a in family.power_offsets)

    def parts(self, polynomial: Polynomial) -> dict[int, Polynomial]:
        """The homogeneous parts, by their grades. A symbol that the families lack has none."""
        ring = polynomial.context()
        of_symbols = [self.symbols.get(name, 0) for name in ring.names()]
        grades = [sum(map(mul, of_symbols, exponents)) for exponents in polynomial.monoms()]
        if len(distinct := set(grades)) == 1:
            return {int(grades[0]): polynomial}
        terms = list(zip(grades, polynomial.terms(), strict=True))
        return {int(grade): ring.from_dict(dict(term for own, term in terms if own == grade)) for grade in distinct}


def _conditions(family: Family) -> Iterator[_Vector]:
    groups = [list(_terms(family, denominator)) for denominator in family.denominators]
    for a, row in enumerate(family.gram):
        for b, entry in enumerate(row):
            legs = _added(*(_unit(family, len(family.symbols) + leg) for leg in (a, b)))
            groups.append([legs, *_monomials(family, entry)])
    for _, offset in family.power_offsets:
        groups.append([_unit(family, 0), *_monomials(family, RationalFunction.of(offset))])
    for first, *others in groups:
        yield from ([x - y for x, y in zip(first, other, strict=True)] for other in others)


def _terms(family: Family, denominator: Denominator) -> Iterator[_Vector]:
    loops, symbols = len(family.loop_momenta), len(family.symbols)
    for pair, coefficient in denominator.products:
        momenta = [_unit(family, -1 if q < loops else symbols + q - loops) for q in pair]
        yield from (_added(monomial, *momenta) for monomial in _monomials(family, coefficient))
    yield from _monomials(family, denominator.constant)


def _monomials(family: Family, function: RationalFunction) -> Iterator[_Vector]:
    """These are all equal if the function is homogeneous."""
    padding = [0] * (len(family.external_momenta) + 1)
    for above in function.numerator.monoms():
        for below in function.denominator.monoms():
            yield [int(x - y) for x, y in zip(above, below, strict=True)] + padding


def _unit(family: Family, position: int) -> _Vector:
    vector = [0] * (len(family.symbols) + len(family.external_momenta) + 1)
    vector[position] = 1
    return vector


def _added(*vectors: _Vector) -> _Vector:
    return [*map(sum, zip(*vectors, strict=True))]
