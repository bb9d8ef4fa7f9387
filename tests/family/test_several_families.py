import pytest

from gfreduce.errors import InputError
from gfreduce.family.reader.file import family_names, read_families, read_family
from gfreduce.rules.storage.family import family_from_json, family_to_json
from tests.support.families import SUNSET, Notices, read

SHARED = """\
loop_momenta: [k]
external_momenta: [p]
kinematics: {invariants: [s, mm], scalar_products: {p^2: s}}
"""
THREE = (
    SHARED
    + """\
cuts: [1]
families:
  - name: fa
    propagators: [k^2 - mm, (k + p)^2]
  - name: fb
    propagators: [k^2, (k + p)^2 - mm]
    cuts: []
  - name: fc
    loop_momenta: [k, l]
    propagators: [k^2, l^2, (k + l + p)^2]
    prescriptions: {l: -1, k: 0}
"""
)


def test_keys_at_the_top_are_defaults():
    fa, fb, fc = read_families(THREE, "f.yaml")
    assert fa == read(SHARED + "name: fa\ncuts: [1]\npropagators: [k^2 - mm, (k + p)^2]")
    assert (fb.cuts, fc.cuts, fb.size, fc.size) == ((), (0,), 2, 5)


def test_values_apply_to_all_and_notices_name_their_family():
    notices = Notices()
    families = read_families(THREE, "f.yaml", {"s": "mm"}, notices)
    assert {family.symbols for family in families} == {("d", "mm")}
    assert [text.split(".")[0] for text in notices.texts] == ["fc: The family needs 5 denominators"]


def test_one_family_can_be_picked():
    assert family_names(THREE, "f.yaml") == ("fa", "fb", "fc")
    assert read_families(THREE, "f.yaml", only="fb") == read_families(THREE, "f.yaml")[1:2]
    with pytest.raises(InputError, match=r"no family is named 'fbb'; there are 3 families.*Did you mean 'fb'"):
        read_families(THREE, "f.yaml", only="fbb")


def test_a_line_has_the_prescription_of_its_loop_momenta():
    fa, _, fc = read_families(THREE, "f.yaml")
    assert (fa.prescriptions, fa.line_prescriptions) == ((), (1, 1))
    assert (fc.prescriptions, fc.line_prescriptions[:3]) == ((0, -1), (0, -1, -1))
    assert family_from_json(family_to_json(fc)) == fc


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("name: fb", "name: fa", ":8: a second family is named 'fa'"),
        ("- name: fb\n   ", "-", ":8: 'name' is missing"),
        ("    propagators: [k^2, (k + p)^2 - mm]\n", "", ":8: 'propagators' is missing"),
        ("cuts: []", "dimension: D", ":10: all families share 'dimension'"),
        ("cuts: []", "cut: [1]", ":10: 'cut' is not a key of 'families'. Did you mean 'cuts'"),
        ("k: 0", "k: 2", ":14: .*from -1 to 1"),
        ("k: 0", "p: 0", ":14: 'p' is not one of the loop momenta"),
        (", k: 0", "", ":14: line 3, .* holds loop momenta with \\+i0 and with -i0"),
    ],
)
def test_faults_are_refused_at_their_line(old, new, message):
    with pytest.raises(InputError, match=f"^f.yaml{message}"):
        read_families(THREE.replace(old, new), "f.yaml")


def test_a_list_of_families_may_not_be_empty():
    with pytest.raises(InputError, match="'families' is missing or empty"):
        read_families(SHARED + "families: []", "f.yaml")


def test_extra_keys_may_hold_anchors():
    text = SHARED + "lines: &lines [k^2 - mm, (k + p)^2]\nspare: {a: &unused 1}\ncommon: &common {cuts: [1]}\n"
    text += "families: [{name: fa, propagators: *lines, <<: *common, permutation_symmetries: [[[1, 2]]]}]"
    assert read_families(text, "f.yaml") == read_families(THREE, "f.yaml", only="fa")


def test_an_anchor_does_not_hide_a_mistyped_key():
    with pytest.raises(InputError, match="Did you mean 'isps'"):
        read(SUNSET.replace("isps:", "isp: &numerators"))


@pytest.mark.parametrize(
    "text",
    ["#threads 2\n#variables d,s\n#start\n#problem 1 box.start\n", "ExampleDimension[0] = 2\n\nSBasis0L[0] = 2\n"],
)
def test_fires_files_are_named_with_the_way_in(text):
    with pytest.raises(InputError, match=r"^box: this is one of FIRE's files.*Propagators"):
        read_family(text, "box")
