"""Random families, each with a copy that is written differently and must have as many masters.

The full verification takes in their dimension shifts. The limits at special values of their scales are compared with
what the exact coefficients give there.

    python -m tests.support.random_families 0 200 --kind dependent --time-limit 120 --failures failed

solves and verifies those of the seeds 0 to 199, prints a line for each, and saves the ones that fail.
"""

import multiprocessing
import sys
import time
from pathlib import Path
from random import Random

import click

from gfreduce import SingularPointError
from gfreduce.family.reader.file import read_families
from gfreduce.solve.driver import solve_families
from gfreduce.solve.options import SolveOptions
from gfreduce.verification.checks import verify
from tests.support import random_graphs
from tests.support.reductions import Notices, evaluated, functions, generic_point, numbers, random_integrals

CHANGES = {
    "dependent": random_graphs.with_dependent_lines,
    "gram": random_graphs.with_vanishing_gram,
    "offsets": random_graphs.with_offsets,
    "prescriptions": random_graphs.with_prescriptions,
}
KINDS = ("plain", *CHANGES, "several", "mixed")
"""In `several` the copy is a file of three families. `mixed` has each of the other features by the toss of a coin."""


def family_texts(seed, kind="plain"):
    """A family file, and one for the same graph with other names, routing, signs, order of lines and ISPs."""
    random = Random(seed)
    graph = random_graphs.random_graph(random)
    features = [each for each in KINDS if random.random() < 0.5] if kind == "mixed" else [kind]
    for feature in filter(CHANGES.__contains__, features):
        graph = CHANGES[feature](graph, random)
    family = random_graphs.spelled(graph, f"random{seed}", "l", "p", random)
    return family, random_graphs.spelled(graph, f"copy{seed}", "k", "q", random, 3 if "several" in features else 1)


def master_count(text, expanded=True):
    """The number of masters of a family. Expanded rules get all checks; derivations get maps and the quick ones."""
    options = SolveOptions(jobs=1) if expanded else SolveOptions(jobs=1, expansion_budget=0, maps=True)
    rules = solve_families(read_families(text, "random.yaml"), options)
    if expanded or rules.problems:
        verify(rules)
        check_special_values(rules)
    return len(rules.basis)


def check_special_values(rules):
    """Each scale is set to 0 and to the value of the next. Returns how often a notice says that limits were taken."""
    family, notices = rules.family, Notices()
    if not family.sectors:
        return 0
    integrals, generic = random_integrals(family, Random(0), 2, 2), generic_point(family)
    for name, other in zip(family.invariants, family.invariants[1:] + family.invariants[:1], strict=True):
        general = functions(rules, integrals, at={symbol: generic[symbol] for symbol in generic if symbol != name})
        for value in 0, generic[other]:
            point = generic | {name: value}
            try:
                found = numbers(rules, integrals, point, progress=notices)
            except SingularPointError:
                found = None
            try:
                expected = evaluated(general, point)
            except ZeroDivisionError:
                expected = None
            if found != expected:
                raise AssertionError(f"{integrals} at {point} are {found}, but their limits are {expected}")
    return sum("are limits" in text for text in notices.texts)


def outcome(seed, time_limit, kind="plain"):
    """Whether the family of a seed and its copy pass, each in its own process and time, and what happened."""
    counts = []
    for which, text in zip(["family", "copy"], family_texts(seed, kind), strict=True):
        ours, theirs = multiprocessing.Pipe()
        process = multiprocessing.Process(target=send_master_count, args=(text, which == "family", theirs), daemon=True)
        process.start()
        theirs.close()
        try:
            answer = ours.recv() if ours.poll(time_limit) else f"not done in {time_limit:g} s"
        except EOFError:
            answer = "the process died"
        process.kill()
        process.join()
        if isinstance(answer, str):
            return False, f"{which}: {answer}"
        counts.append(answer)
    return counts[0] == counts[1], f"masters: {counts[0]}, and {counts[1]} in the copy"


def send_master_count(text, expanded, pipe):
    try:
        pipe.send(master_count(text, expanded))
    except Exception as error:
        pipe.send(f"{type(error).__name__}: {' '.join(str(error).split())}")


@click.command(help=__doc__)
@click.argument("start", type=int)
@click.argument("stop", type=int)
@click.option("--kind", type=click.Choice(KINDS), default="plain", show_default=True)
@click.option("--time-limit", default=300.0, show_default=True, help="Seconds for solving and verifying one family.")
@click.option("--failures", type=click.Path(file_okay=False, path_type=Path), help="A folder for families that fail.")
@click.option("--max-lines", default=32, help="Skip the families with more lines, which take minutes each.")
def main(start, stop, kind, time_limit, failures, max_lines):
    failed = 0
    for seed in range(start, stop):
        graph, began = random_graphs.random_graph(Random(seed)), time.monotonic()
        if len(graph.lines) > max_lines:
            continue
        passed, what = outcome(seed, time_limit, kind)
        shape = f"loops {graph.loops}, legs {graph.legs}, lines {len(graph.lines)}, scales {len(graph.scales)}"
        click.echo(f"{seed:4} {'ok  ' if passed else 'FAIL'} {time.monotonic() - began:6.1f} s  {shape}; {what}")
        failed += not passed
        if failures and not passed:
            failures.mkdir(parents=True, exist_ok=True)
            for name, text in zip([f"random{seed}", f"copy{seed}"], family_texts(seed, kind), strict=True):
                (failures / f"{kind}-{name}.yaml").write_text(f"# {what}\n{text}")
    sys.exit(1 if failed else 0)


if __name__ == "__main__":
    main()
