"""What a reduction is asked for, and what it returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path

from gfreduce.algebra.coefficient import Coefficient
from gfreduce.lattice.sector import Indices
from gfreduce.runtime.progress import SILENT, Progress

DEFAULT_MAX_TERMS = 20_000_000


@dataclass(frozen=True, kw_only=True)
class ReduceOptions:
    """How to reduce. The defaults give exact results in the basis of the rules."""

    at: Mapping[str, Fraction | int] = field(default_factory=dict)
    """Values for some or all symbols."""
    modulus: int | None = None
    """An odd prime below 2^64. Every symbol then needs a value."""
    eps: bool = False
    """Use the symbol `eps` in place of the dimension, which is 4 - 2*eps."""
    preferred_masters: tuple[Indices, ...] | None = None
    """Replaces the family's own list."""
    max_terms: int = DEFAULT_MAX_TERMS
    """The largest plan that is made."""
    jobs: int | None = None
    """Threads; by default one for each core that the process may use."""
    scheduler: str | None = None
    """The address of a Dask scheduler, for exact results."""
    checkpoint: Path | None = None
    """A folder in which a long exact run keeps its work, so that it can resume. It is removed at the end."""
    progress: Progress = SILENT


@dataclass(frozen=True)
class Reduction:
    """An integral as a sum of coefficients times masters. A zero has no terms."""

    integral: Indices
    terms: tuple[tuple[Indices, Coefficient], ...]
