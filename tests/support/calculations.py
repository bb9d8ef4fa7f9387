"""Small calculations with maps, or with several families."""

from gfreduce.reduction.identities import PointReduction
from tests.support.reductions import PRIME, generic_point

FOUR_LEGS = """
external_momenta: [p1, p2, p3, p4]
kinematics:
  invariants: [s, t]
  momentum_conservation: {p4: -p1 - p2 - p3}
  scalar_products: {p1^2: 0, p2^2: 0, p3^2: 0, p4^2: 0, (p1 + p2)^2: s, (p2 + p3)^2: t}
"""

BOXES = f"""{FOUR_LEGS}
loop_momenta: [k]
families:
  - {{name: st, propagators: [k^2, (k + p1)^2, (k + p1 + p2)^2, (k - p4)^2]}}
  - {{name: su, propagators: [k^2, (k + p2)^2, (k + p2 + p1)^2, (k - p4)^2]}}
  - {{name: ut, propagators: [k^2, (k + p1)^2, (k + p1 + p3)^2, (k - p4)^2]}}
"""

BUBBLES = """
loop_momenta: [k]
external_momenta: [p]
kinematics: {invariants: [s, m], scalar_products: {p^2: s}}
families:
  - {name: fa, propagators: [k^2 - m, (k + p)^2]}
  - {name: fb, propagators: [-2*k^2, m - (k - p)^2]}
"""
"""fb[a, b] is (-2)^-a (-1)^b fa[b, a]."""

TWO_EQUAL_LEGS = """
loop_momenta: [k]
external_momenta: [p, q]
kinematics: {invariants: [s, t, m], scalar_products: {p^2: s, q^2: s, p*q: t}}
propagators: [k^2 - m, (k + p)^2, (k + q)^2]
"""

REFLECTED = """
loop_momenta: [k]
external_momenta: [p, q, r]
kinematics:
  invariants: [s, t, u, x, y]
  scalar_products: {p^2: s, q^2: s, r^2: u, p*q: t, p*r: x, q*r: y}
propagators: [k^2, (k + p)^2, (k + q)^2, (k + r)^2]
top_sectors: ["1110"]
"""
"""Exchanging p and q keeps the triangle, but not p·r. Only a reflection that moves r too takes it to itself."""


def residues(rules, integrals):
    """Each `Integral` in terms of masters, at the same point for all rules with these symbols."""
    values = list(generic_point(rules.family).values())
    return PointReduction(rules, values, PRIME).reduce([{integral: 1} for integral in integrals])
