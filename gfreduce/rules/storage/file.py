"""The rules file. docs/rules-file.md describes the format."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Any

from gfreduce.errors import InputError
from gfreduce.family.model import Family
from gfreduce.lattice.integral import Integral
from gfreduce.lattice.sector import Indices, Sector
from gfreduce.rules.model import FamilySector, Relation, RuleSet, SeedIdentity, SymmetryIdentity
from gfreduce.rules.storage.family import family_from_json, family_to_json
from gfreduce.rules.storage.fields import field, number, require, vectors
from gfreduce.rules.storage.sector import sector_from_json, sector_to_json
from gfreduce.runtime.collector import without_collection
from gfreduce.runtime.files import atomic_writer, read_text, source_name

FORMAT = "gfreduce-rules"
VERSION = 1

_compact = json.JSONEncoder(separators=(",", ":")).encode


class DamagedRulesError(InputError):
    """A file is marked as a rules file of this version, and is not a whole one."""

    @classmethod
    def at(cls, place: str, problem: str) -> "DamagedRulesError":
        return cls(f"{place}: the rules file is damaged: {problem}. Copy it again, or solve the family again.")


def save_rules(rules: RuleSet, target: str | Path) -> None:
    """Write the rules to a file, which is replaced only once it is whole, or to standard output for `-`."""
    masters = _masters_by_sector(rules.masters)
    document = {
        "format": FORMAT,
        "version": VERSION,
        "family": family_to_json(rules.family),
        "symmetries": rules.symmetries,
        "problems": rules.problems,
        "masters": rules.masters,
        "relations": [_relation_to_json(relation) for relation in rules.relations],
        "sectors": [{**sector_to_json(sector), "masters": masters[sector.sector]} for sector in rules.sectors],
    }
    with atomic_writer(target) as stream:
        stream.writelines(_spread(document))
        stream.write("\n")


def load_rules(source: str | Path) -> RuleSet:
    """Read a rules file, or standard input for `-`.

    Its shape is checked, and its mathematics is not: that is what `gfreduce verify` does.
    """
    with _reading(source) as document:
        return _rules_from_json(document)


def stored_family(source: str | Path) -> Family:
    """The family that a rules file was made for."""
    with _reading(source) as document:
        return family_from_json(field(document, "family", dict))


def _spread(data: Mapping[str, Any]) -> Iterator[str]:
    """An object with one line for each key, and for each object in a list, such as a rule."""
    for position, (key, value) in enumerate(data.items()):
        yield f'{"," if position else "{"}\n"{key}":'
        if key == "family":
            yield from _spread(value)
        elif isinstance(value, list) and value and isinstance(value[0], dict):
            for count, entry in enumerate(value):
                yield ",\n" if count else "[\n"
                yield from _spread(entry) if key == "sectors" else [_compact(entry)]
            yield "\n]"
        else:
            yield _compact(value)
    yield "\n}"


@contextmanager
def _reading(source: str | Path) -> Iterator[dict[str, Any]]:
    """The file's JSON document. A complaint about its shape becomes an InputError."""
    text, name = read_text(source), source_name(source)
    with without_collection():
        document = _document(text, name)
        try:
            yield document
        except (ValueError, InputError) as error:
            raise DamagedRulesError.at(name, str(error).rstrip(".")) from None
        except (LookupError, TypeError, ArithmeticError):
            raise DamagedRulesError.at(name, "its family cannot be read") from None


def _document(text: str, name: str) -> dict[str, Any]:
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        if f'"{FORMAT}"' in text[:200]:
            place = f"{name}:{error.lineno}" if isinstance(error, json.JSONDecodeError) else name
            raise DamagedRulesError.at(place, "it is cut short or is not valid JSON") from None
        document = None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        if re.search(r"^propagators\s*:", text, re.MULTILINE):
            raise InputError(f"{name}: this is a family file. Make its rules file first: gfreduce solve {name}")
        what = "not a rules file of gfreduce" if text.strip() else "empty"
        raise InputError(f"{name}: this is {what}. Make a rules file with 'gfreduce solve FAMILY'.")
    version = document.get("version")
    if type(version) is not int or version < 1:
        raise DamagedRulesError.at(name, "it has no format version")
    if version > VERSION:
        raise InputError(
            f"{name}: this rules file has format version {version}, from a newer gfreduce; this one reads version "
            f"{VERSION}. Upgrade gfreduce, or solve the family again."
        )
    return document


def _rules_from_json(document: dict[str, Any]) -> RuleSet:
    family = family_from_json(field(document, "family", dict))
    entries, problems = field(document, "sectors", list), field(document, "problems", list)
    require({*map(type, problems)} <= {str}, "a problem is not a string")
    sectors = [sector_from_json(entry, family) for entry in entries]
    require(tuple(sector.sector for sector in sectors) == family.sectors, "its sectors are not the family's")
    rules = replace(
        RuleSet.of([family], field(document, "symmetries", bool), {FamilySector(0, s.sector): s for s in sectors}),
        relations=tuple(_relation_from_json(entry, family) for entry in field(document, "relations", list)),
        basis=tuple(Integral(0, each) for each in vectors(field(document, "masters", list), "masters", family.size)),
        problems=tuple(problems),
    )
    listed, masters = [field(entry, "masters", list) for entry in entries], _masters_by_sector(rules.masters)
    require(
        listed == [masters[sector] for sector in family.sectors]
        and sum(map(len, listed)) == len({*rules.masters}) == len(rules.masters),
        "its masters are not those of its sectors",
    )
    remaining = len(rules.default_masters)
    require(
        remaining == sum(len(sector.points) for sector in rules.sectors) - len(rules.relations),
        "a relation does not remove an irreducible integral",
    )
    require(problems or remaining == len(rules.masters), "its masters are not as many as its rules leave")
    require(problems or not any(sector.unsolved for sector in rules.sectors), "it is incomplete and does not say so")
    return rules


def _masters_by_sector(masters: tuple[Indices, ...]) -> defaultdict[Sector, list[list[int]]]:
    found = defaultdict(list)
    for master in masters:
        found[Sector.of(master)].append(list(master))
    return found


def _relation_to_json(relation: Relation) -> dict[str, Any]:
    identity = relation.identity
    data = {"removes": relation.removes, "indices": identity.indices}
    if isinstance(identity, SeedIdentity):
        return {**data, "seed": identity.seed}
    return {**data, "lines": identity.lines, "factor": str(identity.factor)}


def _relation_from_json(data: Any, family: Family) -> Relation:
    removes, indices = vectors([field(data, "removes", list), field(data, "indices", list)], "integrals", family.size)
    require(any(top.contains(Sector.of(indices)) for top in family.top_sectors), "a relation lies outside the family")
    if "seed" in data:
        return Relation(removes, SeedIdentity(number(data, "seed", 0, len(family.seeds) - 1), indices))
    count, factor = len(Sector.of(indices).lines), field(data, "factor", str)
    (lines,) = vectors([field(data, "lines", list)], "the lines of a symmetry", count, 0, family.size - 1)
    require(len({*lines}) == count and min(indices) >= 0, "a symmetry does not permute the lines of an integral")
    require(re.fullmatch(r"-?[1-9][0-9]*(/[1-9][0-9]*)?", factor), "the factor of a symmetry is not a fraction")
    return Relation(removes, SymmetryIdentity(indices, lines, Fraction(factor)))
