"""The integrals that a job selects, and their masters, their table and their values at points."""

from array import array
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from typing import cast

from gfreduce.algebra.polynomials import RationalFunction
from gfreduce.algebra.structures import ONE
from gfreduce.errors import InputError
from gfreduce.formats.kira.calculation import Calculation
from gfreduce.formats.kira.jobs import PointsFile, Ranged
from gfreduce.formats.kira.layout import Named, NumericRule, Rule, points_text
from gfreduce.formats.kira.lists import PointSet, Row
from gfreduce.formats.kira.masters import KiraMaster
from gfreduce.formats.kira.sectors import dots, rank
from gfreduce.kernel.evaluation import Evaluator, Processor
from gfreduce.lattice.integral import Integral
from gfreduce.parsing.sums import Amplitude, Term
from gfreduce.reduction.compiled import NumericTask, number_residue
from gfreduce.reduction.request import Entry, Master, ReduceOptions
from gfreduce.reduction.sums import reduce_sums
from gfreduce.reduction.validation import check_modulus
from gfreduce.rules.model import FamilySector

_POINTS_AT_ONCE = 64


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
        ring = self.calculation.families[0].ring
        one = RationalFunction.of(ring.constant(1))
        sums = ({each: one} if isinstance(each, Integral) else each.terms for each in self.basis)
        basis = tuple(Amplitude(None, ring, tuple(Term(i, ONE, weight) for i, weight in each.items())) for each in sums)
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
    reduced = reduce_sums(calculation.rules, integrals, selected.in_basis(options))
    for integral, terms in zip(integrals, reduced, strict=True):
        yield calculation.named(integral), [(selected.named(master), c) for master, c in reversed(terms)]


def point_files(
    selected: Selected, file: PointsFile, sets: Sequence[PointSet], options: ReduceOptions
) -> Iterator[tuple[str, Iterator[str]]]:
    """The name and the text of each file. One plan serves all the points and primes."""
    symbols = sets[0].symbols
    # Kira's points may have a column for the symbol that is set to one.
    unit = selected.calculation.project.unit
    columns = [name for name in symbols if name != unit]
    for each in sets:
        check_modulus(each.prime)
        if each.symbols != symbols:
            raise InputError(f"{file.file}: the primes have different lines of symbols. Give them all the same.")
        if unit in symbols and any(row[symbols.index(unit)] != 1 for row in each.rows):
            raise InputError(f"{file.file}: {unit} is the 'symbol_to_replace_by_one'. Remove that key, or its column.")
    calculation, masters = selected.calculation, {*selected.basis}
    integrals = sorted({*selected.integrals()} - masters, key=calculation.masters.key)
    try:
        task = NumericTask.of_integrals(calculation.rules, integrals, selected.in_basis(options), columns)
    except InputError as error:
        raise InputError(f"{file.file}: {error}") from None

    def points(rows: Sequence[Row], prime: int) -> Iterator[tuple[list[int], Iterable[NumericRule]]]:
        evaluator, plan = Evaluator(task.plan.program, prime, Processor.of(options.jobs)), task.plan
        remaining = iter(rows)
        while batch := [[number_residue(x, prime) for x in row] for row in islice(remaining, _POINTS_AT_ONCE)]:
            given = [{name: x for name, x in zip(symbols, row, strict=True) if name != unit} for row in batch]
            fixed = dict(zip(plan.variables, plan.residues(prime), strict=True))
            probes = evaluator.evaluate(array("Q", [x for point in given for x in (fixed | point).values()]))
            table = cast(list[list[int]], probes.values.tolist()) or [[] for _ in batch]
            for number, (row, point, found) in enumerate(zip(batch, given, table, strict=True)):
                outputs = task.slowly(point, prime) if number in probes.vanished else found
                terms: list[list[tuple[Named, int]]] = [[] for _ in integrals]
                for label, value in zip(plan.labels, outputs, strict=False):
                    if value:
                        terms[label.target].append((selected.named(label.master), value))
                yield row, zip(map(calculation.named, integrals), (own[::-1] for own in terms), strict=True)

    for each in sets:
        for part, start in enumerate(range(0, len(each.rows), file.points_per_output)):
            rows = each.rows[start : start + file.points_per_output]
            yield (
                f"{file.file.replace('/', '')}_{each.prime}_{part}.m",
                points_text(each.prime, points(rows, each.prime)),
            )
