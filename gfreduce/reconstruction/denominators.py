"""The irreducible factors of a program's denominators, from its values on a few lines.

A random sum of coefficients has the least common multiple of their denominators as its own. On a line that is a
polynomial in one variable. Its factors are told apart by how often they divide the denominators of different sums, so
each can be followed from line to line and interpolated alone, at its own low degree.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from math import prod
from random import Random

from flint import fmpq, nmod_mpoly_ctx, nmod_poly

from gfreduce.algebra.polynomials import Polynomial, polynomial_ring, residue
from gfreduce.algebra.primes import chinese_remainder, small_fraction
from gfreduce.kernel import _core
from gfreduce.planning.variables import Variables
from gfreduce.reconstruction.processor import Machine, sample_prime

_Signature = tuple[int, ...]
_Image = dict[tuple[int, ...], int]


@dataclass(frozen=True)
class Section:
    """The sums on the line base + t × direction, modulo a prime."""

    prime: int
    base: list[int]
    direction: list[int]
    numerators: list[nmod_poly]
    denominators: list[nmod_poly]

    @property
    def growth(self) -> int:
        """By how much a numerator's degree exceeds its denominator's, at most."""
        return max(a.degree() - b.degree() for a, b in zip(self.numerators, self.denominators, strict=True))

    @property
    def common_denominator(self) -> nmod_poly:
        return reduce(lambda a, b: a * (b // a.gcd(b)), self.denominators)

    def restriction(self, polynomial: Polynomial) -> nmod_poly:
        line = [nmod_poly([start, step], self.prime) for start, step in zip(self.base, self.direction, strict=True)]
        total = nmod_poly([], self.prime)
        for exponents, coefficient in polynomial.terms():
            total += prod(
                (x ** int(e) for x, e in zip(line, exponents, strict=True) if e), start=residue(coefficient, self.prime)
            )
        return total


def multiplicity(polynomial: nmod_poly, factor: nmod_poly) -> int:
    times = 0
    while not (parts := divmod(polynomial, factor))[1]:
        polynomial, times = parts[0], times + 1
    return times


def find_factors(
    sums: _core.Program, variables: Variables, machine: Machine, random: Random
) -> tuple[list[Polynomial], Section]:
    """The factors, with the free variables among them, and a generic line on which they were seen."""
    ring = polynomial_ring(variables.symbols)
    known = [ring.gen(i) for i in variables.free]
    images: dict[_Signature, list[_Image]] = defaultdict(list)
    primes: list[int] = []
    lifted: dict[_Signature, Polynomial] = {}
    while True:
        primes.append(sample_prime(-random.randrange(1, 1 << 30)))
        survey = _Survey(machine.sampler(sums, primes[-1]), primes[-1], variables, random)
        if len(primes) == 1:
            known += survey.linear_factors()
        for signature, image in survey.images(known, skip=set(lifted)).items():
            images[signature].append(image)
            if (polynomial := _lift(images[signature], primes, variables)) is not None:
                lifted[signature] = polynomial
        if len(lifted) == len(images):
            found = [factor for polynomial in lifted.values() for factor, _ in polynomial.factor()[1]]
            return [*known, *found], survey.section((0,) * len(variables.free))


def _lift(images: Sequence[_Image], primes: Sequence[int], variables: Variables) -> Polynomial | None:
    if len(images) != len(primes) or any(image.keys() != images[0].keys() for image in images):
        raise _core.UnluckyPoint("the denominators differ from prime to prime")
    terms = {}
    for exponents in images[0]:
        value = small_fraction(chinese_remainder([image[exponents] for image in images], primes), prod(primes))
        if value is None:
            return None
        terms[exponents] = fmpq(value.numerator, value.denominator)
    return polynomial_ring(variables.symbols).from_dict(terms)


class _Survey:
    """Lines through one point, with the directions (1, slopes + exponents) in the free variables."""

    def __init__(self, sampler: _core.Sampler, prime: int, variables: Variables, random: Random) -> None:
        self._sampler, self._prime, self._variables = sampler, prime, variables
        self._base = variables.point(prime, random)
        self._slopes = [1, *(random.randrange(prime // 2) for _ in variables.free[1:])]
        self._points = 32
        self._sections: dict[tuple[int, ...], Section] = {}
        self._classes: dict[tuple[int, ...], dict[_Signature, nmod_poly]] = {}

    def linear_factors(self) -> list[Polynomial]:
        """Those in the first variable alone. In the dimension there are many, and their signatures often agree.

        A factor that the numerators of a whole sum share is as welcome, since it lowers their degrees.
        """
        first = self._variables.free[0]
        section = self._section_along([1] + [0] * (len(self._slopes) - 1))
        symbol = polynomial_ring(self._variables.symbols).gen(first)
        polynomials = [section.common_denominator, *filter(None, section.numerators)]
        roots = {(int(t) + self._base[first]) % self._prime for each in polynomials for t, _ in each.roots()}
        fractions = sorted(root for value in roots if (root := small_fraction(value, self._prime)))
        return [root.denominator * symbol - root.numerator for root in fractions]

    def images(self, known: Sequence[Polynomial], skip: set[_Signature]) -> dict[_Signature, _Image]:
        """For each signature, the monic product of the unknown factors that have it."""
        classes = self._classes_at((0,) * len(self._slopes), known)
        return {s: self._image(s, poly.degree(), known) for s, poly in classes.items() if s not in skip}

    def section(self, exponents: tuple[int, ...]) -> Section:
        if exponents not in self._sections:
            self._sections[exponents] = self._section_along(
                [s + e for s, e in zip(self._slopes, exponents, strict=True)]
            )
        return self._sections[exponents]

    def _section_along(self, steps: list[int]) -> Section:
        free = dict(zip(self._variables.free, steps, strict=True))
        direction = [free.get(i, 0) for i in range(len(self._base))]
        while True:
            found = _core.line_fractions(self._sampler, _core.Line(self._base, direction, self._points))
            fractions = [fraction for fraction in found if fraction is not None]
            if len(fractions) == len(found):
                break
            self._points *= 2
        self._points = max(len(top) + len(bottom) for top, bottom in fractions) + 2
        tops, bottoms = ([nmod_poly(part, self._prime) for part in parts] for parts in zip(*fractions, strict=True))
        return Section(self._prime, self._base, direction, tops, bottoms)

    def _classes_at(self, exponents: tuple[int, ...], known: Sequence[Polynomial]) -> dict[_Signature, nmod_poly]:
        if exponents not in self._classes:
            section = self.section(exponents)
            rest = section.common_denominator
            for factor in map(section.restriction, known):
                rest //= factor ** multiplicity(rest, factor)
            classes: dict[_Signature, nmod_poly] = {}
            for factor, _ in rest.factor()[1]:
                signature = tuple(multiplicity(denominator, factor) for denominator in section.denominators)
                classes[signature] = classes.get(signature, 1) * factor * (1 / factor[0])
            self._classes[exponents] = dict(sorted(classes.items(), key=lambda item: item[0]))
        return self._classes[exponents]

    def _image(self, signature: _Signature, degree: int, known: Sequence[Polynomial]) -> _Image:
        """The coefficient of t^k on these lines is the factor's part of degree k about the base point."""
        shape = _core.Shape([0] + [degree] * (len(self._slopes) - 1), degree, degree)
        grid, lines = _core.Grid([shape], self._slopes, self._prime), [tuple(e) for e in shape.exponents()]
        sections = [self._classes_at(exponents, known).get(signature) for exponents in lines]
        if any(section is None or section.degree() != degree for section in sections):
            raise _core.UnluckyPoint("a factor changes its degree from line to line")
        terms = {}
        for power in range(degree + 1):
            values = [int(section[power]) for section in sections if section is not None]
            for exponents, value in zip(lines, grid.interpolate(shape, values), strict=True):
                if value and sum(exponents) > power:
                    raise _core.UnluckyPoint("the lines do not fit one factor")
                if value:
                    terms[power - sum(exponents), *exponents[1:]] = value
        ring = nmod_mpoly_ctx.get(("x", len(self._base)), modulus=self._prime, ordering="lex")
        shifted = nmod_mpoly_ctx.get(("u", len(self._slopes)), modulus=self._prime, ordering="lex").from_dict(terms)
        factor = shifted.compose(*(ring.gen(i) - self._base[i] for i in self._variables.free), ctx=ring)
        scale = pow(int(factor.leading_coefficient()), -1, self._prime)
        return {exponents: int(value) * scale % self._prime for exponents, value in factor.terms()}
