import pytest

from gfreduce.errors import InputError
from gfreduce.family.reader.file import read_families
from gfreduce.formats.kira.folder import family_file_text, read_folder
from gfreduce.runtime.progress import Progress
from tests.support.families import SUNSET, labels, read

KINEMATICS = """\
kinematics:
  incoming_momenta: [K]
  outgoing_momenta: [P]
  momentum_conservation: [P, K]
  kinematic_invariants: [[s, 2], [m1, 1], [m2, 1], [m3, 1]]
  scalarproduct_rules:
    - [[K + P, K], 2*s]
  symbol_to_replace_by_one: s
"""
FAMILIES = """\
integralfamilies:
  - name: "sunset"
    loop_momenta: [l1, l2]
    top_level_sectors: [7]
    propagators:
      - ["l1", "m1^2"]
      - ["l2^2 - m2^2", 0]
      - ["l1 + l2 - P", m3^2]
      - {bilinear: [[l1, K], 0]}
      - {bilinear: [[l2 + K, K], s]}
"""
TADPOLE = """\
  - name: no
    loop_momenta: [l]
    propagators: [[l, m1^2], [l + K, 0]]
"""


@pytest.fixture
def project(tmp_path):
    def project(families=FAMILIES, kinematics=KINEMATICS, name=None):
        (tmp_path / "config").mkdir(exist_ok=True)
        (tmp_path / "config/integralfamilies.yaml").write_text(families)
        (tmp_path / "config/kinematics.yaml").write_text(kinematics)
        return read_folder(tmp_path, {}, only=name)[0][0]

    return project


@pytest.mark.parametrize(
    "sectors",
    ["[7]", "[b11100]", "[7, 3]", "[7]\n    magic_relations: true\n    zero_sectors: [1]\n    permutation_option: 2"],
)
def test_a_project_is_the_family_that_it_describes(project, sectors):
    family, expected = project(FAMILIES.replace("[7]", sectors)), read(SUNSET)
    for field in ("name", "invariants", "gram", "seed_equations", "top_sectors", "sectors"):
        assert getattr(family, field) == getattr(expected, field)


def test_an_isp_may_stand_among_the_lines(project):
    lines = FAMILIES.replace("[7]", "[13]\n    cut_propagators: [4]").splitlines(keepends=True)
    lines.insert(7, lines.pop(9))
    family = project("".join(lines))
    assert family.denominators[1].text == "l1*K"
    assert labels(family) == {"1011", "1001", "0011"}


def test_all_families_are_read_unless_one_is_picked_by_name(project, tmp_path):
    family = project(FAMILIES + TADPOLE, name="no")
    assert (family.name, labels(family)) == ("no", {"10", "11"})
    assert read_folder(tmp_path, {}, only="no")[1] == ("sunset",)
    families, siblings = read_folder(tmp_path, {})
    assert ([each.name for each in families], siblings) == (["sunset", "no"], ())
    assert read_families(family_file_text(tmp_path), "imported") == families
    with pytest.raises(InputError, match="Did you mean 'sunset'"):
        project(FAMILIES + TADPOLE, name="sunsett")


def test_the_config_folder_itself_may_be_given(project, tmp_path):
    assert project() == read(family_file_text(tmp_path / "config"))
    with pytest.raises(InputError, match="A Kira project folder holds"):
        read_folder(tmp_path / "other", {})


def test_reduzes_keys_and_anchors_are_read(project):
    families = "loops: &loops [l1, l2]\n" + FAMILIES.replace(
        "[l1, l2]", "*loops\n    permutation_symmetries: [[[1, 2]]]"
    )
    family = project(families, KINEMATICS + "  dimension: D\n")
    assert (family.dimension, family.loop_momenta, family.sectors) == ("D", ("l1", "l2"), read(SUNSET).sectors)


def test_symbolic_powers_get_kiras_symbols(project):
    family = project(FAMILIES.replace("[7]", "[5]\n    symbolic_ibp: [2]"))
    assert [(line, str(offset)) for line, offset in family.power_offsets] == [(1, "b1")]
    assert [top.mask for top in family.top_sectors] == [7]


@pytest.mark.parametrize(
    "reduction",
    [
        "reduce: [{topologies: [sunset], sectors: [7], r: 3, s: 0}], extra_relations: more",
        "reduce: [{sectors: [b11000, 7], r: 3, s: 0}]",
        "sector_selection: {select_recursively: [[sunset, 7]]}",
    ],
)
def test_a_family_without_top_sectors_takes_those_of_the_job_files(project, tmp_path, reduction):
    class Notices(Progress, list):
        notice = list.append

    (tmp_path / "jobs.yaml").write_text(f"jobs: [reduce_sectors: {{{reduction}}}]")
    (tmp_path / "notes.yaml").write_text("title: no jobs")
    assert [top.mask for top in project(FAMILIES.replace("[7]", "[3]")).top_sectors] == [3]
    assert project(FAMILIES.replace("[7]", "[]")).sectors == read(SUNSET).sectors
    read_folder(tmp_path, {}, notices := Notices())
    assert len(notices) == 1 and "jobs.yaml are taken" in notices[0]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("m3^2]", "m4^2]", "integralfamilies.yaml:8: 'm4' is not declared"),
        ("[l2 + K, K]", "[l1 + K, K]", "integralfamilies.yaml:10: .*linearly dependent"),
        ("[7]", "[32]", "integralfamilies.yaml:4: '32' is not a sector of 5 lines"),
        ("top_level_sectors", "top_level_sector", ":4: .*Did you mean 'top_level_sectors'"),
        ("top_level_sectors: [7]", "permute_propagators: [1]", ":4: 'permute_propagators' is not supported"),
        ("top_level_sectors: [7]", "zero_sectors: [3]", ":4: the sector 3 is not scaleless"),
        ('["l1", "m1^2"]', "l1", ":6: .*needs a pair"),
        ("2*s]", "2*t]", "kinematics.yaml:7: 't' is not declared"),
        ("[P, K]", "[]", r"kinematics.yaml:7: .*does not fix K\^2"),
    ],
)
def test_faults_name_the_line_in_kiras_files(project, old, new, message):
    with pytest.raises(InputError, match=message):
        project(FAMILIES.replace(old, new), KINEMATICS.replace(old, new))
