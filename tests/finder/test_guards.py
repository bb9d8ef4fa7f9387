"""Guards: of made-up recurrences, whose leading coefficients have known zeros, and on slanted faces."""

from itertools import product

import pytest

from gfreduce.family.reader.file import read_family
from gfreduce.finder.candidate import Candidate
from gfreduce.finder.expansion import Expanded, Expander
from gfreduce.finder.guards.proof import with_proved_guards
from gfreduce.finder.guards.sampling import failing_faces, with_sampled_guards
from gfreduce.kernel.finding import kernel_derivation
from gfreduce.lattice.face import Face
from tests.support.finding import example, top_space, with_one_equation
from tests.support.reductions import one_loop

BUBBLE = one_loop("k^2 - a, (k + p)^2 - a", "s, a")
BOX = example("box")


def made_up(family, parts):
    """The top sector's workspace and the one candidate, if the only seed has the terms (shift, index, coefficient)."""
    space = top_space(with_one_equation(family, parts))
    derivation = kernel_derivation(space.equations.kernel, space.order, [((0,) * family.size, [0])])
    return space, Candidate(Face.lattice(family.size), derivation)


def completed(first, second, constant, budget):
    """The rule of (first ν1 + second ν2 + constant) I(ν1, ν2) + I(ν1 - 1, ν2) = 0, where ν = n + 1."""
    parts = [((0, 0), 0, first), ((0, 0), 1, second), ((0, 0), None, constant), ((-1, 0), None, 1)]
    space, candidate = made_up(read_family(BUBBLE, "bubble.yaml"), parts)
    if expanded := Expander(space.equations, budget).expand(candidate.face, candidate.derivation):
        return with_proved_guards(space, candidate, expanded)
    return with_sampled_guards(space, candidate)


@pytest.mark.parametrize("budget", [0, 1000])
@pytest.mark.parametrize("zero", range(5))
def test_a_zero_away_from_the_boundary_is_guarded(zero, budget):
    rule = completed(1, 0, -1 - zero, budget)
    assert rule.guards == (Face((zero, None)),)
    assert rule.proved == bool(budget)


@pytest.mark.parametrize("budget", [0, 1000])
def test_a_slanted_zero_is_guarded(budget):
    assert [str(guard) for guard in completed(1, -1, -1, budget).guards] == ["(n1,n2) with n1 = n2 + 1"]


def test_a_failure_on_a_diagonal_of_four_indices_is_followed_along_it():
    """The leading coefficient is d (ν1 - ν2) + s (ν2 - ν3) + t (ν3 - ν4)."""
    d, s, t = BOX.ring.gens()
    parts = [((0, 0, 0, 0), index, c) for index, c in enumerate([d, s - d, t - s, -t])]
    space, candidate = made_up(BOX, [*parts, ((-1, 0, 0, 0), None, 1)])
    (guard,) = failing_faces(space, candidate, (2, 2, 2, 2))
    assert guard.dimension == 1
    assert guard.holds((0, 0, 0, 0))
    assert guard.holds((9, 9, 9, 9))


def test_the_common_zeros_of_two_curved_polynomials_are_proved():
    """Two pairs of natural numbers with the same product and the same sum of squares are the same pair."""
    space, candidate = made_up(BOX, [((0, 0, 0, 0), None, 1)])
    n1, n2, n3, n4, d, s, _ = BOX.operator_ring.gens()
    leading = d * (n1 * n2 - n3 * n4) + s * (n1**2 + n2**2 - n3**2 - n4**2)
    rule = with_proved_guards(space, candidate, Expanded([], leading, (((0, 0, 0, 0), str(leading)),)))
    assert rule.proved
    for point in product(range(4), repeat=4):
        assert Face(point).lies_in(rule.guards) == (sorted(point[:2]) == sorted(point[2:]))


def test_accidental_zeros_at_large_integers_leave_the_guards_unproved():
    rule = completed(637, -758, 5, 1000)
    assert rule.expansion
    assert not rule.proved
    assert not any(guard.ties for guard in rule.guards)
