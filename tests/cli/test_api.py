"""The public Python API."""

import io
from fractions import Fraction

import pytest
import sympy

import gfreduce
from tests.support.formulas import BOX, BOXES, BUBBLE, bubble_ratio, family


def test_every_public_name_exists_and_no_other():
    assert [getattr(gfreduce, name).__name__ for name in gfreduce.__all__] == gfreduce.__all__
    assert not hasattr(gfreduce, "SolveOptions")


def test_from_family_file_to_sympy(tmp_path):
    (tmp_path / "bubble.yaml").write_text(BUBBLE)
    family = gfreduce.load_family(tmp_path / "bubble.yaml", values={"s": Fraction(-5, 2)})
    gfreduce.save_rules(gfreduce.solve_family(family, jobs=1), tmp_path / "rules.json")
    rules = gfreduce.load_rules(tmp_path / "rules.json")
    reduction, zero = gfreduce.reduce_integrals(rules, iter([[3, 2], (0, 2)]))
    ((master, coefficient),) = reduction.terms
    assert (reduction.integral, master, zero.terms) == ((3, 2), (1, 1), ())
    assert coefficient.to_sympy().subs("d", 13) == bubble_ratio(3, 2, 13, Fraction(-5, 2))


def test_incomplete_rules_are_raised_and_not_returned(monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(f"{BUBBLE}masters: 3\n".encode())))
    with pytest.raises(gfreduce.IncompleteError, match="3") as caught:
        gfreduce.solve_family(gfreduce.load_family("-"), jobs=1)
    assert caught.value.rules.masters == ((1, 1),)


@pytest.mark.parametrize(
    ("integrals", "options", "message"),
    [
        ((1, 1), {}, "list of integrals"),
        ([(1, 1.5)], {}, "integers"),
        ([(1, 1, 1)], {}, "3 indices"),
        ([(1, 1)], {"at": {"s": 0.1}}, "not exact"),
        ([(1, 1)], {"preferred_masters": [(2,)]}, "1 index"),
    ],
)
def test_bad_requests_fail_at_the_call(solved, integrals, options, message):
    with pytest.raises(gfreduce.InputError, match=message):
        gfreduce.reduce_integrals(solved(BUBBLE), integrals, **options)


def test_exact_numbers_of_other_libraries_are_values(solved):
    (reduction,) = gfreduce.reduce_integrals(solved(BUBBLE), [(2, 1)], at={"d": sympy.Rational(7, 2), "s": 1})
    assert str(reduction.terms[0][1]) == "-1/2"


def test_several_families(tmp_path):
    (tmp_path / "boxes.yaml").write_text(BOXES)
    with pytest.raises(gfreduce.InputError, match="several families: st, su"):
        gfreduce.load_family(tmp_path / "boxes.yaml")
    rules = gfreduce.solve_family(gfreduce.load_families(tmp_path / "boxes.yaml"), jobs=1)
    (reduction,) = gfreduce.reduce_integrals(rules, [("su", [2, 0, 1, 0])])
    ((master, coefficient),) = reduction.terms
    assert (reduction.integral, master, coefficient.text) == (("su", (2, 0, 1, 0)), ("st", (1, 0, 1, 0)), "-(d-3)/s")
    assert master in gfreduce.list_masters(rules)
    for integral, message in [((1, 1, 1, 1), "a pair"), (("ut", (1, 1, 1, 1)), "not one of the families")]:
        with pytest.raises(gfreduce.InputError, match=message):
            gfreduce.reduce_integrals(rules, [integral])


def test_families_with_other_kinematics_are_not_solved_together():
    with pytest.raises(gfreduce.InputError, match="different kinematics"):
        gfreduce.solve_family([family(BUBBLE), family(BOX)])
