"""Random one- and two-loop families, each with a copy that is written differently and must have as many masters.

    python tests/random_families.py 0 200 --time-limit 120 --failures failed

solves and verifies those of the seeds 0 to 199, prints a line for each, and saves the ones that fail.
"""

import multiprocessing
import sys
import time
from dataclasses import dataclass
from itertools import combinations_with_replacement
from pathlib import Path
from random import Random

import click
from flint import fmpz_mat

from gfreduce.family.reader.file import read_family
from gfreduce.solve.driver import solve_family
from gfreduce.solve.options import SolveOptions
from gfreduce.verification.checks import verify

MAX_SCALES = 4


@dataclass(frozen=True)
class Graph:
    """A momentum is a vector over the loop momenta and then all legs, which flow in and sum to zero."""

    loops: int
    legs: int
    lines: tuple
    """Pairs of a momentum and the text of a squared mass."""
    squares: tuple
    """Pairs of some legs and the text of the square of their sum."""

    @property
    def scales(self):
        return sorted({text.removesuffix("^2") for _, text in self.lines + self.squares} - {"0"})


def family_texts(seed):
    """A family file, and one for the same graph with other names, routing, signs, order of lines and ISPs."""
    random = Random(seed)
    graph = random_graph(random)
    return spelled(graph, f"random{seed}", "l", "p", random), spelled(graph, f"copy{seed}", "k", "q", random)


def random_graph(random):
    loops, legs = random.choice([1, 2, 2, 2]), random.choice([0, 2, 2, 3, 3, 3, 4, 4])
    chains = 1 if loops == 1 else random.choice([2, 3, 3, 3, 3, 3])
    while True:
        masses = ["m1^2", "m2^2", "m3^2"][: random.choice([0, 1, 1, 1, 2, 2, 3])]
        lines = tuple(
            (momentum, random.choice(masses) if masses and random.random() < 0.5 else "0")
            for chain in random_chain_momenta(loops, legs, chains, random)
            for momentum in chain
        )
        graph = Graph(loops, legs, lines, random_squares(legs, masses, random))
        momenta = [without_leg(momentum, loops, legs - 1) for momentum, _ in lines]
        if independent([(q, q) for q in momenta], loops) and 1 <= len(graph.scales) <= MAX_SCALES:
            return graph


def random_chain_momenta(loops, legs, chains, random):
    """A ring, a figure of eight or three chains between two vertices, with the legs put on at random."""
    units = unit_vectors(loops + legs)
    vertices = [[] for _ in range(chains)]
    first_junction = []
    for leg in random.sample(units[loops:], legs):
        chain, place = random.choice(vertices), random.random()
        if place < 0.1:
            first_junction.append(leg)
        elif place < 0.2 and chain:
            random.choice(chain).append(leg)
        elif place < 0.85:
            chain.append([leg])
    starts = units[:loops]
    if chains == 3:
        starts.append(combined([(-1, units[0]), (-1, units[1]), *((1, leg) for leg in first_junction)]))
    return [
        [combined([(1, start), *((1, leg) for vertex in chain[:n] for leg in vertex)]) for n in range(len(chain) + 1)]
        for start, chain in zip(starts, vertices, strict=True)
    ]


def random_squares(legs, masses, random):
    def shell():
        return random.choice(["0", "0", "0", "0", "u", "v", *masses, *masses])

    if legs == 2:
        return (((0,), random.choice(["s", "s", "s", "s", *masses, *masses, "0"])),)
    if legs == 3:
        return ((0,), shell()), ((1,), shell()), ((2,), "s")
    if legs == 4:
        return *(((leg,), shell()) for leg in range(4)), ((0, 1), "s"), ((1, 2), "t")
    return ()


def spelled(graph, name, loop_letter, leg_letter, random):
    loops, legs = graph.loops, graph.legs
    loop_names = [f"{loop_letter}{i + 1}" for i in range(loops)]
    leg_names = [f"{leg_letter}{i + 1}" for i in random.sample(range(legs), legs)]
    names, dependent = loop_names + leg_names, random.randrange(legs) if legs else -1
    routing = random_routing(loops, legs, random)
    lines = [
        (without_leg(combined(zip(momentum, routing, strict=True)), loops, dependent), mass)
        for momentum, mass in random.sample(graph.lines, len(graph.lines))
    ]
    isps = random_isps([momentum for momentum, _ in lines], loops, dependent, random)
    text = [
        f"name: {name}",
        f"loop_momenta: [{', '.join(loop_names)}]",
        f"external_momenta: [{', '.join(sorted(leg_names))}]",
        "kinematics:",
        f"  invariants: [{', '.join(graph.scales)}]",
    ]
    if legs:
        others = [-(leg != dependent) for leg in range(legs)]
        text.append(f"  momentum_conservation: {{{leg_names[dependent]}: {sum_text(others, leg_names)}}}")
        text.append("  scalar_products:")
        text += [f"    ({' + '.join(leg_names[leg] for leg in some)})^2: {value}" for some, value in graph.squares]
    text.append("propagators:")
    for momentum, mass in lines:
        square = product_text(momentum, momentum, names)
        forms = [square, f"-{square}"] if mass == "0" else [f"{square} - {mass}", f"{mass} - {square}"]
        text.append(f"  - {forms[random.random() < 0.25]}")
    if isps:
        text += ["isps:", *(f"  - {product_text(p, q, names)}" for p, q in isps)]
    return "\n".join(text) + "\n"


def random_routing(loops, legs, random):
    """The images of the loop momenta and the legs under a change of variables with unit Jacobian."""
    images = unit_vectors(loops + legs)
    for loop in random.sample(range(loops), loops):
        others = [image for i, image in enumerate(images) if i != loop and random.random() < 0.25]
        images[loop] = combined((random.choice([1, -1]), image) for image in [images[loop], *others])
    images[:loops] = random.sample(images[:loops], loops)
    return images


def random_isps(momenta, loops, dependent, random):
    """Squares, plain products or both, as pairs of momenta. Some lists are left for gfreduce to complete."""
    units = [unit for i, unit in enumerate(unit_vectors(len(momenta[0]))) if i < loops or i != loops + dependent]
    plain = [(p, q) for p, q in combinations_with_replacement(units, 2) if p in units[:loops]]
    sums = [p if p == q else combined([(1, p), (random.choice([1, -1]), q)]) for p, q in plain]
    squares = [(q, q) for q in sums]
    candidates = random.choice([squares, squares, plain, squares + plain])
    isps = []
    for candidate in random.sample(candidates, len(candidates)):
        if independent([*((q, q) for q in momenta), *isps, candidate], loops):
            isps.append(candidate)
    return isps[: random.randint(0, len(isps))] if random.random() < 0.2 else isps


def independent(products, loops):
    """Whether the products p·q are linearly independent in the scalar products that hold a loop momentum."""
    rows = [[p[a] * q[b] + p[b] * q[a] for a in range(loops) for b in range(a, len(p))] for p, q in products]
    return fmpz_mat(rows).rank() == len(rows)


def unit_vectors(size):
    return [tuple(int(i == j) for j in range(size)) for i in range(size)]


def combined(terms):
    return tuple(map(sum, zip(*([factor * entry for entry in vector] for factor, vector in terms), strict=True)))


def without_leg(momentum, loops, leg):
    return (*momentum[:loops], *(entry - momentum[loops + leg] for entry in momentum[loops:]))


def sum_text(vector, names):
    terms = [{1: "", -1: "-"}.get(n, f"{n}*") + name for n, name in zip(vector, names, strict=True) if n]
    return " + ".join(terms).replace("+ -", "- ")


def product_text(p, q, names):
    return f"({sum_text(p, names)})^2" if p == q else f"{sum_text(p, names)}*{sum_text(q, names)}"


def master_count(text, expanded=True):
    """The number of masters of a family. Expanded rules get the full verification, and derivations the quick one."""
    options = SolveOptions(jobs=1) if expanded else SolveOptions(jobs=1, expansion_budget=0)
    rules = solve_family(read_family(text, "random.yaml"), options)
    if expanded or rules.problems:
        verify(rules)
    return len(rules.masters)


def outcome(seed, time_limit):
    """Whether the family of a seed and its copy pass, each in its own process and time, and what happened."""
    counts = []
    for which, text in zip(["family", "copy"], family_texts(seed), strict=True):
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
@click.option("--time-limit", default=300.0, show_default=True, help="Seconds for solving and verifying one family.")
@click.option("--failures", type=click.Path(file_okay=False, path_type=Path), help="A folder for families that fail.")
@click.option("--max-lines", default=32, help="Skip the families with more lines, which take minutes each.")
def main(start, stop, time_limit, failures, max_lines):
    failed = 0
    for seed in range(start, stop):
        graph, began = random_graph(Random(seed)), time.monotonic()
        if len(graph.lines) > max_lines:
            continue
        passed, what = outcome(seed, time_limit)
        shape = f"loops {graph.loops}, legs {graph.legs}, lines {len(graph.lines)}, scales {len(graph.scales)}"
        click.echo(f"{seed:4} {'ok  ' if passed else 'FAIL'} {time.monotonic() - began:6.1f} s  {shape}; {what}")
        failed += not passed
        if failures and not passed:
            failures.mkdir(parents=True, exist_ok=True)
            for name, text in zip([f"random{seed}", f"copy{seed}"], family_texts(seed), strict=True):
                (failures / f"{name}.yaml").write_text(f"# {what}\n{text}")
    sys.exit(1 if failed else 0)


if __name__ == "__main__":
    main()
