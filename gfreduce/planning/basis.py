"""Steps that lead from the default masters to those that the user prefers."""

from collections.abc import Sequence
from typing import NamedTuple

from gfreduce.errors import InputError
from gfreduce.kernel.planning import ONE, Numbered, Sum
from gfreduce.lattice.integral import Integral
from gfreduce.lattice.sector import comma_separated
from gfreduce.planning.planner import Planner


class Exchange(NamedTuple):
    """What became of a list of candidates for masters. They are known by their places in the list."""

    taken: dict[Numbered, int]
    """For the plan's number of each new master, its place."""
    skipped: dict[int, list[int]]
    """For each of the others, the earlier ones that it is a combination of. There are none if it is zero."""
    left: tuple[Integral, ...]
    """The default masters that complete the basis."""


def exchange_masters(planner: Planner, candidates: Sequence[Sum]) -> Exchange:
    """From now on, apply the relations, and let each independent candidate replace the highest master that it can."""
    masters = planner.use_relations()
    echelon, replaced = planner.echelon(), set()
    taken: dict[Numbered, int] = {}
    skipped: dict[int, list[int]] = {}
    for place, (candidate, terms) in enumerate(zip(candidates, planner.reduce(candidates), strict=True)):
        terms = echelon.reduced(terms)
        if all(number in taken for number, _ in terms):
            skipped[place] = sorted(taken[number] for number, _ in terms)
            continue
        twin = planner.plan.twin(candidate[0][0])
        taken[twin] = place
        replaced.add(echelon.add([*terms, (twin, planner.graph.integer(-1))], frozenset(taken)))
    echelon.define_steps()
    return Exchange(taken, skipped, tuple(master for master in masters if master not in replaced))


def use_basis(planner: Planner, preferred: Sequence[Integral]) -> tuple[Integral, ...]:
    """As `exchange_masters`, for integrals that must be independent. Returns the completed basis."""
    exchange = exchange_masters(planner, [planner.sum_of([(integral, ONE)]) for integral in preferred])
    for place, earlier in exchange.skipped.items():
        names = "; ".join(comma_separated(preferred[k].indices) for k in (*earlier, place))
        if not earlier:
            raise InputError(f"the preferred master {names} is zero. Take it off the list.")
        raise InputError(f"the preferred masters are linearly dependent: {names}. Take one of these off the list.")
    return tuple(sorted({*exchange.left, *preferred}, key=lambda integral: integral.order))
