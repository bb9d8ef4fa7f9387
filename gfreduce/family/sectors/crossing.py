"""Families that are written alike but for a change of the external momenta, and perhaps for their masses."""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

from flint import fmpq_mat

from gfreduce.family.sectors.forms import Forms
from gfreduce.family.sectors.scalars import Matrix, Scalar, dot, function, independent, inverse, times


class Crossing(NamedTuple):
    equations: tuple[tuple[int, ...], ...]
    """For each seed equation of the first family, those of the second that it becomes a combination of."""
    is_exact: bool
    """Whether the kinematics differ only by an invertible change of the invariants, so that no pivot can vanish."""


class Routing:
    """How a family's denominators hold the momenta. The external ones are taken in a basis that the lines choose."""

    def __init__(self, forms: Forms) -> None:
        self._forms, family = forms, forms.family
        loops, count = forms.loops, len(forms.gram)
        rows = list(map(forms.expanded, forms.forms))
        starts = [k for k, (_, b) in enumerate(forms.pairs) if b == loops]
        linear = [row[start : start + count] for row in rows for start in starts]
        self._basis: Matrix = tuple(linear[k] for k in independent(linear))
        self._solved = inverse(self._basis) or ()
        self._constants = [row[-1] for row in rows]
        quadratic = tuple(c for row in rows for (_, b), c in zip(forms.pairs, row, strict=False) if b < loops)
        self.key: object = None
        """Equal for families that are crossings of each other. None unless the seed equations are the usual ones."""
        usual = loops * (loops + count), count * (count - 1) // 2
        if not family.power_offsets and (family.ibp_count, len(family.seed_equations) - family.ibp_count) == usual:
            self.key = loops, quadratic, tuple(times(vector, self._solved) for vector in linear)

    def crossing(self, other: "Routing") -> Crossing:
        """To a family with the same key."""
        loops, width = self._forms.loops, self._forms.width
        change = [times(row, other._basis) for row in self._solved]
        momenta = [*((b,) for b in range(loops)), *([loops + f for f, c in enumerate(row) if c] for row in change)]
        planes = list(combinations(range(len(change)), 2))
        ibp = [tuple(a * width + b for b in images) for a in range(loops) for images in momenta]
        lorentz = [
            tuple(
                len(ibp) + k
                for k, (e, f) in enumerate(planes)
                if change[a][e] * change[b][f] != change[a][f] * change[b][e]
            )
            for a, b in planes
        ]
        mine, theirs = self._kinematics(), other._kinematics()
        return Crossing((*ibp, *lorentz), mine is not None and mine == theirs)

    def _kinematics(self) -> object:
        """The affine space that the scalar products of the basis and the constants fill, or None if it may be none."""
        products = [dot(times(u, self._forms.gram), v) for u in self._basis for v in self._basis]
        return _affine_space(self._forms, [1, *products, *self._constants])


def _affine_space(forms: Forms, values: Sequence[Scalar]) -> object:
    """Monomials with independent exponents take all values, so polynomials in them fill the span of their terms."""
    functions = [function(value, forms.family.ring) for value in values]
    terms = [each.numerator.to_dict() for each in functions]
    monomials = sorted({monomial for each in terms for monomial in each})
    exponents = [tuple(map(int, monomial)) for monomial in monomials if any(monomial)]
    if not all(each.denominator.is_one() for each in functions) or len(independent(exponents)) < len(exponents):
        return None
    echelon, rank = fmpq_mat([[each.get(monomial, 0) for each in terms] for monomial in monomials]).rref()
    return echelon.tolist()[:rank]
