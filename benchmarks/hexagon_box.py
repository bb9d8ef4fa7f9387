"""Counts the masters of the planar six-point hexagon-box, with nine free invariants and with four-dimensional momenta.

python -m benchmarks.hexagon_box

Both are solved at numbers. In four dimensions the Gram determinant of the five independent momenta vanishes.
"""

import time
from fractions import Fraction
from itertools import combinations
from random import Random

from gfreduce.family.reader.file import read_family
from gfreduce.solve.driver import solve_families
from gfreduce.solve.options import SolveOptions

_FAMILY = """
name: hexagon_box
loop_momenta: [k, l]
external_momenta: [p1, p2, p3, p4, p5]
kinematics:
  scalar_products: {{p1^2: 0, p2^2: 0, p3^2: 0, p4^2: 0, p5^2: 0, {products}}}
propagators:
  - k^2
  - (k + p1)^2
  - (k + p1 + p2)^2
  - (k + p1 + p2 + p3)^2
  - (k + p1 + p2 + p3 + p4)^2
  - (l + p1 + p2 + p3 + p4)^2
  - (l + p1 + p2 + p3 + p4 + p5)^2
  - l^2
  - (k - l)^2
isps: [(k + p1 + p2 + p3 + p4 + p5)^2, (l + p1)^2, (l + p1 + p2)^2, (l + p1 + p2 + p3)^2]
"""

_PAIRS = list(combinations(range(5), 2))


def products(four_dimensional: bool) -> dict[tuple[int, int], Fraction]:
    """Values of 2 p_i·p_j for which the sixth momentum is light-like too."""
    random = Random("hexagon")
    if four_dimensional:
        # With spinors, 2 p_i·p_j = ⟨ij⟩[ji].
        x, y = (random.sample(range(1, 1000), 5) for _ in range(2))
        values = {(i, j): Fraction((x[i] - x[j]) * (y[j] - y[i])) for i, j in _PAIRS}
    else:
        values = {pair: Fraction(random.randrange(1, 1000)) for pair in _PAIRS}
    scale = -Fraction(sum(values[i, j] for i, j in _PAIRS if j < 4)) / sum(values[i, 4] for i in range(4))
    return {(i, j): value * (scale if j == 4 else 1) for (i, j), value in values.items()}


def main() -> None:
    for label, four_dimensional in ("nine free invariants", False), ("four-dimensional momenta", True):
        text = ", ".join(f"2*p{i + 1}*p{j + 1}: {value}" for (i, j), value in products(four_dimensional).items())
        began = time.process_time()
        rules = solve_families([read_family(_FAMILY.format(products=text), "hexagon-box")], SolveOptions(jobs=1))
        print(f"{label}: {len(rules.basis)} masters, {time.process_time() - began:.0f} s", *rules.problems, flush=True)


if __name__ == "__main__":
    main()
