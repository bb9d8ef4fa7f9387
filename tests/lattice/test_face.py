"""Faces as sets, against the enumeration of their small lattice points."""

from itertools import product
from random import Random

import pytest

from gfreduce.lattice.face import LARGE, Face, maximal, tie_text

SIZE = 4
BOX = list(product(range(6), repeat=SIZE))


def satisfies(point, values, ties):
    fixed = all(value in (None, n) for value, n in zip(values, point, strict=True))
    return fixed and all(sum(a * n for a, n in zip(tie[:-1], point, strict=True)) == tie[-1] for tie in ties)


def members(faces):
    return {point for face in faces for point in BOX if satisfies(point, face.values, face.ties)}


def random_conditions(random):
    values = tuple(random.choice([None] * 7 + [0, 1, 2]) for _ in range(SIZE))
    count = random.choice([0, 1, 1, 2, 2, 3])
    return values, [
        (*random.choices([-2, -1, -1, 0, 0, 0, 1, 1, 2], k=SIZE), random.randint(-2, 3)) for _ in range(count)
    ]


def random_faces(random, count):
    faces = []
    while len(faces) < count:
        values, ties = random_conditions(random)
        faces += Face(values).tied(ties)[:2]
    return faces


@pytest.mark.parametrize("seed", range(4))
def test_tied_faces_hold_just_the_solutions_and_are_unbounded(seed):
    random = Random(seed)
    for _ in range(40):
        values, ties = random_conditions(random)
        faces = Face(values).tied(ties)
        expected = {point for point in BOX if satisfies(point, values, ties)}
        assert members(faces) == expected, (values, ties)
        assert {point for point in BOX for face in faces if face.holds(point)} == expected
        for face in faces:
            assert satisfies(face.generic_point, values, ties)
            assert all(face.generic_point[i] >= LARGE for i in face.free)


def test_equal_sets_of_equations_give_equal_faces():
    random = Random(0)
    for _ in range(200):
        values, ties = random_conditions(random)
        mixed = [tuple(-3 * a for a in tie) for tie in ties]
        mixed[1:] = [tuple(a + b for a, b in zip(tie, mixed[0], strict=True)) for tie in mixed[1:]]
        assert maximal(Face(values).tied(ties)) == maximal(Face(values).tied(mixed[::-1])), (values, ties)


@pytest.mark.parametrize("seed", range(3))
def test_intersection_containment_and_fixing(seed):
    random = Random(seed)
    faces = {face: members([face]) for face in random_faces(random, 12)}
    for first, second in product(faces, repeat=2):
        parts = first.intersection(second)
        assert members(parts) == faces[first] & faces[second], (first, second)
        assert all(first.contains(part) and second.contains(part) for part in parts)
        assert first.contains(second) == (parts == [second])
        if first.contains(second):
            assert faces[second] <= faces[first]
    for face, points in faces.items():
        for position in face.free:
            value = random.randrange(4)
            assert members(face.fixing(position, value)) == {point for point in points if point[position] == value}


@pytest.mark.parametrize("seed", range(5))
def test_maximal_keeps_the_union_and_no_face_inside_another(seed):
    random = Random(seed)
    faces = random_faces(random, 15)
    faces += [part for face in faces[:5] for position in face.free for part in face.fixing(position, 1)]
    kept = maximal(faces)
    assert members(kept) == members(faces)
    assert not any(a.contains(b) for a, b in product(kept, repeat=2) if a is not b)
    assert maximal(random.sample(faces, len(faces))) == kept


def test_equations_without_a_lattice_point_give_no_face():
    lattice = Face.lattice(3)
    assert lattice.tied([(2, -2, 0, 1)]) == []
    assert lattice.tied([(1, 1, 0, -1)]) == []
    assert lattice.tied([(1, -2, 0, 0), (1, 0, -2, 1)]) == []


def test_a_face_reads_as_in_the_paper():
    assert str(Face((0, None, 2))) == "(0,n2,2)"
    assert str(*Face((None, None, 0)).tied([(-2, 2, 0, -2)])) == "(n1,n2,0) with n1 = n2 + 1"
    assert tie_text((11, -1, -3)) == "11*n1 + 3 = n2"
