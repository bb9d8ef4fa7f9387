"""What follows from a family's denominators: its seed equations and its non-zero sectors."""

from collections.abc import Iterator
from dataclasses import replace

from gfreduce.family.model import Family
from gfreduce.family.sectors.symanzik import lee_pomeransky
from gfreduce.family.sectors.zero_sectors import nonzero_sectors
from gfreduce.family.seed_equations import irreducible_factors, seed_equations
from gfreduce.family.variations import Integrand
from gfreduce.lattice.sector import Sector
from gfreduce.runtime.progress import Progress


def with_equations_and_sectors(family: Family, progress: Progress) -> Family:
    """The family with its `seed_equations`, `ibp_count`, `assumed_nonzero` and `sectors`, which are not read."""
    integrand = Integrand(family)
    generating, implied, scales = seed_equations(integrand)
    solved = (function for form in integrand.solved.products.values() for function in form.values())
    divisors = [function.denominator for function in (*family.kinematics, *solved)]
    sectors = tuple(sorted(_nonzero_sectors(family, progress), key=lambda sector: sector.rank))
    return replace(
        family,
        seed_equations=(*generating, *implied),
        ibp_count=len(generating),
        assumed_nonzero=irreducible_factors(scales + divisors),
        sectors=sectors,
    )


def _nonzero_sectors(family: Family, progress: Progress) -> Iterator[Sector]:
    """A line with an offset is there at every index, so its index has no bearing on whether a sector is zero."""
    monomials = lee_pomeransky(family.denominators, len(family.loop_momenta), family.gram, family.top_sectors)
    kept = (*family.cuts, *(line for line, _ in family.power_offsets))
    for sector in nonzero_sectors(monomials, family.top_sectors, kept, progress):
        masks = [sector.mask]
        for line, _ in family.power_offsets:
            masks += [mask ^ 1 << line for mask in masks]
        yield from (Sector(mask, sector.size) for mask in masks)
