"""One sector's rules as JSON data, for the rules file and for checkpoints."""

from collections.abc import Mapping
from functools import lru_cache
from itertools import repeat
from typing import Any

from gfreduce.family.model import MAX_INDEX, Family
from gfreduce.lattice.face import LARGE, Face
from gfreduce.lattice.sector import Point, comma_separated
from gfreduce.rules.model import Derivation, Descendants, Expansion, Round, Rule, RuleType, SectorRules
from gfreduce.rules.storage.fields import field, number, require, sector_of, sector_text, vectors

_MAX_WEIGHT = (1 << 63) - 1

_Table = Mapping[int, tuple[int, ...]]


class _Numbering(dict[tuple[int, ...], int]):
    """Numbers tuples in the order in which they are first asked for."""

    def __missing__(self, key: tuple[int, ...]) -> int:
        self[key] = len(self)
        return self[key]


def sector_to_json(rules: SectorRules) -> dict[str, Any]:
    """Rules name their offsets and sets of equations by position in two tables, since the same few recur."""
    offsets, equations = _Numbering(), _Numbering()
    written = [_rule_to_json(rule, offsets, equations) for rule in rules.rules]
    optional = {"exhausted": rules.exhausted, "tie_break": list(rules.tie_break)}
    return {
        "sector": sector_text(rules.sector),
        "points": [*map(list, rules.points)],
        "unsolved": [*map(_face_text, rules.unsolved)],
        "rounds": [{"cutoff": r.cutoff, "irreducible": [*map(_face_text, r.irreducible)]} for r in rules.rounds],
        "offsets": [*map(list, offsets)],
        "seed_sets": [*map(list, equations)],
        "rules": written,
    } | {key: value for key, value in optional.items() if value}


def sector_from_json(data: Any, family: Family) -> SectorRules:
    """The inverse of `sector_to_json`. Raises ValueError unless the data describes a sector of the family."""
    size = family.size
    sector = sector_of(field(data, "sector", str), size)
    require(sector in family.sectors, "a sector is not one of the family's")
    try:
        offsets = dict(enumerate(vectors(field(data, "offsets", list), "offsets", size)))
        seed_sets = vectors(
            field(data, "seed_sets", list), "sets of equations", None, 0, len(family.seed_equations) - 1
        )
        equations = dict(enumerate(seed_sets))
        rounds = tuple(
            Round(number(entry, "cutoff", 0, MAX_INDEX), _faces(entry, "irreducible", size))
            for entry in field(data, "rounds", list)
        )
        entries = field(data, "rules", list)
        operators = vectors([field(entry, "operator", list) for entry in entries], "operators", size)
        rules = tuple(
            _rule_from_json(entry, operator, offsets, equations, len(rounds))
            for entry, operator in zip(entries, operators, strict=True)
        )
        dotted = (rule for rule in rules if rule.dotless and any(rule.face.values[i] != 0 for i in sector.lines))
        require(not any(dotted), "a rule that adds no dots has a face with dots")
        points = vectors(field(data, "points", list), "points", size, 0)
        require(len({*points}) == len(points), "a point is listed twice")
        exhausted = "exhausted" in data and field(data, "exhausted", bool)
        (tie_break,) = vectors([data.get("tie_break", [])], "the positions that break ties", None, 0, size - 1)
        require(len({*tie_break}) == len(tie_break), "a position breaks ties twice")
        return SectorRules(sector, rules, rounds, points, _faces(data, "unsolved", size), exhausted, tie_break)
    except ValueError as error:
        raise ValueError(f"in sector {family.label(sector)}, {error}") from None


def _rule_to_json(rule: Rule, offsets: _Numbering, equations: _Numbering) -> dict[str, Any]:
    return {
        "face": _face_text(rule.face),
        "guards": [*map(_face_text, rule.guards)],
        "operator": list(rule.operator),
        "type": rule.type.value,
        "round": rule.round,
        "weight": rule.weight,
        "proved": rule.proved,
        "derivation": [n for group in rule.derivation for n in (offsets[group.offset], equations[group.equations])],
        "expansion": rule.expansion and [x for offset, text in rule.expansion for x in (offsets[offset], text)],
    } | ({"dotless": True} if rule.dotless else {})


def _rule_from_json(data: Any, operator: Point, offsets: _Table, equations: _Table, rounds: int) -> Rule:
    size = len(operator)
    expanded = data.get("expansion") is not None
    try:
        derivation = _derivation(field(data, "derivation", list), offsets, equations)
        expansion = _expansion(field(data, "expansion", list), offsets) if expanded else None
    except (KeyError, TypeError):
        raise ValueError("a rule names an offset or a set of equations that is not in the sector's tables") from None
    return Rule(
        face=_face(field(data, "face", str), size),
        guards=_faces(data, "guards", size),
        operator=operator,
        type=RuleType(field(data, "type", str)),
        round=number(data, "round", 1, rounds),
        weight=number(data, "weight", 0, _MAX_WEIGHT),
        derivation=derivation,
        expansion=expansion,
        proved=field(data, "proved", bool),
        dotless="dotless" in data and field(data, "dotless", bool),
    )


def _derivation(pairs: list[Any], offsets: _Table, equations: _Table) -> Derivation:
    require(pairs and len(pairs) % 2 == 0, "a derivation is empty or cut short")
    groups = zip(map(offsets.__getitem__, pairs[::2]), map(equations.__getitem__, pairs[1::2]), strict=True)
    # A named tuple's own constructor is written in Python, and a file may hold a million of them.
    return tuple(map(tuple.__new__, repeat(Descendants), groups))


def _expansion(pairs: list[Any], offsets: _Table) -> Expansion:
    texts = pairs[1::2]
    require(len(pairs) % 2 == 0 and {*map(type, texts)} == {str}, "an expansion lacks a coefficient")
    require(not any(offsets[pairs[0]]), "an expansion does not start with its target")
    return tuple(zip(map(offsets.__getitem__, pairs[::2]), texts, strict=True))


def _face_text(face: Face) -> str:
    values = ",".join("*" if value is None else str(value) for value in face.values)
    return ";".join([values, *map(comma_separated, face.ties)])


def _faces(data: Any, key: str, size: int) -> tuple[Face, ...]:
    texts = field(data, key, list)
    require({*map(type, texts)} <= {str}, "a face is not a string")
    return tuple(map(_face, texts, repeat(size)))


@lru_cache(maxsize=1 << 16)
def _face(text: str, size: int) -> Face:
    problem = f"{text[:80]!r} is not a face"
    first, *others = text.split(";")
    try:
        values = tuple([None if word == "*" else int(word) for word in first.split(",")])
        ties = tuple([tuple(map(int, other.split(","))) for other in others])
    except ValueError:
        raise ValueError(problem) from None
    require(len(values) == size and all(0 <= value <= MAX_INDEX for value in {*values} if value), problem)
    face = Face(values, ties)
    if ties:
        # A tie of one sign bounds its indices, and its normal form would list every point within the bounds.
        require(all(len(tie) == size + 1 and min(tie[:-1]) < 0 < max(tie[:-1]) for tie in ties), problem)
        require(all(abs(entry) < LARGE for tie in ties for entry in tie), problem)
        require(Face(values).tied(ties) == [face], problem)
    return face
