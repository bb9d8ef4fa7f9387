"""A family as JSON, for the rules file. Reading it back needs no YAML."""

from collections.abc import Mapping
from functools import cache
from typing import Any

from gfreduce.algebra.polynomials import polynomial_ring, polynomial_text
from gfreduce.family.integrals import check_integral
from gfreduce.family.model import MAX_DENOMINATORS, MAX_INDEX, Denominator, Family, SeedEquation, SeedTerm
from gfreduce.lattice.sector import Sector
from gfreduce.messages import NAME
from gfreduce.parsing.polynomials import parse_polynomial, parse_rational
from gfreduce.rules.storage.fields import integer, items, require, text, typed

_ANY_COUNT = range(1 << 31)
_SHIFTS = range(-MAX_DENOMINATORS, 2)


def family_to_json(family: Family) -> dict[str, Any]:
    """Positions count from 0, and a sector is the number that has line 1 as its lowest bit."""
    loops = len(family.loop_momenta)
    optional = {
        "ibp_count": family.ibp_count != loops * (loops + len(family.external_momenta)) and family.ibp_count,
        "prescriptions": list(family.prescriptions),
        "power_offsets": [[line, polynomial_text(offset)] for line, offset in family.power_offsets],
        "gram_relations": family.gram_relations,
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
                "label": equation.label,
                "terms": [[list(t.shift), t.index, polynomial_text(t.coefficient)] for t in equation.terms],
            }
            for equation in family.seed_equations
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
    symbols = _names([data["dimension"], *items(data["invariants"])])
    loops, externals = _names(data["loop_momenta"]), _names(data["external_momenta"])
    momenta = len(loops) + len(externals)
    size = len(items(data["denominators"]))
    scalar_products = len(loops) * (len(loops) + 1) // 2 + len(loops) * len(externals)
    require(0 < scalar_products <= size <= MAX_DENOMINATORS, "the number of momenta in the family is wrong")
    ring = polynomial_ring(symbols)
    # The same few coefficients fill all the equations.
    rational = cache(lambda value: parse_rational(text(value), ring))
    polynomial = cache(lambda value: parse_polynomial(text(value), ring))

    def sector(mask: object) -> Sector:
        return Sector(integer(mask, range(1 << size)), size)

    def integers(values: object, allowed: range) -> tuple[int, ...]:
        return tuple(integer(value, allowed) for value in items(values, size))

    def denominator(entry: Mapping[str, Any]) -> Denominator:
        products = tuple(
            ((integer(a, range(len(loops))), integer(b, range(a, momenta))), rational(c))
            for a, b, c in items(entry["products"])
        )
        return Denominator(text(entry["text"]), products, rational(entry["constant"]))

    def equation(entry: Mapping[str, Any]) -> SeedEquation:
        terms = tuple(
            SeedTerm(integers(shift, _SHIFTS), None if i is None else integer(i, range(size)), polynomial(c))
            for shift, i, c in items(entry["terms"])
        )
        return SeedEquation(text(entry["label"]), terms)

    family = Family(
        name=text(data["name"]),
        dimension=symbols[0],
        invariants=symbols[1:],
        assignments=tuple((text(name), text(value)) for name, value in items(data["assignments"])),
        loop_momenta=loops,
        external_momenta=externals,
        gram=tuple(tuple(map(rational, items(row, len(externals)))) for row in items(data["gram"], len(externals))),
        denominators=tuple(map(denominator, items(data["denominators"], size))),
        top_sectors=tuple(map(sector, items(data["top_sectors"]))),
        cuts=tuple(integer(line, range(size)) for line in items(data["cuts"])),
        seed_equations=tuple(map(equation, items(data["seeds"]))),
        ibp_count=integer(data.get("ibp_count", len(loops) * momenta), _ANY_COUNT),
        assumed_nonzero=tuple(map(polynomial, items(data["assumed_nonzero"]))),
        sectors=tuple(map(sector, items(data["sectors"]))),
        stated_masters=tuple((sector(mask), integer(n, _ANY_COUNT)) for mask, n in items(data["stated_masters"])),
        preferred_masters=tuple(
            integers(v, range(-MAX_INDEX, MAX_INDEX + 1)) for v in items(data["preferred_masters"])
        ),
        cutoff=integer(data["cutoff"], _ANY_COUNT),
        max_cutoff=integer(data["max_cutoff"], _ANY_COUNT),
        prescriptions=tuple(integer(sign, range(-1, 2)) for sign in items(data.get("prescriptions", []))),
        power_offsets=tuple(
            (integer(line, range(size)), polynomial(offset)) for line, offset in items(data.get("power_offsets", []))
        ),
        gram_relations=typed(data.get("gram_relations", False), bool, "'gram_relations'"),
    )
    _check(family)
    return family


def _check(family: Family) -> None:
    require(bool(family.top_sectors), "the list of top sectors in the family is wrong")
    require(
        len(family.prescriptions) in (0, len(family.loop_momenta)), "the list of prescriptions in the family is wrong"
    )
    offset_lines = [line for line, offset in family.power_offsets if offset]
    require(
        len(offset_lines) == len(family.power_offsets) and offset_lines == sorted({*offset_lines}),
        "the list of power offsets in the family is wrong",
    )
    require(len(family.seed_equations) >= family.ibp_count, "the number of equations in the family is wrong")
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


def _names(values: object) -> tuple[str, ...]:
    names = tuple(map(text, items(values)))
    require(all(map(NAME.fullmatch, names)) and len(set(names)) == len(names), "a name in the family is wrong")
    return names
