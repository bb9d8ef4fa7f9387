"""Running FIRE 6.5 (HepLib/FIRE) on one thread, from a start file that is written without Mathematica."""

import json
import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path

from benchmarks.equations import by_shift
from benchmarks.measure import Run, best_of, measure
from benchmarks.tables import TextTable
from gfreduce.algebra.polynomials import polynomial_text
from gfreduce.family.model import Family
from gfreduce.lattice.sector import Indices, Sector, comma_separated


def start_text(family: Family) -> str:
    """The IBP and Lorentz identities and the zero sectors, without symmetries. FIRE needs every space as it is."""
    size = family.size
    statements = [f"ExampleDimension[0] = {size}", "ProblemNumber = 0", f"SBasis0L[0] = {len(family.seed_equations)}"]
    for number, seed in enumerate(family.seed_equations, 1):
        for shift, pairs in sorted(by_shift(seed).items()):
            terms = (_listed([polynomial_text(c), 0 if j is None else j + 1]) for j, c in pairs)
            statements.append(f"SBasis0C[0, {number}, {_listed(shift)}] = {_listed(terms)}")
    identity = _listed(map(_listed, [range(1, size + 1), [1] * size, [0] * size]))
    statements.append(f"SBasisS[0] = {_listed([identity])}")
    for mask in sorted(set(range(1 << size)) - {sector.mask for sector in family.sectors}):
        signs = (1 if Sector(mask, size).has(i) else -1 for i in range(size))
        statements.append(f"SBasisR[0, {_listed(signs)}] = True")
    return "".join(f"{statement}\n\n" for statement in statements)


def read_tables(text: str, targets: Sequence[Indices]) -> TextTable:
    relations, names = json.loads(text.replace("{", "[").replace("}", "]"))
    integrals = {number: tuple(indices) for number, (_, indices) in names}
    table = {integrals[number]: {integrals[master]: c for master, c in terms} for number, terms in relations}
    return {target: table[target] for target in targets if target in table}


def reduce(
    binary: Path, family: Family, targets: Sequence[Indices], folder: Path, timeout: float
) -> tuple[Run, TextTable]:
    """The table is empty if the run is not finished."""
    files = {
        "fam.start": start_text(family),
        "fam.m": "{" + ",\n".join(f"{{1,{{{comma_separated(target)}}}}}" for target in targets) + "}\n",
        "fam.config": f"#variables {','.join(family.symbols)}\n#start\n#problem 1 fam.start\n#integrals fam.m\n"
        "#output fam.tables\n",
    }
    table: TextTable = {}

    def attempt() -> Run:
        # No attempt may find what an earlier one has stored.
        with tempfile.TemporaryDirectory(dir=folder) as fresh:
            for name, text in files.items():
                Path(fresh, name).write_text(text)
            run = measure([binary, "-c", "fam", "-t", 1, "-lt", 1, "-tp", 1, "-silent"], Path(fresh), timeout)
            if run.finished:
                table.update(read_tables(Path(fresh, "fam.tables").read_text(), targets))
        return run

    return best_of(attempt), table


def _listed(items: Iterable[object]) -> str:
    return "{" + ", ".join(map(str, items)) + "}"
