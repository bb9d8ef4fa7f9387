"""The check that every exact coefficient must pass."""

from random import Random

from gfreduce.algebra.primes import random_prime
from gfreduce.kernel.evaluation import Evaluator, Processor, Program, Series, UnluckyPoint
from gfreduce.kernel.interpolation import Confirmation
from gfreduce.planning.variables import Variables


def confirmation(
    program: Program, variables: Variables, attempt: int, expansion: tuple[Program, int, Series] | None
) -> Confirmation:
    """The outputs at a fresh point modulo a fresh prime, by the portable path, and again with the scale restored.

    If they are the terms of an `expansion` of another program through some order, they must also be what that program
    gives on truncated series there.
    """
    prime, random = random_prime(f"confirmation {attempt}", 61), Random(f"confirmation {attempt}")
    point, ratio = variables.point(prime, random), random.randrange(2, prime)
    grades = variables.scaling.grades if variables.scaling else (0,) * len(point)
    scaled = [value * pow(ratio, grade, prime) % prime for value, grade in zip(point, grades, strict=True)]
    plain, restored = Evaluator(program, prime, Processor(1, "portable")).each([point, scaled])
    if plain.vanished is not None or restored.vanished is not None:
        raise UnluckyPoint("a pivot vanishes at the point of the check")
    if expansion:
        original, order, series = expansion
        if original.series(order=order, prime=prime, point=point) != Series(series.lowest, series.counts, plain.values):
            raise UnluckyPoint("the expanded program does not give the series")
    return Confirmation(prime=prime, point=point, values=plain.values, scaled=restored.values, ratio=ratio)
