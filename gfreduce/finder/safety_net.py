"""The search at a single lattice point, for an integral that no rule reduces."""

from gfreduce.finder.extraction import eliminate
from gfreduce.finder.generation import MAX_DEPTH, relaxed_descendants
from gfreduce.finder.workspace import Workspace
from gfreduce.kernel import _core
from gfreduce.lattice.face import Face
from gfreduce.lattice.sector import Indices, Sector
from gfreduce.rules.compiled import CompiledSeeds


def search_point(seeds: CompiledSeeds, indices: Indices) -> _core.Derivation | None:
    sector = Sector.of(indices)
    space = Workspace(seeds, sector)
    for depth in range(1, MAX_DEPTH + 1):
        for equations in relaxed_descendants(space, Face(sector.point(indices)), depth):
            if solved := eliminate(space, equations):
                return solved[0][1]
    return None
