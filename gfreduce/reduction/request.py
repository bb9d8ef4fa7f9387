"""What a reduction is asked for, and what it returns."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from gfreduce.algebra.coefficient import Coefficient
from gfreduce.algebra.polynomials import RationalFunction
from gfreduce.lattice.integral import Integral
from gfreduce.planning.policy import default_max_terms
from gfreduce.planning.variables import Value
from gfreduce.runtime.progress import SILENT, Progress

if TYPE_CHECKING:
    from gfreduce.parsing.sums import Amplitude

Sum = Mapping[Integral, RationalFunction]
"""Each integral's prefactor: a function of the families' symbols, before any gets a value, and perhaps of others."""


class Entry(NamedTuple):
    """An entry of the user's basis. `number` counts from 1, and `integral` is the entry if that is all it is."""

    number: int
    name: str | None = None
    integral: Integral | None = None


Master = Integral | Entry

Terms = tuple[tuple[Master, Coefficient], ...]
"""A sum of coefficients times masters, in the order of the basis and without zeros."""


@dataclass(frozen=True, kw_only=True)
class ReduceOptions:
    """How to reduce. The defaults give exact results in the basis of the rules."""

    at: Mapping[str, Value] = field(default_factory=dict)
    """Values for some or all symbols."""
    modulus: int | None = None
    """An odd prime below 2^64. Every symbol then needs a value."""
    eps: bool = False
    """Use the symbol `eps` in place of the dimension, which is 4 - 2*eps."""
    preferred: tuple[Integral, ...] | None = None
    """Replaces the families' own lists of preferred masters."""
    basis: "tuple[Amplitude, ...] | None" = None
    """Masters that may be sums, in the order in which results list them."""
    series: int | None = None
    """Expand the coefficients through this power of eps."""
    apart: tuple[str, ...] = ()
    """Write the coefficients in partial fractions in these symbols."""
    max_terms: int | None = None
    """The largest plan that is made. The default follows the machine's memory."""
    jobs: int | None = None
    """Threads; by default one for each core that the process may use."""
    scheduler: str | None = None
    """The address of a Dask scheduler."""
    checkpoint: Path | None = None
    """A folder in which a long exact run keeps its work. The caller discards it once the results are safe."""
    progress: Progress = SILENT
    noticed: set[str] = field(default_factory=set, compare=False, repr=False)
    """Copies share it, since one request may take several plans."""

    def limit(self, *, recording: bool = True) -> int:
        """A plan that records nothing holds just the values at one point, and takes less memory."""
        return self.max_terms or default_max_terms(recording)

    def notice(self, text: str) -> None:
        """Pass the text on to `progress`, unless that has been done."""
        if text not in self.noticed:
            self.noticed.add(text)
            self.progress.notice(text)


def collected(terms: Iterable[tuple[Integral, RationalFunction]]) -> Sum:
    """With the prefactors of equal integrals added, and without zeros. The prefactors must share a ring."""
    total: dict[Integral, RationalFunction] = {}
    for integral, prefactor in terms:
        total[integral] = total[integral] + prefactor if integral in total else prefactor
    return {integral: prefactor for integral, prefactor in total.items() if prefactor}


def plain_integral(entry: "Amplitude") -> Integral | None:
    """The integral that an entry of a basis is, if it has no other term, no factor and no shift."""
    if len(entry.terms) != 1:
        return None
    (term,) = entry.terms
    return term.integral if term.coefficient.numerator == term.coefficient.denominator and not term.shift else None


def with_preferred(options: ReduceOptions, entries: "Sequence[Amplitude]") -> ReduceOptions:
    """A list of bare integrals only says which masters to prefer. Any other list is a basis."""
    integrals = [integral for entry in entries if entry.name is None and (integral := plain_integral(entry))]
    if len(integrals) == len(entries):
        return replace(options, preferred=tuple(integrals))
    return replace(options, basis=tuple(entries))
