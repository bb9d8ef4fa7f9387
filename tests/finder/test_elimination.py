"""Modules I and II: which descendants are taken, and what their elimination solves for."""

from collections import defaultdict
from itertools import product
from math import inf
from operator import add, mul

import pytest
from flint import nmod_mat

from gfreduce.finder.generation import PricedDescendants
from gfreduce.finder.workspace import Workspace
from gfreduce.kernel.finding import Elimination, Price, kernel_derivation
from gfreduce.lattice.face import Face
from gfreduce.lattice.order import Order
from gfreduce.lattice.sector import low_points
from gfreduce.rules.compiled import CompiledEquations
from tests.support.finding import example, top_space, with_one_equation

FACES = [(0, 0, 0, None, None), (None, None, 0, 0, 0), (0, 0, 1, 0, None), (0, 0, 2, 0, 0), (0, 0, 0, 0, 0)]


def all_solved(elimination):
    found = []
    while more := elimination.solve(patience=0, most=1000, most_terms=10**9):
        found += more
    return found


def dense_pivots(space, base, rows):
    """The offsets that the rows (offset, equation) solve for, by FLINT's reduced echelon form."""
    sector, numbers = (
        space.sector,
        {str(c): value for c, value in zip(space.equations.constants, space.constants, strict=True)},
    )
    equations = []
    for offset, number in rows:
        indices, equation = sector.indices(tuple(map(add, base, offset))), defaultdict(int)
        for term in space.family.seed_equations[number].terms:
            place = tuple(map(add, offset, sector.offset(term.shift)))
            if sum(place) >= 0 and min(map(add, base, place)) >= 0:
                equation[place] += numbers[str(term.coefficient)] * (1 if term.index is None else indices[term.index])
        equations.append(equation)
    columns = sorted({place for equation in equations for place in equation}, key=space.order.key, reverse=True)
    echelon, rank = nmod_mat([[e[place] % space.prime for place in columns] for e in equations], space.prime).rref()
    return {columns[next(k for k, entry in enumerate(row) if entry)] for row in echelon.tolist()[:rank]}


@pytest.mark.parametrize("tie_break", [(), (3, 4)])
@pytest.mark.parametrize("values", FACES)
def test_it_solves_for_the_points_that_a_dense_elimination_does(values, tie_break):
    family, face = example("sunset"), Face(values)
    space = Workspace(CompiledEquations(family), Order(family.sectors[-1], tie_break))
    offsets = [tuple(n - c for n, c in zip(point, face.corner, strict=True)) for point in low_points(5, 3)]
    elimination, found = Elimination(space.sector_equations, face), []
    for stage in (offsets[:6], offsets[6:21], offsets[21:]):
        elimination.queue_equations(stage, len(family.seed_equations))
        found += all_solved(elimination)
    pivots = dense_pivots(space, face.generic_point, product(offsets, range(len(family.seed_equations))))
    on_face = {offset for offset in pivots if face.holds(tuple(map(add, face.generic_point, offset)))}
    assert {offset for offset, _ in found} == on_face
    assert bool(on_face) == any(value != 0 for value in values)
    for _, derivation in found[:5]:
        rows = [(offset, number) for offset, numbers in derivation.rows() for number in numbers]
        assert (0,) * 5 in dense_pivots(space, face.generic_point, rows)


def test_a_trial_agrees_with_a_dense_elimination_at_small_points():
    space, face = top_space(example("sunset")), Face((0, 0, 0, None, None))
    derivation = max(PricedDescendants(space, face).more(inf, inf), key=len)
    space.trials.lost_row_walls(derivation, face)
    outcomes = set()
    for point in ((0, 0, 0, a, b) for a, b in product(range(4), repeat=2)):
        rows = [(o, n) for o, numbers in derivation.rows() for n in numbers if min(map(add, point, o)) >= 0]
        expected = bool(rows) and (0,) * 5 in dense_pivots(space, point, rows)
        assert space.trials.solves(derivation, point) == expected
        assert (space.trials.weight(derivation, point) is not None) == expected
        outcomes.add(expected)
    assert outcomes == {True, False}


@pytest.mark.parametrize("price", [0, 3, 7, 11])
def test_each_offset_up_to_the_price_is_taken_once(price):
    """The made-up equation has one term, at its own offset, so each offset of degree 0 or more is one row."""
    space = top_space(with_one_equation(example("box"), [((0, 0, 0, 0), None, 1)]))
    face, prices = Face((None, 0, 2, None)), [Price(2, 3), Price(5, 1), Price(3, 0), Price(4, 4)]
    elimination = Elimination(space.sector_equations, face)
    for level in range(price + 1):
        assert elimination.queue_priced(prices, level, 10_000)
    all_solved(elimination)

    def cost(offset):
        return sum(map(mul, map(abs, offset), (p.up if n > 0 else p.down for n, p in zip(offset, prices, strict=True))))

    box = product(range(-6, 7), range(3), range(-2, 5), range(-3, 4))
    assert elimination.work.rows == sum(sum(offset) >= 0 and cost(offset) <= price for offset in box)
    assert not elimination.queue_priced(prices, price + 20, 100)


def test_it_stops_at_the_first_good_row_and_goes_on_from_there():
    space, face = top_space(example("double_box")), Face((0,) * 7 + (None, None))
    whole, stopped = Elimination(space.sector_equations, face), Elimination(space.sector_equations, face)
    for elimination in (whole, stopped):
        elimination.queue_equations(low_points(9, 2), len(space.family.seed_equations))
    assert whole.solve(patience=inf, most=1, most_terms=10**9)
    assert stopped.solve(patience=0, most=1, most_terms=10**9)
    assert 5 * stopped.work.rows < whole.work.rows
    all_solved(stopped)
    assert stopped.work.rows == whole.work.rows == 55 * len(space.family.seed_equations)


def test_a_derivation_names_only_seed_equations_that_exist():
    space = top_space(example("box"))
    with pytest.raises(ValueError, match="unknown equation"):
        kernel_derivation(space.equations.kernel, space.order, [((0,) * 4, [len(space.family.seed_equations)])])
