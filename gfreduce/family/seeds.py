"""The seed equations: the IBP identities and the Lorentz-invariance identities."""

from collections.abc import Iterable, Iterator
from itertools import combinations, product

from gfreduce.algebra.polynomials import Polynomial, polynomial_text
from gfreduce.family.clearing import cleared, content, primitive
from gfreduce.family.model import Seed, SeedTerm
from gfreduce.family.symbolic import SymbolicKinematics, Terms


def seed_equations(kinematics: SymbolicKinematics) -> tuple[tuple[Seed, ...], list[Polynomial]]:
    """The seeds, with coprime integer coefficients, and the polynomials that they were multiplied or divided by."""
    seeds, scales = [], []
    for label, terms in _identities(kinematics):
        if terms:
            numerators, multiple = cleared(list(terms.values()))
            common = content(numerators)
            pairs = zip(terms, numerators, strict=True)
            seeds.append(Seed(label, tuple(SeedTerm(shift, index, c / common) for (shift, index), c in pairs)))
            scales += [multiple, common]
    return tuple(seeds), scales


def irreducible_factors(polynomials: Iterable[Polynomial]) -> tuple[Polynomial, ...]:
    """The distinct factors that are not numbers, the simplest first."""
    distinct = {polynomial_text(each): each for each in polynomials if not each.is_constant()}
    factors = [primitive(factor) for each in distinct.values() for factor, _ in each.factor()[1]]
    by_text = {polynomial_text(factor): factor for factor in factors}
    return tuple(by_text[text] for text in sorted(by_text, key=lambda text: (len(text), text)))


def _identities(kinematics: SymbolicKinematics) -> Iterator[tuple[str, Terms]]:
    momenta = kinematics.momenta
    for a, b in product(kinematics.loops, range(len(momenta))):
        divergence = kinematics.dimension if a == b else 0
        yield f"d/d{momenta[a]} . {momenta[b]}", kinematics.terms(kinematics.changes({(a, b): 1}), divergence)
    for a, b in combinations(kinematics.externals, 2):
        # The rotation in the plane of p_a and p_b takes p_c to (p_c·p_a) p_b − (p_c·p_b) p_a.
        rotation = {(c, b): kinematics.products[c, a] for c in kinematics.externals}
        rotation |= {(c, a): -kinematics.products[c, b] for c in kinematics.externals}
        yield f"Lorentz {momenta[a]}, {momenta[b]}", kinematics.terms(kinematics.changes(rotation))
