"""The files of `numerical_points`."""

from array import array
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import cast

from gfreduce.errors import InputError
from gfreduce.formats.kira.jobs import PointsFile
from gfreduce.formats.kira.layout import Named, NumericRule, points_text
from gfreduce.formats.kira.lists import PointSet, Row
from gfreduce.formats.kira.results import Selected
from gfreduce.kernel.evaluation import Evaluator, Processor
from gfreduce.reduction.compiled import NumericTask, number_residue
from gfreduce.reduction.request import ReduceOptions
from gfreduce.reduction.validation import check_modulus

_POINTS_AT_ONCE = 64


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
