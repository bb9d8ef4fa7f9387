from math import prod

import pytest

from gfreduce.errors import InputError
from gfreduce.family.dimension_shifts import lowered, raised
from tests.support.families import read, triangle_formula
from tests.support.gamma_functions import bubble, eikonal, on_shell, sunset, tadpole, total

D, Q, A = 3.3125, 1.75, 0.40625


def self_energy(propagators, loops="k", square="-q", extra=""):
    return f"""
loop_momenta: [{loops}]
external_momenta: [p]
kinematics: {{invariants: [q, a], scalar_products: {{p^2: {square}}}}}
propagators: [{propagators}]
{extra}
"""


def rescaled_sunset(n, d):
    return sunset(*n[:3], d, Q) * (-1) ** n[0] / 3 ** n[1] / Q ** n[2]


def product_of_tadpoles(n, d):
    """With (k·l)² = k² l²/d, and k² = m² − D1."""
    if n[2] == 0:
        return tadpole(n[0], d, Q) * tadpole(n[1], d, A)
    assert n[2] in (-1, -2)
    factors = (mm * tadpole(a, d, mm) - tadpole(a - 1, d, mm) for a, mm in zip(n, (Q, A), strict=False))
    return prod(factors) / d * (n[2] == -2)


CASES = {
    "bubble": (self_energy("-k^2, -(k + p)^2"), lambda n, d: bubble(*n, d, Q), [(1, 1), (3, 2)]),
    "on shell": (
        self_energy("-k^2, q - (k + p)^2", square="q"),
        lambda n, d: on_shell(*n, d, Q),
        [(1, 1), (-2, 2), (0, 3)],
    ),
    "linear line": (self_energy("-k^2, 2*q - 2*k*p", square="1"), lambda n, d: eikonal(*n, d, Q), [(1, 1), (2, 3)]),
    "offsets": (
        self_energy("-k^2, -(k + p)^2", extra="power_offsets: {1: a, 2: 2 - d/2 + a}"),
        lambda n, d: bubble(n[0] + A, n[1] + 2 - d / 2 + A, d, Q),
        [(0, 0), (2, -1)],
    ),
    "equal lines": (
        self_energy("-k^2, -(k + p)^2, 2*k^2"),
        lambda n, d: bubble(n[0] + n[2], n[1], d, Q) / (-2) ** n[2],
        [(1, 1, 1), (0, 1, 2), (3, 1, -1)],
    ),
    "vanishing Gram determinant": (
        self_energy("q - k^2, q - (k + p)^2", square="0"),
        lambda n, d: tadpole(sum(n), d, Q),
        [(1, 1), (3, -1)],
    ),
    "triangle": (
        """
loop_momenta: [k]
external_momenta: [p, r]
kinematics: {invariants: [q, a], scalar_products: {p^2: 0, r^2: 0, 2*p*r: -q}}
propagators: [-(k + p)^2, -(k - r)^2, -k^2]
""",
        lambda n, d: triangle_formula(n, d, Q),
        [(1, 1, 1), (2, 1, -2), (1, 1, 0)],
    ),
}


@pytest.mark.parametrize(("shift", "by"), [(raised, 2), (lowered, -2)])
@pytest.mark.parametrize("case", CASES)
def test_shifts_match_gamma_functions(case, shift, by):
    text, formula, integrals = CASES[case]
    shifted = shift(read(text))
    for indices in integrals:
        assert total(shifted(indices), (D, Q, A), lambda n: formula(n, D)) == pytest.approx(formula(indices, D + by))


def test_lines_may_have_any_sign_and_normalisation():
    family = read(self_energy("k^2, -3*l^2, -q*(k + l - p)^2", loops="k, l"))
    for indices in (1, 1, 1, 0, 0), (2, 1, 3, 0, 0):
        value = total(lowered(family)(indices), (D, Q, A), lambda n: rescaled_sunset(n, D))
        assert value == pytest.approx(rescaled_sunset(indices, D - 2))


def test_two_loops_with_a_line_that_is_no_square():
    family = read(
        "{loop_momenta: [k, l], kinematics: {invariants: [q, a]}, propagators: [q - k^2, a - l^2], isps: [k*l]}"
    )
    for shift, by, indices in (raised, 2, (2, 1, 0)), (lowered, -2, (2, 1, 0)), (lowered, -2, (1, 3, -2)):
        value = total(shift(family)(indices), (D, Q, A), lambda n: product_of_tadpoles(n, D))
        assert value == pytest.approx(product_of_tadpoles(indices, D + by))


def test_an_offset_may_not_leave_the_family():
    with pytest.raises(InputError, match="offset of line 1 changes by 2/3 when d does by 2"):
        raised(read(self_energy("k^2, (k + p)^2", extra="power_offsets: {1: d/3}")))
