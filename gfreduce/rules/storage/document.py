"""A rule set as a JSON document of format 2. docs/rules-file.md describes it."""

import json
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from gfreduce.family.model import Family
from gfreduce.lattice.integral import Integral
from gfreduce.lattice.sector import Point
from gfreduce.rules.model import FamilySector, RuleSet, SectorMap, SectorRules
from gfreduce.rules.storage.damage import decoding
from gfreduce.rules.storage.family import family_from_json, family_to_json
from gfreduce.rules.storage.fields import field, integer, require, text, typed, vectors
from gfreduce.rules.storage.relation import integral_from_json, relation_from_json, relation_to_json
from gfreduce.rules.storage.sector import sector_from_json, sector_to_json

if TYPE_CHECKING:
    from gfreduce.rules.storage.maps import MapReader

FORMAT = "gfreduce-rules"
VERSION = 2

OPENING = f'{{\n"format":"{FORMAT}",\n"version":{VERSION},\n'
BEFORE_ENTRIES = '"entries":[\n'
BETWEEN_ENTRIES = ",\n"
CLOSING = "\n]\n}\n"

_compact = json.JSONEncoder(separators=(",", ":")).encode


def document_text(rules: RuleSet) -> Iterator[str]:
    """The whole text, in pieces. It is ASCII, so the lengths in its index are those in bytes too."""
    from gfreduce.rules.storage.maps import map_to_json

    entries = [
        _compact(map_to_json(entry)) if isinstance(entry, SectorMap) else _spread(sector_to_json(entry))
        for entry in rules.entries.values()
    ]
    head = {
        "siblings": rules.siblings,
        "symmetries": rules.symmetries,
        "problems": rules.problems,
        "masters": rules.basis,
        "irreducible": rules.irreducible,
        "relations": [relation_to_json(relation) for relation in rules.relations],
        "index": [(p.family, p.sector.mask, len(entry)) for p, entry in zip(rules.entries, entries, strict=True)],
    }
    yield OPENING + '"families":[\n' + ",\n".join(_spread(family_to_json(each)) for each in rules.families) + "\n],\n"
    yield from (f"{_member(key, value)},\n" for key, value in head.items())
    yield BEFORE_ENTRIES
    for position, entry in enumerate(entries):
        yield BETWEEN_ENTRIES + entry if position else entry
    yield CLOSING


def _spread(data: Mapping[str, Any]) -> str:
    """An object with one line for each key, and for each object in a list, such as a rule."""
    return "{\n" + ",\n".join(_member(key, value) for key, value in data.items()) + "\n}"


def _member(key: str, value: object) -> str:
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return f'"{key}":[\n' + ",\n".join(map(_compact, value)) + "\n]"
    return f'"{key}":{_compact(value)}'


def families_of(head: Mapping[str, Any]) -> tuple[Family, ...]:
    families = tuple(family_from_json(typed(each, dict, "a family")) for each in field(head, "families", list))
    require(families, "it has no family")
    require(len({family.name for family in families}) == len(families), "two of its families have one name")
    first = families[0]
    require(
        all(family.symbols == first.symbols and family.gram == first.gram for family in families),
        "its families differ in their kinematics",
    )
    return families


def index_of(head: Mapping[str, Any]) -> tuple[tuple[int, ...], ...]:
    """For each entry: its family, its sector's mask and its length."""
    return vectors(field(head, "index", list), "the rows of its index", 3, 0, 1 << 62)


def rules_from_json(head: Mapping[str, Any], entry_at: Callable[[int], Any], name: str) -> RuleSet:
    """Checks all but the entries. `entry_at` gives the data of one, by its position, when it is first needed."""
    families = families_of(head)
    places = _places(head, families)
    irreducible, basis = (
        tuple(integral_from_json(each, families) for each in field(head, key, list))
        for key in ("irreducible", "masters")
    )
    problems = tuple(typed(each, str, "a problem") for each in field(head, "problems", list))
    rules = RuleSet(
        families=families,
        symmetries=field(head, "symmetries", bool),
        entries=_Entries(families, places, irreducible, bool(problems), entry_at, name),
        irreducible=irreducible,
        relations=tuple(relation_from_json(each, families) for each in field(head, "relations", list)),
        basis=basis,
        problems=problems,
        siblings=tuple(text(each, "the name of a sibling") for each in field(head, "siblings", list)),
    )
    require(all(a.order < b.order for a, b in pairwise(irreducible)), "its irreducible integrals are out of order")
    require(
        len({*basis}) == len(basis) and all(FamilySector.of(each) in rules.entries for each in basis + irreducible),
        "its masters are not those of its sectors",
    )
    remaining = len(rules.default_basis)
    require(remaining == len(irreducible) - len(rules.relations), "a relation does not remove an irreducible integral")
    require(problems or remaining == len(basis), "its masters are not as many as its rules leave")
    return rules


def _places(head: Mapping[str, Any], families: Sequence[Family]) -> list[FamilySector]:
    nonzero = [{sector.mask: sector for sector in family.sectors} for family in families]
    listed = [(integer(family, range(len(families)), "a family"), mask) for family, mask, _ in index_of(head)]
    order = [(mask.bit_count(), family, mask) for family, mask in listed]
    require(
        all(mask in nonzero[family] for family, mask in listed) and all(a < b for a, b in pairwise(order)),
        "its sectors are not those of its families",
    )
    places = [FamilySector(family, nonzero[family][mask]) for family, mask in listed]
    if len(places) < sum(map(len, nonzero)):
        below = {(family, sector.mask ^ 1 << line) for family, sector in places for line in sector.lines}
        require(not any(mask in nonzero[family] for family, mask in below - {*listed}), "a subsector is missing")
    return places


class _Entries(Mapping[FamilySector, SectorRules | SectorMap]):
    """A file's entries. Each is read and checked when it is first asked for, which may raise DamagedRulesError."""

    def __init__(
        self,
        families: Sequence[Family],
        places: Sequence[FamilySector],
        irreducible: Sequence[Integral],
        has_problems: bool,
        entry_at: Callable[[int], Any],
        name: str,
    ) -> None:
        self._families, self._has_problems, self._entry_at, self._name = families, has_problems, entry_at, name
        self._positions = {place: position for position, place in enumerate(places)}
        self._points: defaultdict[FamilySector, set[Point]] = defaultdict(set)
        for integral in irreducible:
            self._points[FamilySector.of(integral)].add(integral.sector.point(integral.indices))
        self._read: dict[FamilySector, SectorRules | SectorMap] = {}
        self._maps: MapReader | None = None

    def __len__(self) -> int:
        return len(self._positions)

    def __iter__(self) -> Iterator[FamilySector]:
        return iter(self._positions)

    def __contains__(self, place: object) -> bool:
        return place in self._positions

    def __getitem__(self, place: FamilySector) -> SectorRules | SectorMap:
        if place not in self._read:
            position = self._positions[place]
            with decoding(self._name):
                self._read[place] = self._decoded(FamilySector(*place), self._entry_at(position))
        return self._read[place]

    def _decoded(self, place: FamilySector, data: Any) -> SectorRules | SectorMap:
        entry: SectorRules | SectorMap
        if "shift" in typed(data, dict, "an entry"):
            # A family without symmetries need not wait for this import.
            from gfreduce.rules.storage.maps import MapReader

            self._maps = self._maps or MapReader(self._families)
            entry, points = self._maps.read(data, place.family), set()
            require(FamilySector(entry.target_family, entry.target) in self, "the target of a map is missing")
        else:
            entry = sector_from_json(data, self._families[place.family])
            points = {*entry.points}
            require(self._has_problems or not entry.unsolved, "it is incomplete and does not say so")
        require(entry.sector == place.sector, "its index does not match its entries")
        require(points == self._points[place], "its irreducible integrals are not those of its sectors")
        return entry
