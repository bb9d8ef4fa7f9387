"""Integrals at any powers and dimension, with the measure d^d l/(i π^(d/2)) and denominators such as -l² + m²."""

from math import gamma

import pytest

from tests.support.families import at
from tests.support.reductions import numbers


def inverse_gamma(x):
    return 0.0 if x <= 0 and x == int(x) else 1 / gamma(x)


def tadpole(a, d, mm):
    return gamma(a - d / 2) * inverse_gamma(a) * mm ** (d / 2 - a)


def bubble(a, b, d, q):
    """Massless, at p² = -q."""
    top = gamma(d / 2 - a) * gamma(d / 2 - b) * gamma(a + b - d / 2)
    return top * inverse_gamma(a) * inverse_gamma(b) / gamma(d - a - b) * q ** (d / 2 - a - b)


def sunset(a, b, c, d, q):
    return bubble(a, b, d, 1) * bubble(a + b - d / 2, c, d, q)


def on_shell(a, b, d, mm):
    """The bubble with the massless line a and the massive line b, at p² = m²."""
    top = gamma(a + b - d / 2) * gamma(d - 2 * a - b)
    return top * inverse_gamma(b) / gamma(d - a - b) * mm ** (d / 2 - a - b)


def eikonal(a, b, d, w):
    """The massless line a, and b for -2 l·v + 2w with v² = 1."""
    return gamma(2 * a + b - d) * gamma(d / 2 - a) * inverse_gamma(a) * inverse_gamma(b) * (2 * w) ** (d - 2 * a - b)


def total(form, point, formula):
    """A sum of integrals with rational coefficients, at a value for each symbol."""
    return sum(
        float(at(coefficient.numerator, *point) / at(coefficient.denominator, *point)) * formula(indices)
        for indices, coefficient in form.items()
    )


def assert_reductions_hold(rules, integrals, point, formula):
    """`point` has a number for each symbol, and `formula` gives the value of any integral there."""
    for indices, terms in zip(integrals, numbers(rules, integrals, point), strict=True):
        assert sum(c * formula(master) for master, c in terms.items()) == pytest.approx(formula(indices), rel=1e-9), (
            indices
        )
