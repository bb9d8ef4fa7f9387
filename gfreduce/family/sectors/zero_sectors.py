"""The sectors whose integrals vanish: those that lack a cut line, and the scaleless ones."""

from collections.abc import Sequence

from flint import fmpz_mat

from gfreduce.family.sectors.symanzik import Monomial, restricted
from gfreduce.lattice.sector import Sector
from gfreduce.runtime.progress import Progress


def nonzero_sectors(
    monomials: Sequence[Monomial], tops: Sequence[Sector], cuts: Sequence[int], progress: Progress
) -> tuple[Sector, ...]:
    """The non-zero sectors, by rank. The search goes downwards, and stops at a zero sector: all below it are zero."""
    progress.start("Finding the zero sectors")
    cut = sum(1 << line for line in cuts)
    seen = {top.mask for top in tops}
    pending = [(top, monomials) for top in tops if top.mask & cut == cut]
    found = []
    while pending:
        sector, terms = pending.pop()
        terms = restricted(terms, sector.mask)
        progress.advance()
        if not is_scaleless(terms):
            found.append(sector)
            below = {sector.mask ^ 1 << line for line in sector.lines if line not in cuts} - seen
            seen |= below
            pending += [(Sector(mask, sector.size), terms) for mask in below]
    return tuple(sorted(found, key=lambda sector: sector.rank))


def is_scaleless(monomials: Sequence[Monomial]) -> bool:
    """Lee's criterion: some weights k give Σ k_i x_i ∂G/∂x_i = G, that is, k·e = 1 for all exponents e of G = U + F."""
    if not monomials:
        return True
    exponents = fmpz_mat([[*monomial.exponents, 1] for monomial in monomials])
    # The square matrix has the same relations among its columns, and is far smaller.
    echelon, _, rank = (exponents.transpose() * exponents).rref()
    return any(echelon[rank - 1, column] for column in range(exponents.ncols() - 1))
