"""Refusing a request that cannot be answered, before any work is done."""

from collections.abc import Iterable, Sequence

from gfreduce.algebra.polynomials import RationalFunction
from gfreduce.algebra.primes import is_prime
from gfreduce.errors import InputError
from gfreduce.family.integrals import check_integral
from gfreduce.family.model import Family
from gfreduce.lattice.integral import Integral
from gfreduce.lattice.sector import comma_separated
from gfreduce.messages import suggestion
from gfreduce.planning.substitution import symbols_in
from gfreduce.planning.variables import EPS, Variables
from gfreduce.reduction.request import ReduceOptions
from gfreduce.runtime.cores import check_jobs


def integral_label(families: Sequence[Family], integral: Integral) -> str:
    """How a message names an integral."""
    indices = comma_separated(integral.indices)
    return f"{families[integral.family].name}[{indices}]" if len(families) > 1 else indices


def check_integrals(families: Sequence[Family], integrals: Iterable[Integral]) -> None:
    for integral in integrals:
        try:
            check_integral(families[integral.family], integral.indices)
        except InputError as error:
            raise InputError(f"{integral_label(families, integral)}: {error}") from None


def expressions(options: ReduceOptions) -> dict[str, RationalFunction]:
    """The values that are not numbers."""
    return {name: value for name, value in options.at.items() if isinstance(value, RationalFunction)}


def brings_in_eps(family: Family, options: ReduceOptions) -> bool:
    """Whether the dimension is to be 4 - 2*eps. It is not if it has a value that is another function of eps."""
    dimension = expressions(options).get(family.dimension)
    return (options.eps or options.series is not None) and not (dimension and EPS in symbols_in(dimension))


def named_symbols(family: Family, options: ReduceOptions) -> tuple[str, ...]:
    """The symbols of the family's side of a request: its own, or eps for its dimension, and those in their values."""
    own = (EPS if brings_in_eps(family, options) else family.dimension, *family.invariants)
    values = (value for name, value in expressions(options).items() if name in own)
    return tuple(dict.fromkeys([*own, *sorted({name for value in values for name in symbols_in(value)})]))


def checked_variables(
    family: Family, options: ReduceOptions, others: Sequence[str] = (), columns: Sequence[str] | None = None
) -> Variables:
    """`others` are symbols that only the prefactors hold, and `columns` take their values from a list of points."""
    check_jobs(options.jobs)
    eps, known = brings_in_eps(family, options), [*dict.fromkeys([*named_symbols(family, options), *others])]
    if eps:
        _check_eps(family, options)
    for option, names in ("--at", options.at), ("--points", columns or ()):
        for name in names:
            _check_symbol(option, name, family, known)
    if twice := [name for name in columns or () if name in options.at]:
        raise InputError(f"{twice[0]!r} has a value both in --at and in the points. Leave out one of the two.")
    _check_expressions(family, options)
    variables = Variables.plain(family, options.at, eps, others)
    _check_form(variables, options)
    if options.modulus is not None:
        check_modulus(options.modulus)
        _check_values(options.modulus, variables, columns or ())
    return variables


def check_modulus(modulus: int) -> None:
    if not 2 < modulus < 1 << 64 or not is_prime(modulus):
        raise InputError(f"--modulus must be an odd prime below 2^64, and {modulus} is not.")


def _check_eps(family: Family, options: ReduceOptions) -> None:
    option = "--eps" if options.eps else "--series"
    if EPS in family.symbols:
        raise InputError(f"{option} cannot be used, because the family has a symbol {EPS!r} of its own.")
    if family.dimension in options.at:
        raise InputError(
            f"{option} makes {family.dimension} 4 - 2*eps, and --at gives it another value. Write that value in terms "
            f"of eps, as in {family.dimension}=3-2*eps, or leave out one of the two options."
        )


def _check_symbol(option: str, name: str, family: Family, known: Sequence[str]) -> None:
    if name in (assigned := dict(family.assignments)):
        raise InputError(f"{name!r} cannot be given a value: the rules were solved with --set {name}={assigned[name]}.")
    if name not in known:
        raise InputError(
            f"{option} gives {name!r} a value, but it is not one of the symbols ({', '.join(known)})."
            f"{suggestion(name, known)}"
        )


def _check_expressions(family: Family, options: ReduceOptions) -> None:
    values, assigned = expressions(options), dict(family.assignments)
    for name, value in values.items():
        for symbol in sorted(symbols_in(value)):
            if symbol in assigned:
                raise InputError(
                    f"--at: the value of {name} holds {symbol}, but the rules were solved with --set "
                    f"{symbol}={assigned[symbol]}. Write that value in its place."
                )
            if symbol in values and symbol not in family.symbols:
                raise InputError(
                    f"--at: the value of {name} holds {symbol}, which is itself set to an expression. "
                    f"Write that expression in its place."
                )
            if symbol in values and symbol != name:
                options.notice(f"The values are put in all at once, so the {symbol} in the value of {name} stays.")


def _check_form(variables: Variables, options: ReduceOptions) -> None:
    if options.modulus is not None and (options.series is not None or options.apart):
        raise InputError("Modulo a prime the coefficients are numbers. Leave out --modulus, or --series and --apart.")
    if options.series is not None and EPS in options.at:
        raise InputError("--series expands in eps, so --at cannot give it a value. Leave out one of the two.")
    for name in options.apart:
        if name not in variables.shown:
            raise InputError(
                f"--apart: {name!r} is not one of the result's symbols ({', '.join(variables.shown) or 'none'})."
                f"{suggestion(name, variables.shown)}"
            )


def _check_values(modulus: int, variables: Variables, columns: Sequence[str]) -> None:
    if missing := [name for name in variables.shown if name not in columns]:
        raise InputError(f"--modulus needs a value for every symbol. Give {', '.join(missing)} with --at.")
    for name, value in variables.at.items():
        if value.denominator % modulus == 0:
            raise InputError(f"{name}={value} has no value modulo {modulus}, which divides its denominator.")
