"""Plans at one point, with their sizes."""

from gfreduce.lattice.integral import Integral
from gfreduce.lattice.sector import points_of_degree
from gfreduce.reduction.plans import new_planner


def planned(rules, integrals, **options):
    planner = new_planner(rules, **options)
    planner.use_relations()
    table = planner.integrals([Integral(0, indices) for indices in integrals])
    return planner.plan.terms, [{master: planner.graph.special_value(node) for master, node in row} for row in table]


def top_integrals(family, rank):
    (top,) = family.top_sectors
    numerators = [i for i in range(family.size) if not top.has(i)]
    return [top.indices(point) for point in points_of_degree(family.size, numerators, rank)]
