"""Equations as Feng, Li, Liu, Ma and Zhang print them, faults included, with s0 = 1 and without boundary terms.

`e3` is η3 and `d3` is ∂3, and every η stands left of every ∂. K² is `s`, and `f(1,-1,1)` is the paper's f with the
signs +-+. Unless it is said to be a right side, each text is an operator that should give zero on G.
"""

import re

from symengine import Symbol, expand, sympify

SUNSET_SEEDS = {
    "d/dl1 . l1": "2*d5*d3 - 2*m1^2*d1 - f(1,-1,1)*d3 + (d-3) + e4*d4 - 2*e1*d1 - (e3+e1-e2)*d3",
    "d/dl1 . l2": "-2*(d4*d1+d5*d1+d4*d3) - f(-1,-1,1)*d1 - f(-1,1,1)*d3 + e4*d5 - (e3-e1-e2)*d1 - (e3+e2-e1)*d3",
    "d/dl1 . K": "-2*(d4*d1+d4*d3+d5*d3) + 2*s*d3 + s*e4",
    "d/dl2 . l1": "-2*(d4*d2+d5*d2+d5*d3) - f(-1,-1,1)*d2 - f(1,-1,1)*d3 + e5*d4 - (e3-e1-e2)*d2 - (e3+e1-e2)*d3",
    "d/dl2 . l2": "2*d4*d3 - 2*m2^2*d2 - f(-1,1,1)*d3 + (d-3) + e5*d5 - 2*e2*d2 - (e3-e1+e2)*d3",
    "d/dl2 . K": "-2*(d5*d2+d4*d3+d5*d3) + 2*s*d3 + s*e5",
}
"""Section 4.1, in its order."""

SUNSET_RULES = {
    "d3*d5": "-2*m1^2*d1 - f(1,-1,1)*d3 + (d-3) + e4*d4 - 2*e1*d1 - (e3+e1-e2)*d3",
    "d1*d5": "-f(1,-1,1)*d1 - 2*m3^2*d3 + e4*d4 + e4*d5 + (d-3) - (e3+e1-e2)*d1 - 2*e3*d3 - s*e4",
    "d1*d4": "2*m3^2*d3 + 2*m1^2*d1 + 2*m2^2*d2 - 2*(d-3) - e4*d4 - e5*d5 + 2*e1*d1 + 2*e2*d2 + 2*e3*d3 + s*e4",
    "d2*d4": "-f(-1,1,1)*d2 - 2*m3^2*d3 + e5*d4 + e5*d5 + (d-3) - (e3-e1+e2)*d2 - 2*e3*d3 - s*e5",
    "d3*d4": "-2*m2^2*d2 - f(-1,1,1)*d3 + (d-3) + e5*d5 - 2*e2*d2 - (e3-e1+e2)*d3",
    "d2*d5": "2*m3^2*d3 + 2*m1^2*d1 + 2*m2^2*d2 - 2*(d-3) - e4*d4 - e5*d5 + 2*e1*d1 + 2*e2*d2 + 2*e3*d3 + s*e5",
}
"""Section 4.1: the right sides of the six rules. A left side is twice the key."""

_THETAS = "(e1*d1+e2*d2+e3*d3)"
MASSLESS_RULES = {
    "d1": f"(d-4)*(d3-d1) - 2*e3*d3^2 + 2*e1*d1^2 - 2*e4*{_THETAS} + e4*e5*d5 + e4^2*d4 + 2*(d-3)*e4 - s/2*e4^2",
    "d2": f"(d-4)*(d3-d2) - 2*e3*d3^2 + 2*e2*d2^2 - 2*e5*{_THETAS} + e4*e5*d4 + e5^2*d5 + 2*(d-3)*e5 - s/2*e5^2",
    "d3": "((d-4)*s/2 - s*e3*d3)*d3 + (d-3)*(3*d-8)/2 - (5*d-16)/2*e3*d3 + e3^2*d3^2",
}
"""Section 4.2, by the operator that is solved for. Of the rule for ∂3 only the terms without other η are printed."""

_ZERO_INDEX = "(6 - 3*d - 2*e4*d4 - 2*e5*d5)"
SPECIAL_RULES = {
    "d4": f"-{_ZERO_INDEX}*d4 - s*(d-2) - s*e5*d5 - s*(e4+e5)*d4",
    "d5": f"-{_ZERO_INDEX}*d5 - s*(d-2) - s*e4*d4 - s*(e4+e5)*d5",
}
"""Section 4.4.1: the massless rules for the points without dots."""

DOUBLE_BOX_SEEDS = [
    "s*d3 + (d-5) - 2*e1*d1 - (e1+e2)*d2 - (e1+e3)*d3 + (e4-e1-e5)*d5 + e8*d8",
    "2*d9*d5 - s*d3",
    "2*d9*d5 - s*d1",
    "2*(d1+d2+d3+d5)*d8 - (s+t)*d2 - s*(d3+d5)",
    "2*d9*d2 - s*d3",
    "s*d6 + (d-5) - 2*e4*d4 - (e4+e5)*d5 - (e4+e6)*d6 - (e4+e7)*d7 + e1*d5 + e9*d9",
    "2*d8*d5 - s*(d5+d6)",
    "2*(d4+d5+d6+d7)*d9 + s*d6 - t*d7",
    "2*d8*d5 - s*(d4+d5)",
    "2*d8*d7 - s*(d6+d7)",
]
"""Section 5.1.1. The first and the sixth are printed whole, and the others down to degree one."""

DOUBLE_BOX_RULES = {
    "d2*d8": "(s+t)*d2 + s*d3 + d8/s*(4*(d-4) + 4*e8*d8 - 2*(e1+e3-e4+2*e5-e6)*d5 - 2*(e1+e3)*d3"
    " - 2*(e1+2*e2+e3)*d2 - 2*(3*e1+e3)*d1)",
    "d7*d9": "s*d6 + t*d7 + d9/s*(4*(d-4) + 4*e9*d9 - 2*(3*e4+e6)*d4 + 2*(e1+e3-e4-2*e5-e6)*d5"
    " - 2*(e4+3*e6)*d6 - 2*(e4+e6+2*e7)*d7)",
}
"""Section 5.1.2: the right sides of two rules, down to degree one. A left side is twice the key."""

ETAS = [Symbol(f"e{i}") for i in range(1, 10)]
DERIVATIVES = [Symbol(f"d{i}") for i in range(1, 10)]


def operator(text):
    """A polynomial in commuting symbols, which stands for the operator with every η on the left."""
    return expand(sympify(re.sub(r"f\((.+?),(.+?),(.+?)\)", r"(\1*m1^2 + \2*m2^2 + \3*m3^2 - s)", text)))


def terms(polynomial):
    """Each term c η^a ∂^b as (c, a, b)."""
    polynomial = expand(polynomial)
    for term in polynomial.args if polynomial.is_Add else [polynomial]:
        powers = term.as_powers_dict()
        a, b = ([int(powers.get(x, 0)) for x in letters] for letters in (ETAS, DERIVATIVES))
        yield term / monomial(a, b), a, b


def monomial(a, b):
    result = sympify(1)
    for symbol, power in [*zip(ETAS, a, strict=False), *zip(DERIVATIVES, b, strict=False)]:
        result *= symbol**power
    return result


def from_degree(lowest, polynomial):
    """The operators of at least this degree."""
    return expand(sum(c * monomial(a, b) for c, a, b in terms(polynomial) if sum(b) - sum(a) >= lowest))
