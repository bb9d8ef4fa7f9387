"""Integrals and relations as JSON data."""

import re
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from gfreduce.family.model import Family
from gfreduce.lattice.integral import Integral
from gfreduce.rules.model import Relation, SeedIdentity, SymmetryIdentity
from gfreduce.rules.storage.fields import field, integer, items, number, require, vectors


def integral_from_json(data: object, families: Sequence[Family]) -> Integral:
    """Of the pair that JSON makes of an `Integral`."""
    first, second = items(data, 2, "an integral")
    family = integer(first, range(len(families)), "the family of an integral")
    return Integral(family, *vectors([second], "integrals", families[family].size))


def relation_to_json(relation: Relation) -> dict[str, Any]:
    identity = relation.identity
    data = {"removes": relation.removed, "at": Integral(identity.family, identity.indices)}
    if isinstance(identity, SeedIdentity):
        return {**data, "seed": identity.equation}
    return {**data, "family": identity.image_family, "lines": identity.lines, "factor": str(identity.factor)}


def relation_from_json(data: Any, families: Sequence[Family]) -> Relation:
    removed, at = (integral_from_json(field(data, key, list), families) for key in ("removes", "at"))
    family = families[at.family]
    require(any(top.contains(at.sector) for top in family.top_sectors), "a relation lies outside the family")
    if "seed" in data:
        equation = number(data, "seed", 0, len(family.seed_equations) - 1)
        return Relation(removed.indices, SeedIdentity(equation, at.indices, at.family), removed.family)
    image = number(data, "family", 0, len(families) - 1)
    count, size, factor = len(at.sector.lines), families[image].size, field(data, "factor", str)
    (lines,) = vectors([field(data, "lines", list)], "the lines of a symmetry", count, 0, size - 1)
    require(len({*lines}) == count and min(at.indices) >= 0, "a symmetry does not permute the lines of an integral")
    require(re.fullmatch(r"-?[1-9][0-9]*(/[1-9][0-9]*)?", factor), "the factor of a symmetry is not a fraction")
    other_size = None if size == family.size else size
    identity = SymmetryIdentity(at.indices, lines, Fraction(factor), at.family, image, other_size)
    return Relation(removed.indices, identity, removed.family)
