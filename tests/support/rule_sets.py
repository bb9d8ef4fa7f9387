"""Rule sets of one family, with a part exchanged."""

from dataclasses import replace

from gfreduce.lattice.integral import Integral
from gfreduce.rules.model import FamilySector, RuleSet


def sectors_of(rules):
    """The rules of the sectors that have their own, from the lowest."""
    return tuple(rules.solved().values())


def changed(rules, *, family=None, sectors=None, masters=None, **fields):
    """Like `dataclasses.replace`. `sectors` takes the place of `sectors_of(rules)`, and the maps stay."""
    if family is not None:
        fields["families"] = (family,)
    if sectors is not None:
        entries = rules.maps() | {FamilySector(0, each.sector): each for each in sectors}
        fresh = RuleSet.of(rules.families, rules.symmetries, entries)
        fields |= {"entries": fresh.entries, "irreducible": fresh.irreducible}
    if masters is not None:
        fields["basis"] = tuple(Integral(0, indices) for indices in masters)
    return replace(rules, **fields)
