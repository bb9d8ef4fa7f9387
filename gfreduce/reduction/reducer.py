"""MIGRATION: the single-family interface, until its last callers use `sums`."""

from types import SimpleNamespace
from typing import Any

from gfreduce.lattice.integral import Integral
from gfreduce.reduction.sums import reduce_sums


def reduce_integrals(rules: Any, integrals: Any, options: Any) -> Any:
    targets = [Integral(0, each) for each in integrals]
    rows = reduce_sums(rules, targets, options)
    return [SimpleNamespace(integral=each, terms=terms) for each, terms in zip(targets, rows, strict=True)]
