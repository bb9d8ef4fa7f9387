"""Sector maps from shifts of the momenta."""

from gfreduce.family.sectors.forms import Forms
from gfreduce.family.sectors.scalars import Matrix
from gfreduce.lattice.sector import Sector
from gfreduce.rules.model import FamilySector, SectorMap


def sector_map(source: Forms, sector: Sector, forms: Forms, target: FamilySector, shift: Matrix) -> SectorMap:
    """Raises ValueError unless the shift takes the sector's lines to multiples of the target's, one to one.

    `source` and `forms` are of the two sectors' families.
    """
    images = forms.images(source, shift, sector.lines, target.sector.lines)
    return SectorMap(sector, target.family, target.sector, images, tuple(map(forms.functions, shift)))
