"""All the numbers that tune the search, each with its reason. None of them can make a rule wrong."""

from dataclasses import dataclass, replace

from gfreduce.family.model import Family
from gfreduce.kernel.finding import CostModel, Reach

FULL_BUDGET = 1_000_000
"""Terms for the expansion of one rule. It takes a second at most, and is enough for all of the paper's families."""

_SMALL_FAMILY = 9
"""Up to this many indices, which is two loops with four legs, a thorough search takes about a second."""

_SMALL_AT_TWO_LOOPS = 11
"""Five legs. Plans of high rank use the general rules at two loops, and thorough ones make them 40% shorter."""

_SPARSE_TERMS = 250
"""Of the IBP identities of such a family. With more, as for the double pentagon, plans of the top sector add no dots
whatever the rules. Its other plans come out as often longer as shorter by thorough rules, which take half as long again
to find."""

_CHEAP_TO_EXPAND = 11
"""Indices and invariants together, as for the double boxes. Beyond it, expanding takes longer than the search."""


@dataclass(frozen=True)
class Limits:
    """What the user, or the request, may set."""

    cutoff: int
    max_cutoff: int
    expansion_budget: int
    dotless: bool = False
    """Whether rules that add no dots are sought too."""
    for_low_ranks: bool = False
    """Whether the rules serve just one request of a low rank, whose plan takes less time than a thorough search."""


@dataclass(frozen=True, kw_only=True)
class Policy:
    """Work is counted in products modulo the prime and never timed, so that all machines find the same rules."""

    chooses_order: bool = True
    """Whether ties are broken to suit the sector. The rules are found far sooner, but their plans are longer."""

    # The order of the descendants. An offset costs the sum of its steps, and the cheapest comes first.
    free_step: int = 4
    """A factor ∂ or η in a free direction of the face. It is the unit of the other prices."""
    fixed_step: int = 5
    """A factor ∂ in a fixed direction. Derivations have fewer of those than of free ones."""
    foreign_step: int = 9
    """The same if it is a dot on a face of numerators alone, or the other way round. Such rows are seldom needed."""
    lowering_step: int = 1
    """A factor η in a fixed direction. There are few such rows, and they are the ones that reach the face."""
    laporta_degree: int = 4
    """Below a point up to this degree lie so few others that the factors η are free."""
    master_price: int = 10
    """A point may be a master, for which every search fails. So it gets two steps until it is known to be none."""

    # The limits of one face's search.
    most_price: int = 48
    """Twelve steps. With few indices, no other limit would come soon."""
    most_products: int = 50_000_000_000
    """About ten minutes."""
    most_offsets: int = 1_000_000
    """Each takes about a kilobyte."""
    most_terms: int = 150_000_000
    """Of the echelon form, at 16 bytes each."""

    # The choice among candidates.
    uses_criteria: bool = False
    """Whether the descendants of rules are tried first. They give light rules, but cost more than they save."""
    patience: float = 0.7
    """The share of further work after the first good row. A choice leaves fewer guards, and so fewer faces."""
    most_candidates: int = 3
    """The shortest derivations that are weighed. The best is nearly always among them."""
    length_ratio: float = 1.5
    always_weighed: int = 100
    """Beyond this many rows, one that is longer than the shortest by this ratio is not worth its trials."""
    guard_factor: float = 4.0
    """What one guard more is worth in weight, since it leaves a face that needs a rule of its own."""
    light: int = 400
    """A wider search seldom finds a rule much lighter than this."""
    choosy_products: int = 0
    """The work up to which a heavier rule, or one beyond the cutoff, is a reason to go on."""
    slanted_products: int = 100_000
    """The same for a rule with a slanted guard, whose faces are dear to search and to sample."""
    slanted_factor: float = 3.0
    """Or this many times the work up to the first candidate, if that is more."""
    most_slanted: int = 4
    """After this many slanted candidates, the tie is probably the face's own."""
    longest_widened: int = 40
    """A derivation with up to this many rows is tried on the neighbouring faces, which halves the number of rules."""
    longest_typed: int = 40
    """A longer derivation counts as type B without a test, which would take a fifth of its time."""
    costs: CostModel = CostModel(per_term=4, per_degree=3, per_dot=1.5, per_lost_line=2)  # noqa: RUF009
    """Tuned on the plans of the double boxes and the pentabox, where each degree triples the integrals to come."""

    # The sampling of guards.
    margin: int = 4
    """A leading coefficient such as n - 4 vanishes this far from where the boundary ends."""
    random_points: int = 8
    """Small points for each rule. Most joint zeros already show at the lowest point and its neighbours."""
    low_points: int = 400
    """For a rule whose leading coefficient has defied the proof."""
    most_guards: int = 40
    """With more, the zeros are no union of faces, and the candidate is dropped."""
    largest_tie_entry: int = 24
    """Numeric kinematics put accidental zeros at large integers. They are left to the check that each step makes."""
    resultant_terms: int = 100
    resultant_degree: int = 6
    """The resultants of larger polynomials take long to factor."""

    # Module III.
    swept_degree: int = 3
    """Sampled guards are tried at all points up to this degree, since a master can hide in a missed one."""
    swept_at_random: int = 200
    """And at this many higher points, for the guards that plans are likely to meet."""
    least_seed_degree: int = 2
    """Of the seeds for path consistency. Relations among points of degree 0 and 1 often need it."""
    most_residuals: int = 300
    """Thousands of residuals say the same few things. What these do not show, the next round does."""
    highest_master_degree: int = 6
    """A higher point is searched like a face. Path consistency would need all seeds up to its degree."""

    # The rules that add no dots.
    reaches: tuple[Reach, ...] = (
        *(Reach(degree, detour, 0) for degree, detour in [(0, 0), (1, 0), (1, 1), (2, 0), (2, 1), (1, 2), (2, 2)]),
        *(Reach(2, 0, 1), Reach(2, 1, 1), Reach(3, 0, 0), Reach(3, 1, 0), Reach(3, 1, 1)),
    )
    """By the length of the derivations that they give. Operators of degree 3 take a second to find at three loops."""
    most_dotless_equations: int = 200_000
    """About a second. Beyond it, the face is left to the general rules."""

    pause_products: int = 1_000_000_000
    """After this much, about ten seconds, a sector's search saves its state and may get more cores."""


QUICK = Policy()
"""For large families, where the time to find the rules matters more than their weight."""

THOROUGH = replace(
    QUICK,
    chooses_order=False,
    uses_criteria=True,
    patience=1,
    most_candidates=6,
    guard_factor=1.5,
    choosy_products=20_000,
    longest_widened=0,
    longest_typed=200,
)
"""For small families: the paper's criteria come first, and light rules are worth a longer search."""

HASTY = replace(QUICK, chooses_order=False, patience=0.2, longest_widened=0, longest_typed=0)
"""For small families and one request of a low rank, which shows no rule and plans in milliseconds."""


def policy_for(family: Family, for_low_ranks: bool = False) -> Policy:
    if family.size <= _SMALL_FAMILY:
        return HASTY if for_low_ranks else THOROUGH
    is_sparse = sum(len(each.terms) for each in family.seed_equations[: family.ibp_count]) <= _SPARSE_TERMS
    return THOROUGH if len(family.loop_momenta) == 2 and family.size <= _SMALL_AT_TWO_LOOPS and is_sparse else QUICK


def default_expansion_budget(family: Family) -> int:
    cheap = family.size <= _SMALL_FAMILY and family.size + len(family.invariants) <= _CHEAP_TO_EXPAND
    return FULL_BUDGET if cheap else 0
