"""The public API, which `gfreduce` itself exports."""

from gfreduce.api.evaluator import Evaluator
from gfreduce.api.functions import (
    IncompleteRulesError,
    Reduction,
    list_masters,
    load_evaluator,
    load_families,
    load_family,
    plan_evaluator,
    reduce_integrals,
    solve_family,
)
from gfreduce.rules.storage.file import load_rules, save_rules

__all__ = [
    "Evaluator",
    "IncompleteRulesError",
    "Reduction",
    "list_masters",
    "load_evaluator",
    "load_families",
    "load_family",
    "load_rules",
    "plan_evaluator",
    "reduce_integrals",
    "save_rules",
    "solve_family",
]
