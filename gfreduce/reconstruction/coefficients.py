"""Exact coefficients from a program's values modulo primes. Each is confirmed modulo a fresh prime."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from contextlib import nullcontext
from dataclasses import replace
from itertools import accumulate, starmap
from random import Random
from typing import NamedTuple

from gfreduce.algebra.coefficient import Coefficient
from gfreduce.algebra.primes import random_prime
from gfreduce.errors import CheckError
from gfreduce.kernel.evaluation import Processor, Program, UnluckyPoint
from gfreduce.kernel.interpolation import Confirmation
from gfreduce.planning.nodes import Nodes
from gfreduce.planning.variables import Variables
from gfreduce.reconstruction.confirmation import confirmation
from gfreduce.reconstruction.denominators import Denominators, find_denominators
from gfreduce.reconstruction.factors import Factors
from gfreduce.reconstruction.journal import Journal
from gfreduce.reconstruction.numerators import Interpolation
from gfreduce.reconstruction.probes import Probes
from gfreduce.reconstruction.problem import Problem
from gfreduce.reconstruction.sections import Ray
from gfreduce.reconstruction.settings import Settings
from gfreduce.reconstruction.spelling import InhomogeneousError, Speller
from gfreduce.runtime.checkpoint import digest
from gfreduce.runtime.workers import Workers, workers

Table = Sequence[Sequence[tuple[Hashable, int]]]
"""Rows of coefficients, each with a label for its master."""

_ATTEMPTS = 4


def reconstruct(
    nodes: Nodes, table: Table, variables: Variables, settings: Settings
) -> Iterator[dict[int, Coefficient]]:
    """For each row of nodes, in order and as soon as its batch is done, the coefficients that are not zero.

    With `settings.series` they are series in the first variable, which must be free and have no grade.
    """
    processor = Processor.of(settings.jobs)
    distinct = list(dict.fromkeys(node for terms in table for _, node in terms))
    if not distinct:
        yield from ({} for _ in table)
        return
    outputs = {node: number for number, node in enumerate(distinct)}
    program = Program.compile(nodes.graph, distinct, threads=processor.threads)
    del nodes  # The graph is larger than the program, and the caller may have let go of it.
    numbered = [[(master, outputs[node]) for master, node in terms] for terms in table]
    done = 0
    with workers(1, settings.scheduler, settings.progress) if settings.scheduler else nullcontext() as cluster:
        failures = 0
        while done < len(table):
            try:
                for row in _Attempt(failures, settings, processor, cluster).run(program, numbered, variables, done):
                    done += 1
                    yield {distinct[output]: coefficient for output, coefficient in row.items()}
            except InhomogeneousError:
                variables = replace(variables, scaling=None)
            except UnluckyPoint as cause:
                failures += 1
                if failures == _ATTEMPTS:
                    raise CheckError(
                        f"a coefficient could not be reconstructed: {cause}. Please report this."
                    ) from None


class _Attempt(NamedTuple):
    """One choice of all random points and primes."""

    number: int
    settings: Settings
    processor: Processor
    cluster: Workers | None

    def run(self, program: Program, table: Table, variables: Variables, first: int) -> Iterator[dict[int, Coefficient]]:
        """The rows from `first` on, each with the coefficients of the outputs that are not zero."""
        settings, random = self.settings, Random(self.number)
        problem, terms, check = self._posed(program, table, variables)
        if not check.homogeneous:
            raise InhomogeneousError

        def fingerprint() -> str:
            layout = ascii((problem.rows, problem.columns, problem.free, check.point, first)).encode()
            return digest(problem.program.to_bytes(), layout).hex()

        journal = Journal(settings.checkpoint, fingerprint)
        probes = Probes(problem.program, self.processor, self.cluster, journal, settings.progress)
        if problem.free and problem.program.outputs:
            settings.progress.start("Finding the denominators")
            denominators = find_denominators(problem, probes, random)
        else:
            denominators = Denominators(Factors(program.variables), Ray(check.prime, [], []), 0)
        speller = Speller(variables, problem.free, denominators.factors.polynomials)
        symbols = tuple(symbol.name for symbol in speller.symbols)
        interpolation = Interpolation(problem, denominators, check, speller.symbols, probes, settings.max_terms)
        for rows, results in interpolation.batches(first, random):
            # A coefficient is let go after its last row, and its text with it.
            last_rows = {output: row for row in rows for _, output in table[row]}
            held: dict[int, Coefficient] = {}
            for row in rows:
                outputs = dict.fromkeys(output for _, output in table[row])
                for output in outputs:
                    if output not in held:
                        found = ((results.pop(k), order) for order, k in terms[output] if k in results)
                        held[output] = Coefficient(tuple(starmap(speller.product, found)), symbols)
                each = ((output, held.pop(output) if last_rows[output] == row else held[output]) for output in outputs)
                yield {output: coefficient for output, coefficient in each if coefficient}

    def _posed(
        self, program: Program, table: Table, variables: Variables
    ) -> tuple[Problem, list[list[tuple[int, int]]], Confirmation]:
        """The problem, and for each of the program's outputs its terms: a power of the series and an output of it."""
        order, free = self.settings.series, variables.free
        if order is None:
            terms, check = (
                [[(0, k)] for k in range(program.outputs)],
                confirmation(program, variables, self.number, None),
            )
        else:
            self.settings.progress.start("Expanding")
            prime = random_prime(f"series {self.number}", 62)
            original, free = program, free[1:]
            program, series = original.expanded(order=order, prime=prime, point=variables.point(prime, Random(prime)))
            runs = zip(series.lowest, series.counts, accumulate(series.counts, initial=0), strict=False)
            terms = [[(lowest + k, start + k) for k in range(count)] for lowest, count, start in runs]
            check = confirmation(program, variables, self.number, (original, order, series))
        masters: defaultdict[Hashable, set[int]] = defaultdict(set)
        for row in table:
            for master, output in row:
                masters[master].add(output)
        columns: defaultdict[tuple[int, int], list[int]] = defaultdict(list)
        for number, outputs in enumerate(masters.values()):
            for output in outputs:
                for power, term in terms[output]:
                    columns[number, power].append(term)
        rows = [[term for _, output in row for _, term in terms[output]] for row in table]
        return Problem(program, variables, free, rows, list(columns.values())), terms, check
