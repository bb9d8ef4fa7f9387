"""Ratracer's expansion in eps, by the steps that magv/ibp-benchmark gives it."""

from collections.abc import Iterator, Sequence
from operator import add
from pathlib import Path

from benchmarks.equations import by_shift
from benchmarks.measure import Run, measure
from benchmarks.ratracer import equation_lines
from benchmarks.targets import sector_integrals
from gfreduce.algebra.polynomials import polynomial_text
from gfreduce.family.model import Family
from gfreduce.lattice.sector import Indices, Sector, comma_separated


def ratracer_series(
    binary: Path,
    folder: Path,
    family: Family,
    targets: Sequence[Indices],
    masters: Sequence[Indices],
    unit: str,
    timeout: float,
) -> Run:
    """The trace and the reconstruction through eps^0, on one thread.

    Writing the equations is not timed. They are the identities at the targets, with no symmetries.
    """
    dots = max(sum(index - 1 for index in target if index > 0) for target in targets)
    rank = max(-sum(index for index in target if index < 0) for target in targets)
    most_lines = max(sum(index for index in target if index > 0) for target in targets)
    with (folder / "equations").open("w") as file:
        file.writelines(f"master@{k}*1\nfam[{comma_separated(each)}]*-1\n\n" for k, each in enumerate(masters))
        file.writelines(equation_lines(_equations(family, rank, dots)))
    (folder / "outputs").write_text("".join(f"CO[fam[{comma_separated(target)}],*]\n" for target in targets))
    steps = (
        f"set {family.dimension} 4-2*eps set {unit} 1 define-family master load-equations equations solve-equations "
        f"choose-equation-outputs --family=fam --maxr={most_lines} --maxs={rank} --maxd={dots} drop-equations "
        "keep-outputs outputs optimize finalize to-series eps 0 finalize unfinalize optimize finalize "
        "reconstruct --inmem --threads=1 --to=peer"
    )
    return measure([binary, *steps.split()], folder, timeout)


def _equations(family: Family, rank: int, dots: int) -> Iterator[dict[Indices, str]]:
    seeds, sectors = [by_shift(seed) for seed in family.seed_equations], set(family.sectors)
    for indices in (each for sector in family.sectors for each in sector_integrals(sector, rank, dots)):
        for seed in seeds:
            equation = {}
            for shift, pairs in seed.items():
                prefactor = sum((c * (1 if j is None else indices[j]) for j, c in pairs), family.ring.constant(0))
                if not prefactor.is_zero() and Sector.of(integral := tuple(map(add, indices, shift))) in sectors:
                    equation[integral] = polynomial_text(prefactor)
            if equation:
                yield equation
