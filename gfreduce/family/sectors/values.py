"""U + F at points modulo a prime, by determinants. The polynomial itself has thousands of terms at five loops."""

from collections.abc import Sequence
from functools import cache
from random import Random

from flint import nmod_mat

from gfreduce.algebra.polynomials import value_modulo
from gfreduce.family.sectors.forms import Forms
from gfreduce.family.sectors.scalars import Function, Scalar

PRIME = (1 << 62) - 57

_MULTIPLIER = Random("multiplier of U").randrange(PRIME)


@cache
def random_point(symbols: int) -> tuple[int, ...]:
    """The same in every run."""
    random = Random("point")
    return tuple(random.randrange(PRIME) for _ in range(symbols))


def residue_of(value: Scalar) -> int:
    """The value at the `random_point`."""
    if not isinstance(value, Function):
        return value.numerator * pow(value.denominator, -1, PRIME) % PRIME
    point = random_point(len(value.value.ring.names()))
    top, bottom = (value_modulo(part, point, PRIME) for part in (value.value.numerator, value.value.denominator))
    return top * pow(bottom, -1, PRIME) % PRIME


class SymanzikValues:
    """With Σ x_i D_i = l·A·l + 2 l·B·p + C for the normalised denominators, U = det A and F/U = (Bp)·A⁻¹·(Bp) − C."""

    def __init__(self, forms: Forms) -> None:
        self._loops, self._externals = loops, externals = forms.loops, len(forms.gram)
        self._gram = nmod_mat(externals, externals, [residue_of(x) for row in forms.gram for x in row], PRIME)
        self._rows = []
        """For each denominator its share of A, of B and of C."""
        for form in forms.forms:
            *coefficients, constant = map(residue_of, forms.expanded(form))
            share = dict(zip(forms.pairs, coefficients, strict=True))
            quadratic = [share[min(a, b), max(a, b)] for a in range(loops) for b in range(loops)]
            linear = [share[a, b] for a in range(loops) for b in range(loops, forms.width)]
            self._rows.append([*quadratic, *linear, constant])

    def of_lines(self, lines: Sequence[int]) -> nmod_mat:
        """What `at` needs to know of a sector."""
        return nmod_mat([self._rows[line] for line in lines], PRIME)

    def at(self, lines: nmod_mat, x: Sequence[int]) -> tuple[tuple[int, int], list[int]]:
        """U and F/U, and the gradient of a fixed combination of log U and F/U. All are 0 where U is."""
        loops, externals = self._loops, self._externals
        *entries, constant = (nmod_mat(1, len(x), list(x), PRIME) * lines).entries()
        a = nmod_mat(loops, loops, entries[: loops * loops], PRIME)
        if not (u := int(a.det())):
            return (0, 0), [0] * len(x)
        inverse, ratio = a.inv(), -constant
        by_a, by_b = inverse * _MULTIPLIER, []
        if externals:
            b = entries[loops * loops :]
            y = inverse * nmod_mat(loops, externals, b, PRIME)
            z = y * self._gram
            ratio = sum((p * q for p, q in zip(b, z.entries(), strict=True)), ratio)
            by_a, by_b = by_a - z * y.transpose(), (z * 2).entries()
        gradient = lines * nmod_mat(lines.ncols(), 1, [*by_a.entries(), *by_b, -1], PRIME)
        return (u, int(ratio)), list(map(int, gradient.entries()))
