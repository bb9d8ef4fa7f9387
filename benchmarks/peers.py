"""gfreduce beside Ratracer and FIRE: on one thread, without symmetries, with one scale set to 1."""

from argparse import Namespace
from collections.abc import Callable
from dataclasses import dataclass
from math import inf
from pathlib import Path

from benchmarks.command import Case, Rows, existing_file, parser_for, run_cases
from benchmarks.contest import Contest, Trace
from benchmarks.equations import SEEDINGS, THREE_LOOP_SEEDINGS, Seeding
from benchmarks.measure import Run, Words
from benchmarks.product import FAMILIES, OWN_FAMILIES, Reducer
from benchmarks.record import Row, speedup
from benchmarks.tables import PRIME_63
from gfreduce.algebra.primes import sample_prime

SCAN = "Time against rank"
HIGHEST_RANK = 20


@dataclass(frozen=True)
class Problem:
    family: Path
    unit: str
    """The scale that is set to 1."""
    seedings: tuple[Seeding, ...] = SEEDINGS

    @property
    def solve_options(self) -> Words:
        return ["--no-symmetries", "--set", f"{self.unit}=1", "--jobs", 1]


@dataclass(frozen=True)
class Comparison:
    problem: Problem
    rank: int
    exact: bool = True
    points: bool = False

    def __call__(self, options: Namespace, folder: Path) -> Rows:
        reducer = Reducer.solved(self.problem.family, folder, self.problem.solve_options, options.timeout)
        contest = Contest(reducer, options.rank or self.rank, self.problem.seedings[: options.seedings])
        work: Row = {"family": reducer.family.name, "rank": contest.rank, "integrals": len(contest.targets)}
        trace = contest.trace(options.ratracer) if options.ratracer else None
        if self.exact:
            yield from self._exact(contest, trace, work, options)
        if self.points:
            yield "Each further point modulo a prime", work | _points(contest, trace)

    def _exact(self, contest: Contest, trace: Trace | None, work: Row, options: Namespace) -> Rows:
        own = contest.gfreduce()
        peers: dict[str, Run] = {}
        method: Row = {}
        if trace:
            peers["Ratracer"], scans = contest.ratracer(trace, options.scans_below)
            method = {"Ratracer's seeding": str(trace), "its scans": "yes" if scans else "no"}
        if options.fire:
            peers["FIRE"] = contest.fire(options.fire)
        yield "Exact, with the rules on disk", {**work, "gfreduce": own, **peers, **_ratios(peers, own), **method}
        total = contest.reducer.solving.then(own)
        row: Row = {"solve": contest.reducer.solving, "solve and reduce": total}
        yield "Exact, with solve counted", work | row | _ratios(peers, total)
        words: Words = ["--no-cache", "--at", f"{self.problem.unit}=1", "--jobs", 1]
        one_step = contest.reducer.timed(contest.targets, words, source=self.problem.family)
        yield (
            "Exact, in one step with symmetries and no cache",
            work | {"gfreduce": one_step} | _ratios(peers, one_step),
        )


def _ratios(peers: dict[str, Run], own: Run) -> Row:
    return {f"{name} / gfreduce": speedup(run, own) for name, run in peers.items()}


def _points(contest: Contest, trace: Trace | None) -> Row:
    own = {}
    for prime in PRIME_63, sample_prime(0):
        contest.reducer.check_points(contest.targets, prime)
        own[f"gfreduce, {prime.bit_length()} bits"] = contest.reducer.further_point(contest.targets, prime)
    row: Row = {f"{name} (ms)": 1000 * seconds for name, seconds in own.items()}
    if trace:
        row |= {"Ratracer's trace": trace.run, "its seeding": str(trace)}
        if trace.run.finished:
            peer = trace.ratracer.further_point()
            row["Ratracer, 63 bits (ms)"] = 1000 * peer
            row |= {f"Ratracer / {name}": peer / seconds for name, seconds in own.items()}
    return row


def scan(options: Namespace, folder: Path) -> Rows:
    """Each program goes on until it first passes the time limit."""
    reducer = Reducer.solved(DOUBLE_BOX.family, folder, DOUBLE_BOX.solve_options, options.timeout)
    programs: dict[str, Callable[[Contest], Run]] = {"gfreduce": Contest.gfreduce}
    if options.ratracer:
        programs["Ratracer"] = lambda contest: contest.ratracer(contest.trace(options.ratracer), options.scans_below)[0]
    if options.fire:
        programs["FIRE"] = lambda contest: contest.fire(options.fire)
    for rank in range(1, (options.rank or HIGHEST_RANK) + 1):
        contest = Contest(reducer, rank)
        runs = {name: program(contest) for name, program in programs.items()}
        yield SCAN, {"rank": rank, "integrals": len(contest.targets), **runs}
        programs = {name: program for name, program in programs.items() if runs[name].finished}
        if not programs:
            return


DOUBLE_BOX = Problem(OWN_FAMILIES / "double_box.yaml", "s")
NONPLANAR = Problem(OWN_FAMILIES / "nonplanar_double_box.yaml", "s")
TENNIS_COURT = Problem(FAMILIES / "tennis_court_1mass.yaml", "s", THREE_LOOP_SEEDINGS)
CASES: dict[str, Case] = {
    "planar3": Comparison(DOUBLE_BOX, 3),
    "planar5": Comparison(DOUBLE_BOX, 5, points=True),
    "planar8": Comparison(DOUBLE_BOX, 8),
    "nonplanar3": Comparison(NONPLANAR, 3),
    "nonplanar5": Comparison(NONPLANAR, 5),
    "pentabox4": Comparison(Problem(FAMILIES / "pentabox.yaml", "s12"), 4, exact=False, points=True),
    "ladder3": Comparison(Problem(FAMILIES / "ladder_box_3loop.yaml", "s", THREE_LOOP_SEEDINGS), 3, points=True),
    "tennis2": Comparison(TENNIS_COURT, 2, exact=False, points=True),
    "tennis3": Comparison(TENNIS_COURT, 3, exact=False, points=True),
    "scan": scan,
}


def main() -> None:
    parser = parser_for("peers", __doc__, CASES, timeout=300)
    parser.add_argument("--ratracer", type=existing_file, metavar="PATH", help="Ratracer's binary")
    parser.add_argument("--fire", type=existing_file, metavar="PATH", help="FIRE's binary")
    parser.add_argument("--rank", type=int, help=f"in place of each case's own; the scan's highest ({HIGHEST_RANK})")
    parser.add_argument(
        "--scans-below",
        type=float,
        default=inf,
        metavar="SECONDS",
        help="try Ratracer's factor and shift scans only where its plain reconstruction takes less than this",
    )
    parser.add_argument("--seedings", type=int, metavar="N", help="give Ratracer only its N smallest seedings to try")
    run_cases(parser, CASES, ("ratracer", "fire"))


if __name__ == "__main__":
    main()
