"""The basis that a request asks for: its candidates as sums of integrals, and what is said about them."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, NamedTuple

from gfreduce.algebra.polynomials import RationalFunction, polynomial_ring
from gfreduce.errors import InputError
from gfreduce.family.model import Family
from gfreduce.lattice.integral import Integral
from gfreduce.planning.basis import Exchange
from gfreduce.planning.substitution import composed, symbols_in
from gfreduce.planning.variables import EPS
from gfreduce.reduction.dimensions import Shifts
from gfreduce.reduction.request import Entry, Master, ReduceOptions, Sum, collected, plain_integral
from gfreduce.reduction.validation import check_integrals, expressions, integral_label, named_symbols
from gfreduce.rules.model import RuleSet

if TYPE_CHECKING:
    from gfreduce.parsing.sums import Amplitude

_MOST_NAMED = 8


class Candidates(NamedTuple):
    """What the user wants as masters, each with the sum that it is."""

    rules: RuleSet
    sums: dict[Master, Sum]
    is_basis: bool
    """Whether they are the entries of a basis, which keep their order, and not just preferred integrals."""

    @classmethod
    def of(cls, rules: RuleSet, options: ReduceOptions) -> "Candidates":
        if options.basis is not None:
            if options.preferred is not None:
                raise InputError("--basis goes without --preferred-masters and --prefer. Put all masters in one file.")
            return cls(rules, dict(_entries(rules, options.basis, options)), is_basis=True)
        preferred = options.preferred
        if preferred is None:
            listed = (Integral(n, each) for n, family in enumerate(rules.families) for each in family.preferred_masters)
            preferred = tuple(integral for integral in listed if integral in rules.basis)
        check_integrals(rules.families, preferred)
        one = RationalFunction.of(rules.family.ring.constant(1))
        return cls(rules, {integral: {integral: one} for integral in preferred}, is_basis=False)

    def sum(self, master: Master) -> Sum:
        """What a master of the completed basis is."""
        if isinstance(master, Entry):
            return self.sums[master]
        return {master: RationalFunction.of(self.rules.family.ring.constant(1))}

    def masters(self, exchange: Exchange) -> tuple[Master, ...]:
        """The completed basis."""
        taken = [master for place, master in enumerate(self.sums) if place not in exchange.skipped]
        return tuple(sorted([*taken, *exchange.left], key=master_order))

    def notices(self, exchange: Exchange) -> Iterator[str]:
        listed = list(self.sums)
        for place, earlier in exchange.skipped.items():
            cause = f"it depends on {self._listed(listed[k] for k in earlier)}" if earlier else "it is zero"
            yield f"Skipping {self._label(listed[place])} as a master: {cause}."
        if self.is_basis and exchange.left:
            total = len(exchange.taken) + len(exchange.left)
            yield (
                f"The basis gives {len(exchange.taken)} of the {total} masters. "
                f"It is completed by {self._listed(exchange.left)}."
            )

    def _listed(self, masters: Iterable[Master]) -> str:
        labels = [*map(self._label, masters)]
        more = len(labels) - _MOST_NAMED
        return "; ".join(labels[:_MOST_NAMED]) + (f" and {more} more" if more > 0 else "")

    def _label(self, master: Master) -> str:
        if isinstance(master, Integral):
            return integral_label(self.rules.families, master)
        name = master.name or (master.integral and self._label(master.integral))
        return f"entry {master.number}" + (f" ({name})" if name else "")


def master_order(master: Master) -> tuple[int, ...]:
    """Sort key: the user's entries come first."""
    return (1, *master.order) if isinstance(master, Integral) else (0, master.number)


def _entries(rules: RuleSet, basis: "Iterable[Amplitude]", options: ReduceOptions) -> Iterator[tuple[Master, Sum]]:
    family, names = rules.family, set()
    ring = polynomial_ring([*dict.fromkeys([*family.symbols, *named_symbols(family, options)])])
    values, shifts = _eps_through_dimension(family, options), Shifts(rules.families)
    for number, entry in enumerate(basis, 1):
        if entry.name is not None and entry.name in names:
            raise InputError(f"The basis has two entries called {entry.name}. Rename one of them.")
        names.add(entry.name)
        terms: list[tuple[Integral, RationalFunction]] = []
        for term in entry.terms:
            prefactor = composed(term.coefficient, ring, values)
            if not term.shift:
                terms.append((term.integral, prefactor))
                continue
            one = RationalFunction.of(ring.constant(1))
            parts = shifts.of({term.integral: one}, term.shift).items()
            terms += [(integral, prefactor * factor) for integral, factor in parts]
        yield Entry(number, entry.name, plain_integral(entry)), collected(terms)


def _eps_through_dimension(family: Family, options: ReduceOptions) -> dict[str, RationalFunction]:
    """In a basis eps is (4 - d)/2, unless the request gives it another meaning."""
    d = family.ring.gen(0)
    value = expressions(options).get(family.dimension)
    if value and symbols_in(value) == {EPS} and value.denominator.is_one() and value.numerator.total_degree() == 1:
        slope = value.numerator.leading_coefficient()
        return {EPS: RationalFunction.of((d - sum(value.numerator.coeffs()[1:])) / slope)}
    if EPS in family.symbols or (value and EPS in symbols_in(value)):
        return {}
    return {EPS: RationalFunction.of((4 - d) / 2)}
