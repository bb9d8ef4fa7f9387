"""Sectors' rules kept by the shape of their family, so that they serve under other names and kinematics."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from gfreduce.family.model import Family
from gfreduce.finder.policy import policy_for
from gfreduce.finder.reuse import still_hold
from gfreduce.rules.model import SectorRules
from gfreduce.rules.storage.sector import sector_from_json, sector_to_json
from gfreduce.runtime.code import code_digest
from gfreduce.solve.cache import Cache
from gfreduce.solve.options import SolveOptions
from gfreduce.solve.sectors import Place, search_sectors

_VARIANTS = 3
"""A threshold gives a sector other rules than general kinematics do. Neither should push the other out."""

_Variants = dict[str, list[Any]]
"""For the number of each sector, its rules as JSON data, the latest first."""


@dataclass
class CachedSectors:
    """A solver that searches only the sectors for which no kept rules hold.

    Two jobs may write one entry at a time. Then the sectors of one are lost, and found again later.
    """

    cache: Cache
    reused: int = 0

    def __call__(
        self, families: Sequence[Family], wanted: Sequence[Place], options: SolveOptions
    ) -> dict[Place, SectorRules]:
        keys = {number: _key(families[number], options) for number in {number for number, _ in wanted}}
        kept = {key: self._load(key) for key in keys.values()}
        solved: dict[Place, SectorRules] = {}
        for place in wanted:
            number, sector = place
            variants = (_carried(data, families[number]) for data in kept[keys[number]].get(str(sector.mask), ()))
            if found := next(filter(None, variants), None):
                solved[place] = found
        self.reused += len(solved)
        missing = [place for place in wanted if place not in solved]
        solved |= search_sectors(families, missing, options) if missing else {}
        for number in dict.fromkeys(number for number, _ in missing):
            complete = [solved[place] for place in missing if place[0] == number and not solved[place].unsolved]
            self._store(keys[number], complete, families[number])
        return {place: solved[place] for place in wanted}

    def _load(self, key: str) -> _Variants:
        data = self.cache.get(key)
        return {} if data is None else dict(json.loads(data))

    def _store(self, key: str, sectors: Sequence[SectorRules], family: Family) -> None:
        kept = self._load(key)
        for rules in sectors:
            number = str(rules.sector.mask)
            kept[number] = [sector_to_json(rules), *kept.get(number, ())][:_VARIANTS]
        label = f"{len(kept)} sectors for any kinematics: {family.name}"
        self.cache.put(key, json.dumps(kept, separators=(",", ":")).encode(), label)


def _key(family: Family, options: SolveOptions) -> str:
    """The shape is which terms the identities have. A sector is searched on its own, so the others do not matter."""
    shape = [
        sorted((term.shift, -1 if term.index is None else term.index) for term in equation.terms)
        for equation in family.seed_equations
    ]
    limits = family.cutoff, family.max_cutoff, options.max_cutoff
    policy = policy_for(family, options.for_low_ranks)
    return repr(("sectors", code_digest(), shape, family.offset_mask, limits, policy))


def _carried(data: Any, family: Family) -> SectorRules | None:
    try:
        rules = sector_from_json(data, family)
    except ValueError:
        return None
    return rules if still_hold(family, rules) else None
