import re
from dataclasses import replace
from random import Random

import pytest

from gfreduce.errors import InputError
from gfreduce.family.integrals import check_integral
from gfreduce.family.reader.file import read_family
from gfreduce.rules.storage.family import family_from_json, family_to_json
from tests.conftest import FAMILIES
from tests.support.families import SUNSET, Notices, example, labels, read

THIRD = "(l1 + l2 - K)^2 - m3^2"


def without_texts(family):
    return replace(family, denominators=tuple(replace(each, text="") for each in family.denominators))


def gram(family):
    return [[str(entry) for entry in row] for row in family.gram]


def test_a_denominator_is_expanded_in_scalar_products():
    third = read(SUNSET).denominators[2]
    assert {key: str(c) for key, c in third.products} == {
        (0, 0): "1",
        (0, 1): "2",
        (1, 1): "1",
        (0, 2): "-2",
        (1, 2): "-2",
    }
    assert (str(third.constant), third.text) == ("s-m3^2", THIRD)


def test_mandelstam_invariants_fix_the_gram_matrix():
    box = example("box")
    assert box.external_momenta == ("k1", "k2", "k3")
    assert gram(box) == [["0", "1/2*s", "-1/2*s-1/2*t"], ["1/2*s", "0", "1/2*t"], ["-1/2*s-1/2*t", "1/2*t", "0"]]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (THIRD, "[l1 + l2 - K, m3^2]"),
        (THIRD, "[(l1 + l2 - K)^2, m3^2]"),
        (THIRD, "[l1 + l2 - K, -s + m3^2 + s]"),
        (THIRD, "(K - l1 - l2).(K - l1 - l2) - m3 m3"),
        (THIRD, "(l1+l2)**2 - 2 K.(l1 + l2) + K*K - 0.5*2*m3^2"),
        (THIRD, "“(ℓ₁ + ℓ₂ − K)² – m₃²”"),
        (THIRD, "(l1 + l2 - K)^2 -\n    m3^2"),
        ("l1*K", "(K.K) l1·K / s"),
        ("K^2: s", "2 K.K: 2 s\n    (-K)^2: s"),
        ("K^2: s", "- K^2: s"),
        ("[l1, l2]", "l1, l2"),
        ("[K]\nkinematics:", "[K, P, Q]\nkinematics:\n  momentum_conservation: {P: -Q, Q: K}"),
        ("\n", "\r\n"),
        ("  ", "\u00a0\u00a0"),
        ("name: sunset", "\ufeff```yaml\n---\nname: &n !!str sunset\ncuts:\nmasters: ~"),
    ],
)
def test_spellings_give_the_same_family(old, new):
    assert without_texts(read(SUNSET.replace(old, new))) == without_texts(read(SUNSET))


def test_the_text_of_a_pair_means_the_same_denominator():
    pair = read(SUNSET.replace(THIRD, "[l1 + l2 - K, m3^2 - s]")).denominators[2]
    assert read(SUNSET.replace(THIRD, pair.text)).denominators[2] == pair


def test_names_that_mean_something_elsewhere_are_plain_names():
    names = {"s": "E", "m1": "I", "m2": "no", "m3": "pi", "K": "on", "l1": "D", "l2": "oo"}
    family = read(re.sub(r"\w+", lambda word: names.get(word[0], word[0]), SUNSET))

    def coefficients(family):
        return [term.coefficient.to_dict() for seed in family.seed_equations for term in seed.terms]

    assert family.invariants == ("E", "I", "no", "pi")
    assert coefficients(family) == coefficients(read(SUNSET))


def test_a_family_has_one_name_however_its_accents_are_stored():
    assert read(SUNSET.replace("sunset", "Ka\u0308lle\u0301n")).name == "Källén"


def test_greek_names_are_spelt_out_with_a_notice():
    notices = Notices()
    family = read_family(SUNSET.replace("m1", "μ") + "dimension: Δ", "f.yaml", progress=notices)
    assert family.symbols == ("Delta", "s", "mu", "m2", "m3")
    assert any("'μ' is spelt 'mu'" in text for text in notices.texts)


def test_missing_isps_are_appended_with_a_notice():
    notices = Notices()
    family = read_family(SUNSET.partition("isps")[0], "f.yaml", progress=notices)
    assert [each.text for each in family.denominators[3:]] == ["(l1 - l2)^2", "(l1 + K)^2"]
    assert "D4 = (l1 - l2)^2, D5 = (l1 + K)^2" in notices.texts[0]


def test_sectors_are_read_from_the_left_and_keep_their_leading_zero():
    family = read(SUNSET + "top_sectors: [011, b11, '010', 01100]\nmasters: {011: 1, b11000: 1}\ncuts: [2]")
    assert [top.lines for top in family.top_sectors] == [(1, 2), (0, 1)]
    assert [(sector.lines, count) for sector, count in family.stated_masters] == [((1, 2), 1), ((0, 1), 1)]
    assert (family.cuts, labels(family)) == ((1,), {"110", "011"})


def test_preferred_masters_keep_their_order():
    family = read(SUNSET + "preferred_masters:\n  - [2, 1, 1, 0, 0]\n  - 1,1,1,-1,0")
    assert family.preferred_masters == ((2, 1, 1, 0, 0), (1, 1, 1, -1, 0))


@pytest.mark.parametrize(("extra", "cutoffs"), [("", (2, 100)), ("max_cutoff: 1", (1, 1)), ("cutoff: 3", (3, 100))])
def test_the_cutoff_never_passes_its_maximum(extra, cutoffs):
    family = read(SUNSET + extra)
    assert (family.cutoff, family.max_cutoff) == cutoffs


BOMB = "a0: &a0 [x, x]\n" + "".join(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}, *a{i}]\n" for i in range(18))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("propagators", "propogators", ":8: 'propogators' is not a key.*Did you mean 'propagators'"),
        ("  scalar_products:\n    K", "scalar_products:\n    K", ":6: 'scalar_products' belongs under 'kinematics'"),
        ("isps:", "isps: []\nisps:", ":13: the key 'isps' is given twice, first at f.yaml:12"),
        ("loop_momenta: [l1, l2]", "", "'loop_momenta' is missing"),
        ("- m3^2", "- m4^2", ":11: 'm4' is not declared.*did you mean 'm3'"),
        ("l2^2 - m2^2", "(l2 - m2)^2", ":10: 'l2 - m2' adds a momentum to a scalar"),
        ("l2^2 - m2^2", "l2^4", r":10: 'l2\^4' is not linear"),
        ("l2^2 - m2^2", "l2 + K", ":10: .* is a momentum"),
        ("l2^2 - m2^2", "K^2", ":10: .* does not depend on a loop momentum"),
        ("l2^2 - m2^2", "l2^2 - d", ":10: 'd' is the dimension"),
        ("l2^2 - m2^2", "- l2^2 + m2^2", ":10: .*without a space after the minus"),
        ("l2^2 - m2^2", "[l2, l1^2]", ":10: the squared mass"),
        ("  - l2^2", "    - l2^2", ":10: the '-' here may start an item"),
        ("  - l2^2", "\t- l2^2", ":10: .*not tabs"),
        ("l2*K", "l2*K*K*K", ":14: .*more than two momenta"),
        ("l2*K", "l2.K^2", ":14: .*a momentum on each side"),
        ("l2*K", "s - 2*l1*K", r":14: .*linearly dependent: D5 = -2\*D4 \+ s, where D4 is 'l1\*K'"),
        ("K^2: s", "K^2: s\n    K*K: m1", ":8: .*contradicts"),
        ("K^2: s", "K^2:s", ":7: .*a space after each colon"),
        ("K^2: s", "l1*K: s", ":7: .*cannot hold the loop momentum 'l1'"),
        ("K^2: s", "K^2: (s + m1 + m2 + m3)^90", ":7: .*too large"),
        ("K^2: s", "K^2: " + "s+" * 6000 + "s", ":7: .*longer than the limit"),
        ("K^2: s", "K^2: !!python/name:os.getpid ''", ":7: unexpected YAML tag"),
        ("[K]", "[K, P]", r"does not fix K\*P, P\^2. Add 2 more"),
        ("[K]", "[K", ":3: .*not valid YAML"),
        ("[K]", "[K P]", ":3: 'K P' is not a name"),
        ("[K]", "[K, l1]", ":3: 'l1' is already a loop momentum"),
        ("[s,", "[d,", ":5: 'd' is already the dimension"),
        ("[l1, l2]", "[l1, l2, l3, l4, l5, l6, l7]", ":2: .*35 denominators, more than the limit of 32"),
        ("kinematics:", "kinematics:\n  momentum_conservation: {K: K}", ":5: this does not fix 'K'"),
        ("kinematics:", "kinematics:\n  momentum_conservation: {k: 0}", ":5: .*Did you mean 'K'"),
        ("name: sunset", "cuts: [4]", ":1: 'cuts' needs a whole number from 1 to 3"),
        ("name: sunset", "cuts: [3]\ntop_sectors: [110]", ":1: no top sector holds all the cut lines"),
        ("name: sunset", "top_sectors: [6]", "Kira's sector number 6 is 011"),
        ("name: sunset", "top_sectors: [11]", "not a sector"),
        ("name: sunset", "top_sectors: [11110]", "line 4 of this sector is an ISP"),
        ("name: sunset", "top_sectors: [110, 011]\nmasters: 1", ":2: one count is ambiguous"),
        ("name: sunset", "masters: [[1, 1, 1, 0, 0]]", "preferred_masters"),
        ("name: sunset", "masters: {110: 1, b110: 1}", "given twice"),
        ("name: sunset", "preferred_masters: [[1, 0, 0, 0, 0]]", "is zero"),
        ("name: sunset", "preferred_masters: [1, 1, 1, 0, 0]", "its own brackets"),
        ("name: sunset", "preferred_masters: [[1, 1, 1]]", ":1: .*3 indices"),
        ("name: sunset", "cutoff: yes", "'cutoff' needs a whole number"),
        ("name: sunset", "name: a\n---", ":3: a second YAML document"),
        ("name: sunset", "name: " + "[" * 30 + "]" * 30, "nested deeper"),
        ("name: sunset", "name: &a [*a]", "refers to no anchor"),
        ("name: sunset", BOMB, "with its aliases"),
        (SUNSET, "# nothing", "empty"),
    ],
    ids=lambda text: text[:30],
)
def test_faults_are_named_with_their_line(old, new, message):
    with pytest.raises(InputError, match=f"^f.yaml(?=.*{message})"):
        read(SUNSET.replace(old, new))


def test_set_gives_the_family_with_the_values_written_in():
    written = SUNSET.replace("s, m1, m2, m3", "m3").replace(": s\n", ": 4*m3^2/9\n")
    written = written.replace("m1", "0").replace("m2", "(m3/3)")
    family = read(SUNSET, s="4*m2^2", m1="0", m2="m3/3")
    assert family.assignments == (("s", "4/9*m3^2"), ("m1", "0"), ("m2", "1/3*m3"))
    assert without_texts(replace(family, assignments=())) == without_texts(read(written))
    assert labels(family) == {"011", "111"}


@pytest.mark.parametrize(
    ("isp", "values", "message"),
    [
        ("l1*K", {"m": "1"}, "^--set: 'm' is not one of the invariants"),
        ("l1*K", {"d": "4"}, "^--set: 'd' is the dimension"),
        ("l1*K", {"s": "x"}, "^--set s: 'x' is not declared"),
        ("l1*K", {"s": "1/0"}, "^--set s: .*divides by zero"),
        ("l1*K", {"m1": "m2", "m2": "m1"}, "m1 and m2 depends on itself"),
        ("l1*K/s", {"s": "0"}, "^--set s=0 makes the family degenerate.*\nf.yaml:13: .*divides by zero"),
        ("l2*K + s*l1*K", {"s": "0"}, "^--set s=0 makes the family degenerate.*\nf.yaml:14: .*dependent"),
        ("l1*Q", {"s": "0"}, "^f.yaml:13: 'Q' is not declared"),
    ],
)
def test_bad_values_are_refused(isp, values, message):
    with pytest.raises(InputError, match=message):
        read(SUNSET.replace("l1*K", isp), **values)


@pytest.mark.parametrize(
    ("indices", "message"),
    [
        ((1, 1, 0), "3 indices, but the family has 5"),
        ((1, 1, 0, 1, 0), r"index 4 .* l1\*K is an ISP"),
        ((1, 0, 1, 0, 0), "sector 101, outside"),
        ((1, 1, 0, 0, -(10**5000)), "too large"),
    ],
    ids=["count", "isp", "sector", "size"],
)
def test_integrals_outside_the_family_are_refused(indices, message):
    family = read(SUNSET + "top_sectors: [110, 011]")
    check_integral(family, (2, 1, -3, 0, -1))
    with pytest.raises(InputError, match=message):
        check_integral(family, indices)


@pytest.mark.parametrize("name", sorted(path.stem for path in FAMILIES.glob("*.yaml")))
def test_every_example_is_stored_without_loss(name):
    family = example(name)
    assert family.name == name
    assert family_from_json(family_to_json(family)) == family


@pytest.mark.parametrize(
    "damage",
    [{"gram": []}, {"sectors": [7, 3]}, {"sectors": [31]}, {"cuts": [5]}, {"cutoff": "2"}, {"invariants": ["s", "s"]}],
)
def test_damaged_storage_is_noticed(damage):
    with pytest.raises(ValueError, match=r"family|a list|a number"):
        family_from_json(family_to_json(read(SUNSET)) | damage)


def test_a_mutated_file_is_refused_with_its_name_or_read_and_stored():
    random, accepted = Random(4), 0
    words = re.findall(r"\w+|\s+|.", SUNSET + "top_sectors: [111]\nmasters: {110: 1}\ncuts: [1]\n")
    pieces = [*words, *"{}&*!|'\"#\\\t\0²/0", "\n  - ", "/s", "9" * 5000]
    for _ in range(600):
        mutant, place = words.copy(), random.randrange(len(words))
        mutant[place : place + random.randint(0, 2)] = random.choices(pieces, k=random.randint(0, 2))
        try:
            family = read("".join(mutant))
        except InputError as error:
            assert re.match(r"f\.yaml:\d+: ", str(error))
        else:
            assert family_from_json(family_to_json(family)) == family
            accepted += 1
    assert accepted > 50
