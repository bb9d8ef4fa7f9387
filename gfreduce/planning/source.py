"""A rule set as a plan asks for it: sector by sector, in the kernel's form."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from gfreduce.algebra.polynomials import Polynomial, RationalFunction
from gfreduce.errors import IncompleteError
from gfreduce.family.model import Family
from gfreduce.kernel.finding import KernelDerivation
from gfreduce.kernel.planning import ZERO, MappedSector, Node, PlanFamily, SolvedSector
from gfreduce.lattice.integral import Integral
from gfreduce.lattice.sector import Indices, Sector, comma_separated
from gfreduce.planning.nodes import Nodes
from gfreduce.planning.variables import Variables
from gfreduce.rules.compiled import CompiledEquations
from gfreduce.rules.model import RuleSet, SectorMap, SectorRules


class Searches(NamedTuple):
    """What a plan may ask of the finder."""

    at_point: Callable[[CompiledEquations, Indices, tuple[int, ...]], KernelDerivation | None]
    """A derivation for an integral that no rule reduces, in the order with the given tie break."""
    in_sector: Callable[[Family, Sector], SectorRules | None]
    """Rules for a sector that has a map, unless they would take long to find."""


class RuleSource:
    """It is apart from the planner so that the two do not keep each other alive."""

    def __init__(self, rules: RuleSet, search: Searches, nodes: Nodes, variables: Variables) -> None:
        self._rules, self._search, self._nodes, self._variables = rules, search, nodes, variables
        self._known: dict[str, Node] = {}
        self._images: dict[int, tuple[object, list[Node]]] = {}
        self._equations = [CompiledEquations(family) for family in rules.families]
        self.families = [
            PlanFamily(equations.kernel, [*map(self._node, equations.constants)], equations.family.sectors)
            for equations in self._equations
        ]
        self.rescued: list[Integral] = []

    def sector(self, family: int, sector: Sector) -> SolvedSector | MappedSector:
        entry = self._rules.of_sector(family, sector)
        if isinstance(entry, SectorMap):
            return MappedSector(
                entry.target_family, [*map(self._image, entry.images)], partial(self._own, family, sector)
            )
        return self._solved(family, entry)

    def _own(self, family: int, sector: Sector) -> SolvedSector | None:
        found = self._search.in_sector(self._rules.families[family], sector)
        return None if found is None else self._solved(family, found)

    def _solved(self, family: int, entry: SectorRules) -> SolvedSector:
        sector = entry.sector
        rules = partial(self._equations[family].rules, sector, entry.rules, entry.tie_break)
        return SolvedSector(rules, [*map(sector.indices, entry.points)], entry.tie_break)

    def safety_net(self, integral: Integral) -> KernelDerivation:
        equations, entry = self._equations[integral.family], self._rules.of_sector(integral.family, integral.sector)
        assert isinstance(entry, SectorRules), "a map applies to every integral"
        if (
            entry.unsolved
            or (derivation := self._search.at_point(equations, integral.indices, entry.tie_break)) is None
        ):
            raise IncompleteError(
                f"no rule reduces {comma_separated(integral.indices)}: the rules of sector "
                f"{equations.family.label(integral.sector)} are incomplete. Solve the family again, with a larger "
                "--max-cutoff."
            )
        self.rescued.append(integral)
        return derivation

    def _image(self, row: tuple[RationalFunction, ...]) -> list[Node]:
        """The maps of a family share most of their rows. Each is kept, so that its address stays its own."""
        if id(row) not in self._images:
            self._images[id(row)] = row, [self._node(c) if c else ZERO for c in row]
        return self._images[id(row)][1]

    def _node(self, function: Polynomial | RationalFunction) -> Node:
        if (text := str(function)) not in self._known:
            self._known[text] = self._variables.node(self._nodes, function)
        return self._known[text]
