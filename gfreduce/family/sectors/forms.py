"""A family's denominators as quadratic forms in its momenta, which a linear change of the momenta acts on."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cache, cached_property
from itertools import combinations_with_replacement
from math import isqrt, lcm
from typing import NamedTuple

from gfreduce.algebra.polynomials import RationalFunction
from gfreduce.family.model import Denominator, Family
from gfreduce.family.sectors.scalars import (
    Function,
    Matrix,
    Scalar,
    Vector,
    dot,
    function,
    half,
    independent,
    inverse,
    reciprocal,
    scalar,
    scaled,
    times,
    unit,
    whole,
)

Row = tuple[RationalFunction, ...]


class Form(NamedTuple):
    """Σ (u·q)(v·q) over the `products` (u, v), plus a constant. q lists the loop momenta and then the external ones."""

    products: tuple[tuple[Vector, Vector], ...]
    constant: Scalar

    @property
    def is_square(self) -> bool:
        return len(self.products) == 1 and self.products[0][0] == self.products[0][1]

    def shifted(self, shift: Matrix) -> "Form":
        """With Σ_b shift[a][b] q_b in the place of q_a."""
        if self.is_square:
            momentum = times(self.products[0][0], shift)
            return Form(((momentum, momentum),), self.constant)
        return Form(tuple((times(u, shift), times(v, shift)) for u, v in self.products), self.constant)


class Forms:
    """Denominator i is `scales[i]` times `forms[i]`. If that is (v·q)² plus a constant, `momenta[i]` is v."""

    def __init__(self, family: Family) -> None:
        self.family = family
        self.loops = len(family.loop_momenta)
        self.gram: Matrix = tuple(tuple(map(scalar, row)) for row in family.gram)
        self.width = self.loops + len(self.gram)
        self.pairs = [(a, b) for a in range(self.loops) for b in range(a, self.width)]
        """The scalar products q_a·q_b that hold a loop momentum."""
        self.scales = [whole(normalisation(denominator, self.loops)) for denominator in family.denominators]
        self._external = cache(self._external_product)
        self._expanded: dict[Form, Vector] = {}
        self._rows: dict[Form, Vector] = {}
        self._images: dict[tuple[Form, Scalar, int | None], Row] = {}
        self._functions: dict[Scalar, RationalFunction] = {}
        general = list(map(self._general, family.denominators, self.scales))
        self.momenta = list(map(self._momentum, general))
        self.forms = [
            form if v is None else self._as_square(form, v) for form, v in zip(general, self.momenta, strict=True)
        ]

    def expanded(self, form: Form) -> Vector:
        """The form's symmetric matrix at each of the `pairs`, and then its constant. A square gives integers."""
        if (known := self._expanded.get(form)) is None:
            constant = sum((self._external(u[self.loops :], v[self.loops :]) for u, v in form.products), form.constant)
            if form.is_square:
                v = form.products[0][0]
                entries = [v[a] * v[b] for a, b in self.pairs]
            else:
                sums = (sum(u[a] * v[b] + u[b] * v[a] for u, v in form.products) for a, b in self.pairs)
                entries = list(map(half, sums))
            known = self._expanded[form] = (*entries, constant)
        return known

    def _external_product(self, u: Vector, v: Vector) -> Scalar:
        return dot(times(u, self.gram), v) if any(u) else 0

    def length(self, form: Form) -> int:
        """The number of terms that a form has in terms of the denominators."""
        row = self._in_denominators(form)
        return len(row) - row.count(0)

    def images(self, source: "Forms", shift: Matrix, lines: Sequence[int], targets: Sequence[int]) -> tuple[Row, ...]:
        """Each of another family's denominators after a shift, as its coefficient of each of these and then of 1.

        Raises ValueError unless its `lines` become multiples of the `targets`, one to one.
        """
        forms = [form.shifted(shift) for form in source.forms]
        reached: dict[int, int] = {}
        for line in lines:
            # Two lines of a family may be equal.
            partners = {*self._lines.get(self.expanded(forms[line]), ())}.intersection(targets)
            reached[line] = min(partners.difference(reached.values()), default=-1)
        if sorted(reached.values()) != sorted(targets):
            raise ValueError("a map does not take the lines of its sector to those of its target")
        return tuple(self._image(form, source.scales[i], reached.get(i)) for i, form in enumerate(forms))

    def _image(self, form: Form, scale: Scalar, line: int | None) -> Row:
        if (row := self._images.get((form, scale, line))) is None:
            vector = self._in_denominators(form) if line is None else self._line(line)
            row = self._images[form, scale, line] = self.functions(scaled(scale, vector))
        return row

    def _line(self, line: int) -> Vector:
        return scaled(reciprocal(self.scales[line]), unit(self.family.size + 1, line))

    def _in_denominators(self, form: Form) -> Vector:
        if (row := self._rows.get(form)) is None:
            # Where denominators are dependent, an equal one may not be among those that `_products` uses.
            equal = self._lines.get(expanded := self.expanded(form))
            row = self._rows[form] = self._line(equal[0]) if equal else times(expanded, self._products)
        return row

    def functions(self, vector: Vector) -> Row:
        for entry in {*vector} - self._functions.keys():
            self._functions[entry] = function(entry, self.family.ring)
        return tuple(map(self._functions.__getitem__, vector))

    @cached_property
    def _lines(self) -> dict[Vector, list[int]]:
        lines: dict[Vector, list[int]] = {}
        for line, form in enumerate(self.forms):
            lines.setdefault(self.expanded(form), []).append(line)
        return lines

    @cached_property
    def _products(self) -> Matrix:
        """What each entry of `expanded` multiplies, in terms of independent denominators and 1."""
        size, count = self.family.size, len(self.pairs)
        rows = [scaled(scale, self.expanded(form)) for scale, form in zip(self.scales, self.forms, strict=True)]
        chosen = independent([row[:-1] for row in rows])
        solved = inverse((*(rows[line] for line in chosen), unit(count + 1, count))) if len(chosen) == count else None
        if solved is None:
            raise ValueError("the family's denominators do not span its scalar products")
        spread = tuple(unit(size + 1, line) for line in (*chosen, size))
        return tuple(times(row, spread) for row in solved)

    def _general(self, denominator: Denominator, scale: Scalar) -> Form:
        factor = reciprocal(scale)
        coefficients = {pair: factor * scalar(c) for pair, c in denominator.products}
        rows = (tuple(coefficients.get((a, b), 0) for b in range(self.width)) for a in range(self.loops))
        products = tuple((unit(self.width, a), row) for a, row in enumerate(rows) if any(row))
        return Form(products, factor * scalar(denominator.constant))

    def _momentum(self, form: Form) -> Vector | None:
        """The v with integer entries for the loop momenta, if any, for which the form less (v·q)² is constant."""
        if not form.products:
            return None
        first, row = form.products[0]
        square = dot(first, row)
        if isinstance(square, Function) or square <= 0 or (root := isqrt(int(square))) ** 2 != square:
            return None
        halves = scaled(Fraction(1, 2 * root), row)
        entries = (root if is_first else entry for is_first, entry in zip(first, halves, strict=True))
        v = tuple(whole(x) if isinstance(x, Fraction) else x for x in entries)
        return v if self.expanded(Form(((v, v),), 0))[:-1] == self.expanded(form)[:-1] else None

    def _as_square(self, form: Form, v: Vector) -> Form:
        return Form(((v, v),), form.constant + -self.expanded(Form(((v, v),), 0))[-1])


def normalisation(denominator: Denominator, loops: int) -> Fraction:
    """The rational c if the part that is quadratic in the loop momenta is c (Σ n_a l_a)², with coprime integers n.

    Any other denominator has 1: its sign says on which side its pole lies, so it must stay as it is written.
    """
    quadratic: dict[tuple[int, int], Fraction] = {}
    for (a, b), coefficient in denominator.products:
        if b < loops:
            number = scalar(coefficient)
            if isinstance(number, Function):
                return Fraction(1)
            quadratic[a, b] = Fraction(number, 1 if a == b else 2)
    first = next((a for a in range(loops) if (a, a) in quadratic), None)
    if first is None:
        return Fraction(1)
    square = quadratic[first, first]
    direction = [quadratic.get((first, b), Fraction(0)) / square for b in range(loops)]
    pairs = combinations_with_replacement(range(loops), 2)
    if any(quadratic.get((a, b), 0) != square * direction[a] * direction[b] for a, b in pairs):
        return Fraction(1)
    return square / lcm(*(component.denominator for component in direction)) ** 2
