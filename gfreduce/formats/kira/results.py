"""The integrals that a job selects, and their masters and their table."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from gfreduce.algebra.polynomials import RationalFunction
from gfreduce.formats.kira.calculation import Calculation
from gfreduce.formats.kira.jobs import Ranged
from gfreduce.formats.kira.layout import Named, Rule
from gfreduce.formats.kira.masters import KiraMaster
from gfreduce.formats.kira.sectors import dots, rank
from gfreduce.lattice.integral import Integral
from gfreduce.reduction.request import Entry, Master, ReduceOptions
from gfreduce.rules.model import FamilySector


@dataclass(frozen=True)
class Selected:
    calculation: Calculation
    listed: Sequence[Integral]
    ranges: Sequence[Ranged]

    def __contains__(self, integral: object) -> bool:
        if not isinstance(integral, Integral):
            return False
        name = self.calculation.named(integral).head
        return integral in self._distinct or any(r.family == name and integral.indices in r.range for r in self.ranges)

    def integrals(self) -> list[Integral]:
        """Those of the lists as they stand, and then those of the ranges in Kira's order."""
        return [*self.listed, *sorted({*self._in_ranges()}, key=self.calculation.masters.key)]

    def masters(self) -> list[KiraMaster]:
        """Those that the reductions of the integrals hold, from the least upwards."""

        def cheapest_first() -> Iterator[Integral]:
            yield from self._in_ranges()
            yield from sorted(self._distinct, key=lambda i: (dots(i.indices) + rank(i.indices), -len(i.sector.lines)))

        masters = self.calculation.masters
        tops = [FamilySector(self.calculation.number(each.family), each.range.top) for each in self.ranges]
        return masters.of(cheapest_first(), masters.below([*map(FamilySector.of, self._distinct), *tops]), self)

    @property
    def basis(self) -> list[KiraMaster]:
        return self.calculation.masters.basis

    def in_basis(self, options: ReduceOptions) -> ReduceOptions:
        from gfreduce.algebra.structures import ONE
        from gfreduce.parsing.sums import Amplitude, Term

        ring = self.calculation.families[0].ring
        one = RationalFunction.of(ring.constant(1))
        sums = ({each: one} if isinstance(each, Integral) else each.terms for each in self.basis)
        basis = tuple(
            Amplitude(None, ring, tuple(Term(i, ONE, prefactor) for i, prefactor in each.items())) for each in sums
        )
        return replace(options, basis=basis)

    def named(self, master: Master) -> Named:
        return self.calculation.named(self.basis[master.number - 1] if isinstance(master, Entry) else master)

    def reducible(self, integrals: Sequence[Integral]) -> list[Integral]:
        """Without the masters, which get no rule, and without the integrals of sectors that are zero."""
        masters = {*self.basis}
        return [each for each in integrals if each not in masters and not self.calculation.is_trivial(each)]

    @cached_property
    def _distinct(self) -> dict[Integral, None]:
        return dict.fromkeys(self.listed)

    def _in_ranges(self) -> Iterator[Integral]:
        for degree in range(max((len(each.range.degrees) for each in self.ranges), default=0)):
            for each in self.ranges:
                family = self.calculation.number(each.family)
                yield from (Integral(family, indices) for indices in each.range.of_degree(degree))


def table(selected: Selected, options: ReduceOptions, *, zeros_only: bool) -> Iterator[Rule]:
    """As in Kira, the integrals of sectors that are zero come first, and a rule starts with its highest master."""
    calculation, integrals = selected.calculation, selected.integrals()
    yield from ((calculation.named(each), ()) for each in integrals if calculation.is_trivial(each))
    if zeros_only or not (integrals := selected.reducible(integrals)):
        return
    # Half of AMFlow's jobs end before this, and loading it takes longer than they do.
    from gfreduce.reduction.sums import reduce_sums

    reduced = reduce_sums(calculation.rules, integrals, selected.in_basis(options))
    for integral, terms in zip(integrals, reduced, strict=True):
        yield calculation.named(integral), [(selected.named(master), c) for master, c in reversed(terms)]
