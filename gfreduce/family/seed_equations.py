"""The seed equations: the IBP identities, the relations among the denominators, and Lorentz invariance."""

from collections.abc import Iterable, Iterator
from itertools import combinations, product
from typing import NamedTuple

from gfreduce.algebra.polynomials import Polynomial, RationalFunction, polynomial_text
from gfreduce.family.clearing import cleared, content, primitive
from gfreduce.family.model import SeedEquation, SeedTerm
from gfreduce.family.tangent import TotalDerivative, tangent_combinations
from gfreduce.family.variations import Integrand
from gfreduce.lattice.sector import Indices


class SeedEquations(NamedTuple):
    generating: list[SeedEquation]
    """All identities follow from these."""
    implied: list[SeedEquation]
    """They add nothing new, but shorten derivations."""
    scales: list[Polynomial]
    """What the equations were multiplied or divided by, to give them coprime integer coefficients."""


def seed_equations(integrand: Integrand) -> SeedEquations:
    """No seed equation raises an index that is 0, which is what lets each sector be solved on its own.

    For an ordinary line the factor ν sees to that. One with an offset has ν + a instead, so a family with offsets gets
    those combinations of the identities that do not raise such a line at all.
    """
    ibp, lorentz = list(_ibp(integrand)), list(_lorentz(integrand))
    if integrand.family.power_offsets:
        ibp, lorentz = tangent_combinations(integrand, ibp + lorentz), []
    scales: list[Polynomial] = []

    def equations(identities: Iterable[TotalDerivative]) -> Iterator[SeedEquation]:
        for identity in identities:
            if terms := _terms(integrand, identity):
                numerators, multiple = cleared(list(terms.values()))
                common = content(numerators)
                scales.extend([multiple, common])
                pairs = zip(terms, numerators, strict=True)
                yield SeedEquation(
                    identity.label, tuple(SeedTerm(shift, index, c / common) for (shift, index), c in pairs)
                )

    return SeedEquations(list(equations([*ibp, *_relations(integrand)])), list(equations(lorentz)), scales)


def irreducible_factors(polynomials: Iterable[Polynomial]) -> tuple[Polynomial, ...]:
    """The distinct factors that are not numbers, the simplest first."""
    distinct = {polynomial_text(each): each for each in polynomials if not each.is_constant()}
    factors = [primitive(factor) for each in distinct.values() for factor, _ in each.factor()[1]]
    by_text = {polynomial_text(factor): factor for factor in factors}
    return tuple(by_text[text] for text in sorted(by_text, key=lambda text: (len(text), text)))


def _ibp(integrand: Integrand) -> Iterator[TotalDerivative]:
    family = integrand.family
    momenta = family.loop_momenta + family.external_momenta
    one, dimension = RationalFunction.of(family.ring.constant(1)), RationalFunction.of(family.ring.gen(0))
    for a, b in product(range(len(family.loop_momenta)), range(len(momenta))):
        divergence = integrand.constant(dimension) if a == b else integrand.zero
        yield TotalDerivative(f"d/d{momenta[a]} . {momenta[b]}", integrand.changes({(a, b): one}), divergence)


def _lorentz(integrand: Integrand) -> Iterator[TotalDerivative]:
    family = integrand.family
    loops, names = len(family.loop_momenta), family.external_momenta
    for a, b in combinations(range(len(names)), 2):
        # The rotation in the plane of p_a and p_b takes p_c to (p_c·p_a) p_b − (p_c·p_b) p_a.
        rotation = {(c, loops + b): row[a] for c, row in enumerate(family.gram, loops)}
        rotation |= {(c, loops + a): -row[b] for c, row in enumerate(family.gram, loops)}
        yield TotalDerivative(f"Lorentz {names[a]}, {names[b]}", integrand.changes(rotation), integrand.zero)


def _relations(integrand: Integrand) -> Iterator[TotalDerivative]:
    """Σ r_i D_i + r = 0 gives Σ r_i I(ν − e_i) + r I(ν) = 0. Solved for its highest term, it is a partial fraction."""
    unmoved = [integrand.zero] * integrand.family.size
    for line, relation in integrand.solved.relations.items():
        yield TotalDerivative(f"relation of D{line + 1}", unmoved, integrand.linear(relation))


def _terms(integrand: Integrand, identity: TotalDerivative) -> dict[tuple[Indices, int | None], RationalFunction]:
    """The coefficient of ν[index] I(ν + shift) for each (shift, index), without the factor ν if `index` is None."""
    offsets = dict(integrand.family.power_offsets)
    rest = identity.divergence
    terms: dict[tuple[Indices, int | None], RationalFunction] = {}
    for line, change in enumerate(identity.changes):
        if change and line in offsets:
            quotient = change / integrand.denominator(line)
            rest -= quotient * integrand.constant(RationalFunction.of(offsets[line]))
            shifts = integrand.shifts(quotient)
        else:
            shifts = integrand.shifts(change, raised=line)
        terms |= {(shift, line): -coefficient for shift, coefficient in shifts.items()}
    return {**{(shift, None): coefficient for shift, coefficient in integrand.shifts(rest).items()}, **terms}
