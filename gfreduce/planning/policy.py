"""The numbers that decide how a plan is made, and how large it may grow."""

from collections.abc import Sequence

from gfreduce.family.model import Family
from gfreduce.kernel.planning import DotlessPolicy
from gfreduce.runtime.memory import available_memory

_PATIENCE = 150_000
"""The general rules take about 0.15 s for this many terms. Choosing equations without dots seldom takes less."""

_MANY_INVARIANTS, _PATIENCE_IN_MANY_INVARIANTS = 4, 15_000
"""A program in so many invariants runs some ten thousand times, so a shorter one repays the search. With fewer it may
be no shorter, and its series in eps twice as long."""

_PATIENCE_PER_INTEGRAL = 30
"""A long list of targets makes a long plan by any rules."""

_TWO_LOOPS = DotlessPolicy(
    _PATIENCE, _PATIENCE_PER_INTEGRAL, most_dots=2, most_rank=12, most_unprobed_rank=6, probed_rank=3
)
"""With few levels of subsectors the general rules may add few dots, and then they gain on a system as the rank rises:
at rank 12 the double box takes a twentieth of the products by them, and at rank 10 the double pentagon three
times the terms."""

_MORE_LOOPS = DotlessPolicy(_PATIENCE, _PATIENCE_PER_INTEGRAL, most_dots=3, most_rank=12)

_USABLE_SHARE = 0.7


def dotless_policy(families: Sequence[Family], free_invariants: int = 0) -> DotlessPolicy:
    """`free_invariants` are those of the program, if the plan is compiled."""
    policy = _MORE_LOOPS if any(len(family.loop_momenta) > 2 for family in families) else _TWO_LOOPS
    if free_invariants >= _MANY_INVARIANTS:
        policy = policy._replace(patience=_PATIENCE_IN_MANY_INVARIANTS)
    # In the usual routings, some massless line is the bare square of a loop momentum.
    lines = (family.denominators[line] for family in families for top in family.top_sectors for line in top.lines)
    return policy._replace(is_massive=all(line.constant for line in lines))


def defers_relations(families: Sequence[Family]) -> bool:
    """Whether a relation waits until a result holds the integral that it removes.

    From four loops on, the relations of the high sectors take longer than most requests. Otherwise they are steps of
    the plan from the start, which is cheaper for a long table.
    """
    return any(len(family.loop_momenta) > 3 for family in families)


def bytes_per_term(*, recording: bool) -> int:
    """With the integrals and, for a plan that records, the graph and the program that is compiled from it."""
    return 300 if recording else 60


def default_max_terms(recording: bool) -> int:
    """As many terms as the memory that the process may use will hold."""
    return int(available_memory() * _USABLE_SHARE) // bytes_per_term(recording=recording)
