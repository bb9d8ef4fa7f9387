"""Exact results: amplitudes, series and many scales, beside Ratracer, and the probes beside FireFly's."""

import json
import re
from argparse import Namespace
from collections.abc import Callable
from dataclasses import astuple, replace
from functools import partial
from math import prod
from pathlib import Path
from typing import Any

from benchmarks.command import Case, Rows, existing_file, parser_for, run_cases
from benchmarks.equations import by_shift
from benchmarks.functions import nodes_for, reconstructed
from benchmarks.measure import METHOD, BenchmarkError, Run, Words, best_of, measure, output_of
from benchmarks.product import FAMILIES, Reducer
from benchmarks.record import Row, file_megabytes, speedup
from benchmarks.series_peer import ratracer_series
from benchmarks.tables import indices_of
from benchmarks.targets import top_integrals
from gfreduce.algebra.polynomials import RationalFunction, polynomial_ring, polynomial_text
from gfreduce.lattice.sector import Indices, comma_separated
from gfreduce.planning.variables import Variables
from gfreduce.reconstruction.settings import Settings

PROBLEMS = "box1l", "diamond2l", "diamond3l", "box2l", "tth2l_b16", "tth2l_b25", "xbox2l2m"

_ONE_THREAD = "--jobs", 1


def cancelling_amplitude(options: Namespace, folder: Path) -> Rows:
    """One master plus two IBP identities of rank 5, each with a colour factor."""
    reducer = Reducer.solved(FAMILIES / "pentabox.yaml", folder, [], options.timeout)
    family, master = reducer.family, (1,) * 8 + (0,) * 3
    terms = [f"x*s12/(d-4)*{family.name}[{comma_separated(master)}]"]
    for number, seed in enumerate([(1,) * 8 + (-2, -2, -1), (1,) * 8 + (0, -1, -4)]):
        for shift, pairs in by_shift(family.seed_equations[number + 1]).items():
            prefactor = sum((c * (1 if j is None else seed[j]) for j, c in pairs), family.ring.constant(0))
            integral = comma_separated([a + b for a, b in zip(seed, shift, strict=True)])
            if not prefactor.is_zero():
                terms.append(f"c{number}*({polynomial_text(prefactor)})*{family.name}[{integral}]")
    (folder / "amplitude.m").write_text("\n+ ".join(terms))
    words: Words = [
        "gfreduce",
        "reduce",
        reducer.path,
        "--expression",
        "amplitude.m",
        "-q",
        "-o",
        "result",
        *_ONE_THREAD,
    ]
    run = best_of(lambda: measure(words, folder, options.timeout))
    if run.finished and len(re.findall(r"\[", (folder / "result").read_text())) != 1:
        raise BenchmarkError("The identities do not cancel.")
    yield "Exact results", {"work": "cancelling amplitude", "reduce": run}


def _problem(name: str, options: Namespace, folder: Path) -> tuple[Reducer, list[Indices], list[Indices]]:
    """Its rules, its targets and its own masters, if it names any."""
    if options.problems is None:
        raise BenchmarkError("Give --problems, the folder that generate.py of magv/ibp-benchmark writes.")
    source = options.problems.resolve() / f"{name}.kira"
    targets, masters = (
        [indices_of(text) for text in re.findall(r"\[(.*?)\]", (source / file).read_text())]
        for file in ("integrals", "preferred-masters")
    )
    basis = ["--preferred-masters", source / "preferred-masters"] if masters else []
    reducer = Reducer.solved(source, folder, _ONE_THREAD, options.timeout)
    return replace(reducer, options=[*basis]), targets, masters


def _timed(work: str, reducer: Reducer, targets: list[Indices], *words: str | int) -> Row:
    run = reducer.timed(targets, words)
    row: Row = {"work": work, "solve": reducer.solving, "reduce": run}
    if run.finished:
        row["result, MB"] = file_megabytes(reducer.result)
        row["targets checked"] = reducer.check_result(targets)
    return row


def published(name: str, options: Namespace, folder: Path) -> Rows:
    reducer, targets, _ = _problem(name, options, folder)
    yield "Exact results", _timed(name, reducer, targets, *_ONE_THREAD)


def series(name: str, options: Namespace, folder: Path) -> Rows:
    reducer, targets, masters = _problem(name, options, folder)
    run = reducer.timed(targets, ["--series", 0, *_ONE_THREAD])
    row: Row = {"problem": name, "solve": reducer.solving, "reduce": run}
    if run.finished:
        row["result, MB"] = file_megabytes(reducer.result)
        row["targets checked"] = reducer.check_series(targets, 0)
    if options.ratracer:
        unit = re.findall(
            r'replace_by_one: "(\w+)"', (options.problems / f"{name}.kira/config/kinematics.yaml").read_text()
        )
        steps = partial(ratracer_series, options.ratracer, folder, reducer.family, targets, masters, unit[0])
        peer = _kept(f"{name}-ratracer-series.run", partial(steps, options.timeout))
        row |= {"Ratracer": peer, "times faster": speedup(peer, reducer.solving.then(run))}
    yield "Through eps^0", row


def _kept(name: str, attempt: Callable[[], Run]) -> Run:
    """A peer's run is kept with the rules, since it does not change with gfreduce."""
    if METHOD.kept_rules is None:
        return attempt()
    if not (path := METHOD.kept_rules / name).exists():
        path.write_text(json.dumps(astuple(attempt())))
    return Run(*json.loads(path.read_text()))


def pentabox(options: Namespace, folder: Path) -> Rows:
    reducer = Reducer.solved(FAMILIES / "pentabox.yaml", folder, _ONE_THREAD, options.timeout)
    targets = top_integrals(reducer.family, 3)
    yield "Exact results", _timed("pentabox up to rank 3", reducer, targets, *_ONE_THREAD)
    output_of(["gfreduce", "masters", reducer.path, "--improve", "-q", "-o", "basis"], folder)
    improved = replace(reducer, options=["--preferred-masters", folder / "basis"])
    yield "Exact results", _timed("the same, improved basis", improved, targets, *_ONE_THREAD)
    for symbols in options.apart or ["s12,s23"]:
        work = f"the same, improved basis, --apart {symbols}"
        yield "Exact results", _timed(work, improved, targets, "--apart", symbols, *_ONE_THREAD)


def pentabox_rank_4(options: Namespace, folder: Path) -> Rows:
    reducer = Reducer.solved(FAMILIES / "pentabox.yaml", folder, [], options.timeout)
    targets = top_integrals(reducer.family, 4)
    yield "Exact results", _timed("pentabox up to rank 4, two threads", reducer, targets, "--jobs", 2)


_Function = Callable[..., tuple[Any, Any]]
"""From the symbols to a numerator and a denominator."""

# The test functions of Klappert, Klein and Lange (arXiv:2004.01463), as FireFly's benchmark numbers them.
_FUNCTIONS: dict[str, tuple[int, _Function]] = {
    "f1": (20, lambda *x: (sum(v**20 for v in x), sum(v**20 for v in x[:10]) - sum(v**20 for v in x[10:]))),
    "f2": (5, lambda *x: (x[0] ** 100 + x[1] ** 200 + x[2] ** 300, prod(x) + prod(x) ** 4)),
    "f3": (5, lambda *x: ((1 + sum(x)) ** 17 - 1, x[3] - x[1] + prod(x) ** 10)),
    "f4": (5, lambda *x: ((1 + sum(x)) ** 20 - 1, x[3] - x[1] + prod(x) ** 10)),
}


def function(name: str, options: Namespace, folder: Path) -> Rows:
    """Both counts include every stage and every prime. FireFly runs inside Ratracer, with its shift scan."""
    count, formula = _FUNCTIONS[name]
    symbols = tuple(f"x{k + 1}" for k in range(count))
    top, bottom = formula(*polynomial_ring(symbols).gens())
    nodes = nodes_for(symbols)
    node = nodes.product(nodes.polynomial(top), nodes.power(nodes.polynomial(bottom), -1))
    found = reconstructed(nodes, [node], Variables(symbols, {}, (1,) * count), Settings(max_terms=10**8, jobs=1))
    if [each and each.to_rational() for each in found.coefficients] != [RationalFunction.of(top, bottom)]:
        raise BenchmarkError(f"{name} does not come back.")
    row: Row = {"function": name, "terms": len(top) + len(bottom), "probes": found.probes}
    if options.ratracer and options.firefly_functions:
        source = options.firefly_functions.resolve() / f"{name}.m"
        (folder / "function").write_text(source.read_text().strip().removesuffix(";"))
        steps = "trace-expression function optimize finalize reconstruct --inmem --shift-scan --threads=1 --to=result"
        counts = re.findall(r"\| (\d+) probes in total", output_of([options.ratracer, *steps.split()], folder))
        if not counts:
            raise BenchmarkError("FireFly printed no count of its probes.")
        row["FireFly's probes"] = int(counts[-1])
    yield "Probes", row


CASES: dict[str, Case] = {
    "amplitude": cancelling_amplitude,
    **{name: partial(published, name) for name in ("tth2l_b16", "tth2l_b25")},
    **{f"{name}_series": partial(series, name) for name in PROBLEMS},
    "pentabox": pentabox,
    "pentabox_rank_4": pentabox_rank_4,
    **{name: partial(function, name) for name in _FUNCTIONS},
}


def main() -> None:
    parser = parser_for("exact", __doc__, CASES, timeout=600)
    parser.add_argument("--problems", type=Path, metavar="DIR", help="as generate.py of magv/ibp-benchmark writes it")
    parser.add_argument("--ratracer", type=existing_file, metavar="BINARY")
    parser.add_argument("--firefly-functions", type=Path, metavar="DIR", help="FireFly's folder benchmarks")
    parser.add_argument("--apart", action="append", metavar="SYMBOLS", help="for the pentabox; repeatable (s12,s23)")
    run_cases(parser, CASES, peers=("ratracer",))


if __name__ == "__main__":
    main()
