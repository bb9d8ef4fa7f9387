"""The irreducible set, and Module III."""

from dataclasses import replace
from itertools import product
from random import Random

import pytest

from gfreduce.family.reader.file import read_family
from gfreduce.finder.candidate import Candidate
from gfreduce.finder.completeness import false_masters, restore_missed_guards
from gfreduce.finder.irreducible import IrreducibleSet
from gfreduce.finder.reuse import still_hold
from gfreduce.finder.search import Finder
from gfreduce.lattice.face import Face, maximal
from tests.support.families import SUNSET
from tests.support.finding import UNEXPANDED, example, space_with, top_space
from tests.support.reductions import EQUAL_MASSES


@pytest.mark.parametrize("seed", range(5))
def test_the_irreducible_set_holds_just_the_points_that_no_rule_reduces(seed):
    random, space = Random(seed), top_space(example("box"))
    irreducible, left = IrreducibleSet(space), set(product(range(4), repeat=4))
    while faces := [face for face in irreducible.faces if face.free]:
        face = random.choice(faces)
        guards = [part for _ in range(2) for part in face.fixing(random.choice(face.free), random.randrange(2))]
        if face == Face.lattice(4):
            guards += face.tied([(1, -1, 0, 0, 1)])
        irreducible.add_rule(Candidate(face, None, tuple(guards)))
        left = {point for point in left if not face.holds(point) or any(guard.holds(point) for guard in guards)}
        listed = {point for point in product(range(4), repeat=4) if any(f.holds(point) for f in irreducible.faces)}
        assert listed >= left
        assert irreducible.faces == maximal(irreducible.faces)
    assert listed == left


def top_rules(family):
    return Finder(family, UNEXPANDED).find_rules(family.sectors[-1])


def irreducible_at(space, points):
    irreducible = IrreducibleSet(space)
    irreducible.faces = maximal(map(Face, points))
    return irreducible


@pytest.mark.parametrize("extra", [(), ((0, 0, 0, 1, 0),), ((0, 0, 2, 0, 0), (1, 0, 0, 0, 1))])
def test_path_consistency_marks_all_but_the_four_masters_of_the_sunset(extra):
    found = top_rules(example("sunset"))
    assert len(found.points) == 4
    space = space_with(example("sunset"), found)
    assert set(false_masters(space, irreducible_at(space, found.points + extra))) == set(map(Face, extra))


def test_a_master_that_hides_in_a_missed_guard_is_restored():
    found = top_rules(example("sunset"))
    space = space_with(example("sunset"), replace(found, rules=[replace(r, guards=()) for r in found.rules]))
    irreducible = irreducible_at(space, [])
    restore_missed_guards(space, irreducible)
    assert set(map(Face, found.points)) <= set(irreducible.faces)


def test_rules_carry_over_to_other_numbers_but_not_to_fewer_masters():
    def sunset(values):
        return read_family(SUNSET, "sunset.yaml", values)

    found = top_rules(sunset({"s": "-3/7", "m1": "2", "m2": "5", "m3": "1/3"}))
    assert still_hold(sunset({"s": "11/3", "m1": "7", "m2": "1/5", "m3": "13"}), found)
    assert not still_hold(sunset({**EQUAL_MASSES, "s": "m1^2"}), found)
