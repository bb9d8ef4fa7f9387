"""Rules files of format 1, which hold one family and the rules of all its sectors."""

from collections import defaultdict
from typing import Any

from gfreduce.lattice.sector import Sector
from gfreduce.rules.storage.fields import field, require, sector_of, typed, vectors


def upgraded(document: dict[str, Any]) -> dict[str, Any]:
    """The same content as a document of format 2, but for the sizes in its index."""
    family, sectors = field(document, "family", dict), field(document, "sectors", list)
    size = len(field(family, "denominators", list))
    places = [sector_of(field(entry, "sector", str), size) for entry in sectors]
    require([sector.mask for sector in places] == field(family, "sectors", list), "its sectors are not the family's")
    masters = vectors(field(document, "masters", list), "masters", size)
    by_sector = defaultdict(list)
    for master in masters:
        by_sector[Sector.of(master)].append(list(master))
    require(
        [field(entry, "masters", list) for entry in sectors] == [by_sector[sector] for sector in places],
        "its masters are not those of its sectors",
    )
    irreducible = [
        [0, list(sector.indices(point))]
        for sector, entry in zip(places, sectors, strict=True)
        for point in sorted(vectors(field(entry, "points", list), "points", size, 0), key=sector.order)
    ]
    return {
        **document,
        "families": [family],
        "siblings": [],
        "masters": [[0, list(master)] for master in masters],
        "irreducible": irreducible,
        "relations": [_relation(typed(each, dict, "a relation")) for each in field(document, "relations", list)],
        "index": [[0, sector.mask, 0] for sector in places],
        "entries": sectors,
    }


def _relation(data: dict[str, Any]) -> dict[str, Any]:
    return {**data, "removes": [0, data.get("removes")], "at": [0, data.get("indices")], "family": 0}
