"""The cost of reading long amplitudes, in the shapes that FORM and Mathematica give them.

Each is read in a process of its own, and its value at a point is compared with that of the terms as they were made.
"""

import sys
from argparse import Namespace
from collections.abc import Callable
from functools import partial
from math import prod
from pathlib import Path
from random import Random
from time import process_time

from benchmarks.command import Case, Rows, parser_for, run_cases
from benchmarks.measure import BenchmarkError, measure
from benchmarks.product import FAMILIES
from benchmarks.record import Row
from gfreduce import load_family
from gfreduce.formats.read.family_names import FamilyNames
from gfreduce.formats.read.sums import read_amplitudes
from gfreduce.runtime.files import read_text

PRIME = 2**61 - 1
INTEGRALS = 5000
CHECKED = 20
"""The coefficients of this many integrals are compared."""

POINT = {"d": 11, "s": 5, "t": -7, "eps": 0, "CA": 3, "CF": 13, "nf": 17, "xi": 19}
OPAQUE = {"SUNDelta[a,b]": 23, "Zeta[3]": 29, "Log[-s/mu^2]": 31, "Pair[p1,e2]": 37}
DIVISORS = {"(-4 + d)": 7, "(-3 + d)": 8, "(-10 + 3*d)": 23, "s": 5, "t": -7, "(s + t)": -2}

Piece = tuple[str, int]
"""A text, and its value at the point modulo the prime."""
Shape = Callable[[Random, str], Piece]
"""Makes a term of an integral with the given indices."""


def _monomial(random: Random, names: str, degree: int) -> Piece:
    powers = [(name, power) for name in names.split() if (power := random.randrange(degree + 1))]
    text = "".join(f"*{name}" if power == 1 else f"*{name}^{power}" for name, power in powers)
    return text, prod(POINT[name] ** power for name, power in powers)


def _sum(random: Random, names: str, degree: int, terms: int, gap: str = " ") -> Piece:
    text, value = "", 0
    for _ in range(terms):
        number, (monomial, factor) = random.randint(-9999, 9999) or 1, _monomial(random, names, degree)
        text += f"{gap}{'-+'[number > 0]} {abs(number)}{monomial}"
        value += number * factor
    return text, value


def _denominator(random: Random) -> Piece:
    powers = [(factor, random.randint(1, 2)) for factor in random.sample(list(DIVISORS), 3)]
    text = "*".join(factor if power == 1 else f"{factor}^{power}" for factor, power in powers)
    return text, pow(prod(DIVISORS[factor] ** power for factor, power in powers), -1, PRIME)


def form_terms(random: Random, indices: str) -> Piece:
    """`Print +s`: one short term to a line."""
    top, bottom = random.randint(1, 999), random.choice([1, 2, 3, 4, 9])
    (kinematic, left), (colour, right) = _monomial(random, "d s t", 4), _monomial(random, "CA CF nf", 1)
    text = f"       + {top}/{bottom}*double_box({indices}){kinematic}{colour}\n"
    return text, top * pow(bottom, -1, PRIME) * left * right


def form_brackets(random: Random, indices: str) -> Piece:
    """`Bracket` by integrals, with colour factors among the invariants."""
    text, value = _sum(random, "d s t CA nf", 2, 50, "\n          ")
    return f"       + double_box({indices}) * ({text} )\n\n", value


def form_quotients(random: Random, indices: str) -> Piece:
    """`PolyRatFun`."""
    (top, above), (bottom, below) = _sum(random, "d s t", 5, 20), _denominator(random)
    colour, factor = _monomial(random, "CA CF nf", 1)
    return f"       + double_box({indices}){colour}*rat({top},{bottom})\n", above * below * factor


def mathematica(random: Random, indices: str) -> Piece:
    """FeynCalc's sums of short quotients."""
    (top, above), (bottom, below) = _sum(random, "d s t", 2, 3), _denominator(random)
    (colour, factor), opaque = _monomial(random, "CA CF", 1), random.choice(list(OPAQUE))
    text = f" + \n (({top}){colour}*GLI[double_box, {{{indices}}}]*{opaque})/({bottom})"
    return text, above * below * factor * OPAQUE[opaque]


def _integrals() -> list[str]:
    random, found = Random(0), dict[str, None]()
    while len(found) < INTEGRALS:
        indices = [random.choice([0, 1, 1, 1, 2]) for _ in range(7)] + [-random.randrange(4) for _ in range(2)]
        found[",".join(map(str, indices))] = None
    return list(found)


def write_amplitude(path: Path, shape: Shape, megabytes: float) -> int:
    """Gives the sum of the checked integrals' coefficients."""
    random, integrals, size, total = Random(1), _integrals(), 0, 0
    with path.open("w") as file:
        file.write("amp = 0" if shape is mathematica else "   F =\n")
        while size < megabytes * 1e6:
            number = random.randrange(INTEGRALS)
            text, value = shape(random, integrals[number])
            size += file.write(text)
            total += value * (number < CHECKED)
        file.write(";\n")
    return total % PRIME


def read_and_check(path: Path, expected: int) -> None:
    names = FamilyNames([load_family(FAMILIES / "double_box.yaml")])
    start = process_time()
    (amplitude,) = read_amplitudes(read_text(path), str(path), names)
    path.with_suffix(".cost").write_text(f"{process_time() - start} {len(amplitude.terms)}")
    checked, total = {tuple(map(int, text.split(","))) for text in _integrals()[:CHECKED]}, 0
    point = [POINT[name] for name in amplitude.ring.names()]
    for integral, structure, coefficient, _ in amplitude.terms:
        if integral.indices in checked:
            value = coefficient.numerator(*point) / coefficient.denominator(*point)
            factor = prod((POINT | OPAQUE)[atom.text] ** power for atom, power in structure.powers)
            total += int(value.p) * pow(int(value.q), -1, PRIME) * factor
    if total % PRIME != expected:
        raise BenchmarkError(f"{path.name} was misread.")


def reading(shape: Shape, options: Namespace, folder: Path) -> Rows:
    for megabytes in options.megabytes:
        path = folder / "amplitude.txt"
        expected = write_amplitude(path, shape, megabytes)
        call = f"import benchmarks.reading as r; r.read_and_check(r.Path({str(path)!r}), {expected})"
        run = measure(
            [sys.executable, "-c", f"import sys; sys.path[:] = {sys.path!r}; {call}"], folder, options.timeout
        )
        seconds, terms = path.with_suffix(".cost").read_text().split() if run.finished else ("inf", "0")
        figures: Row = {"read": run, "CPU (s)": float(seconds), "coefficients": int(terms)}
        yield "Reading", {"shape": shape.__name__, "text (MB)": megabytes, **figures}


CASES: dict[str, Case] = {
    shape.__name__: partial(reading, shape) for shape in (form_terms, form_brackets, form_quotients, mathematica)
}


def main() -> None:
    parser = parser_for("reading", __doc__, CASES)
    parser.add_argument("--megabytes", type=int, nargs="+", default=[10, 30, 100], help="by default 10 30 100")
    run_cases(parser, CASES)


if __name__ == "__main__":
    main()
