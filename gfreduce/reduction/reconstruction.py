"""Exact coefficients from a program's values modulo primes. Each is confirmed modulo a fresh prime."""

from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from dataclasses import replace
from fractions import Fraction
from itertools import count
from math import prod
from random import Random

from gfreduce.algebra.polynomials import value_modulo
from gfreduce.algebra.primes import chinese_remainder, random_prime, small_fraction
from gfreduce.algebra.sector import Indices
from gfreduce.errors import CheckError
from gfreduce.kernel import _core
from gfreduce.reduction.coefficient import Coefficient, product_text
from gfreduce.reduction.images import Batch, ImageSource
from gfreduce.reduction.machine import Machine, sample_prime
from gfreduce.reduction.nodes import Nodes
from gfreduce.reduction.outlines import Outlines, find_outlines
from gfreduce.reduction.planner import Terms
from gfreduce.reduction.request import ReduceOptions, Reduction
from gfreduce.reduction.spelling import Speller
from gfreduce.reduction.variables import Variables
from gfreduce.runtime.checkpoint import Checkpoint
from gfreduce.runtime.workers import workers

BATCH_TERMS = 12_000_000
"""The numerators' terms that are held in memory at once, unless a single target has more."""

_ATTEMPTS = 4
_CHECK_PRIME = random_prime("confirmation", 61)


def reconstruct(
    nodes: Nodes, integrals: Sequence[Indices], table: Sequence[Terms], variables: Variables, options: ReduceOptions
) -> Iterator[Reduction]:
    """The exact reductions, in order, each as soon as its batch is done."""
    machine = Machine.of(options.jobs)
    check = _Check(nodes, table, variables, machine)
    weights = {
        node: variables.scaling.weight(integral, master) if variables.scaling else 0
        for integral, terms in zip(integrals, table, strict=True)
        for master, node in terms
    }
    if variables.free and weights:
        parts = _functions(nodes, table, weights, variables, machine, check, options)
    else:
        parts = iter([(range(len(table)), _numbers(nodes, weights, variables, machine, check))])
    symbols = tuple(name for name in variables.symbols if name not in variables.at)
    for rows, texts in parts:
        for row in rows:
            terms = ((master, Coefficient(texts[node], symbols)) for master, node in table[row] if node in texts)
            yield Reduction(integrals[row], tuple(terms))


class _Check:
    """The coefficients at one point modulo a fresh prime, by the portable path and with no variable set to one."""

    def __init__(self, nodes: Nodes, table: Sequence[Terms], variables: Variables, machine: Machine) -> None:
        random = Random("confirmation")
        self.point, self._ratio = variables.point(_CHECK_PRIME, random), random.randrange(2, _CHECK_PRIME)
        weights = variables.scaling.weights if variables.scaling else (0,) * len(self.point)
        scaled = [self.scaled(value, weight) for value, weight in zip(self.point, weights, strict=True)]
        outputs = list(dict.fromkeys(node for terms in table for _, node in terms))
        sampler = replace(machine, path="portable").sampler(_core.Program(nodes.graph, outputs), _CHECK_PRIME)
        ((values, _),) = sampler.values([scaled])
        self._values = dict(zip(outputs, values, strict=True))

    def scaled(self, value: int, weight: int) -> int:
        return value * pow(self._ratio, weight, _CHECK_PRIME) % _CHECK_PRIME

    def confirms(self, node: int, weight: int, numerator: int, denominator: int) -> bool:
        """Whether the node is numerator / denominator at `point`, and scales with the weight."""
        return self.scaled(numerator, weight) == self._values[node] * denominator % _CHECK_PRIME


def _numbers(
    nodes: Nodes, weights: dict[int, int], variables: Variables, machine: Machine, check: _Check
) -> dict[int, str]:
    """With no variable left, a coefficient is a fraction, times a power of the one that was set to one."""
    texts: dict[int, str] = {}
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
                    texts[node] = product_text(value, variables.unit_power(weights[node]))
    return texts


def _functions(
    nodes: Nodes,
    table: Sequence[Terms],
    weights: dict[int, int],
    variables: Variables,
    machine: Machine,
    check: _Check,
    options: ReduceOptions,
) -> Iterator[tuple[range, dict[int, str]]]:
    options.progress.start("Finding the denominators")
    outlines = _outlines(nodes, table, variables, machine)
    if not all(check.confirms(node, 0, 0, 1) for node in weights.keys() - outlines.of_node.keys()):
        raise CheckError("a coefficient vanishes modulo one prime and not modulo another. Please report this.")
    numerators = _Numerators(nodes, outlines, weights, variables, check)
    batches = list(_batches(table, outlines))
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


def _batches(table: Sequence[Terms], outlines: Outlines) -> Iterator[tuple[range, list[int]]]:
    """Runs of targets, each with its distinct coefficients."""
    first, terms, outputs = 0, 0, dict[int, None]()
    for row, coefficients in enumerate(table):
        for _, node in coefficients:
            if node in outlines.of_node and node not in outputs:
                outputs[node] = None
                terms += _core.Shape(*outlines.of_node[node].bounds).size
        if terms >= BATCH_TERMS or row == len(table) - 1:
            yield range(first, row + 1), list(outputs)
            first, terms, outputs = row + 1, 0, {}


class _Numerators:
    """Lifts numerators from their images, with as many primes as each needs."""

    def __init__(
        self, nodes: Nodes, outlines: Outlines, weights: dict[int, int], variables: Variables, check: _Check
    ) -> None:
        self._nodes, self._outlines, self._weights, self._check = nodes, outlines.of_node, weights, check
        self._free = variables.free
        self._speller = Speller(variables, outlines.factors)
        self._factor_values = [value_modulo(factor, check.point, _CHECK_PRIME) for factor in outlines.factors]

    def texts(self, outputs: list[int], source: ImageSource, label: str) -> dict[int, str]:
        texts: dict[int, str] = {}
        lifts = {node: _core.Lift(_core.Shape(*self._outlines[node].bounds)) for node in outputs}
        primes: list[int] = []
        refuted = dict.fromkeys(outputs, 0)
        while lifts:
            outlines = [self._outlines[node] for node in lifts]
            program = _core.Program(self._nodes.graph, [outline.numerator for outline in outlines])
            batch = Batch(program, [outline.bounds for outline in outlines], self._free)
            for prime, image in source.images(batch, len(primes), label):
                primes.append(prime)
                _core.add_images(list(lifts.values()), image)
                del image
                moduli = _core.Moduli(primes)
                for node, lift in lifts.items():
                    if node not in texts and (scale := _scale(lift, moduli, primes)):
                        if text := self._confirmed(node, lift, scale, moduli, primes):
                            texts[node] = text
                        else:
                            refuted[node] += 1
                if max(refuted.values()) >= _ATTEMPTS:
                    raise CheckError("a reconstructed coefficient fails modulo a fresh prime. Please report this.")
                if not source.cluster or len(texts) == len(outputs):
                    break
            lifts = {node: lift for node, lift in lifts.items() if node not in texts}
        return texts

    def _confirmed(
        self, node: int, lift: _core.Lift, scale: int, moduli: _core.Moduli, primes: list[int]
    ) -> str | None:
        point = [self._check.point[i] for i in self._free]
        numerator = lift.result(moduli, [scale % p for p in primes], self._speller.spelling, _CHECK_PRIME, point)
        powers, weight = self._outlines[node].powers, self._weights[node]
        sides = [numerator.value, scale]
        for factor, power in powers:
            sides[power < 0] = (
                sides[power < 0] * pow(self._factor_values[factor], abs(power), _CHECK_PRIME) % _CHECK_PRIME
            )
        if not self._check.confirms(node, weight, *sides):
            return None
        return self._speller.text(numerator, scale, powers, weight)


def _scale(lift: _core.Lift, moduli: _core.Moduli, primes: list[int]) -> int | None:
    """The least common denominator of a numerator's coefficients, or None if the primes are too few to tell."""
    scale, modulus = 1, prod(primes)
    while (misfit := lift.misfit(moduli, [scale % prime for prime in primes])) is not None:
        value = small_fraction(chinese_remainder(misfit, primes), modulus) or Fraction(0)
        scale *= value.denominator
        if value.denominator == 1 or scale > modulus:
            return None
    return scale
