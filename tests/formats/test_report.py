"""The Markdown report."""

import re
from dataclasses import replace

import pytest

from gfreduce import InputError
from gfreduce.formats.report.document import report
from gfreduce.formats.report.latex import symbol
from gfreduce.formats.report.rule_report import rule_blocks
from gfreduce.formats.report.sector_picture import MAX_NODES, sector_picture
from gfreduce.formats.report.summary import summary_table
from gfreduce.lattice.face import Face
from gfreduce.lattice.sector import Sector
from gfreduce.rules.model import Descendants, Rule, RuleType
from tests.support.formulas import BOX, SUNSET, TADPOLE, family
from tests.support.reductions import one_loop
from tests.support.rule_sets import changed

TADPOLE_RULE = Rule(
    face=Face((None,)),
    guards=(Face((0,)),),
    operator=(1,),
    type=RuleType.T1A,
    round=1,
    weight=1,
    derivation=(Descendants((-1,), (0,)),),
    expansion=(((0,), "2*n1*m^2"), ((-1,), "2*n1-d")),
    proved=True,
)


def tadpole_blocks(**changes):
    return list(rule_blocks(replace(TADPOLE_RULE, **changes), 1, Sector(1, 1), family(TADPOLE), 15))


def test_tadpole_rule_in_both_forms():
    heading, operators, recurrence = (re.sub(r"\\,|\\big[lr]|\s|`|math", "", block) for block in tadpole_blocks())
    assert "T1A" in heading
    assert "Domain:$(n_{1})$without$(0)$.Guardsproved" in heading
    assert operators == r"2m^{2}\partial_{1}G=((d-2)-2\eta_{1}\partial_{1})G"
    assert recurrence == "2m^{2}n_{1}I[n]=-(2n_{1}-d)I[n-e_{1}]"


def test_derivations_and_sampled_guards_are_marked():
    (heading,) = tadpole_blocks(expansion=None, proved=False)
    assert "Guards sampled" in heading
    assert "kept as a derivation" in heading


def test_long_equations_are_summarised():
    long = "+".join(f"{k}*d^{k}" for k in range(1, 900))
    text = "".join(tadpole_blocks(expansion=(((0,), "n1"), *(((-k,), long) for k in range(1, 41)))))
    assert len(text) < 2000
    assert "899 terms" in text
    assert "25 more terms" in text


def test_a_far_offset_is_not_put_in_standard_form():
    assert "other indices" in tadpole_blocks(expansion=(((0,), "n1"), ((9999,), "d")))[1]


@pytest.mark.parametrize("text", ["x", "9^999^999", "(d+1)^999", "d^99999999", "1/d", "1/0", "0", ""])
def test_a_damaged_coefficient_is_an_input_error(text):
    with pytest.raises(InputError, match="damaged"):
        tadpole_blocks(expansion=(((0,), "n1"), ((-1,), text)))


@pytest.mark.parametrize("text", [SUNSET, BOX], ids=["sunset", "box"])
def test_report_has_every_sector_round_and_rule_in_sound_math(solved, text):
    rules = solved(text)
    markdown = "".join(report(rules))
    sections = markdown.split("\n## Sector ")[1:]
    for section, sector in zip(sections, reversed(rules.solved().values()), strict=True):
        assert section.startswith(rules.family.label(sector.sector))
        assert section.count("### Round") == section.count("Irreducible set after") == len(sector.rounds)
        assert section.count("**Rule ") == len(sector.rules)
        assert section.count("```math") == 2 * len(sector.rules)
    assert all(f"I({','.join(map(str, master))})" in markdown for master in rules.masters)
    for block, span in re.findall(r"```math\n(.*?)\n```|\$`(.*?)`\$", markdown, re.DOTALL):
        assert all((block or span).count(left) == (block or span).count(right) for left, right in ["{}", "()", "[]"])


def test_several_families_share_a_report_whose_links_lead_to_their_sectors(solved):
    rules = solved(
        BOX.replace("name: box\n", "").replace("propagators:", "families:\n- name: st\n  propagators:")
        + "- name: su\n  propagators: [k^2, (k+p2)^2, (k+p2+p1)^2, (k+p1+p2+p3)^2]\n"
    )
    markdown = "".join(report(rules))
    assert "and 5 masters with symmetries" in markdown
    headings = {text.replace("`", "").replace(" ", "-") for text in re.findall("^## Sector (.*)", markdown, re.M)}
    assert {*re.findall(r"\(#sector-(.*?)\)", markdown)} == headings > {"1111-of-st", "1111-of-su"}
    assert r"| 1010 | [1010](#sector-1010-of-st) of `st` |" in markdown
    assert [row[0] for row in summary_table(rules)] == ["sectors", "7 of st", "7 of su", "all 14"]
    assert [row[-1] for row in summary_table(rules)] == ["masters", "3", "2", "5"]


def test_a_map_is_shown_with_its_shift(solved):
    markdown = "".join(report(solved(one_loop("k^2 - m^2, m^2 - (k+p)^2", "s, m"))))
    assert re.search(r"\| 01 \| \[10\]\(#sector-10\) \| \$`k \\to [^`]*p`", markdown)
    assert r"$`(D_{2}) \to (- D_{1})`$" in markdown


def test_the_report_expands_rules_unless_it_is_told_not_to(cli, rules_file):
    stored = rules_file(SUNSET, expansion_budget=0)
    assert "kept as a derivation." not in cli("report", stored).stdout
    assert "```math" not in cli("report", stored, "--expansion-budget", 0).stdout


def test_user_text_stays_text(solved):
    rules = solved(TADPOLE)
    (denominator,) = rules.family.denominators
    named = replace(rules.family, name="<b>`x`</b> $a$", denominators=(replace(denominator, text="a|b*c*"),))
    markdown = "".join(report(changed(rules, family=named, problems=("one\n# two",))))
    assert markdown.startswith("# Reduction rules for `` <b>`x`</b> $a$ ``\n")
    assert r"| `a\|b*c*` |" in markdown
    assert "- `one # two`" in markdown


def test_symbols_stay_distinct():
    names = ["m1", "m_1", "mu", "n1", "G", "msq"]
    assert [*map(symbol, names)] == [
        "m_{1}",
        r"\mathit{m\_1}",
        r"{\mu}",
        r"\mathrm{n}_{1}",
        r"\mathrm{G}",
        r"\mathrm{msq}",
    ]


def test_picture_has_an_arrow_to_each_largest_subsector():
    _, picture = sector_picture(family(BOX), [])
    arrows = {(int(a), int(b)) for a, b in re.findall(r"s(\d+) --> s(\d+)", picture)}
    assert arrows == {(15, 7), (15, 11), (15, 13), (15, 14), (7, 5), (13, 5), (11, 10), (14, 10)}


@pytest.mark.parametrize("every", [1, 40])
def test_picture_of_a_large_family_stays_small(every):
    sectors = tuple(Sector(mask, 9) for mask in range(1, 512))
    large = replace(family(BOX), sectors=sectors, top_sectors=sectors[-1:])
    _, picture = sector_picture(large, sectors[::every])
    assert 5 < picture.count('["') <= MAX_NODES
