"""The functions of the public API. Each imports what only it needs, so that reducing never loads the finder."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from numbers import Rational
from operator import index
from pathlib import Path

from gfreduce.errors import IncompleteError, InputError
from gfreduce.family.model import Family
from gfreduce.lattice.sector import Indices
from gfreduce.reduction.request import DEFAULT_MAX_TERMS, ReduceOptions, Reduction
from gfreduce.rules.model import RuleSet
from gfreduce.rules.storage.file import load_rules, save_rules
from gfreduce.runtime.files import read_text, source_name
from gfreduce.runtime.progress import SILENT, Progress
from gfreduce.solve.options import DEFAULT_EXPANSION_BUDGET, SolveOptions

__all__ = ["IncompleteRulesError", "load_family", "load_rules", "reduce_integrals", "save_rules", "solve_family"]


class IncompleteRulesError(IncompleteError):
    """The IncompleteError of `solve_family`. `rules` holds what was found, and can be saved."""

    def __init__(self, rules: RuleSet) -> None:
        super().__init__("\n".join(rules.problems))
        self.rules = rules


def load_family(
    source: str | Path,
    *,
    values: Mapping[str, str | int | Fraction] | None = None,
    name: str | None = None,
    progress: Progress = SILENT,
) -> Family:
    """Read a family file, standard input for `-`, or a Kira project folder.

    `values` gives invariants numbers, or expressions in the others. `name` picks one of a Kira project's families.
    """
    from gfreduce.family.reader.file import read_family

    if str(source) != "-" and Path(source).is_dir():
        from gfreduce.formats.kira.project import kira_family_text

        text, place = kira_family_text(Path(source), name), f"{source} (as 'gfreduce import' prints it)"
    elif name is None:
        text, place = read_text(source), source_name(source)
    else:
        raise InputError(f"{source_name(source)}: this is not a Kira project folder, so there is no family to pick.")
    return read_family(text, place, {symbol: str(value) for symbol, value in (values or {}).items()}, progress)


def solve_family(
    family: Family,
    *,
    symmetries: bool = True,
    max_cutoff: int | None = None,
    expansion_budget: int = DEFAULT_EXPANSION_BUDGET,
    jobs: int | None = None,
    scheduler: str | None = None,
    checkpoint: str | Path | None = None,
    progress: Progress = SILENT,
) -> RuleSet:
    """Find the rules of every sector and check them. Raises IncompleteRulesError if they leave too much."""
    from gfreduce.solve import driver

    options = SolveOptions(
        symmetries=symmetries,
        max_cutoff=max_cutoff,
        expansion_budget=expansion_budget,
        jobs=jobs,
        scheduler=scheduler,
        checkpoint=None if checkpoint is None else Path(checkpoint),
        progress=progress,
    )
    rules = driver.solve_family(family, options)
    if rules.problems:
        raise IncompleteRulesError(rules)
    return rules


def reduce_integrals(
    rules: RuleSet,
    integrals: Iterable[Sequence[int]],
    *,
    at: Mapping[str, Fraction | int] | None = None,
    modulus: int | None = None,
    eps: bool = False,
    preferred_masters: Iterable[Sequence[int]] | None = None,
    max_terms: int = DEFAULT_MAX_TERMS,
    jobs: int | None = None,
    scheduler: str | None = None,
    checkpoint: str | Path | None = None,
    progress: Progress = SILENT,
) -> Iterator[Reduction]:
    """One reduction for each integral, which is given by its indices ν. They come in order, as they are finished."""
    from gfreduce.reduction import reducer

    options = ReduceOptions(
        at={symbol: _exact(symbol, value) for symbol, value in (at or {}).items()},
        modulus=modulus,
        eps=eps,
        preferred_masters=None if preferred_masters is None else tuple(map(_indices, preferred_masters)),
        max_terms=max_terms,
        jobs=jobs,
        scheduler=scheduler,
        checkpoint=None if checkpoint is None else Path(checkpoint),
        progress=progress,
    )
    return reducer.reduce_integrals(rules, [*map(_indices, integrals)], options)


def _exact(symbol: str, value: object) -> Fraction:
    if not isinstance(value, Rational):
        raise InputError(f"The value {value!r} of {symbol} is not exact. Give an int or a fractions.Fraction.")
    return Fraction(int(value.numerator), int(value.denominator))


def _indices(integral: Sequence[int]) -> Indices:
    try:
        return tuple(map(index, integral))
    except TypeError:
        raise InputError(f"{integral!r} is not a sequence of integers. Give a list of integrals.") from None
