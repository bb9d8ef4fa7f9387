"""The polynomial U + F of a family, from which that of each sector follows by setting parameters to zero."""

from collections.abc import Sequence
from typing import NamedTuple

from gfreduce.algebra.polynomials import Polynomial, RationalFunction, polynomial_ring
from gfreduce.family.clearing import cleared
from gfreduce.family.model import Denominator
from gfreduce.lattice.sector import Sector


class Monomial(NamedTuple):
    """A term of U + F."""

    mask: int
    """The lines whose Feynman parameters it holds."""
    exponents: tuple[int, ...]
    """One for each denominator."""
    coefficient: int
    """A label, which two terms share exactly if their coefficients are equal."""


def lee_pomeransky(
    denominators: Sequence[Denominator], loops: int, gram: Sequence[Sequence[RationalFunction]], tops: Sequence[Sector]
) -> list[Monomial]:
    """The terms of U + F in the lines of the top sectors, up to one factor for U and one for F. None if U is zero.

    With Σ x_i D_i = l·A·l + 2 l·B·p + C, they are U = det A and F = (B·p)ᵀ adj(A) (B·p) − U C.
    """
    size = len(denominators)
    ring = polynomial_ring([*(f"x:{i}" for i in range(size)), *denominators[0].constant.ring.names()])
    momenta = loops + len(gram)
    lines = sorted({line for top in tops for line in top.lines})
    entries = [(i, key, c) for i in lines for key, c in (*denominators[i].products, ((), denominators[i].constant))]

    matrix = [[ring.constant(0)] * momenta for _ in range(momenta)]
    constant = ring.constant(0)
    for (line, key, _), coefficient in zip(entries, cleared([c for *_, c in entries])[0], strict=True):
        term = ring.gen(line) * coefficient.project_to_context(ring)
        if key:
            a, b = key
            matrix[a][b] += term / 2
            matrix[b][a] += term / 2
        else:
            constant += term

    u, bordered = _eliminate(matrix, loops)
    if u.is_zero():
        return []
    one = RationalFunction.of(denominators[0].constant.ring.constant(1))
    multipliers, _ = cleared([one, *(function for row in gram for function in row)])
    parts = [u * constant, *(minor for row in bordered for minor in row)]
    f = -sum(
        (part * multiplier.project_to_context(ring) for part, multiplier in zip(parts, multipliers, strict=True)), u * 0
    )
    return _monomials(u + f, size)


def restricted(monomials: Sequence[Monomial], mask: int) -> list[Monomial]:
    """U + F of the sector whose lines are the bits of `mask`."""
    return [monomial for monomial in monomials if not monomial.mask & ~mask]


def _eliminate(matrix: list[list[Polynomial]], loops: int) -> tuple[Polynomial, list[list[Polynomial]]]:
    """Bareiss's elimination of the loop momenta: det A, and the minors that border A, up to one common sign."""
    previous = matrix[0][0].context().constant(1)
    for step in range(loops):
        row = next((row for row in range(loops - step) if not matrix[row][0].is_zero()), None)
        if row is None:
            return previous * 0, []
        pivot, *top = matrix.pop(row)
        matrix = [
            [(pivot * x - first * y) / previous for x, y in zip(rest, top, strict=True)] for first, *rest in matrix
        ]
        previous = pivot
    return previous, matrix


def _monomials(polynomial: Polynomial, size: int) -> list[Monomial]:
    coefficients: dict[tuple[int, ...], list[object]] = {}
    for exponents, number in polynomial.terms():
        coefficients.setdefault(tuple(map(int, exponents[:size])), []).append((exponents[size:], number))
    labels: dict[tuple[object, ...], int] = {}
    return [
        Monomial(Sector.of(exponents).mask, exponents, labels.setdefault(tuple(terms), len(labels)))
        for exponents, terms in coefficients.items()
    ]
