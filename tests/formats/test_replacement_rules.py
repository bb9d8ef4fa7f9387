"""The Mathematica export, applied by a small reader of its own."""

from dataclasses import replace
from fractions import Fraction
from random import Random

import pytest

from gfreduce import IncompleteError, Progress, reduce_integrals
from gfreduce.formats.report.expanded import with_expansions
from gfreduce.formats.report.replacement_rules import replacement_rules
from gfreduce.formats.write.names import MATHEMATICA, Spelling
from gfreduce.lattice.face import Face
from tests.support import exported_rules
from tests.support.formulas import BOX, BUBBLE, SUNSET, bubble_ratio
from tests.support.reductions import Notices
from tests.support.rule_sets import changed

POINT = {"d": Fraction(17, 7), "s": 5, "t": -11, "m": 3, "a": Fraction(2, 9)}
SYMMETRIC_BUBBLE = BUBBLE.replace("[s]", "[s, m]").replace("[k^2, (k+p)^2]", "[k^2 - m^2, (k+p)^2 - m^2]")
PREFERRING_BOX = BOX + "preferred_masters: [[0, 1, 0, 2], [2, 1, 1, 1]]\n"
SCALED_BUBBLE = SYMMETRIC_BUBBLE.replace("(k+p)^2 - m^2", "3*m^2 - 3*(k+p)^2")
TADPOLE_WITH_NUMERATOR = BUBBLE.replace("[s]", "[s, m]").replace("[k^2, (k+p)^2]", "[k^2 - m]\nisps: [(k+p)^2]")
TWO_BUBBLES = """
loop_momenta: [k]
external_momenta: [p]
kinematics: {invariants: [s], scalar_products: {p^2: s}}
families:
  - {name: f, propagators: [k^2, (k+p)^2]}
  - {name: g, propagators: [(k-p)^2, -k^2]}
"""
FAMILIES = {
    "ISPs": SUNSET,
    "maps": SUNSET.replace("[s]", "[s, m]").replace(
        "l1^2, l2^2, (l1 + l2 - K)^2", "l1^2 - m, l2^2 - m, (l1+l2-K)^2 - m"
    ),
    "map with a factor": SCALED_BUBBLE,
    "relations": SYMMETRIC_BUBBLE,
    "preferred": PREFERRING_BOX,
    "dependent lines": SYMMETRIC_BUBBLE.replace("[k^2 - m^2,", "[k^2, k^2 - m^2,"),
    "offset": BUBBLE.replace("[s]", "[s, a]") + "power_offsets: {1: a}\n",
}


def exported(rules, partial=False, progress=None):
    spelling = Spelling.of(MATHEMATICA, [*"fg"[: len(rules.families)]], rules.family.symbols, {})
    return "".join(replacement_rules(rules, spelling, partial, progress or Progress()))


def replacer(text):
    """What `//.` does to an integral of the family f, at POINT."""
    replaced = exported_rules.replacer(text, POINT)
    return lambda indices: {master: c for (_, master), c in replaced("f", indices).items()}


def test_bubble_matches_gamma_functions(solved):
    replaced = replacer(exported(solved(BUBBLE)))
    assert replaced((5, 4)) == {(1, 1): bubble_ratio(5, 4, POINT["d"], POINT["s"])}
    assert replaced((3, 0)) == replaced((-1, -2)) == {}


def test_rules_that_add_no_dots_come_first_and_give_a_tadpoles_moments(solved):
    text = exported(solved(TADPOLE_WITH_NUMERATOR, dotless=True))
    d, s, m = (POINT[name] for name in "dsm")
    assert replacer(text)((1, -1)) == {(1, 0): m + s}
    assert replacer(text)((1, -2)) == {(1, 0): (m + s) ** 2 + 4 * m * s / d}
    assert next(line for line in text.splitlines() if ":>" in line).startswith("f[1,nu2_Integer]")


@pytest.mark.parametrize(
    "options", [{}, {"expansion_budget": 0}, {"dotless": True}], ids=["stored", "expanded later", "dotless"]
)
@pytest.mark.parametrize("name", FAMILIES)
def test_replacement_agrees_with_reduce(solved, name, options):
    rules, random = with_expansions(solved(FAMILIES[name], **options), 10**6, Progress()), Random(1)
    (top,) = rules.family.top_sectors
    integrals = [
        tuple(random.choice([-1, 0, 1, 1, 1, 2, 2] if top.has(i) else [0, -1]) for i in range(top.size))
        for _ in range(15)
    ]
    replaced, at = replacer(exported(rules)), {name: POINT[name] for name in rules.family.symbols}
    for reduction in reduce_integrals(rules, [*integrals, *rules.masters], at=at):
        assert replaced(reduction.integral) == {master: Fraction(str(c)) for master, c in reduction.terms}


def test_a_second_family_is_mapped_to_the_first(solved):
    """In g the lines are exchanged, and one has the other sign."""
    replaced = exported_rules.replacer(exported(solved(TWO_BUBBLES)), POINT)
    assert replaced("g", (4, 5)) == {("f", (1, 1)): -bubble_ratio(5, 4, POINT["d"], POINT["s"])}
    assert replaced("g", (4, 0)) == {}


def with_first_rule(rules, **changes):
    (sector,) = rules.solved().values()
    return changed(rules, sectors=(replace(sector, rules=(replace(sector.rules[0], **changes),)),))


def test_slanted_guards_become_conditions(solved):
    (sector,) = solved(BUBBLE).solved().values()
    first = sector.rules[0]
    guards = (*first.guards, *Face((None, None)).tied([(1, -2, 5)]))
    replaced = replacer(exported(with_first_rule(solved(BUBBLE), guards=guards)))
    assert replaced((12, 4)) == {(12, 4): 1}
    assert (11, 4) not in replaced((11, 4))


def test_missing_expansions_are_never_silent(solved):
    rules = with_first_rule(solved(BUBBLE), expansion=None)
    with pytest.raises(IncompleteError, match=r"not expanded: 1 of 1.*--expansion-budget"):
        exported(rules)
    assert "(* INCOMPLETE" in exported(rules, partial=True)


def test_an_unexpanded_rule_that_adds_no_dots_leaves_the_list_complete(solved):
    rules, notices = solved(TADPOLE_WITH_NUMERATOR, dotless=True), Notices()
    (sector,) = rules.solved().values()
    own = tuple(replace(rule, expansion=None) if rule.dotless else rule for rule in sector.rules)
    text = exported(changed(rules, sectors=(replace(sector, rules=own),)), progress=notices)
    assert text == exported(solved(TADPOLE_WITH_NUMERATOR))
    assert any("add no dots and are not expanded" in each for each in notices.texts)
