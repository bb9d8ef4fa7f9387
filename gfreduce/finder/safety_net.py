"""The search at a single lattice point, for an integral that no rule reduces."""

from math import inf

from gfreduce.finder.generation import PricedDescendants
from gfreduce.finder.workspace import Workspace
from gfreduce.kernel.finding import KernelDerivation
from gfreduce.lattice.face import Face
from gfreduce.lattice.order import Order
from gfreduce.lattice.sector import Indices, Sector
from gfreduce.rules.compiled import CompiledEquations


def search_point(
    equations: CompiledEquations, indices: Indices, tie_break: tuple[int, ...] = ()
) -> KernelDerivation | None:
    """A derivation for the integral, or None if the search reaches the policy's limits without one."""
    sector = Sector.of(indices)
    space = Workspace(equations, Order(sector, tie_break))
    found = PricedDescendants(space, Face(sector.point(indices))).more(inf, inf)
    return found[0] if found else None
