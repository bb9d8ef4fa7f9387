"""A family of integrals as plain data."""

from dataclasses import dataclass
from functools import cached_property

from gfreduce.algebra.polynomials import Polynomial, RationalFunction, Ring, polynomial_ring
from gfreduce.lattice.sector import Indices, Sector

MAX_DENOMINATORS = 32
MAX_INDEX = 10_000
DEFAULT_CUTOFF = 2
DEFAULT_MAX_CUTOFF = 100


@dataclass(frozen=True)
class Denominator:
    """Σ products[a, b] q_a·q_b + constant, where q lists the loop momenta and then the external ones.

    `products` holds ((a, b), coefficient) with a ≤ b and q_a a loop momentum, without zeros.
    """

    text: str
    products: tuple[tuple[tuple[int, int], RationalFunction], ...]
    constant: RationalFunction


@dataclass(frozen=True)
class SeedTerm:
    """coefficient × ν[index] × I(ν + shift), without the factor ν if `index` is None."""

    shift: Indices
    index: int | None
    coefficient: Polynomial


@dataclass(frozen=True)
class SeedEquation:
    """An identity whose terms sum to zero for all ν."""

    label: str
    terms: tuple[SeedTerm, ...]


@dataclass(frozen=True)
class Family:
    """A family of integrals with its kinematics solved. Polynomials are in `ring`."""

    name: str
    dimension: str
    invariants: tuple[str, ...]
    """Those that are still symbols."""
    assignments: tuple[tuple[str, str], ...]
    """The invariants that were given values when the family was read, with those values."""
    loop_momenta: tuple[str, ...]
    external_momenta: tuple[str, ...]
    """The independent ones."""
    gram: tuple[tuple[RationalFunction, ...], ...]
    """The scalar products of the independent external momenta."""
    denominators: tuple[Denominator, ...]
    """Propagators and ISPs, in the order of the indices. They span the scalar products, and may be dependent."""
    top_sectors: tuple[Sector, ...]
    cuts: tuple[int, ...]
    """Positions, counted from 0."""
    seed_equations: tuple[SeedEquation, ...]
    """The IBP identities, the linear relations among the denominators, and then the Lorentz-invariance identities."""
    ibp_count: int
    """How many of the seed equations, from the first on, imply all identities: L(L+E) in an ordinary family."""
    assumed_nonzero: tuple[Polynomial, ...]
    """The factors of the kinematics' denominators, and of what the seed equations were multiplied or divided by."""
    sectors: tuple[Sector, ...]
    """The non-zero sectors, by `Sector.rank`. Every other subsector of a top sector is zero."""
    stated_masters: tuple[tuple[Sector, int], ...]
    preferred_masters: tuple[Indices, ...]
    cutoff: int
    max_cutoff: int
    prescriptions: tuple[int, ...] = ()
    """For each loop momentum, the sign of i0 in its lines, or 0 for phase space. Empty if none were stated."""
    power_offsets: tuple[tuple[int, Polynomial], ...] = ()
    """(position, a), by position, for each line whose power is its index plus a. No offset is zero."""
    gram_relations: bool = False
    """Whether the Gram determinant vanishes, and the seed equations hold the relations that follow from that."""

    @property
    def size(self) -> int:
        return len(self.denominators)

    @property
    def symbols(self) -> tuple[str, ...]:
        return self.dimension, *self.invariants

    @property
    def ring(self) -> Ring:
        return polynomial_ring(self.symbols)

    @property
    def kinematics(self) -> list[RationalFunction]:
        """The external scalar products and the coefficients of the denominators."""
        return [
            *(entry for row in self.gram for entry in row),
            *(denominator.constant for denominator in self.denominators),
            *(coefficient for denominator in self.denominators for _, coefficient in denominator.products),
        ]

    @cached_property
    def offset_mask(self) -> int:
        """The lines with a power offset, as the bits of a sector."""
        return sum(1 << line for line, _ in self.power_offsets)

    def powers(self, indices: Indices) -> list[Polynomial]:
        """The power of each denominator: its index plus its offset."""
        offsets = dict(self.power_offsets)
        return [self.ring.constant(index) + offsets.get(line, 0) for line, index in enumerate(indices)]

    def with_offset_lines(self, sector: Sector) -> Sector:
        """The lines that a sector's integrals really have: one with an offset is there whatever its index."""
        return Sector(sector.mask | self.offset_mask, sector.size)

    @cached_property
    def line_prescriptions(self) -> tuple[int, ...]:
        """For each denominator the sign of its i0. It is 0 if it holds phase-space momenta only, or both signs."""
        signs = (self.prescriptions_in(denominator) - {0} for denominator in self.denominators)
        return tuple(map(sum, signs))

    def prescriptions_in(self, denominator: Denominator) -> set[int]:
        """Those of the loop momenta that it holds."""
        signs = self.prescriptions or (1,) * len(self.loop_momenta)
        return {signs[a] for pair, _ in denominator.products for a in pair if a < len(signs)}

    @cached_property
    def index_symbols(self) -> tuple[str, ...]:
        """n1, n2, …, with as many letters n as it takes to differ from the family's own symbols."""
        prefix = "n"
        while any(f"{prefix}{i + 1}" in self.symbols for i in range(self.size)):
            prefix += "n"
        return tuple(f"{prefix}{i + 1}" for i in range(self.size))

    @property
    def operator_ring(self) -> Ring:
        """The ring of zero-index operators."""
        return polynomial_ring(self.index_symbols + self.symbols)

    def label(self, sector: Sector) -> str:
        """A sector as the paper writes it: line 1 on the left, and no digits for the ISPs at the end."""
        width = max(top.mask.bit_length() for top in self.top_sectors)
        return "".join("01"[sector.has(i)] for i in range(max(width, sector.mask.bit_length())))
