"""Exact coefficients from a program's values modulo primes. Each is confirmed modulo a fresh prime."""

from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from itertools import count
from math import prod
from random import Random

from gfreduce.algebra.coefficient import Coefficient, Product
from gfreduce.algebra.primes import chinese_remainder, small_fraction
from gfreduce.errors import CheckError, InputError
from gfreduce.kernel import _core
from gfreduce.planning.nodes import Nodes
from gfreduce.planning.planner import Terms
from gfreduce.planning.variables import Variables
from gfreduce.reconstruction.confirmation import Confirmation
from gfreduce.reconstruction.images import ImageSource
from gfreduce.reconstruction.numerators import Numerators
from gfreduce.reconstruction.outlines import Outlines, find_outlines
from gfreduce.reconstruction.processor import Machine, sample_prime
from gfreduce.reconstruction.settings import Settings
from gfreduce.reconstruction.spelling import Speller
from gfreduce.runtime.checkpoint import Checkpoint
from gfreduce.runtime.workers import workers

BATCH_TERMS = 12_000_000
"""The numerators' terms that are held in memory at once, unless a single target has more."""

_ATTEMPTS = 4


def reconstruct(
    nodes: Nodes, table: Sequence[Terms], weights: dict[int, int], variables: Variables, options: Settings
) -> Iterator[dict[int, Coefficient]]:
    """For each row of the table, in order and as soon as its batch is done, the coefficients that are not zero.

    `weights` gives each node's weight under `variables.scaling`.
    """
    machine = Machine.of(options.jobs)
    check = Confirmation(nodes, table, variables, machine)
    if variables.free and weights:
        parts = _functions(nodes, table, weights, variables, machine, check, options)
    else:
        parts = iter([(range(len(table)), _numbers(nodes, weights, variables, machine, check))])
    symbols = tuple(name for name in variables.symbols if name not in variables.at)
    for rows, texts in parts:
        for row in rows:
            yield {node: Coefficient((texts[node],), symbols) for _, node in table[row] if node in texts}


def _numbers(
    nodes: Nodes, weights: dict[int, int], variables: Variables, machine: Machine, check: Confirmation
) -> dict[int, Product]:
    """With no variable left, a coefficient is a fraction, times a power of the one that was set to one."""
    texts: dict[int, Product] = {}
    images: dict[int, list[int]] = {node: [] for node in weights}
    outputs, primes = list(weights), list[int]()
    program = _core.Program(nodes.graph, outputs)
    candidates = map(sample_prime, count())
    while images:
        for _, prime in zip(range(len(primes) // 2 + 2), candidates, strict=False):
            ((values, vanished),) = machine.sampler(program, prime).values([variables.point(prime, Random(0))])
            if vanished is None:
                primes.append(prime)
                for node, image in zip(outputs, values, strict=True):
                    images.get(node, []).append(image)
        for node in list(images):
            value = small_fraction(chinese_remainder(images[node], primes), prod(primes))
            if value is not None and check.confirms(node, weights[node], value.numerator, value.denominator):
                del images[node]
                if value:
                    texts[node] = Speller(variables, []).unit(value, weights[node])
    return texts


def _functions(
    nodes: Nodes,
    table: Sequence[Terms],
    weights: dict[int, int],
    variables: Variables,
    machine: Machine,
    check: Confirmation,
    options: Settings,
) -> Iterator[tuple[range, dict[int, Product]]]:
    options.progress.start("Finding the denominators")
    outlines = _outlines(nodes, table, variables, machine)
    if not all(check.confirms(node, 0, 0, 1) for node in weights.keys() - outlines.of_node.keys()):
        raise CheckError("a coefficient vanishes modulo one prime and not modulo another. Please report this.")
    numerators = Numerators(nodes, outlines, weights, variables, check)
    batches = list(_batches(table, outlines, options.max_terms))
    with workers(1, options.scheduler, options.progress) if options.scheduler else nullcontext() as cluster:
        checkpoint = Checkpoint(options.checkpoint, "numerators")
        source = ImageSource(machine, lambda p: variables.point(p, Random(0)), cluster, checkpoint, options.progress)
        for number, (rows, outputs) in enumerate(batches, 1):
            yield rows, numerators.texts(outputs, source, f"Reconstructing batch {number} of {len(batches)}")


def _outlines(nodes: Nodes, table: Sequence[Terms], variables: Variables, machine: Machine) -> Outlines:
    for attempt in range(_ATTEMPTS):
        try:
            return find_outlines(nodes, table, variables, machine, Random(attempt))
        except _core.UnluckyPoint as error:
            cause = error
    raise CheckError(f"the denominators could not be reconstructed: {cause}. Please report this.")


def _batches(table: Sequence[Terms], outlines: Outlines, max_terms: int) -> Iterator[tuple[range, list[int]]]:
    """Runs of targets, each with its distinct coefficients."""
    first, terms, outputs = 0, 0, dict[int, None]()
    for row, coefficients in enumerate(table):
        new = dict.fromkeys(node for _, node in coefficients if node in outlines.of_node and node not in outputs)
        size = sum(_core.Shape(*outlines.of_node[node].bounds).size for node in new)
        if size > max_terms:
            raise InputError(
                f"the exact coefficients of target {row + 1} may have {size:,} terms, and the limit is {max_terms:,}. "
                "Raise it with --max-terms, or give some symbols values with --at."
            )
        outputs |= new
        terms += size
        if terms >= BATCH_TERMS or row == len(table) - 1:
            yield range(first, row + 1), list(outputs)
            first, terms, outputs = row + 1, 0, {}
