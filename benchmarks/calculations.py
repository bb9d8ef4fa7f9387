"""The cost of solving several families together, and how many sectors and masters they share."""

from argparse import Namespace
from collections.abc import Mapping
from functools import partial
from itertools import permutations
from pathlib import Path

from benchmarks.command import Case, Rows, parser_for, run_cases
from benchmarks.measure import BenchmarkError
from benchmarks.product import solve
from gfreduce import load_rules

_FOUR_LEGS = """\
loop_momenta: [k, l]
external_momenta: [p1, p2, p3, p4]
kinematics:
  invariants: [s, t]
  momentum_conservation: {p4: -p1 - p2 - p3}
  scalar_products: {p1^2: 0, p2^2: 0, p3^2: 0, p4^2: 0, (p1 + p2)^2: s, (p2 + p3)^2: t}
"""
_PLANAR = "k^2, (k + p{0})^2, (k + p{0} + p{1})^2, l^2, (k - l)^2, (l + p{0} + p{1})^2, (l - p4)^2"
_CROSSED = "k^2, (k + p{0})^2, (k + p{0} + p{1})^2, l^2, (l - p4)^2, (k - l)^2, (k - l - p{2})^2"

# The two graphs with nine lines, which FMFT (arXiv:1707.01710) calls H and X.
_VACUUM = {
    "H": "a, b, c, e, a - e, b - e, c - e, a - b, a - c",
    "X": "b, c, e, a - e, b - e, c - e, a - b, a - c, a - b - c",
}


def _text(head: str, families: Mapping[str, str]) -> str:
    listed = (f"  - {{name: {name}, propagators: [{lines}]}}\n" for name, lines in families.items())
    return f"{head}families:\n{''.join(listed)}"


def _boxes(planar: list[str], crossed: list[str]) -> str:
    families = {f"planar{legs}": _PLANAR.format(*legs) for legs in planar}
    return _text(_FOUR_LEGS, families | {f"crossed{legs}": _CROSSED.format(*legs) for legs in crossed})


def _vacuum() -> str:
    families = {name: ", ".join(f"({q})^2 - 1" for q in momenta.split(", ")) for name, momenta in _VACUUM.items()}
    return _text("loop_momenta: [a, b, c, e]\n", families)


def calculation(name: str, text: str, masters: int, options: Namespace, folder: Path) -> Rows:
    source, path = folder / "families.yaml", folder / "rules.json"
    source.write_text(text)
    run = solve(source, path, ["--jobs", 1], options.timeout)
    if not run.finished:
        raise BenchmarkError("it did not finish in time")
    rules = load_rules(path)
    if len(rules.basis) != masters:
        raise BenchmarkError(f"there are {len(rules.basis)} masters, and not {masters}")
    counts = {"families": len(rules.families), "sectors": len(rules.entries), "with rules": len(rules.solved())}
    yield "Several families, on one core", {"calculation": name, "solve": run, **counts, "masters": masters}


_CALCULATIONS = {
    "two_boxes": (_boxes(["123"], ["123"]), 15),
    "nine_boxes": (_boxes([*map("".join, permutations("123"))], ["123", "231", "312"]), 39),
    "vacuum_h_and_x": (_vacuum(), 19),
}
CASES: dict[str, Case] = {name: partial(calculation, name, *case) for name, case in _CALCULATIONS.items()}


def main() -> None:
    run_cases(parser_for("calculations", __doc__, CASES), CASES)


if __name__ == "__main__":
    main()
