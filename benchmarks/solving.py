"""The cost of `gfreduce solve` and the size of its rules, for the families in families/, with symbolic kinematics."""

from argparse import Namespace
from functools import partial
from pathlib import Path

from benchmarks.command import Case, Rows, parser_for, run_cases
from benchmarks.product import FAMILIES, solve
from benchmarks.record import Row, file_megabytes
from gfreduce import load_rules


def solving(family: Path, options: Namespace, folder: Path) -> Rows:
    path = folder / "rules.json"
    flags = ["--jobs", options.jobs] if options.jobs else []
    run = solve(family, path, [*flags, "--dotless"] if options.dotless else flags, options.timeout)
    yield "Solving", {"family": family.stem, "solve": run, **(_figures(path) if run.finished else {})}


def _figures(path: Path) -> Row:
    rule_set = load_rules(path)
    rules = [rule for sector in rule_set.solved().values() for rule in sector.rules]
    return {
        "rules file (MB)": file_megabytes(path),
        "sectors": len(rule_set.entries),
        "solved sectors": len(rule_set.solved()),
        "rules": len(rules),
        "expanded (%)": 100 * sum(rule.expansion is not None for rule in rules) / len(rules),
        "guards proved (%)": 100 * sum(rule.proved for rule in rules) / len(rules),
        "largest derivation (equations)": max(sum(len(row.equations) for row in rule.derivation) for rule in rules),
        "masters": len(rule_set.masters),
    }


CASES: dict[str, Case] = {path.stem: partial(solving, path) for path in sorted(FAMILIES.glob("*.yaml"))}


def main() -> None:
    parser = parser_for("solving", __doc__, CASES)
    parser.add_argument("--jobs", type=int, metavar="N", help="cores to use; by default all")
    parser.add_argument("--dotless", action="store_true", help="also find the rules that add no dots")
    run_cases(parser, CASES)


if __name__ == "__main__":
    main()
