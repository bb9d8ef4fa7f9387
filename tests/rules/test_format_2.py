"""What format 2 adds: several families, maps, partial sets, and reading only what is used."""

import json
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from random import Random

import pytest

from gfreduce import InputError, load_rules, save_rules
from gfreduce.lattice.integral import Integral
from gfreduce.rules.storage import file
from gfreduce.rules.storage.file import rules_from_bytes, rules_to_bytes
from gfreduce.solve.driver import solve_families
from gfreduce.solve.options import SolveOptions
from gfreduce.verification.checks import verify
from tests.support.calculations import BOXES, BUBBLES, REFLECTED, residues
from tests.support.documents import with_one_value_changed
from tests.support.reductions import PRIME, generic_point

DATA = Path(__file__).parent.parent / "data"
STORED = DATA / "bubbles-format-2.json"


@pytest.mark.parametrize("text", [BOXES, BUBBLES, REFLECTED], ids=["crossed", "scaled", "reflected"])
def test_families_maps_and_siblings_come_back(solved, tmp_path, text):
    rules = replace(solved(text), siblings=("fc", "fδ"))
    save_rules(rules, tmp_path / "rules.json")
    assert load_rules(tmp_path / "rules.json") == rules == rules_from_bytes(rules_to_bytes(rules))
    assert rules_to_bytes(load_rules(tmp_path / "rules.json")) == (tmp_path / "rules.json").read_bytes()


@pytest.mark.parametrize("wanted", [[], [Integral(1, (1, 1, 1, 0))]], ids=["empty", "triangle"])
def test_a_partial_set_comes_back(solved, wanted):
    rules = solve_families(solved(BOXES).families, SolveOptions(jobs=1), wanted=wanted)
    assert rules.is_partial
    assert rules_from_bytes(rules_to_bytes(rules)) == rules


def test_the_stored_file_of_format_2_still_reduces():
    """Under the tadpole, the massless line -2 k² averages to -2 (s + m)."""
    rules = load_rules(STORED)
    _, s, m = generic_point(rules.family).values()
    assert residues(rules, [Integral(1, (-1, 1))]) == [{Integral(0, (1, 0)): 2 * (s + m) % PRIME}]
    verify(rules)


def test_a_file_of_format_1_with_relations_verifies_and_can_be_saved_in_format_2():
    rules = load_rules(DATA / "equal-masses-format-1.json")
    assert residues(rules, [Integral(0, (0, 1))]) == [{Integral(0, (1, 0)): 1}]
    verify(rules)
    assert rules_from_bytes(rules_to_bytes(rules)) == rules


def test_only_the_sectors_in_use_are_read(rules_file, tmp_path):
    text = rules_file(BOXES).read_text()
    start = text.rindex('"rules":[')
    (tmp_path / "rules.json").write_text(text[:start] + "?" + text[start + 1 :])
    rules = load_rules(tmp_path / "rules.json")
    assert residues(rules, [Integral(2, (2, 1, 1, 0)), Integral(0, (2, 1, 1, 1))])
    with pytest.raises(InputError, match=r"rules\.json: the rules file is damaged"):
        residues(rules, [Integral(2, (2, 1, 1, 1))])


def test_a_file_may_be_replaced_or_removed_while_it_is_in_use(solved, tmp_path):
    save_rules(solved(BOXES), tmp_path / "rules.json")
    rules = load_rules(tmp_path / "rules.json")
    save_rules(solved(BUBBLES), tmp_path / "rules.json")
    (tmp_path / "rules.json").unlink()
    assert rules == solved(BOXES)


@pytest.mark.parametrize(
    "encode",
    [
        lambda text: json.dumps(json.loads(text), indent=1, sort_keys=True).encode(),
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: text.replace('"sector":', '"sector": ').encode(),
        lambda text: text.encode("utf-16"),
    ],
    ids=["formatted", "Windows", "edited", "UTF-16"],
)
def test_a_file_that_another_program_has_rewritten_is_read_whole(tmp_path, encode):
    (tmp_path / "rules.json").write_bytes(encode(STORED.read_text()))
    assert load_rules(tmp_path / "rules.json") == load_rules(STORED)


@pytest.mark.parametrize("path", [STORED, DATA / "bubble-format-1.json"], ids=["2", "1"])
def test_no_rules_file_is_too_large(monkeypatch, path):
    monkeypatch.setattr(file, "MAX_FILE_BYTES", 10)
    assert load_rules(path).basis
    with pytest.raises(InputError, match="larger than the limit"):
        load_rules(__file__)


def test_every_truncation_is_refused_at_once(tmp_path):
    text = STORED.read_text()
    for length in range(30, len(text) - 1, 61):
        (tmp_path / "rules.json").write_text(text[:length])
        with pytest.raises(InputError, match="cut short"):
            load_rules(tmp_path / "rules.json")


@pytest.mark.parametrize(
    ("path", "value"),
    [
        ("families", []),
        ("families.1.name", "fa"),
        ("families.1.gram", [["m"]]),
        ("siblings", [1]),
        ("masters.0.0", 2),
        ("irreducible", []),
        ("index.0.1", 2),
        ("index.1", [0, 3, 0]),
        ("entries.0.points", [[1, 0]]),
        ("entries.1.family", 1),
        ("entries.1.target", "01"),
        ("entries.1.shift.0", "2,0"),
        ("entries.1.shift.0", "1"),
        ("entries.1.shift.0", "1,x"),
        ("entries.1.shift", []),
    ],
    ids=str,
)
def test_damage_is_refused(path, value):
    part = document = json.loads(STORED.read_text())
    *steps, last = (int(step) if step.isdigit() else step for step in path.split("."))
    for step in steps:
        part = part[step]
    part[last] = value
    with pytest.raises(InputError, match="is damaged"):
        rules_from_bytes(json.dumps(document).encode())


def test_a_file_with_any_value_changed_is_refused_or_can_be_saved_again():
    random = Random(0)
    values = [None, True, -1, 0, 2, 10**30, 1.5, "", "x", "1/0", "0,0", [], [[]], [1], {}]
    for _ in range(300):
        document = with_one_value_changed(STORED.read_text(), random, values)
        rules = None
        with suppress(InputError):
            rules = rules_from_bytes(json.dumps(document).encode())
        if rules:
            assert rules_from_bytes(rules_to_bytes(rules)) == rules
