"""Small families whose integrals are known in closed form, and a reader of coefficients that is not gfreduce's."""

import re
from fractions import Fraction
from functools import cache
from math import prod

from gfreduce.family.reader.file import read_family

BUBBLE = """
name: bubble
loop_momenta: [k]
external_momenta: [p]
kinematics: {invariants: [s], scalar_products: {p^2: s}}
propagators: [k^2, (k+p)^2]
"""
TADPOLE = """
name: tadpole
loop_momenta: [k]
kinematics: {invariants: [m]}
propagators: [k^2 - m^2]
"""
SUNSET = """
name: sunset
loop_momenta: [l1, l2]
external_momenta: [K]
kinematics: {invariants: [s], scalar_products: {K^2: s}}
propagators: [l1^2, l2^2, (l1 + l2 - K)^2]
isps: [l1*K, l2*K]
"""
MASSIVE_BUBBLE = """
name: bubble
loop_momenta: [k]
external_momenta: [p]
kinematics: {invariants: [s, a, b], scalar_products: {p^2: s}}
propagators: [k^2 - a, (k+p)^2 - b]
"""
BOX = """
name: box
loop_momenta: [k]
external_momenta: [p1, p2, p3]
kinematics:
  invariants: [s, t]
  scalar_products: {p1^2: 0, p2^2: 0, p3^2: 0, (p1+p2)^2: s, (p2+p3)^2: t, (p1+p3)^2: -s-t}
propagators: [k^2, (k+p1)^2, (k+p1+p2)^2, (k+p1+p2+p3)^2]
"""


@cache
def family(text):
    return read_family(text, "family.yaml")


def rising(x, steps):
    """Γ(x + steps) / Γ(x)."""
    if steps < 0:
        return 1 / rising(x + steps, -steps)
    return prod((x + k for k in range(steps)), start=Fraction(1))


def bubble_ratio(a, b, d, s):
    """The massless bubble I(a, b) / I(1, 1) for positive a and b, from its formula in Gamma functions."""
    half, excess = Fraction(d) / 2, a + b - 2
    top = rising(half - 1, 1 - a) * rising(half - 1, 1 - b) * rising(2 - half, excess)
    return top / (rising(1, a - 1) * rising(1, b - 1) * rising(Fraction(d) - 2, -excess)) / Fraction(s) ** excess


def evaluate(text, **values):
    """The exact value of an expression in + - * / ^, by Python's arithmetic."""
    code = re.sub(r"(?<![\w^])[0-9]+", r"Fraction(\g<0>)", " ".join(text.split())).replace("^", "**")
    return eval(code, {"Fraction": Fraction}, {k: v if callable(v) else Fraction(v) for k, v in values.items()})


BOXES = """
loop_momenta: [k]
external_momenta: [p1, p2, p3]
kinematics:
  invariants: [s, t]
  scalar_products: {p1^2: 0, p2^2: 0, p3^2: 0, (p1+p2)^2: s, (p2+p3)^2: t, (p1+p3)^2: -s-t}
families:
  - {name: st, propagators: [k^2, (k+p1)^2, (k+p1+p2)^2, (k+p1+p2+p3)^2]}
  - {name: su, propagators: [k^2, (k+p2)^2, (k+p1+p2)^2, (k+p1+p2+p3)^2]}
"""
CANONICAL_BOX = "{f[1] -> eps t box[0,1,0,2], f[2] -> eps s box[1,0,2,0], f[3] -> eps^2 s t box[1,1,1,1]}"
"""Henn's basis of uniform transcendentality (arXiv:1412.2296)."""
