"""The rules file: what is saved comes back, and anything else gets a clear error."""

import gc
import json
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from random import Random

import pytest

from gfreduce import InputError, load_rules, reduce_integrals, save_rules
from gfreduce.lattice.face import Face
from gfreduce.rules.model import Relation, SeedIdentity, SymmetryIdentity
from gfreduce.rules.storage.sector import sector_from_json, sector_to_json
from tests.support.documents import with_one_value_changed
from tests.support.formulas import BUBBLE, SUNSET, bubble_ratio
from tests.support.rule_sets import changed, sectors_of

STORED = Path(__file__).parent.parent / "data" / "bubble-format-1.json"


@pytest.fixture
def load_text(tmp_path):
    def load_text(text):
        (tmp_path / "changed.json").write_text(text)
        return load_rules(tmp_path / "changed.json")

    return load_text


def test_rules_come_back_and_give_the_same_bytes(solved, rules_file, tmp_path):
    loaded = load_rules(rules_file(SUNSET))
    assert loaded == solved(SUNSET)
    save_rules(loaded, tmp_path / "again.json")
    assert (tmp_path / "again.json").read_bytes() == rules_file(SUNSET).read_bytes()
    assert gc.isenabled()


def test_each_rule_has_a_line(solved, rules_file):
    lines = [line for line in rules_file(SUNSET).read_text().splitlines() if '"derivation"' in line]
    assert len(lines) == sum(len(sector.rules) for sector in sectors_of(solved(SUNSET)))


def test_slanted_faces_derivations_relations_and_problems_come_back(solved, tmp_path):
    rules = solved(SUNSET)
    (sector,) = sectors_of(rules)
    slanted = tuple(Face((0, None, None, None, 2)).tied([(0, 2, 0, -3, 0, 1)]))
    other = replace(
        sector,
        rules=(replace(sector.rules[0], guards=slanted, expansion=None, proved=False), *sector.rules[1:]),
        points=((0, 0, 0, 0, 0), (1, 0, 0, 0, 0), (0, 1, 0, 0, 0)),
        unsolved=slanted,
    )
    relations = (
        Relation((1, 2, 1, 0, 0), SymmetryIdentity((1, 2, 1, 0, 0), (1, 0, 2), Fraction(-1, 2))),
        Relation((2, 1, 1, 0, 0), SeedIdentity(3, (1, 1, 1, -1, 0))),
    )
    rules = changed(rules, sectors=(other,), relations=relations, problems=("ν is left",))
    save_rules(rules, tmp_path / "rules.json")
    assert load_rules(tmp_path / "rules.json") == rules
    assert sector_from_json(sector_to_json(other), rules.family) == other


def test_a_file_of_format_1_still_reduces():
    (reduction,) = reduce_integrals(load_rules(STORED), [(4, 3)], at={"d": Fraction(7, 3), "s": 5})
    ((master, coefficient),) = reduction.terms
    assert (master, Fraction(str(coefficient))) == ((1, 1), bubble_ratio(4, 3, Fraction(7, 3), 5))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("[1, 2]", "not a rules file"),
        ("[" * 100_000, "not a rules file"),
        ('{"version": 1}', "not a rules file"),
        (BUBBLE, "family file.*gfreduce solve"),
        ('{"format": "gfreduce-rules", "version": 3}', "version 3, from a newer gfreduce"),
        ('{"format": "gfreduce-rules", "version": "1"}', "damaged"),
        ('{"format": "gfreduce-rules", "version": 1}', "damaged"),
    ],
    ids=range(8),
)
def test_foreign_and_newer_files(load_text, text, message):
    with pytest.raises(InputError, match=f"changed.json: .*{message}"):
        load_text(text)


def test_every_truncation_is_refused(load_text):
    text = STORED.read_text()
    for length in range(30, len(text) - 1, 17):
        with pytest.raises(InputError, match="cut short"):
            load_text(text[:length])


@pytest.mark.parametrize(
    ("path", "value"),
    [
        ("sectors", []),
        ("masters", []),
        ("masters", [[1, 1], [1, 1]]),
        ("symmetries", 1),
        ("relations", [{"removes": [5, 5], "indices": [1, 1], "seed": 0}]),
        ("relations", [{"removes": [1, 1], "indices": [1, 1], "lines": [0, 0], "factor": "1"}]),
        ("family.seeds", None),
        ("sectors.0.sector", "10"),
        ("sectors.0.points", [[0, -1]]),
        ("sectors.0.unsolved", ["*,0"]),
        ("sectors.0.offsets.0", [0]),
        ("sectors.0.offsets.0", [0, 10_001]),
        ("sectors.0.offsets.0", [0, 0.5]),
        ("sectors.0.seed_sets.0", [99]),
        ("sectors.0.seed_sets.0", [-1]),
        ("sectors.0.rules.0.face", "*"),
        ("sectors.0.rules.0.face", "*,-1"),
        ("sectors.0.rules.0.face", "*,10001"),
        ("sectors.0.rules.0.face", "*,*;2,-2,0"),
        ("sectors.0.rules.0.face", "*,*;1,1,5000"),
        ("sectors.0.rules.0.guards", [None]),
        ("sectors.0.rules.0.type", "T3"),
        ("sectors.0.rules.0.round", 99),
        ("sectors.0.rules.0.weight", True),
        ("sectors.0.rules.0.derivation", []),
        ("sectors.0.rules.0.derivation", [0, 0, 0]),
        ("sectors.0.rules.0.derivation", [-1, 0]),
        ("sectors.0.rules.0.expansion", [0, 1]),
    ],
    ids=str,
)
def test_damage_is_refused(load_text, path, value):
    part = document = json.loads(STORED.read_text())
    *steps, last = (int(step) if step.isdigit() else step for step in path.split("."))
    for step in steps:
        part = part[step]
    part[last] = value
    with pytest.raises(InputError, match="is damaged"):
        load_text(json.dumps(document))


@pytest.mark.parametrize("seed", range(5))
def test_a_file_with_any_value_changed_is_refused_or_can_be_saved_again(load_text, tmp_path, seed):
    random = Random(seed)
    values = [None, True, -1, 0, 2, 10**30, 1.5, "", "x", "1/0", [], [[]], [1], {}]
    for _ in range(60):
        document = with_one_value_changed(STORED.read_text(), random, values)
        rules = None
        with suppress(InputError):
            rules = load_text(json.dumps(document))
        if rules:
            save_rules(rules, tmp_path / "again.json")
            assert load_rules(tmp_path / "again.json") == rules
