"""From known denominators to confirmed numerators, a few rows of the table at a time."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from random import Random

from gfreduce.algebra.polynomials import value_modulo
from gfreduce.errors import InputError
from gfreduce.kernel.evaluation import UnluckyPoint
from gfreduce.kernel.interpolation import Chart, Confirmation, Numerators, Result, Symbol
from gfreduce.reconstruction.bounds import Gauge
from gfreduce.reconstruction.denominators import Denominators
from gfreduce.reconstruction.forecast import give_forecast
from gfreduce.reconstruction.probes import Probes
from gfreduce.reconstruction.problem import Problem

BATCH_TERMS = 20_000_000
"""The numerators' terms that are held in memory at once, unless a single row has more."""

GROUP_VALUES = 24_000_000
"""The values on a ray that are held at once."""

_VALUES_PER_OUTPUT = 40
"""What is known of an output takes as much room as so many values."""

_PRIMES_PER_LIFT = 20
"""Lifting costs more the more primes there are, so it is tried only once they have grown by one in so many."""

_MOST_UNLUCKY_PRIMES = 2
_RAY_PROBES_PER_GLANCE = 4


class Interpolation:
    """Rows come in *groups*, whose degrees and terms are found together, and those in *batches*."""

    def __init__(
        self,
        problem: Problem,
        denominators: Denominators,
        check: Confirmation,
        symbols: Sequence[Symbol],
        probes: Probes,
        max_terms: int,
    ) -> None:
        self._problem, self._denominators, self._check, self._symbols = problem, denominators, check, symbols
        self._probes, self._max_terms = probes, max_terms
        self._factor_values = [value_modulo(f, check.point, check.prime) for f in denominators.factors.polynomials]

    def batches(self, first: int, random: Random) -> Iterator[tuple[range, dict[int, Result]]]:
        """The rows from `first` on, in runs, each with its outputs that are not zero."""
        rows, progress = self._problem.rows, self._probes.progress
        room = GROUP_VALUES // (self._denominators.points + _VALUES_PER_OUTPUT)
        groups = list(_runs(rows, range(first, len(rows)), None, room))
        for number, (group, outputs) in enumerate(groups):
            progress.start(f"Finding the terms of {self._named(group)}")
            chart = self._problem.search_chart(random)
            numerators, places = self._numerators(outputs, chart), {output: k for k, output in enumerate(outputs)}
            sizes = dict(zip(outputs, numerators.sizes(), strict=True))
            self._check_sizes(group, sizes)
            batches = list(_runs(rows, group, sizes, BATCH_TERMS))
            if number == 0:
                self._forecast([[sizes[output] for output in batch] for _, batch in batches], len(groups))
            for run, batch in batches:
                wanted = [output for output in batch if sizes[output]]
                charts = chain([chart], self._problem.charts(random))
                self._lift(numerators, [places[output] for output in wanted], charts, self._named(run))
                yield run, {output: result for output in wanted if (result := numerators.take(places[output]))}

    def _numerators(self, outputs: Sequence[int], chart: Chart) -> Numerators:
        free, probes = self._problem.free, self._probes
        gauge = Gauge(outputs, free, self._denominators, probes)

        def numerators(*, dense_in_first: bool) -> Numerators:
            return Numerators(
                gauge.bounds,
                self._check,
                factors=self._denominators.factors.program,
                factor_values=self._factor_values,
                symbols=self._symbols,
                dense_in_first=dense_in_first,
                threads=probes.processor.threads,
            )

        # Very short numerators are found sooner than their degrees. A glance costs little beside those rays, as long
        # as its own arithmetic costs no more than its probes.
        glance = len(free) * self._denominators.points // _RAY_PROBES_PER_GLANCE
        if len(free) > 2 and len(outputs) * glance <= probes.program.products:
            found = numerators(dense_in_first=False)
            if found.search(chart, probes.run, glance):
                return found
        gauge.refine()
        found = numerators(dense_in_first=0 in free)
        found.search(chart, probes.run, min(2 * self._max_terms, 2**62))
        return found

    def _lift(self, numerators: Numerators, wanted: list[int], charts: Iterator[Chart], name: str) -> None:
        """Add primes until all are confirmed. Each runs only the code that the unfinished ones need."""
        primes: list[int] = []
        unlucky, tried = 0, 0
        while wanted:
            if (chart := next(charts, None)) is None:
                raise UnluckyPoint("the primes ran out")
            rounds = numerators.rounds(wanted, chart, self._problem.program.products)
            points = sum(each.points(0, each.fibres) for each in rounds)
            self._probes.progress.start(f"Reconstructing {name}, prime {len(primes) + 1}", points)
            try:
                numerators.absorb([self._probes.run(each) for each in rounds])
            except UnluckyPoint:
                unlucky += 1
                if not primes or unlucky > _MOST_UNLUCKY_PRIMES:
                    raise
                continue
            unlucky = 0
            primes.append(chart.prime)
            if len(primes) > tried + tried // _PRIMES_PER_LIFT:
                wanted, tried = numerators.unconfirmed(wanted, primes), len(primes)

    def _check_sizes(self, group: range, sizes: Mapping[int, int]) -> None:
        if sum(sizes.values()) <= self._max_terms:
            return
        for row in group:
            if (size := sum(sizes[output] for output in set(self._problem.rows[row]))) > self._max_terms:
                raise InputError(
                    f"the exact coefficients of target {row + 1} may have {size:,} terms, and the limit is "
                    f"{self._max_terms:,}. Raise it with --max-terms, or give some symbols values with --at."
                )

    def _forecast(self, batches: Sequence[Sequence[int]], groups: int) -> None:
        """A batch takes about a probe for each term of its largest numerator. Later groups count as the first."""
        give_forecast(
            self._probes.progress,
            probes=groups * sum(max(sizes, default=0) for sizes in batches),
            seconds_each=self._probes.seconds_each,
            terms=groups * sum(map(sum, batches)),
            symbols=len(self._symbols),
        )

    def _named(self, rows: range) -> str:
        count = len(self._problem.rows)
        return "the coefficients" if len(rows) == count else f"rows {rows.start + 1:,} to {rows.stop:,} of {count:,}"


def _runs(
    rows: Sequence[Sequence[int]], numbers: range, sizes: Mapping[int, int] | None, room: int
) -> Iterator[tuple[range, list[int]]]:
    """Runs of rows, each with its distinct outputs, that end once these fill the room. Sizes are one by default."""
    first, used, outputs = numbers.start, 0, dict[int, None]()
    for number in numbers:
        new = dict.fromkeys([output for output in rows[number] if output not in outputs])
        outputs |= new
        used += len(new) if sizes is None else sum(map(sizes.__getitem__, new))
        if used >= room or number == numbers[-1]:
            yield range(first, number + 1), list(outputs)
            first, used, outputs = number + 1, 0, {}
