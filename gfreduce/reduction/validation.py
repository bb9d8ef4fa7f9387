"""Refusing a request that cannot be answered, before any work is done."""

from collections.abc import Sequence

from gfreduce.algebra.primes import is_prime
from gfreduce.errors import InputError
from gfreduce.family.integrals import check_integral
from gfreduce.family.model import Family
from gfreduce.lattice.sector import Indices, comma_separated
from gfreduce.messages import suggestion
from gfreduce.planning.variables import EPS, Variables
from gfreduce.reduction.request import ReduceOptions
from gfreduce.rules.model import RuleSet
from gfreduce.runtime.cores import check_jobs


def checked_integrals(family: Family, integrals: Sequence[Indices]) -> list[Indices]:
    for indices in integrals:
        try:
            check_integral(family, indices)
        except InputError as error:
            raise InputError(f"{comma_separated(indices)}: {error}") from None
    return [tuple(indices) for indices in integrals]


def preferred_masters(rules: RuleSet, options: ReduceOptions) -> list[Indices]:
    chosen = rules.family.preferred_masters if options.preferred_masters is None else options.preferred_masters
    return checked_integrals(rules.family, list(dict.fromkeys(map(tuple, chosen))))


def checked_variables(family: Family, options: ReduceOptions, columns: Sequence[str] = ()) -> Variables:
    """`columns` names the symbols that take their values from a list of points."""
    check_jobs(options.jobs)
    if options.eps and EPS in family.symbols:
        raise InputError(f"--eps cannot be used, because the family has a symbol {EPS!r} of its own.")
    variables = Variables.plain(family, options.at, options.eps)
    for option, names in ("--at", options.at), ("--points", columns):
        for name in names:
            _check_symbol(option, name, variables)
    if twice := [name for name in columns if name in options.at]:
        raise InputError(f"{twice[0]!r} has a value both in --at and in the points. Leave out one of the two.")
    if options.modulus is not None:
        _check_modulus(options.modulus, variables, columns)
    return variables


def _check_symbol(option: str, name: str, variables: Variables) -> None:
    if name in (assigned := dict(variables.family.assignments)):
        raise InputError(f"{name!r} cannot be given a value: the rules were solved with --set {name}={assigned[name]}.")
    if name not in variables.symbols:
        raise InputError(
            f"{option} gives {name!r} a value, but it is not one of the symbols ({', '.join(variables.symbols)})."
            f"{suggestion(name, variables.symbols)}"
        )


def _check_modulus(modulus: int, variables: Variables, columns: Sequence[str]) -> None:
    if not 2 < modulus < 1 << 64 or not is_prime(modulus):
        raise InputError(f"--modulus must be an odd prime below 2^64, and {modulus} is not.")
    if missing := [name for name in variables.symbols if name not in variables.at and name not in columns]:
        raise InputError(f"--modulus needs a value for every symbol. Give {', '.join(missing)} with --at.")
    for name, value in variables.at.items():
        if value.denominator % modulus == 0:
            raise InputError(f"{name}={value} has no value modulo {modulus}, which divides its denominator.")
