"""The Mathematica export, applied by a small reader of its own."""

import re
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from functools import cache
from random import Random

import pytest

from gfreduce import IncompleteError, Progress, reduce_integrals
from gfreduce.formats.report.replacement_rules import replacement_rules
from gfreduce.formats.write.names import MATHEMATICA, Spelling
from gfreduce.lattice.face import Face
from tests.support.formulas import BOX, BUBBLE, SUNSET, bubble_ratio, evaluate
from tests.support.rule_sets import changed

POINT = {"d": Fraction(17, 7), "s": 5, "t": -11, "m": 3}
SYMMETRIC_BUBBLE = BUBBLE.replace("[s]", "[s, m]").replace("[k^2, (k+p)^2]", "[k^2 - m^2, (k+p)^2 - m^2]")
PREFERRING_BOX = BOX + "preferred_masters: [[0, 1, 0, 2], [2, 1, 1, 1]]\n"


def exported(rules, partial=False):
    return "".join(
        replacement_rules(rules, Spelling.of(MATHEMATICA, "f", rules.family.symbols, {}), partial, Progress())
    )


def replacer(text):
    """What `//.` does to an integral, at POINT."""
    entries = re.findall(r"^f\[(.*?)\](?: /; (.*?))? [-:]>(.*(?:\n .*)*)", text.replace(",\n", "\n"), re.MULTILINE)
    assert len(entries) == len(re.findall("[-:]>", text))

    def holds(condition, values):
        python = condition.replace("=!=", "!=").replace("&&", "and").replace("!(", "not (")
        return evaluate(python or "1", **values)

    def step(integral):
        for pattern, condition, right in entries:
            slots = list(zip(pattern.split(","), integral, strict=True))
            values = {slot.removesuffix("_Integer"): n for slot, n in slots if "_" in slot} | POINT
            if all("_" in slot or int(slot) == n for slot, n in slots) and holds(condition, values):
                divisor = re.search(r"\n  \)/(.*)", right)
                scale = evaluate(divisor[1], **values) if divisor else 1
                terms = re.findall(r"f\[(.*?)\](?:\*(.*))?", right)
                return [(evaluate(f"({i},)", **values), evaluate(c or "1", **values) / scale) for i, c in terms]
        return [(integral, 1)]

    @cache
    def repeated(integral):
        terms, total = step(integral), Counter()
        if terms == [(integral, 1)]:
            return {integral: 1}
        for other, coefficient in terms:
            if coefficient:
                total.update({master: coefficient * c for master, c in repeated(tuple(map(int, other))).items()})
        return {master: c for master, c in total.items() if c}

    return repeated


def test_bubble_matches_gamma_functions(solved):
    replaced = replacer(exported(solved(BUBBLE)))
    assert replaced((5, 4)) == {(1, 1): bubble_ratio(5, 4, POINT["d"], POINT["s"])}
    assert replaced((3, 0)) == replaced((-1, -2)) == {}


@pytest.mark.parametrize("text", [SUNSET, SYMMETRIC_BUBBLE, PREFERRING_BOX], ids=["ISPs", "relations", "preferred"])
def test_replacement_agrees_with_reduce(solved, text):
    rules, random = solved(text), Random(1)
    (top,) = rules.family.top_sectors
    integrals = [
        tuple(random.choice([-1, 0, 1, 1, 1, 2, 2] if top.has(i) else [0, -1]) for i in range(top.size))
        for _ in range(15)
    ]
    replaced, at = replacer(exported(rules)), {name: POINT[name] for name in rules.family.symbols}
    for reduction in reduce_integrals(rules, [*integrals, *rules.masters], at=at):
        assert replaced(reduction.integral) == {master: Fraction(str(c)) for master, c in reduction.terms}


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
