"""Large reductions by gfreduce alone, and how its cost changes with threads and with the rank."""

from argparse import Namespace
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from benchmarks.command import Case, Rows, existing_file, parser_for, run_cases
from benchmarks.measure import Run, Words, best
from benchmarks.product import FAMILIES, OWN_FAMILIES, Reducer, point_options
from benchmarks.record import Row, file_megabytes, speedup
from benchmarks.tables import Probe
from benchmarks.targets import all_integrals, top_integrals
from gfreduce.algebra.primes import sample_prime
from gfreduce.lattice.sector import Indices, comma_separated

THREAD_TURNS = 3
ONE_THREAD: Words = ("--jobs", 1)


def double_box(options: Namespace, folder: Path) -> Rows:
    reducer = _solved("double_box", options, folder)
    target = _spread(reducer, options.rank or 20)
    yield _large(f"double box {comma_separated(target)}, exact", reducer, [target])


def pentabox(options: Namespace, folder: Path) -> Rows:
    reducer = _solved("pentabox", options, folder)
    target = _spread(reducer, options.rank or 10)
    yield _large(f"pentabox {comma_separated(target)}, one point", reducer, [target], exact=False)


def vacuum(options: Namespace, folder: Path) -> Rows:
    target = (-(options.rank or 8), *(1,) * 9)
    yield _large(
        f"vacuum_4loop {comma_separated(target)}, exact",
        _solved("vacuum_4loop", options, folder),
        [target],
        jobs=ONE_THREAD,
    )


@dataclass(frozen=True)
class OnePoint:
    """The integrals of the top sector without dots, at one point modulo a prime and on one thread."""

    name: str
    rank: int
    only_highest: bool = False

    def __call__(self, options: Namespace, folder: Path) -> Rows:
        reducer, rank = _solved(self.name, options, folder), options.rank or self.rank
        lower = {*top_integrals(reducer.family, rank - 1)} if self.only_highest else set()
        targets = [target for target in top_integrals(reducer.family, rank) if target not in lower]
        work = f"{self.name} {'of' if self.only_highest else 'up to'} rank {rank}, one point"
        title, row = _large(work, reducer, targets, exact=False, jobs=ONE_THREAD)
        yield title, row | ({"plan terms": reducer.plan_terms(targets)} if options.count_terms else {})


@dataclass(frozen=True)
class Published:
    """A problem of magv/ibp-benchmark: the integrals of all sectors up to rank 2, with one mass set to 1."""

    label: str
    family: Path
    unit: str
    dots: int
    takes_masters: bool = False

    def __call__(self, options: Namespace, folder: Path) -> Rows:
        reducer = Reducer.solved(self.family, folder, ["--set", f"{self.unit}=1"], options.timeout)
        basis, rank = "default basis", options.rank or 2
        if self.takes_masters and options.preferred_masters:
            reducer, basis = replace(reducer, options=["--preferred-masters", options.preferred_masters]), "given basis"
        targets = all_integrals(reducer.family, rank, self.dots)
        yield _large(f"{self.label}, rank {rank}, {basis}, exact", reducer, targets)


def threads_exact(options: Namespace, folder: Path) -> Rows:
    """The targets of xbox2l2m, which are mostly sampling, and runs in which planning and writing count too."""
    single_top, double_box = (_solved(name, options, folder / name) for name in ("single_top_box", "double_box"))
    works = [(single_top, rank := options.rank or 2, all_integrals(single_top.family, rank, dots=0))]
    for rank in [options.rank] if options.rank else [30, 20]:
        works.append((double_box, rank, top_integrals(double_box.family, rank)))
    for reducer, rank, targets in works:
        yield _threads(f"{reducer.family.name} up to rank {rank}, exact", partial(_checked_run, reducer, targets))


def _checked_run(reducer: Reducer, targets: Sequence[Indices], jobs: int) -> Run:
    run = reducer.timed(targets, ["--jobs", jobs])
    if run.finished:
        reducer.check_result(targets)
    return run


def threads_points(options: Namespace, folder: Path) -> Rows:
    reducer, rank = _solved("pentabox", options, folder), options.rank or 4
    timed = partial(reducer.timed_points, top_integrals(reducer.family, rank), options.points, sample_prime(0))
    yield _threads(f"pentabox up to rank {rank}, {options.points:,} points modulo a 50-bit prime", timed)


def growth(options: Namespace, folder: Path) -> Rows:
    reducer = _solved("double_box", options, folder)
    for rank in range(2, (options.rank or 20) + 1):
        targets = top_integrals(reducer.family, rank)
        run = reducer.timed(targets)
        row: Row = {"rank": rank, "integrals": len(targets), "reduce": run}
        if run.finished:
            row["plan terms"] = reducer.plan_terms(targets)
            row["output (MB)"] = file_megabytes(reducer.result)
        yield "The double box up to each rank, exact", row
        if not run.finished:
            return


def _solved(name: str, options: Namespace, folder: Path) -> Reducer:
    folder.mkdir(exist_ok=True)
    return Reducer.solved(FAMILIES / f"{name}.yaml", folder, [], options.timeout)


def _spread(reducer: Reducer, rank: int) -> Indices:
    """The integral of the top sector that has the rank spread evenly over the ISPs, which come last."""
    lines = len(reducer.family.top_sectors[0].lines)
    isps = reducer.family.size - lines
    return (1,) * lines + tuple(-len(range(k, rank, isps)) for k in range(isps))


def _large(
    work: str, reducer: Reducer, targets: Sequence[Indices], exact: bool = True, jobs: Words = ()
) -> tuple[str, Row]:
    run = reducer.timed(targets, [*jobs, *([] if exact else point_options(Probe.random(reducer.family.symbols)))])
    row: Row = {"work": work, "integrals": len(targets), "solve": reducer.solving, "reduce": run}
    if run.finished:
        row["output (MB)"] = file_megabytes(reducer.result)
        if exact:
            row["checked modulo a prime"] = reducer.check_result(targets)
    return "Large reductions", row


def _threads(work: str, timed: Callable[[int], Run]) -> tuple[str, Row]:
    """One thread and two take turns, so that a slow spell of the machine does not fall on one of them alone."""
    turns = [(timed(1), timed(2)) for _ in range(THREAD_TURNS)]
    one, two = (best(*runs) for runs in zip(*turns, strict=True))
    return "Threads", {"work": work, "one thread": one, "two threads": two, "ratio": speedup(one, two)}


CASES: dict[str, Case] = {
    "double_box": double_box,
    "pentabox": pentabox,
    "double_pentagon": OnePoint("double_pentagon", 5),
    "double_pentagon10": OnePoint("double_pentagon", 10, only_highest=True),
    "tennis2": OnePoint("tennis_court_1mass", 2),
    "tennis5": OnePoint("tennis_court_1mass", 5),
    "pentagon_box_box": OnePoint("pentagon_box_box", 5),
    "vacuum": vacuum,
    "box2l": Published("box2l in s and t", FAMILIES / "massive_double_box.yaml", "mm", dots=2),
    "box2l_su": Published("box2l in s and u", OWN_FAMILIES / "massive_double_box_su.yaml", "mm", dots=2),
    "xbox2l2m": Published("xbox2l2m", FAMILIES / "single_top_box.yaml", "mt2", dots=0, takes_masters=True),
    "threads_exact": threads_exact,
    "threads_points": threads_points,
    "growth": growth,
}


def main() -> None:
    parser = parser_for("reach", __doc__, CASES)
    parser.add_argument("--rank", type=int, help="in place of each case's own")
    parser.add_argument("--points", type=int, default=60_000, metavar="N", help="for threads_points (%(default)s)")
    parser.add_argument("--preferred-masters", type=existing_file, metavar="FILE", help="a basis for xbox2l2m")
    parser.add_argument("--count-terms", action="store_true", help="plan once more, to count the terms")
    run_cases(parser, CASES)


if __name__ == "__main__":
    main()
