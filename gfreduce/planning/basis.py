"""Steps that lead from the default masters to those that the user prefers."""

from collections.abc import Sequence

from gfreduce.errors import InputError
from gfreduce.lattice.integral import Integral
from gfreduce.lattice.sector import comma_separated
from gfreduce.planning.echelon import ONE
from gfreduce.planning.planner import Planner


def use_basis(planner: Planner, preferred: Sequence[Integral]) -> tuple[Integral, ...]:
    """From now on, apply the relations and prefer the given masters. Returns the completed basis."""
    masters = planner.use_relations()
    replaced = _prefer(planner, preferred)
    return tuple(sorted({*masters} - replaced | {*preferred}, key=lambda integral: integral.order))


def _prefer(planner: Planner, preferred: Sequence[Integral]) -> set[Integral]:
    """Returns the masters that the preferred ones replace."""
    sums = [planner.sum_of([(integral, ONE)]) for integral in preferred]
    echelon, replaced, twins = planner.echelon(), set(), set()
    for integral, alone, terms in zip(preferred, sums, planner.reduce(sums), strict=True):
        if not terms:
            raise InputError(f"the preferred master {comma_separated(integral.indices)} is zero. Take it off the list.")
        twins.add(twin := planner.plan.twin(alone[0][0]))
        relation = [*terms, (twin, planner.graph.integer(-1))]
        if (master := echelon.add(relation, frozenset(twins))) is None:
            left = sorted(echelon.reduced(relation))
            names = "; ".join(comma_separated(echelon.integral(number).indices) for number, _ in left)
            raise InputError(f"the preferred masters are linearly dependent: {names}. Take one of these off the list.")
        replaced.add(master)
    echelon.define_steps()
    return replaced
