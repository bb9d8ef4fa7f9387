"""Zero sectors and symmetries, checked against the polynomial U + F."""

from collections.abc import Iterable, Sequence
from functools import cache
from itertools import product

from flint import fmpq, fmpz_mat, nmod_mpoly, nmod_mpoly_ctx

from gfreduce.algebra.polynomials import residue
from gfreduce.errors import CheckError
from gfreduce.lattice.integral import Integral
from gfreduce.lattice.sector import Sector, comma_separated
from gfreduce.rules.model import RuleSet, SymmetryIdentity
from gfreduce.verification.field import PRIME, Sample
from gfreduce.verification.maps import unlike
from gfreduce.verification.names import integral_name

_Exponents = tuple[int, ...]


class Symanzik:
    """U + F of a family's sectors at the sampled kinematics."""

    def __init__(self, sample: Sample) -> None:
        self.family = sample.family
        self._tops = {
            top: [(Sector.of(exponents).mask, exponents, c) for exponents, c in _polynomial(sample, top).items()]
            for top in self.family.top_sectors
        }

    def has(self, sector: Sector) -> bool:
        return any(top.contains(sector) for top in self._tops)

    def terms(self, sector: Sector, lines: Sequence[int]) -> dict[_Exponents, int]:
        """The coefficient of each monomial, with the exponents of the sector's lines in the given order."""
        terms, others = next(terms for top, terms in self._tops.items() if top.contains(sector)), ~sector.mask
        return {tuple([exponents[i] for i in lines]): c for support, exponents, c in terms if not support & others}

    def is_zero(self, sector: Sector) -> bool:
        """Whether a cut line is missing, or some grades of the parameters give every monomial the grade 1."""
        sector = self.family.with_offset_lines(sector)
        if not all(map(sector.has, self.family.cuts)):
            return True
        exponents = [list(row) for row in self.terms(sector, sector.lines)]
        return bool(fmpz_mat(exponents).rank() == fmpz_mat([[*row, 1] for row in exponents]).rank())


def check_sectors(symanzik: Symanzik) -> None:
    """A subsector of a zero sector is zero, so the sectors on the border between the two kinds decide all others."""
    family = symanzik.family
    listed = {sector.mask for sector in family.sectors}
    border = {top.mask for top in family.top_sectors}
    for sector in family.sectors:
        below = {sector.mask ^ 1 << line for line in sector.lines}
        if not symanzik.has(sector):
            raise CheckError(f"Sector {family.label(sector)} lies outside the family's top sectors.")
        if below.isdisjoint(listed) and symanzik.is_zero(sector):
            raise CheckError(f"Sector {family.label(sector)} is zero, but the rules take it as non-zero.")
        border |= below
    zero = border - listed
    for mask in sorted(zero):
        is_implied = any(mask | 1 << line in zero for line in range(family.size) if not mask >> line & 1)
        if not is_implied and not symanzik.is_zero(sector := Sector(mask, family.size)):
            raise CheckError(f"Sector {family.label(sector)} is not zero, but the rules take it as zero.")


def check_symmetries(rules: RuleSet, symanziks: Sequence[Symanzik]) -> str:
    symmetries = [each.identity for each in rules.relations if isinstance(each.identity, SymmetryIdentity)]
    for symmetry in symmetries:
        if fault := _fault(symanziks[symmetry.family], symanziks[symmetry.image_family], symmetry):
            name = integral_name(rules, Integral(symmetry.family, symmetry.indices))
            other = f" of {rules.families[symmetry.image_family].name}" if len(rules.families) > 1 else ""
            raise CheckError(
                f"The symmetry that takes the lines of the integral {name} to the lines "
                f"{comma_separated([line + 1 for line in symmetry.lines])}{other} is false: {fault}."
            )
    return f"Symmetries: {len(symmetries)} of {len(symmetries)} take U + F to U + F, with the stated factor."


def _fault(symanzik: Symanzik, other: Symanzik, symmetry: SymmetryIdentity) -> str | None:
    family, source = symanzik.family, Sector.of(symmetry.indices)
    image = Sector.of([line in symmetry.lines for line in range(other.family.size)])
    if min(symmetry.indices) < 0:
        return "U + F says nothing about numerators"
    if not len(source.lines) == len(symmetry.lines) == len(image.lines):
        return "it does not map lines one to one"
    if not (symanzik.has(source) and other.has(image)):
        return "it leaves the family's top sectors"
    if family.with_offset_lines(source) != source or other.family.with_offset_lines(image) != image:
        return "it leaves out a line with a power offset"
    if len(family.loop_momenta) != len(other.family.loop_momenta):
        return "it changes the number of loops"
    for line, new in zip(source.lines, symmetry.lines, strict=True):
        if fault := unlike(family, line, other.family, new):
            return fault
    ours, theirs = symanzik.terms(source, source.lines), other.terms(image, symmetry.lines)
    # If each denominator is λ_k times its image, the monomial x^e gains λ^e and the integral gains λ^-ν.
    ratios = [(e, c * pow(theirs[e], -1, PRIME)) for e, c in ours.items() if e in theirs]
    if not len(ours) == len(ratios) == len(theirs) or not _has_scales(ratios):
        return "it does not take U + F to U + F"
    ratios += [(tuple(int(k == line) for k in source.lines), 1) for line, _ in family.power_offsets]
    if not _has_scales(ratios):
        return "it rescales a line with a power offset"
    powers = tuple(-symmetry.indices[line] for line in source.lines)
    factor = fmpq(*symmetry.factor.as_integer_ratio())
    if factor.p * factor.q % PRIME == 0 or not _has_scales([*ratios, (powers, residue(factor, PRIME))]):
        return f"its factor {symmetry.factor} does not match the scales of the denominators"
    return None


def _has_scales(conditions: Iterable[tuple[_Exponents, int]]) -> bool:
    """Whether some λ has λ^e = r for every (e, r): Euclid's algorithm must take r to 1 whenever it takes e to 0."""
    pivots: dict[int, tuple[_Exponents, int]] = {}
    for exponents, ratio in conditions:
        for i in range(len(exponents)):
            while exponents[i]:
                other, other_ratio = pivots.get(i, ((0,) * len(exponents), 1))
                times = other[i] // exponents[i]
                pivots[i] = exponents, ratio
                exponents = tuple(a - times * b for a, b in zip(other, exponents, strict=True))
                ratio = other_ratio * pow(ratio, -times, PRIME) % PRIME
        if ratio % PRIME != 1:
            return False
    return True


def _polynomial(sample: Sample, sector: Sector) -> dict[_Exponents, int]:
    """U + F, where Σ x_k D_k = l·A·l + 2 l·B + C gives U = det A and F = U C - B·adj(A)·B."""
    loops = tuple(range(len(sample.family.loop_momenta)))
    ring = nmod_mpoly_ctx.get(("x", sector.size), modulus=PRIME)
    zero, half = ring.constant(0), pow(2, -1, PRIME)

    @cache
    def entry(a: int, b: int) -> nmod_mpoly:
        pair, multiplier = (min(a, b), max(a, b)), 1 if a == b else half
        return sum((ring.gen(k) * (sample.products[k].get(pair, 0) * multiplier % PRIME) for k in sector.lines), zero)

    @cache
    def minor(rows: tuple[int, ...], columns: tuple[int, ...]) -> nmod_mpoly:
        total = zero if rows else ring.constant(1)
        for place, column in enumerate(columns):
            total += (-1) ** place * entry(rows[0], column) * minor(rows[1:], columns[:place] + columns[place + 1 :])
        return total

    total = minor(loops, loops) * sum((ring.gen(k) * sample.constants[k] for k in sector.lines), ring.constant(1))
    for i, j in product(loops, loops):
        square = zero
        for e, row in enumerate(sample.gram):
            for f, value in enumerate(row):
                square += entry(i, len(loops) + e) * entry(j, len(loops) + f) * value
        total -= (-1) ** (i + j) * square * minor(loops[:i] + loops[i + 1 :], loops[:j] + loops[j + 1 :])
    return {tuple(map(int, exponents)): int(c) for exponents, c in total.terms()}
