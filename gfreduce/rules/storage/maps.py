"""A sector's map as JSON data. Only its shift is kept: the images of the denominators follow from that."""

from collections.abc import Sequence
from functools import cache
from typing import Any

from gfreduce.family.model import Family
from gfreduce.family.sectors.forms import Forms
from gfreduce.family.sectors.scalars import Vector, scalar
from gfreduce.parsing.polynomials import parse_rational
from gfreduce.rules.maps import sector_map
from gfreduce.rules.model import FamilySector, SectorMap
from gfreduce.rules.storage.fields import field, items, number, require, sector_of, sector_text, text


def map_to_json(entry: SectorMap) -> dict[str, Any]:
    return {
        "sector": sector_text(entry.sector),
        "family": entry.target_family,
        "target": sector_text(entry.target),
        "shift": [",".join(map(str, row)) for row in entry.shift],
    }


class MapReader:
    """The maps of a calculation have few different rows, and each is worked out once."""

    def __init__(self, families: Sequence[Family]) -> None:
        self._families = families
        self._forms, self._row = cache(self._new_forms), cache(self._new_row)

    def read(self, data: Any, family: int) -> SectorMap:
        other = number(data, "family", 0, len(self._families) - 1)
        source, forms = self._forms(family), self._forms(other)
        sector = sector_of(field(data, "sector", str), source.family.size)
        target = FamilySector(other, sector_of(field(data, "target", str), forms.family.size))
        require(target.order < FamilySector(family, sector).order, "a map does not lead to a lower sector")
        shift = tuple(self._row(text(row)) for row in items(field(data, "shift", list), source.width, "a shift"))
        require({*map(len, shift)} == {forms.width} == {source.width}, "a shift has not one entry for each momentum")
        return sector_map(source, sector, forms, target, shift)

    def _new_forms(self, family: int) -> Forms:
        return Forms(self._families[family])

    def _new_row(self, row: str) -> Vector:
        return tuple(scalar(parse_rational(entry, self._families[0].ring)) for entry in row.split(","))
