"""Symbolic reduction of multi-loop Feynman integrals by generating functions.

The names in `__all__` are the public API. They are imported on first use, so that the commands start quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from gfreduce.algebra.coefficient import Coefficient
    from gfreduce.api import (
        Evaluator,
        IncompleteRulesError,
        Reduction,
        list_masters,
        load_evaluator,
        load_families,
        load_family,
        load_rules,
        plan_evaluator,
        reduce_integrals,
        save_rules,
        solve_family,
    )
    from gfreduce.errors import (
        CheckError,
        GfreduceError,
        IncompleteError,
        InputError,
        MachineError,
        SingularPointError,
    )
    from gfreduce.family.model import Family
    from gfreduce.rules.model import RuleSet
    from gfreduce.runtime.progress import Progress

__version__ = "0.2.0"

__all__ = [
    "CheckError",
    "Coefficient",
    "Evaluator",
    "Family",
    "GfreduceError",
    "IncompleteError",
    "IncompleteRulesError",
    "InputError",
    "MachineError",
    "Progress",
    "Reduction",
    "RuleSet",
    "SingularPointError",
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

_MODULES = ("errors", "runtime.progress", "algebra.coefficient", "family.model", "rules.model", "api")

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name in __all__:
            for module in _MODULES:
                if value := getattr(import_module(f"{__name__}.{module}"), name, None):
                    return value
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
