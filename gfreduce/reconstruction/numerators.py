"""From the images of numerators modulo primes to confirmed coefficients."""

from fractions import Fraction
from math import prod

from gfreduce.algebra.coefficient import Product
from gfreduce.algebra.polynomials import value_modulo
from gfreduce.algebra.primes import chinese_remainder, small_fraction
from gfreduce.errors import CheckError
from gfreduce.kernel import _core
from gfreduce.planning.nodes import Nodes
from gfreduce.planning.variables import Variables
from gfreduce.reconstruction.confirmation import CHECK_PRIME, Confirmation
from gfreduce.reconstruction.images import Batch, ImageSource
from gfreduce.reconstruction.outlines import Outlines
from gfreduce.reconstruction.spelling import Speller

_MOST_REFUTATIONS = 4
"""Too few primes can pass for enough by chance, but not several times running."""


class Numerators:
    """Lifts numerators from their images, with as many primes as each needs."""

    def __init__(
        self, nodes: Nodes, outlines: Outlines, weights: dict[int, int], variables: Variables, check: Confirmation
    ) -> None:
        self._nodes, self._outlines, self._weights, self._check = nodes, outlines.of_node, weights, check
        self._free = variables.free
        self._speller = Speller(variables, outlines.factors)
        self._factor_values = [value_modulo(factor, check.point, CHECK_PRIME) for factor in outlines.factors]

    def texts(self, outputs: list[int], source: ImageSource, label: str) -> dict[int, Product]:
        texts: dict[int, Product] = {}
        lifts = {node: _core.Lift(_core.Shape(*self._outlines[node].bounds)) for node in outputs}
        primes: list[int] = []
        refuted, tried = dict.fromkeys(outputs, 0), 0
        program = _core.Program(self._nodes.graph, [self._outlines[node].numerator for node in outputs])
        while lifts:
            if len(lifts) < len(outputs):
                program = program.restricted([number for number, node in enumerate(outputs) if node in lifts])
                outputs = list(lifts)
            batch = Batch(program, [self._outlines[node].bounds for node in outputs], self._free)
            for prime, image in source.images(batch, tried, label):
                tried += 1
                if image:
                    primes.append(prime)
                    _core.add_images(list(lifts.values()), image)
            if not primes:
                continue
            again = dict.fromkeys(lifts, 0)
            for node, scale, numerator in self._lifted(lifts, primes, source.machine.threads):
                if text := self._confirmed(node, numerator, scale):
                    texts[node] = text
                    del lifts[node]
                else:
                    again[node] = refuted[node] + 1
            refuted = again
            if max(refuted.values()) >= _MOST_REFUTATIONS:
                raise CheckError("a reconstructed coefficient fails modulo a fresh prime. Please report this.")
        return texts

    def _lifted(
        self, lifts: dict[int, _core.Lift], primes: list[int], threads: int
    ) -> list[tuple[int, int, _core.Lifted]]:
        """The numerators for which the primes seem to be enough, each with the scale that makes it integer."""
        moduli, point = _core.Moduli(primes), [self._check.point[i] for i in self._free]
        scales = _scales(lifts, moduli, primes, threads)
        scaled = _scaled(lifts, scales, primes)
        numerators = _core.lift_results(scaled, moduli, self._speller.spelling, CHECK_PRIME, point, threads)
        return list(zip(scales, scales.values(), numerators, strict=True))

    def _confirmed(self, node: int, numerator: _core.Lifted, scale: int) -> Product | None:
        powers, weight = self._outlines[node].powers, self._weights[node]
        top, bottom = (
            prod(
                pow(self._factor_values[factor], sign * power, CHECK_PRIME)
                for factor, power in powers
                if sign * power > 0
            )
            for sign in (1, -1)
        )
        if not self._check.confirms(node, weight, numerator.value * top, scale * bottom):
            return None
        return self._speller.text(numerator, scale, powers, weight)


def _scales(lifts: dict[int, _core.Lift], moduli: _core.Moduli, primes: list[int], threads: int) -> dict[int, int]:
    """The least common denominator of each numerator's coefficients, unless the primes are too few to tell."""
    found, trying, modulus = {}, dict.fromkeys(lifts, 1), prod(primes)
    while trying:
        misfits = _core.lift_misfits(_scaled(lifts, trying, primes), moduli, threads)
        tried, trying = trying, {}
        for (node, scale), misfit in zip(tried.items(), misfits, strict=True):
            if misfit is None:
                found[node] = scale
                continue
            value = small_fraction(chinese_remainder(misfit, primes), modulus) or Fraction(0)
            if scale < scale * value.denominator <= modulus:
                trying[node] = scale * value.denominator
    return found


def _scaled(
    lifts: dict[int, _core.Lift], scales: dict[int, int], primes: list[int]
) -> list[tuple[_core.Lift, list[int]]]:
    return [(lifts[node], [scale % prime for prime in primes]) for node, scale in scales.items()]
