"""Comparing series in eps with exact coefficients, as fractions in eps modulo a prime."""

from functools import partial, reduce
from math import inf

from flint import nmod_poly

from benchmarks.measure import BenchmarkError
from benchmarks.tables import Probe, TextTable, refuse
from gfreduce.parsing.expression import parse
from gfreduce.parsing.syntax import Name, Negative, Node, Number, Power, Product, Sum

_Fraction = tuple[nmod_poly, nmod_poly]


def check_series(series: TextTable, exact: TextTable, probe: Probe, order: int) -> None:
    """The probe has the values of all symbols but eps."""

    def agree(found: str, expected: str) -> bool:
        difference = parse(probe.shortened(f"({found})-({expected})"), [*probe.values, "eps"])
        top, bottom = difference.fold(partial(_visit, probe))
        return _lowest_power(top) - _lowest_power(bottom) > order

    wrong = series.keys() ^ exact.keys()
    for target in series.keys() & exact.keys():
        found, expected = series[target], exact[target]
        if not all(agree(found.get(master, "0"), expected.get(master, "0")) for master in {*found, *expected}):
            wrong.add(target)
    refuse(sorted(wrong), "gfreduce's series and exact results")


def _lowest_power(polynomial: nmod_poly) -> float:
    return next((power for power, coefficient in enumerate(polynomial.coeffs()) if coefficient), inf)


def _visit(probe: Probe, node: Node, values: list[_Fraction]) -> _Fraction:
    def polynomial(*coefficients: int) -> nmod_poly:
        return nmod_poly(list(coefficients), probe.prime)

    match node:
        case Name():
            return polynomial(0, 1) if node.name == "eps" else polynomial(probe.values[node.name]), polynomial(1)
        case Number():
            return polynomial(int(node.value.p)), polynomial(int(node.value.q))
        case Power():
            top, bottom = values[0] if node.exponent >= 0 else values[0][::-1]
            return top ** abs(node.exponent), bottom ** abs(node.exponent)
        case Product():
            return reduce(lambda a, b: (a[0] * b[0], a[1] * b[1]), values)
        case Negative():
            return -values[0][0], values[0][1]
        case Sum():
            return reduce(lambda a, b: (a[0] * b[1] + b[0] * a[1], a[1] * b[1]), values)
    raise BenchmarkError("A coefficient is not a rational function.")
