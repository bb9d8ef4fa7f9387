"""A family as JSON, for the rules file. Reading it back needs no YAML."""

from collections.abc import Mapping
from functools import cache
from typing import Any

from gfreduce.algebra.polynomials import polynomial_ring, polynomial_text
from gfreduce.family.integrals import check_integral
from gfreduce.family.model import MAX_DENOMINATORS, MAX_INDEX, Denominator, Family, Seed, SeedTerm
from gfreduce.lattice.sector import Sector
from gfreduce.messages import NAME
from gfreduce.parsing.polynomials import parse_polynomial, parse_rational
from gfreduce.rules.storage.fields import require

_ANY_COUNT = range(1 << 31)
_SHIFTS = range(-MAX_DENOMINATORS, 2)


def family_to_json(family: Family) -> dict[str, Any]:
    """Positions count from 0, and a sector is the number that has line 1 as its lowest bit."""
    loops = len(family.loop_momenta)
    optional = {
        "ibp_count": family.ibp_count != loops * (loops + len(family.external_momenta)) and family.ibp_count,
        "prescriptions": list(family.prescriptions),
        "power_offsets": [[line, polynomial_text(offset)] for line, offset in family.power_offsets],
    }
    return {
        "name": family.name,
        "dimension": family.dimension,
        "invariants": list(family.invariants),
        "assignments": [list(assignment) for assignment in family.assignments],
        "loop_momenta": list(family.loop_momenta),
        "external_momenta": list(family.external_momenta),
        "gram": [list(map(str, row)) for row in family.gram],
        "denominators": [
            {"text": d.text, "products": [[a, b, str(c)] for (a, b), c in d.products], "constant": str(d.constant)}
            for d in family.denominators
        ],
        "top_sectors": [sector.mask for sector in family.top_sectors],
        "cuts": list(family.cuts),
        "seeds": [
            {
                "label": seed.label,
                "terms": [[list(t.shift), t.index, polynomial_text(t.coefficient)] for t in seed.terms],
            }
            for seed in family.seeds
        ],
        "assumed_nonzero": list(map(polynomial_text, family.assumed_nonzero)),
        "sectors": [sector.mask for sector in family.sectors],
        "stated_masters": [[sector.mask, count] for sector, count in family.stated_masters],
        "preferred_masters": list(map(list, family.preferred_masters)),
        "cutoff": family.cutoff,
        "max_cutoff": family.max_cutoff,
    } | {key: value for key, value in optional.items() if value}


def family_from_json(data: Mapping[str, Any]) -> Family:
    """Raises ValueError, KeyError, TypeError or InputError if the data is not what `family_to_json` writes."""
    symbols = _names([data["dimension"], *_list(data["invariants"])])
    loops, externals = _names(data["loop_momenta"]), _names(data["external_momenta"])
    momenta = len(loops) + len(externals)
    size = len(_list(data["denominators"]))
    scalar_products = len(loops) * (len(loops) + 1) // 2 + len(loops) * len(externals)
    require(0 < scalar_products <= size <= MAX_DENOMINATORS, "the number of momenta in the family is wrong")
    ring = polynomial_ring(symbols)
    # The same few coefficients fill all the seeds.
    rational = cache(lambda text: parse_rational(_text(text), ring))
    polynomial = cache(lambda text: parse_polynomial(_text(text), ring))

    def sector(mask: object) -> Sector:
        return Sector(_integer(mask, range(1 << size)), size)

    def integers(values: object, allowed: range) -> tuple[int, ...]:
        return tuple(_integer(value, allowed) for value in _list(values, size))

    def denominator(entry: Mapping[str, Any]) -> Denominator:
        products = tuple(
            ((_integer(a, range(len(loops))), _integer(b, range(a, momenta))), rational(c))
            for a, b, c in _list(entry["products"])
        )
        return Denominator(_text(entry["text"]), products, rational(entry["constant"]))

    def seed(entry: Mapping[str, Any]) -> Seed:
        terms = tuple(
            SeedTerm(integers(shift, _SHIFTS), None if i is None else _integer(i, range(size)), polynomial(c))
            for shift, i, c in _list(entry["terms"])
        )
        return Seed(_text(entry["label"]), terms)

    family = Family(
        name=_text(data["name"]),
        dimension=symbols[0],
        invariants=symbols[1:],
        assignments=tuple((_text(name), _text(value)) for name, value in _list(data["assignments"])),
        loop_momenta=loops,
        external_momenta=externals,
        gram=tuple(tuple(map(rational, _list(row, len(externals)))) for row in _list(data["gram"], len(externals))),
        denominators=tuple(map(denominator, _list(data["denominators"], size))),
        top_sectors=tuple(map(sector, _list(data["top_sectors"]))),
        cuts=tuple(_integer(line, range(size)) for line in _list(data["cuts"])),
        seeds=tuple(map(seed, _list(data["seeds"]))),
        ibp_count=_integer(data.get("ibp_count", len(loops) * momenta), _ANY_COUNT),
        assumed_nonzero=tuple(map(polynomial, _list(data["assumed_nonzero"]))),
        sectors=tuple(map(sector, _list(data["sectors"]))),
        stated_masters=tuple((sector(mask), _integer(n, _ANY_COUNT)) for mask, n in _list(data["stated_masters"])),
        preferred_masters=tuple(
            integers(v, range(-MAX_INDEX, MAX_INDEX + 1)) for v in _list(data["preferred_masters"])
        ),
        cutoff=_integer(data["cutoff"], _ANY_COUNT),
        max_cutoff=_integer(data["max_cutoff"], _ANY_COUNT),
        prescriptions=tuple(_integer(sign, range(-1, 2)) for sign in _list(data.get("prescriptions", []))),
        power_offsets=tuple(
            (_integer(line, range(size)), polynomial(offset)) for line, offset in _list(data.get("power_offsets", []))
        ),
    )
    _check(family)
    return family


def _check(family: Family) -> None:
    require(bool(family.top_sectors), "the list of top sectors in the family is wrong")
    require(
        len(family.prescriptions) in (0, len(family.loop_momenta)), "the list of prescriptions in the family is wrong"
    )
    require(len(family.seeds) >= family.ibp_count, "the number of seeds in the family is wrong")
    require(
        list(family.sectors) == sorted(set(family.sectors), key=lambda s: s.rank),
        "the order of the sectors in the family is wrong",
    )
    require(
        all(any(top.contains(s) for top in family.top_sectors) for s in family.sectors),
        "the list of sectors in the family is wrong",
    )
    for indices in family.preferred_masters:
        check_integral(family, indices)


def _list(value: object, length: int | None = None) -> list[Any]:
    if not isinstance(value, list):
        raise TypeError("a list in the family is something else")
    require(length in (None, len(value)), "the length of a list in the family is wrong")
    return value


def _text(value: object) -> str:
    if not isinstance(value, str) or not value.isprintable():
        raise TypeError("a line of text in the family is something else")
    return value


def _integer(value: object, allowed: range) -> int:
    if type(value) is not int or value not in allowed:
        raise ValueError("a number in the family is out of range")
    return value


def _names(values: object) -> tuple[str, ...]:
    names = tuple(map(_text, _list(values)))
    require(all(map(NAME.fullmatch, names)) and len(set(names)) == len(names), "a name in the family is wrong")
    return names
