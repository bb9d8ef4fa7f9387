"""The functions of the public API. Each imports what only it needs, so that reducing never loads the finder."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from numbers import Rational
from operator import index
from pathlib import Path
from typing import Any

from gfreduce.algebra.coefficient import Coefficient
from gfreduce.api.evaluator import Evaluator, PublicIntegral, PublicMaster, public
from gfreduce.errors import IncompleteError, InputError
from gfreduce.family.model import Family
from gfreduce.formats.read.family_names import FamilyNames
from gfreduce.formats.sources import read_at, read_source
from gfreduce.lattice.integral import Integral
from gfreduce.messages import suggestion
from gfreduce.planning.variables import Value
from gfreduce.reduction.request import ReduceOptions
from gfreduce.reduction.validation import named_symbols
from gfreduce.rules.model import RuleSet
from gfreduce.runtime.checkpoint import discard
from gfreduce.runtime.files import read_text, source_name
from gfreduce.runtime.progress import SILENT, Progress

_Given = Sequence[int] | tuple[str, Sequence[int]]
"""An integral: its indices, or its family's name and its indices."""
_Values = Mapping[str, Fraction | int | str]


class IncompleteRulesError(IncompleteError):
    """The IncompleteError of `solve_family`. `rules` holds what was found, and can be saved."""

    def __init__(self, rules: RuleSet) -> None:
        super().__init__("\n".join(rules.problems))
        self.rules = rules


@dataclass(frozen=True)
class Reduction:
    """An integral as a sum of coefficients times masters. A zero has no terms.

    An integral is its indices or, if the rules have several families, a pair of its family's name and its indices.
    An entry of a basis is its number, counted from 1.
    """

    integral: PublicIntegral
    terms: tuple[tuple[PublicMaster, Coefficient], ...]


def load_family(
    source: str | Path, *, values: _Values | None = None, name: str | None = None, progress: Progress = SILENT
) -> Family:
    """Read a family file, standard input for `-`, or a Kira project folder.

    `values` gives invariants numbers, or expressions in the others. `name` picks one of several families.
    """
    families, _ = read_source(source, _texts(values), progress, name)
    if len(families) > 1:
        raise InputError(
            f"{source_name(source)} has several families: {', '.join(family.name for family in families)}. "
            "Pick one with `name`, or read them all with `load_families`."
        )
    return families[0]


def load_families(
    source: str | Path, *, values: _Values | None = None, progress: Progress = SILENT
) -> tuple[Family, ...]:
    """As `load_family`, for all families of the file or the folder."""
    return read_source(source, _texts(values), progress)[0]


def solve_family(
    family: Family | Sequence[Family],
    *,
    symmetries: bool = True,
    max_cutoff: int | None = None,
    expansion_budget: int | None = None,
    dotless: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    checkpoint: str | Path | None = None,
    progress: Progress = SILENT,
) -> RuleSet:
    """Find the rules of every sector and check them. Raises IncompleteRulesError if they leave too much.

    Several families, which must have the same kinematics, share one set of rules and their masters.
    """
    from gfreduce.solve.driver import solve_families
    from gfreduce.solve.options import SolveOptions

    options = SolveOptions(
        symmetries=symmetries,
        max_cutoff=max_cutoff,
        expansion_budget=expansion_budget,
        dotless=dotless,
        jobs=jobs,
        scheduler=scheduler,
        checkpoint=None if checkpoint is None else Path(checkpoint),
        progress=progress,
    )
    rules = solve_families(_together([family] if isinstance(family, Family) else list(family)), options)
    if rules.problems:
        raise IncompleteRulesError(rules)
    return rules


def list_masters(
    rules: RuleSet,
    *,
    preferred_masters: Iterable[_Given] | None = None,
    basis: str | Path | None = None,
    progress: Progress = SILENT,
) -> tuple[PublicMaster, ...]:
    """The masters that results with these options are given in, as those results name them."""
    from gfreduce.reduction.sums import masters

    options = _with_basis(rules, ReduceOptions(progress=progress), preferred_masters, basis)
    return tuple(public(_names(rules), master) for master in masters(rules, options))


def reduce_integrals(
    rules: RuleSet,
    integrals: Iterable[_Given],
    *,
    at: _Values | None = None,
    modulus: int | None = None,
    eps: bool = False,
    series: int | None = None,
    apart: Sequence[str] = (),
    preferred_masters: Iterable[_Given] | None = None,
    basis: str | Path | None = None,
    max_terms: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    checkpoint: str | Path | None = None,
    progress: Progress = SILENT,
) -> Iterator[Reduction]:
    """One reduction for each integral, which is given by its indices ν. They come in order, as they are finished."""
    from gfreduce.reduction.sums import reduce_sums

    options = ReduceOptions(
        at=_values(at),
        modulus=modulus,
        eps=eps,
        series=series,
        apart=_listed(apart),
        max_terms=max_terms,
        jobs=jobs,
        scheduler=scheduler,
        checkpoint=None if checkpoint is None else Path(checkpoint),
        progress=progress,
    )
    names, targets = _names(rules), [_integral(rules, each) for each in integrals]
    rows = reduce_sums(rules, targets, _with_basis(rules, options, preferred_masters, basis))

    def reductions() -> Iterator[Reduction]:
        for target, terms in zip(targets, rows, strict=True):
            yield Reduction(public(names, target), tuple((public(names, master), c) for master, c in terms))
        discard(options.checkpoint)

    return reductions()


def plan_evaluator(
    rules: RuleSet,
    integrals: Iterable[_Given] | None = None,
    *,
    expression: str | Path | None = None,
    factors: Collection[str] = (),
    variables: Sequence[str] | None = None,
    at: _Values | None = None,
    eps: bool = False,
    preferred_masters: Iterable[_Given] | None = None,
    basis: str | Path | None = None,
    max_terms: int | None = None,
    jobs: int | None = None,
    progress: Progress = SILENT,
) -> Evaluator:
    """Plan once, to evaluate coefficients at many points.

    They are those of some integrals, of the amplitudes in a file, or of the masters' derivatives by some variables.
    An amplitude's own symbols take values from the points, unless they are among the `factors`.
    """
    from gfreduce.reduction.compiled import NumericTask

    if sum(each is not None for each in (integrals, expression, variables)) != 1:
        raise InputError("Say what to evaluate: give just one of integrals, expression and variables.")
    options = ReduceOptions(at=_values(at), eps=eps, max_terms=max_terms, jobs=jobs, progress=progress)
    options = _with_basis(rules, options, preferred_masters, basis)
    if variables is not None:
        return Evaluator(NumericTask.of_derivatives(rules, _listed(variables), options).plan)
    if expression is None:
        targets = [_integral(rules, each) for each in integrals or ()]
        return Evaluator(NumericTask.of_integrals(rules, targets, options).plan)
    from gfreduce.formats.read.sums import read_amplitudes

    names = FamilyNames(rules.families, rules.siblings)
    amplitudes = read_amplitudes(read_text(expression), source_name(expression), names)
    for text in names.notices:
        options.notice(text)
    return Evaluator(NumericTask.of_amplitudes(rules, amplitudes, options, factors=_listed(factors)).plan)


def load_evaluator(source: str | Path) -> Evaluator:
    """Read what `Evaluator.save` or `gfreduce reduce --save-plan` wrote."""
    from gfreduce.formats.plan_file import load_plan

    return Evaluator(load_plan(source))


def _together(families: list[Family]) -> list[Family]:
    if not families or not all(isinstance(family, Family) for family in families):
        raise InputError("There is nothing to solve. Give what `load_family` or `load_families` returned.")
    if len({(each.symbols, each.assignments, each.external_momenta, str(each.gram)) for each in families}) > 1:
        raise InputError("The families have different kinematics. Put them in one file, or solve each on its own.")
    if len({family.name for family in families}) < len(families):
        raise InputError("Two of the families have the same name. Give each its own.")
    return families


def _with_basis(
    rules: RuleSet, options: ReduceOptions, preferred: Iterable[_Given] | None, basis: str | Path | None
) -> ReduceOptions:
    if preferred is not None:
        options = replace(options, preferred=tuple(_integral(rules, each) for each in preferred))
    if basis is None:
        return options
    from gfreduce.formats.read.sums import read_basis

    names = FamilyNames(rules.families, rules.siblings)
    entries = read_basis(read_text(basis), source_name(basis), names, symbols=named_symbols(rules.family, options))
    for text in names.notices:
        options.notice(text)
    return replace(options, basis=tuple(entries))


def _names(rules: RuleSet) -> list[str]:
    return [family.name for family in rules.families]


def _listed(names: Iterable[str]) -> tuple[str, ...]:
    """A lone name is not a sequence of letters."""
    return (names,) if isinstance(names, str) else tuple(names)


def _texts(values: _Values | None) -> dict[str, str]:
    return {symbol: str(value) for symbol, value in (values or {}).items()}


def _values(at: _Values | None) -> dict[str, Value]:
    values: dict[str, Value] = {}
    for symbol, value in (at or {}).items():
        if isinstance(value, str):
            values |= read_at({symbol: value})
        elif isinstance(value, Rational):
            values[symbol] = Fraction(int(value.numerator), int(value.denominator))
        else:
            raise InputError(f"The value {value!r} of {symbol} is not exact. Give an int, a Fraction or a text.")
    return values


def _integral(rules: RuleSet, given: Any) -> Integral:
    names = _names(rules)
    try:
        items = list(given)
        name, indices = items if len(items) == 2 and isinstance(items[0], str) else (None, items)
        indices = tuple(map(index, indices))
    except TypeError:
        raise InputError(f"{given!r} is not a sequence of integers. Give a list of integrals.") from None
    if name is None and len(names) > 1:
        raise InputError(f"The rules have several families, so an integral is a pair such as {(names[0], indices)!r}.")
    if name is not None and name not in names:
        raise InputError(f"{name!r} is not one of the families ({', '.join(names)}).{suggestion(name, names)}")
    return Integral(0 if name is None else names.index(name), indices)
