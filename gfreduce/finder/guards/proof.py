"""Guards that follow from a rule's expanded form."""

from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from itertools import chain, combinations, compress, count
from math import gcd, lcm
from typing import NamedTuple

from flint import fmpq, fmpz

from gfreduce.algebra.operator import ZeroIndex, braided, restricted
from gfreduce.algebra.polynomials import Ring
from gfreduce.finder.candidate import Candidate
from gfreduce.finder.expansion import Expanded, Expander
from gfreduce.finder.guards.sampling import with_low_points_tried
from gfreduce.finder.policy import Policy
from gfreduce.finder.workspace import Workspace
from gfreduce.lattice.face import Face, Tie

_Monomials = tuple[tuple[tuple[int, ...], fmpz | fmpq], ...]
"""A polynomial's exponents and coefficients. Unlike the polynomial, they have a hash."""


class _Undecided(Exception):
    """A polynomial may have lattice zeros that are no union of simple faces."""


class _Factor(NamedTuple):
    system: list[ZeroIndex]
    """It vanishes where all of these do."""
    witnesses: list[tuple[int, ...]]
    """It does not vanish where all indices at the positions of one witness are positive."""


def with_expansion(space: Workspace, expander: Expander, candidate: Candidate) -> Candidate:
    """The candidate with its expansion and the guards that follow, or the same object if it has or gets none."""
    if candidate.expansion or not (expanded := expander.expand(candidate.face, candidate.derivation)):
        return candidate
    candidate = with_proved_guards(space, candidate, expanded)
    return candidate if candidate.proved else with_low_points_tried(space, candidate) or candidate


def with_proved_guards(space: Workspace, candidate: Candidate, expanded: Expanded) -> Candidate:
    """The candidate with its expansion, guarded wherever that is not a consequence of the sector's own identities."""
    face, ring = candidate.face, space.family.operator_ring
    # A numerator may not become a propagator, so a row that would start there must have the multiplier zero.
    outside = [
        part
        for position in face.free
        if not space.sector.has(position)
        for offset, multiplier in expanded.multipliers
        for value in range(candidate.operator[position], -offset[position])
        if multiplier.subs({position: value})
        for part in face.fixing(position, value)
        if not face.ties or restricted(ring.from_dict(dict(multiplier.terms())), part)
    ]
    candidate = candidate.guarded(outside)
    candidate.expansion, candidate.proved = expanded.expansion, True
    positive = {position for position, least in enumerate(candidate.operator) if least}
    for system, witnesses in _factors(tuple(expanded.leading.terms()), ring, space.sector.size):
        if any(map(positive.issuperset, witnesses)):
            continue
        try:
            if zeros := _zeros(candidate, face, system, space.policy):
                candidate = candidate.guarded(zeros)
        except _Undecided:
            candidate.proved = False
    return candidate


@lru_cache(maxsize=1 << 10)
def _factors(leading: _Monomials, ring: Ring, size: int) -> list[_Factor]:
    """The same few leading coefficients recur in many sectors, and their factors even more."""
    return [_factor(tuple(factor.terms()), ring, size) for factor, _ in ring.from_dict(dict(leading)).factor()[1]]


@lru_cache(maxsize=1 << 10)
def _factor(terms: _Monomials, ring: Ring, size: int) -> _Factor:
    system = _coefficients(ring.from_dict(dict(terms)), size)
    return _Factor(system, [*_witnesses(system)])


def _witnesses(system: list[ZeroIndex]) -> Iterator[tuple[int, ...]]:
    for polynomial in filter(_has_one_sign, system):
        yield from (tuple(compress(count(), exponents)) for exponents in polynomial.monoms())


def _has_one_sign(polynomial: ZeroIndex) -> bool:
    return len({coefficient > 0 for coefficient in polynomial.coeffs()}) == 1


def _coefficients(factor: ZeroIndex, size: int) -> list[ZeroIndex]:
    """The polynomials in n that must all vanish for the factor to, at generic dimension and invariants."""
    groups: dict[tuple[int, ...], dict[tuple[int, ...], fmpq]] = defaultdict(dict)
    for exponents, coefficient in factor.terms():
        groups[exponents[size:]][exponents[:size] + (0,) * len(exponents[size:])] = coefficient
    return [factor.context().from_dict(terms) for terms in groups.values()]


def _zeros(candidate: Candidate, face: Face, system: list[ZeroIndex], policy: Policy) -> list[Face]:
    """The common zeros on a face that are not guarded yet."""
    if face.lies_in(candidate.guards) or any(p.is_constant() and not p.is_zero() for p in system):
        return []
    system = sorted((r for p in system if (r := restricted(p, face))), key=lambda p: (p.total_degree(), len(p)))
    if not system:
        return [face]
    for polynomial in chain(system, _resultants(system, policy)):
        try:
            parts = [part for factor, _ in polynomial.factor()[1] for part in _hull(candidate, face, factor, policy)]
        except _Undecided:
            continue
        return [zero for part in parts for zero in _zeros(candidate, part, system, policy)]
    raise _Undecided


def _resultants(system: list[ZeroIndex], policy: Policy) -> Iterator[ZeroIndex]:
    """They vanish wherever the system does, and often have linear factors where its own polynomials have none."""
    short = [p for p in system if len(p) <= policy.resultant_terms and p.total_degree() <= policy.resultant_degree]
    for first, second in combinations(short[:3], 2):
        for position, degrees in enumerate(zip(first.degrees(), second.degrees(), strict=True)):
            if min(degrees) == 1 and (resultant := first.resultant(second, position)):
                yield resultant


def _hull(candidate: Candidate, face: Face, factor: ZeroIndex, policy: Policy) -> list[Face]:
    """Smaller faces that hold all zeros of an irreducible polynomial in the candidate's domain."""
    size = len(face.values)
    if factor.total_degree() == 1:
        tie = _tie(factor, size)
        if min(tie[:-1]) >= 0 > tie[-1] or max(tie[:-1]) <= 0 < tie[-1] or tie[-1] % gcd(*tie[:-1]):
            return []
        if max(map(abs, tie)) > policy.largest_tie_entry * gcd(*tie):
            raise _Undecided
        return face.tied([tie])
    least = tuple(n if value is None else 0 for n, value in zip(candidate.operator, face.values, strict=True))
    shifted = braided(factor, least)
    if not _has_one_sign(shifted):
        raise _Undecided
    # Terms of one sign must vanish one by one.
    exponents = min(shifted.monoms(), key=sum)
    return [part for i in range(size) if exponents[i] for part in face.fixing(i, least[i])]


def _tie(linear: ZeroIndex, size: int) -> Tie:
    tie = [0] * (size + 1)
    scale = lcm(*(int(coefficient.q) for coefficient in linear.coeffs()))
    for exponents, coefficient in linear.terms():
        if any(exponents):
            tie[exponents.index(1)] = int(coefficient * scale)
        else:
            tie[size] = -int(coefficient * scale)
    return tuple(tie)
