"""Small families, and closed formulas for them."""

from math import gamma

from flint import fmpq

from gfreduce.family.reader.file import read_family
from gfreduce.runtime.progress import Progress
from tests.conftest import FAMILIES

SUNSET = """\
name: sunset
loop_momenta: [l1, l2]
external_momenta: [K]
kinematics:
  invariants: [s, m1, m2, m3]
  scalar_products:
    K^2: s
propagators:
  - l1^2 - m1^2
  - l2^2 - m2^2
  - (l1 + l2 - K)^2 - m3^2
isps:
  - l1*K
  - l2*K
"""


class Notices(Progress):
    def __init__(self):
        self.texts = []

    def notice(self, text):
        self.texts.append(text)


def read(text, **values):
    return read_family(text, "f.yaml", values)


def example(name, extra="", **values):
    return read((FAMILIES / f"{name}.yaml").read_text(encoding="utf-8") + extra, **values)


def triangle(invariants="s", s="s", third="l^2"):
    """The massless triangle with two light-like legs."""
    return read(f"""
loop_momenta: [l]
external_momenta: [p, q]
kinematics:
  invariants: [{invariants}]
  scalar_products: {{p^2: 0, q^2: 0, (p + q)^2: {s}}}
propagators: [(l + p)^2, (l - q)^2, {third}]
""")


def triangle_formula(indices, d, s):
    """Its Euclidean value, from Feynman parameters."""
    a, b, c = indices
    if min(a, b) <= 0:
        return 0.0
    top = gamma(d / 2 - a - c) * gamma(d / 2 - b - c) * gamma(a + b + c - d / 2)
    return top / (gamma(a) * gamma(b) * gamma(d - a - b - c)) * s ** (d / 2 - a - b - c)


def at(polynomial, *values):
    """The exact value of a polynomial, at integers, fractions or floats."""
    return polynomial(*(fmpq(*value.as_integer_ratio()) for value in values))


def shifted(indices, shift):
    return tuple(index + step for index, step in zip(indices, shift, strict=True))


def labels(family):
    return {family.label(sector) for sector in family.sectors}
