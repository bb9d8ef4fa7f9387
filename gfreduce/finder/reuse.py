"""Whether rules that were found at other kinematics serve a family."""

from gfreduce.family.model import Family
from gfreduce.finder.completeness import false_masters, restore_missed_guards
from gfreduce.finder.guards.sampling import has_missed_guard
from gfreduce.finder.irreducible import IrreducibleSet
from gfreduce.finder.rule import candidate_of
from gfreduce.finder.workspace import Workspace
from gfreduce.lattice.face import Face, maximal
from gfreduce.lattice.order import Order
from gfreduce.rules.compiled import CompiledEquations
from gfreduce.rules.model import SectorRules


def still_hold(family: Family, rules: SectorRules) -> bool:
    """Whether each derivation solves where it is sampled, and path consistency leaves all the irreducible points.

    The family must have as many indices and seed equations as the rules' own. Expansions are not looked at.
    """
    if rules.unsolved:
        return False
    space = Workspace(CompiledEquations(family), Order(rules.sector, rules.tie_break))
    for rule in rules.rules:
        candidate = candidate_of(space, rule)
        candidate.proved = False
        if has_missed_guard(space, candidate):
            return False
        space.rules.append(candidate)
    irreducible, before = IrreducibleSet(space), list(space.rules)
    irreducible.faces = maximal(map(Face, rules.points))
    restore_missed_guards(space, irreducible)
    return space.rules == before and not false_masters(space, irreducible) and space.rules == before
