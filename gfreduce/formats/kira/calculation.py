"""What the jobs of one results folder share: the families, their rules and Kira's masters."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from gfreduce.algebra.polynomials import RationalFunction, polynomial_ring
from gfreduce.errors import IncompleteError, InputError
from gfreduce.family.model import Family
from gfreduce.family.reader.sector_keys import maximal
from gfreduce.formats.kira.jobs import ORDERINGS, Sectors
from gfreduce.formats.kira.layout import SUM_HEAD, Named
from gfreduce.formats.kira.lists import Preferred, SumTerm
from gfreduce.formats.kira.masters import KiraMaster, Masters, SumMaster
from gfreduce.formats.kira.order import FamilyOrder
from gfreduce.formats.kira.project import Project
from gfreduce.lattice.integral import Integral
from gfreduce.lattice.sector import Sector
from gfreduce.parsing.polynomials import parse_rational
from gfreduce.planning.substitution import composed
from gfreduce.rules.model import RuleSet
from gfreduce.runtime.cores import available_cores
from gfreduce.runtime.files import read_text
from gfreduce.runtime.progress import SILENT
from gfreduce.solve.cache import Cache
from gfreduce.solve.one_step import rules_for
from gfreduce.solve.options import SolveOptions

SETUP_FILE = "results/gfreduce.json"


@dataclass(frozen=True)
class Setup:
    """What a reduction leaves behind in the place of Kira's database, for an export in a later process."""

    ordering: int = ORDERINGS[0]
    sectors: Sectors = field(default_factory=dict)
    values: Mapping[str, str] = field(default_factory=dict)
    """Those of -s."""
    preferred: str = ""
    """The text of the file."""
    numeric: bool = False
    """Whether only numerical points were asked for."""

    def text(self) -> str:
        sectors = {name: [[top.mask, top.size] for top in tops] for name, tops in self.sectors.items()}
        return json.dumps(vars(self) | {"sectors": sectors}, indent=1) + "\n"

    @classmethod
    def load(cls, folder: Path) -> "Setup | None":
        if not (path := folder / SETUP_FILE).is_file():
            return None
        try:
            data = json.loads(read_text(path))
            sectors = {name: [Sector(int(m), int(n)) for m, n in tops] for name, tops in data["sectors"].items()}
            values = {name: str(value) for name, value in data["values"].items()}
            ordering = ORDERINGS[ORDERINGS.index(data["ordering"])]
            return cls(ordering, sectors, values, str(data["preferred"]), bool(data["numeric"]))
        except (ValueError, LookupError, TypeError, AttributeError):
            raise InputError(f"{path}: the file is damaged. Delete it, and run 'reduce_sectors' again.") from None


@dataclass(frozen=True)
class Calculation:
    """Each part is made when it is first needed."""

    project: Project
    ordering: int
    sectors: Sectors
    """Those that are reduced, with all below them."""
    values: Mapping[str, str]
    """For invariants. They are put in before the rules are found, since special ones change the masters."""
    preferred: Preferred
    options: SolveOptions
    cache: Cache | None

    @cached_property
    def families(self) -> tuple[Family, ...]:
        """Kira draws no relations from a vanishing Gram determinant, and its callers count on its masters."""
        return self.project.read_families(self._tops, self.values, self.options.progress, gram_relations=False)

    @cached_property
    def rules(self) -> RuleSet:
        """As in Kira, a sector that the job does not name relates no masters."""
        corners = [
            self.integral(Named(name, top.indices([0] * top.size)))
            for name, tops in self.sectors.items()
            for top in tops
        ]
        rules = rules_for(self.families, corners, self.options, self.cache, look_above=False)
        if rules.problems:
            raise IncompleteError("\n".join(rules.problems))
        return rules

    @cached_property
    def masters(self) -> Masters:
        # Kira sorts the denominators before it puts in the values of -s.
        plain = self.families
        if {*self.values} - {self.project.unit}:
            plain = self.project.read_families(self._tops, {}, SILENT, gram_relations=False)
        orders = [FamilyOrder.of(self.project, *each, self.ordering) for each in zip(self._tops, plain, strict=True)]
        return Masters(self.rules, orders, self.preferred_masters, self.options.jobs or available_cores())

    @cached_property
    def preferred_masters(self) -> list[KiraMaster]:
        sums = (SumMaster(number, self._sum(terms)) for number, terms in enumerate(self.preferred.sums, 1))
        return [*map(self.integral, self.preferred.integrals), *sums]

    def number(self, name: str) -> int:
        return self._numbers[name]

    def integral(self, named: Named) -> Integral:
        return Integral(self.number(named.head), named.indices)

    def named(self, master: KiraMaster) -> Named:
        if isinstance(master, SumMaster):
            return Named(SUM_HEAD, (master.number,))
        return Named(self._names[master.family], master.indices)

    def is_trivial(self, integral: Integral) -> bool:
        """Whether its whole sector is zero."""
        return integral.sector not in self._nonzero[integral.family]

    @cached_property
    def _tops(self) -> dict[str, list[Sector]]:
        """The families that are reduced, and those before them that may hold their masters."""
        project, tops = self.project, {}
        names = [*project.families]
        for name in names[: max(map(names.index, self.sectors), default=0) + 1]:
            size, cuts = project.size(name), sum({1 << line for line in project.positions(name, "cut_propagators")})
            # A family needs a top sector that has a line and all the cut ones, even if nothing in it is asked for.
            masks = [top.mask for top in (*project.top_sectors(name), *self.sectors.get(name, ()))]
            if masks or (name == names[0] and not self.sectors):
                whole = [] if any(mask and mask & cuts == cuts for mask in masks) else [cuts or 1]
                tops[name] = [Sector(mask, size) for mask in dict.fromkeys([*masks, *whole]) if mask]
        return tops

    @cached_property
    def _names(self) -> list[str]:
        return [*self._tops]

    @cached_property
    def _numbers(self) -> dict[str, int]:
        return {name: number for number, name in enumerate(self._tops)}

    @cached_property
    def _nonzero(self) -> list[set[Sector]]:
        return [set(family.sectors) for family in self.families]

    def _sum(self, terms: Sequence[SumTerm]) -> dict[Integral, RationalFunction]:
        family = self.families[0]
        whole = polynomial_ring([*family.symbols, *(name for name, _ in family.assignments)])
        values = {name: parse_rational(text, family.ring) for name, text in family.assignments}
        total: dict[Integral, RationalFunction] = {}
        for term in terms:
            try:
                prefactor = composed(parse_rational(term.coefficient, whole), family.ring, values)
            except InputError as error:
                raise InputError(f"{term.place}: {error}") from None
            except ZeroDivisionError:
                raise InputError(f"{term.place}: the coefficient has a pole at the values. Choose others.") from None
            integral = self.integral(term.integral)
            total[integral] = total[integral] + prefactor if integral in total else prefactor
        return {integral: prefactor for integral, prefactor in total.items() if prefactor}


def with_integrals(sectors: Sectors, integrals: Iterable[Named]) -> dict[str, list[Sector]]:
    """The highest of some sectors and of those of some integrals."""
    merged = {name: [*tops] for name, tops in sectors.items()}
    for name, sector in dict.fromkeys((each.head, Sector.of(each.indices)) for each in integrals):
        merged.setdefault(name, []).append(sector)
    return {name: [*maximal(tops)] for name, tops in merged.items()}
