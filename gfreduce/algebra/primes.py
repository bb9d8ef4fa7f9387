"""The primes that gfreduce computes modulo, and the way back to rational numbers."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache, lru_cache
from itertools import chain
from math import prod
from random import Random

from flint import fmpz


def is_prime(number: int) -> bool:
    return bool(fmpz(number).is_prime())


@cache
def random_prime(purpose: str, bits: int) -> int:
    """A prime that is fixed by its purpose. One next to a power of two would make small numbers collide."""
    number = Random(purpose).randrange(7 << bits - 3, 15 << bits - 4) | 1
    while not is_prime(number):
        number += 2
    return number


def sample_prime(number: int) -> int:
    """Primes of 50 bits, the size at which every vector path is fastest."""
    return random_prime(f"sample {number}", 50)


def fourier_primes(depth: int, random: Random) -> Iterator[int]:
    """Distinct primes of 50 bits with roots of unity of order 2^depth, and of no higher power of two.

    >>> prime = next(fourier_primes(30, Random(0)))
    >>> prime.bit_length(), prime % 2**31 == 2**30 + 1
    (50, True)
    """
    odd = range((3 << 48 - depth) + 1, 1 << 50 - depth, 2)
    first = random.randrange(len(odd))
    return filter(is_prime, ((factor << depth) + 1 for factor in chain(odd[first:], odd[:first])))


def chinese_remainder(residues: Sequence[int], primes: Sequence[int]) -> int:
    modulus, units = _remainder_basis(tuple(primes))
    return sum(residue * unit for residue, unit in zip(residues, units, strict=True)) % modulus


@lru_cache(maxsize=1)
def _remainder_basis(primes: tuple[int, ...]) -> tuple[int, list[int]]:
    modulus = prod(primes)
    return modulus, [modulus // prime * pow(modulus // prime, -1, prime) for prime in primes]


def small_fraction(residue: int, modulus: int, spare_bits: int = 20) -> Fraction | None:
    """The fraction with this residue whose numerator times denominator is `spare_bits` below the modulus, if any.

    This is Monagan's maximal quotient method.
    """
    if residue == 0:
        return Fraction(0)
    largest, best = 1 << spare_bits, None
    previous, remainder, earlier, denominator = modulus, residue, 0, 1
    while remainder and previous > largest:
        quotient, rest = divmod(previous, remainder)
        if quotient > largest:
            largest, best = quotient, (remainder, denominator)
        previous, remainder, earlier, denominator = remainder, rest, denominator, earlier - quotient * denominator
    return None if best is None else Fraction(*best)
