"""Rules for the special points that have no dots, which add none in the sector or below it (paper, 4.4.1)."""

from collections.abc import Iterable
from dataclasses import replace

from gfreduce.finder.candidate import Candidate
from gfreduce.finder.expansion import Expander
from gfreduce.finder.extraction import draft
from gfreduce.finder.guards.proof import with_expansion
from gfreduce.finder.guards.sampling import with_sampled_guards
from gfreduce.finder.irreducible import IrreducibleSet
from gfreduce.finder.rule import candidate_of, rule_of
from gfreduce.finder.workspace import Workspace
from gfreduce.kernel.finding import DotlessSearch
from gfreduce.lattice.face import Face
from gfreduce.rules.model import Rule, SectorRules


def with_dotless_rules(space: Workspace, expander: Expander, general: SectorRules) -> SectorRules:
    """The general rules, and after them as many that add no dots as can be found. `space` has no rules yet.

    They lower the general rules' order, so the two kinds mix freely and leave the same points. Each is a sum of the
    syzygies of Gluza, Kajda and Kosower. A face that gets none stays with the general rules, as a point must that is
    reduced to a master with a dot.

    One such rule removes every power of a tadpole's numerator:

    >>> from gfreduce.family.reader.file import read_family
    >>> from gfreduce.finder.policy import Limits
    >>> from gfreduce.finder.search import Finder
    >>> text = "{loop_momenta: [k], external_momenta: [p], kinematics: {scalar_products: {p^2: 1}}, "
    >>> tadpole = read_family(text + "propagators: [k^2 - 1], isps: [(k + p)^2]}", "tadpole")
    >>> found = Finder(tadpole, Limits(2, 100, 1000, dotless=True)).find_rules(tadpole.sectors[0])
    >>> [(str(rule.face), *map(str, rule.guards)) for rule in found.rules if rule.dotless]
    [('(0,n2)', '(0,0)')]
    """
    search, sector = DotlessSearch(space.sector_equations, space.equations.nonzero), space.sector
    irreducible, left = IrreducibleSet(space), set(map(Face, general.points))
    irreducible.faces = (Face(tuple(0 if sector.has(i) else None for i in range(sector.size))),)
    while face := next((face for face in irreducible.faces if face not in left and not face.ties), None):
        if (rule := _rule_for(space, search, face)) and (rule := with_expansion(space, expander, rule)).covers(face):
            rule.round = len(general.rounds)
            irreducible.add_rule(rule)
        else:
            left.add(face)
    return replace(general, rules=(*general.rules, *(rule_of(space, rule) for rule in space.rules)))


def expanded_dotless_rules(space: Workspace, expander: Expander, stored: Iterable[Rule]) -> list[Rule]:
    """Those among stored rules, with their expansions. The general rules take what a new guard leaves."""
    rules = (with_expansion(space, expander, candidate_of(space, rule)) for rule in stored if rule.dotless)
    return [rule_of(space, rule) for rule in rules if rule.covers(rule.face)]


def _rule_for(space: Workspace, search: DotlessSearch, face: Face) -> Candidate | None:
    """The first whose guards are not slanted, or else the first."""
    slanted = None
    for reach in space.policy.reaches:
        if derivation := search.derive(face, reach, space.policy.most_dotless_equations):
            rule = with_sampled_guards(space, draft(space, face, derivation).candidate())
            if rule and not rule.is_slanted:
                return rule
            slanted = slanted or rule
    return slanted
