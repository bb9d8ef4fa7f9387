"""The orders that suit a sector, and when they leave the same points irreducible as the default order."""

from collections import Counter

from gfreduce.family.model import Family
from gfreduce.lattice.order import Order
from gfreduce.lattice.sector import Sector
from gfreduce.rules.model import SectorRules


class Orders:
    """Chooses each sector's order, from how the seed equations tie the numerators to the lines."""

    def __init__(self, family: Family) -> None:
        terms = [term for equation in family.seed_equations[: family.ibp_count] for term in equation.terms]
        self._raises = Counter((t.index, i) for t in terms for i, step in enumerate(t.shift) if step < 0)
        """For (j, i): how many terms of the derivatives of denominator j have denominator i as a factor."""
        self._terms = Counter(term.index for term in terms)

    def easiest(self, sector: Sector) -> Order:
        """Reverse lexicographic in the numerators, with those lowest that the lines' derivatives bring in most.

        The highest numerators are the ones that rules must trade for others. A numerator that the lines hardly see
        is traded by a few rows, such as the direction of a momentum that the sector does not depend on.
        """
        numerators = _from_the_last(sector)
        seen = {i: sum(self._raises[line, i] for line in sector.lines) for i in numerators}
        return Order(sector, tuple(sorted(numerators, key=lambda i: (-seen[i], self._terms[i]))))


def safer_order(rules: SectorRules) -> Order | None:
    """None if the default order is sure to leave the same irreducible points, and else the easiest order that does.

    How ties are broken does not change the number of irreducible points with a given degree and numerator degree.
    Points without numerators are in the same order for every tie break here, and points of degree one are if the
    numerators are listed from the last.
    """
    sector = rules.sector
    degree = max((sum(point) for point in rules.points if sector.order(point)[1]), default=0)
    if not rules.tie_break or not degree:
        return None
    safe = _from_the_last(sector) if degree == 1 else ()
    return None if safe == rules.tie_break else Order(sector, safe)


def _from_the_last(sector: Sector) -> tuple[int, ...]:
    return tuple(i for i in reversed(range(sector.size)) if not sector.has(i))
