"""Amplitudes: sums of integrals with rational coefficients, reduced to one coefficient for each master."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from flint import fmpq

from gfreduce.algebra.coefficient import Coefficient
from gfreduce.algebra.polynomials import Polynomial, RationalFunction, Ring, polynomial_ring, residue
from gfreduce.algebra.quotients import Quotient, Quotients
from gfreduce.errors import InputError, SingularPointError
from gfreduce.family.model import Family
from gfreduce.lattice.sector import Indices, comma_separated, integral_order
from gfreduce.planning.variables import EPS
from gfreduce.reduction.reducer import reduce_integrals
from gfreduce.reduction.request import ReduceOptions
from gfreduce.rules.model import RuleSet

Amplitude = Mapping[Indices, RationalFunction]
"""The coefficient of each integral, in a ring that holds the family's symbols and perhaps others."""

Terms = tuple[tuple[Indices, Coefficient], ...]


def other_symbols(family: Family, amplitudes: Iterable[Amplitude]) -> tuple[str, ...]:
    names = (name for amplitude in amplitudes for weight in amplitude.values() for name in weight.ring.names())
    return tuple(name for name in dict.fromkeys(names) if name not in family.symbols)


def result_symbols(family: Family, options: ReduceOptions, others: Iterable[str] = ()) -> tuple[str, ...]:
    """The symbols that results are written in, before any gets a value."""
    return tuple(dict.fromkeys((EPS if options.eps else family.dimension, *family.invariants, *others)))


def reduce_amplitudes(rules: RuleSet, amplitudes: Sequence[Amplitude], options: ReduceOptions) -> list[Terms]:
    """Each amplitude in terms of masters. All their integrals are reduced together, and each only once."""
    family = rules.family
    ring = polynomial_ring(result_symbols(family, options, other_symbols(family, amplitudes)))
    foreign = [name for name in ring.names() if name not in result_symbols(family, options)]
    if options.modulus and (missing := [name for name in foreign if name not in options.at]):
        raise InputError(f"Modulo a prime every symbol needs a value. Give {', '.join(missing)} one with --at.")

    integrals = sorted({integral for amplitude in amplitudes for integral in amplitude}, key=integral_order)
    at = {name: value for name, value in options.at.items() if name not in foreign}
    reductions = reduce_integrals(rules, integrals, replace(options, at=at))

    quotients, values = Quotients(ring), _values(family, ring, options)
    weights: defaultdict[Indices, list[tuple[int, Quotient]]] = defaultdict(list)
    for row, amplitude in enumerate(amplitudes):
        for integral, weight in amplitude.items():
            weight = _specialised(integral, weight, ring, values, options.modulus)
            weights[integral].append((row, quotients.of_function(weight)))

    # Terms with one denominator are added at once, which bounds the memory by the number of denominators.
    sums: list[defaultdict[Indices, dict[frozenset[tuple[str, int]], Quotient]]] = [
        defaultdict(dict) for _ in amplitudes
    ]
    for reduction in reductions:
        for master, coefficient in reduction.terms:
            top, bottom = quotients.of_coefficient(coefficient)
            for row, (above, below) in weights[reduction.integral]:
                numerator, denominator, groups = top * above, bottom + below, sums[row][master]
                key = frozenset(denominator.items())
                groups[key] = (numerator + groups[key][0] if key in groups else numerator), denominator

    def coefficient_of(terms: Iterable[Quotient]) -> Coefficient:
        if options.modulus:
            return Coefficient(str(sum(int(n.leading_coefficient()) for n, _ in terms) % options.modulus), ())
        return quotients.total(terms)

    totals = [[(m, coefficient_of(row[m].values())) for m in sorted(row, key=integral_order)] for row in sums]
    return [tuple(term for term in row if term[1].text != "0") for row in totals]


def _values(family: Family, ring: Ring, options: ReduceOptions) -> dict[str, Polynomial]:
    values = dict(zip(ring.names(), ring.gens(), strict=True))
    values |= {name: ring.constant(fmpq(value.numerator, value.denominator)) for name, value in options.at.items()}
    if options.eps:
        values.setdefault(family.dimension, 4 - 2 * values[EPS])
    return values


def _specialised(
    integral: Indices, weight: RationalFunction, ring: Ring, values: Mapping[str, Polynomial], prime: int | None
) -> RationalFunction:
    try:
        value = weight.substituted(ring, values)
        if prime and value.numerator.is_constant():
            return RationalFunction.of(ring.constant(residue(value.numerator.leading_coefficient(), prime)))
    except (ZeroDivisionError, ValueError):
        denominator = Coefficient.of(RationalFunction.of(weight.denominator))
        raise SingularPointError(
            f"The coefficient of {comma_separated(integral)} divides by {denominator}, which vanishes at these values"
            f"{' modulo the prime' if prime else ''}. Choose other values, or leave a symbol without one."
        ) from None
    return value
