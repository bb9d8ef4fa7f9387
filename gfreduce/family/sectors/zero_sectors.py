"""The sectors whose integrals vanish: those that lack a cut line, and the scaleless ones."""

from collections.abc import Sequence

from flint import fmpz_mat

from gfreduce.family.sectors.symanzik import Monomial, restricted
from gfreduce.lattice.sector import Sector
from gfreduce.runtime.progress import Progress


def nonzero_sectors(
    monomials: Sequence[Monomial], tops: Sequence[Sector], cuts: Sequence[int], progress: Progress
) -> tuple[Sector, ...]:
    """The non-zero sectors, by rank.

    All below a zero sector are zero, so none above a non-zero one is. The search goes depth first, and tests only
    the sectors that no neighbour has decided. Those are mostly low ones, whose polynomials are short.
    """
    progress.start("Finding the zero sectors")
    cut = sum(1 << line for line in cuts)
    zero: set[int] = set()
    nonzero: set[int] = set()

    def search(mask: int, bits: Sequence[int], terms: Sequence[Monomial]) -> None:
        progress.advance()
        below = [mask ^ bit for bit in bits if mask & bit]
        if nonzero.isdisjoint(below):
            if not zero.isdisjoint(mask | bit for bit in bits) or is_scaleless(terms := restricted(terms, mask)):
                zero.add(mask)
                return
        elif mask.bit_count() % 2:
            # The tests below gain from a shorter polynomial, but not enough to shorten it at every level.
            terms = restricted(terms, mask)
        nonzero.add(mask)
        for lower in below:
            if lower not in nonzero and lower not in zero:
                search(lower, bits, terms)

    for top in tops:
        if top.mask & cut == cut:
            search(top.mask, [1 << line for line in top.lines if line not in cuts], monomials)
    return tuple(sorted((Sector(mask, tops[0].size) for mask in nonzero), key=lambda sector: sector.rank))


def is_scaleless(monomials: Sequence[Monomial]) -> bool:
    """Lee's criterion: some grades k give Σ k_i x_i ∂G/∂x_i = G, that is, k·e = 1 for all exponents e of G = U + F."""
    if not monomials:
        return True
    exponents = fmpz_mat([[*monomial.exponents, 1] for monomial in monomials])
    # The square matrix has the same relations among its columns, and is far smaller.
    echelon, _, rank = (exponents.transpose() * exponents).rref()
    return any(echelon[rank - 1, column] for column in range(exponents.ncols() - 1))
