"""Job files, run in this process. Expected coefficients come from the bubble's and the tadpole's Gamma functions."""

import re
import shutil
import subprocess
from fractions import Fraction
from pathlib import Path

import pytest

from gfreduce.errors import InputError
from gfreduce.formats.kira.run import Run, run_jobs
from gfreduce.runtime.progress import Progress
from gfreduce.solve.cache import Cache
from gfreduce.solve.options import SolveOptions
from tests.support.formulas import bubble_ratio, evaluate
from tests.support.kira_projects import BOX, TWO_POINTS, table_at, two_point_project, write_files

BUBBLE = two_point_project(("bub", "[[k, 0], [k + p, 0]]", "")) | {"list": "bub[2,1]\n\nbub[1,1]\nbub[1,0]\nbub[3,2]\n"}
REDUCE = "reduce: [{r: 3, s: 0}], select_integrals: {select_mandatory_list: [[bub, list]]}"
D, S = Fraction(13, 3), Fraction(7, 5)
EXPECTED = {
    "bub[1,0]": {},
    "bub[2,1]": {"bub[1,1]": bubble_ratio(2, 1, D, S)},
    "bub[3,2]": {"bub[1,1]": bubble_ratio(3, 2, D, S)},
}


class Notices(Progress, list):
    notice = list.append


@pytest.fixture
def kira(tmp_path, monkeypatch):
    """`kira(files, *jobs, values, ordering)` runs the jobs in the test's folder, and returns the notices."""
    monkeypatch.chdir(tmp_path)

    def kira(files, *jobs, values=(), ordering=None):
        write_files(tmp_path, files | {"jobs.yaml": "jobs:\n" + "".join(f"  - {job}\n" for job in jobs)})
        options = SolveOptions(jobs=1, progress=(notices := Notices()))
        run_jobs(Path("jobs.yaml"), Run(dict(values), ordering, options, Cache.of()))
        return "\n".join(notices)

    return kira


def reduction(keys=""):
    return f"reduce_sectors: {{{REDUCE}, {keys}}}"


def export(kind="kira2math", target="[bub, list]", keys=""):
    return f"{kind}: {{target: [{target}], {keys}}}"


def result(name):
    return Path("results", name).read_text()


def masters(family):
    return [line.split()[0] for line in result(f"{family}/masters").splitlines()]


def test_zeros_come_first_and_a_master_gets_no_rule(kira):
    kira(BUBBLE, reduction(), export())
    assert result("bub/masters") == result("bub/masters.final") == "bub[1,1] # 3\n"
    assert [*table_at(result("bub/kira_list.m"), d=D, s=S).items()] == [*EXPECTED.items()]


def test_each_export_has_kiras_layout(kira):
    kinds = ("kira2math", "kira2form", "kira2formfill", "kira2file")
    kira(BUBBLE | {"list": "bub[2,1]\nbub[0,1]\n"}, reduction(), *map(export, kinds))
    form = "bub(0,1) = \n + 0\n;\n\n{0} bub(2,1) = \n + bub(1,1)*(num(-(d-3))*den(s))\n;\n"
    assert result("bub/kira_list.m") == "{\nbub[0,1] -> \n + 0\n,\nbub[2,1] -> \n + bub[1,1]*(-(d-3)/s)\n}\n"
    assert result("bub/kira_list.inc") == "id " + form.format("id")
    assert result("bub/kira_list.h") == "Fill " + form.format("Fill")
    assert result("bub/kira_list.kira") == "bub[0,1]*(-1)\n\nbub[2,1]*(-1)\nbub[1,1]*((-d+3)/s)\n\n"


def test_expanded_coefficients_have_integers_only(kira):
    kira(BUBBLE, reduction(), export("kira2file"), values={"s": "7/5"})
    coefficient = result("bub/kira_list.kira").split("bub[1,1]*")[-1]
    assert coefficient.count("/") == 1
    assert evaluate(coefficient, d=D) == bubble_ratio(3, 2, D, S)


@pytest.mark.skipif(not shutil.which("form"), reason="FORM is not installed")
def test_form_reads_the_table(kira):
    kira(BUBBLE, reduction(), export("kira2form"))
    Path("check.frm").write_text(
        "Symbols d, s, x;\nCFunctions bub, num, den;\nLocal F = bub(3,2) + bub(1,0);\n"
        "#include results/bub/kira_list.inc\n"
        "Multiply replace_(d, 13, s, 7);\nid num(x?) = x;\nid den(x?) = 1/x;\nid bub(1,1) = 1;\nPrint;\n.end\n"
    )
    printed = subprocess.run(["form", "-q", "check.frm"], capture_output=True, text=True, check=True).stdout
    assert evaluate(re.search(r"F =(.*);", printed, re.DOTALL)[1]) == bubble_ratio(3, 2, 13, 7)


@pytest.mark.parametrize(
    ("values", "left"),
    [
        ({"d": "13/3"}, {"s": S}),
        ({"d": "4-2*EPS", "s": "7/5"}, {"EPS": (4 - D) / 2}),
        ({"s": "m^2"}, None),
        ({"s": "7*x"}, {"d": D, "x": S / 7}),
    ],
)
def test_values_are_put_in(kira, values, left):
    kira(BUBBLE, reduction(), export(), values=values)
    if left is None:
        assert table_at(result("bub/kira_list.m"), d=D, m=3)["bub[2,1]"] == {"bub[1,1]": bubble_ratio(2, 1, D, 9)}
    else:
        assert table_at(result("bub/kira_list.m"), **left) == EXPECTED


def test_a_value_at_a_threshold_removes_a_master(kira):
    files = two_point_project(("bub", "[[k, m^2], [k + p, 0]]", "")) | {"list": "bub[1,1]"}
    kira(files, reduction(), export())
    assert masters("bub") == ["bub[1,1]"]
    kira(files, reduction(), export(), values={"s": "m^2"})
    assert table_at(result("bub/kira_list.m"), d=D, m=3) == {"bub[1,1]": {"bub[1,0]": (D - 2) / (2 * 9 * (D - 3))}}


def test_a_vanishing_gram_determinant_removes_no_master(kira):
    """Kira keeps the box at u = 0, in a job of AMFlow's."""
    files = {name: text.replace("[l + p1 + p2, 0]", "[l + p1 + p2, 3]") for name, text in BOX.items()}
    kira(files, "reduce_sectors: {reduce: [{r: 5, s: 1}]}", values={"s": "1", "t": "-1"})
    assert masters("box") == [f"box[{each}]" for each in ("0,0,1,0", "1,0,1,0", "0,1,0,1", "0,1,1,1", "1,1,1,1")]


def test_the_symbol_that_is_one_comes_back_only_when_asked_for(kira):
    files = BUBBLE | {"config/kinematics.yaml": TWO_POINTS + "  symbol_to_replace_by_one: s\n", "same": BUBBLE["list"]}
    kira(files, reduction(), export(), export(target="[bub, same]", keys="reconstruct_mass: true"))
    assert table_at(result("bub/kira_list.m"), d=D)["bub[3,2]"] == {"bub[1,1]": bubble_ratio(3, 2, D, 1)}
    assert table_at(result("bub/kira_same.m"), d=D, s=S) == EXPECTED
    with pytest.raises(InputError, match=r"jobs.yaml:2: 'reconstruct_mass' needs .* -s sets m"):
        kira(files, export(keys="reconstruct_mass: true"), values={"m": "2"})


def test_a_later_export_keeps_the_basis_and_the_values(kira):
    kira(BUBBLE | {"mine": "bub[2,1]"}, reduction("preferred_masters: mine, alt_dir: there"), values={"s": "7/5"})
    Path("mine").unlink()
    kira({}, export(target="{r: 2, s: 1}, [bub, 3, 1, 0]", keys="alt_dir: there"))
    ranged = table_at(Path("there/results/bub/kira_bub.m").read_text(), d=D)
    zeros = {f"bub[{a},{b}]" for n in (1, 2) for m in (0, -1) for a, b in [(n, m), (m, n)]}
    assert ranged == {zero: {} for zero in zeros} | {"bub[1,1]": {"bub[2,1]": 1 / bubble_ratio(2, 1, D, S)}}
    assert table_at(Path("there/results/bub/kira_3_1_0.m").read_text(), d=D)["bub[1,2]"] == {"bub[2,1]": 1}


def test_a_later_reduction_keeps_the_basis_and_says_so(kira):
    kira(BUBBLE | {"mine": "bub[2,1]"}, reduction("preferred_masters: mine"))
    assert "an earlier job's preferred masters" in kira({}, reduction())
    assert masters("bub") == ["bub[2,1]"]


def test_sums_are_masters_after_the_bare_integrals(kira):
    preferred = (
        "box[1,1,1,1]*(s*t)\n\nbox[2,0,1,0]*(s)\nbox[0,1,0,1]*(d-4)\n\nbox[0,1,0,1] # 10\nbox[0,2,0,1]\nbox[1,0,0,0]"
    )
    job = "reduce_sectors: {reduce: [{r: 4, s: 0}], preferred_masters: mine, check_masters: true}"
    kira(
        BOX | {"mine": preferred, "list": "box[1,0,1,0]\nbox[1,1,1,1]\nbox[0,2,0,1]"}, job, export(target="[box, list]")
    )
    assert masters("box") == ["box[0,1,0,1]", "BASISLC[1]", "BASISLC[2]"]
    factor = S * bubble_ratio(2, 1, D, S)
    assert table_at(result("box/kira_list.m"), d=D, s=S, t=3) == {
        "box[1,0,1,0]": {"BASISLC[2]": 1 / factor, "box[0,1,0,1]": -(D - 4) / factor},
        "box[1,1,1,1]": {"BASISLC[1]": 1 / (3 * S)},
        "box[0,2,0,1]": {"box[0,1,0,1]": bubble_ratio(2, 1, D, 3)},
    }
    with pytest.raises(InputError, match=r"not among the preferred ones: box\[1,0,1,0\], box\[1,1,1,1\]"):
        kira({"mine": "box[0,1,0,1]"}, job)


@pytest.mark.parametrize(
    ("selection", "expected"),
    [
        ("select_mandatory_list: [[box, list]]", ["box[0,1,0,1]"]),
        ("select_mandatory_recursively: [{sectors: [7], r: 3, s: 0}]", ["box[1,0,1,0]"]),
        ("select_mandatory_recursively: [[box, 15, 0, 0]]", ["box[1,0,1,0]", "box[0,1,0,1]", "box[1,1,1,1]"]),
    ],
)
def test_masters_are_those_of_the_selected_integrals(kira, selection, expected):
    keys = f"reduce: [{{r: 4, s: 0}}], select_integrals: {{{selection}}}, run_initiate: masters"
    kira(BOX | {"list": "- [box,0,1,1,1]\n- [1,1,0,0]"}, f"reduce_sectors: {{{keys}}}")
    assert masters("box") == expected
    assert not Path("results/box/masters.final").exists()


SUNSET = "[[k + l - p, m^2], [k, m^2], [l, m^2], [k - p, 0], [l - p, 0]]"


@pytest.mark.parametrize(
    ("ordering", "more", "expected"),
    [
        # Kira puts the short lines 2 and 3 before line 1. Numerators are lowest on the left, and dots on the right.
        (1, "", ["0,1,1,0,0", "1,1,1,0,0", "1,1,1,-2,0"]),
        (2, "", ["0,1,1,0,0", "1,1,1,0,0", "2,1,1,0,0"]),
        (7, "", ["0,1,1,0,0", "1,1,1,0,0", "2,1,1,0,0"]),
        (2, "permutation: [1, 2, 3, 4, 5]", ["1,1,0,0,0", "1,1,1,0,0", "1,1,2,0,0"]),
        (5, "permutation: [2, 0, 1, 4, 3]", ["1,0,1,0,0", "1,1,1,0,0", "1,1,1,0,-2"]),
        (8, "permutation_option: 3", ["1,1,0,0,0", "1,1,1,0,0", "1,1,2,0,0"]),
    ],
)
def test_the_ordering_chooses_the_masters_of_the_equal_mass_sunset(kira, ordering, more, expected):
    """By symmetry each numerator of rank 1 is a multiple of the corner, up to tadpoles."""
    files = two_point_project(("sun", SUNSET, f"top_level_sectors: [7], {more}"))
    kira(files, "reduce_sectors: {reduce: [{r: 4, s: 2}]}", ordering=ordering)
    assert masters("sun") == [f"sun[{indices}]" for indices in expected]


def test_a_master_belongs_to_the_first_family_that_has_it(kira):
    first, second = ("fa", "[[k, m^2], [k + p, 0]]", "top_level_sectors: [3]"), ("fb", "[[k, 0], [k + p, m^2]]", "")
    job = "reduce_sectors: {reduce: [{topologies: [fb], r: 2, s: 1}]}"
    kira(two_point_project(first, second) | {"list": "fb[1,1]\n[-1,1]"}, job, export(target="[fb, list]"))
    assert masters("fb") == ["fa[1,0]", "fa[1,1]"]
    assert table_at(result("fb/kira_list.m"), s=S, m=3) == {"fb[1,1]": {"fa[1,1]": 1}, "fb[-1,1]": {"fa[1,0]": S + 9}}


def test_a_list_without_a_family_serves_each(kira):
    files = two_point_project(("fa", "[[k, 0], [k + p, 0]]", ""), ("fb", "[[k, m^2], [k + p, m^2]]", ""))
    job = "reduce_sectors: {reduce: [{r: 3, s: 0}], select_integrals: {select_mandatory_list: [[list]]}}"
    kira(files | {"list": "fb[2,0]\nfa[2,1]"}, job, export(target="[list]"))
    assert (masters("fa"), masters("fb")) == (["fa[1,1]"], ["fb[1,0]"])
    assert [*table_at(result("fa/kira_list.m"), d=D, s=S, m=1)] == ["fb[2,0]", "fa[2,1]"]


def test_symbolic_powers_are_added_to_the_indices(kira):
    files = two_point_project(("bub", "[[k, 0], [k + p, 0]]", "symbolic_ibp: [1]"))
    kira(files | {"list": "bub[2,2]", "mine": "bub[1,1]"}, reduction("preferred_masters: mine"), export())
    expected = bubble_ratio(4, 2, D, S) / bubble_ratio(3, 1, D, S)
    assert table_at(result("bub/kira_list.m"), d=D, s=S, b0=2) == {"bub[2,2]": {"bub[1,1]": expected}}


def test_numerical_points_are_written_by_prime_and_in_parts(kira):
    points = "prime 1000003\nd s m\n13 7 1\n5 1/2 1\n# a comment\n9 2 1\n\nprime 2^31-1\nd s m\n13 7 1\n"
    job = reduction("run_initiate: true, numerical_points: {file: points, points_per_output_file: 2}")
    kira(BUBBLE | {"points": points, "list": "bub[2,1]\nbub[1,1]\nbub[1,0]"}, job, export())

    def point(prime, d, s):
        value = (3 - d) * pow(s, -1, prime) % prime
        return f",\n{{{{{d}, {s}, 1}},\n{{bub[1,0] ->\n0\n,\nbub[2,1] ->\n + bub[1,1]*{value}\n}}}}"

    assert result("bub/points_1000003_0.m") == "{1000003" + point(1000003, 13, 7) + point(1000003, 5, 500002) + "}\n"
    assert result("bub/points_1000003_1.m") == "{1000003" + point(1000003, 9, 2) + "}\n"
    assert result("bub/points_2147483647_0.m") == "{2147483647" + point(2**31 - 1, 13, 7) + "}\n"
    assert table_at(result("bub/kira_list.m")) == {"bub[1,0]": {}}


def test_keys_that_tune_kira_are_named(kira):
    notices = kira(
        BUBBLE, reduction("truncate_sp: [{l: 1}], run_firefly: true, factor_scan: false, generate_input: false")
    )
    assert "no effect here: factor_scan, truncate_sp." in notices


def test_what_kira_passes_over_is_passed_over_with_a_word(kira):
    job = "reduce_sectors: {reduce: [{r: 4, s: 0}], select_integrals: {select_mandatory_list: [list]}}"
    notices = kira(BOX, f"{job}\n    integral_ordering: 2")
    assert masters("box") == ["box[1,0,1,0]", "box[0,1,0,1]", "box[1,1,1,1]"]
    assert "jobs.yaml:3: as in Kira, 'integral_ordering' has no effect" in notices
    assert "jobs.yaml:2: as in Kira, 'list' selects nothing" in notices


def test_the_older_way_to_name_sectors_is_read(kira):
    keys = "sector_selection: {select_recursively: [[box, 7]]}, identities: {ibp: [{r: [t, t+1], s: [0, 1]}]}"
    kira(BOX, f"reduce_sectors: {{{keys}}}")
    assert masters("box") == ["box[1,0,1,0]"]


@pytest.mark.parametrize(
    ("job", "files", "message"),
    [
        *(
            (reduction(f"{key}: x"), {}, f"jobs.yaml:2: '{key}' is not supported")
            for key in ("extra_relations", "select_masters_reduction", "set_zero_sectors", "insert_prefactors")
        ),
        (reduction("run_initiate: input"), {}, "'run_initiate: input' is not supported"),
        (reduction("run_firefly: maybe"), {}, "'run_firefly' is true, false or back, not 'maybe'"),
        (reduction("integral_order: 2"), {}, "Did you mean 'integral_ordering'"),
        (reduction("integral_ordering: 9"), {}, "from 1 to 8"),
        ("merge: {files2merge: [a]}", {}, "the job 'merge' is not supported"),
        ("kira2mat: {}", {}, "Did you mean 'kira2math'"),
        ("reduce_sectors: {reduce: [{r: 1, s: 0}]}", {}, "'r' is 1, but a sector here has 2 lines"),
        ("reduce_sectors: {reduce: [{topologies: [bib], r: 2, s: 0}]}", {}, "jobs.yaml:2: no family is named 'bib'"),
        ("{}", two_point_project(("../up", "[[k, 0], [k + p, 0]]", "")), "'../up' cannot name integrals and a folder"),
        (export(target="[bub, absent]"), {}, "absent: cannot read it"),
        (export(), {"list": "bub[1,1]\nbub[1,1,1]"}, "list:2: an integral of bub has 2 indices, not 3"),
        (reduction("preferred_masters: mine"), {"mine": "bub[1,1]*(s)\nbub[2,1]"}, "mine:2: .* has no coefficient"),
        (reduction("preferred_masters: mine"), {"mine": "\nbub[1,1]*(y)"}, "mine:2: .*'y'"),
        (reduction("numerical_points: p"), {"p": "prime 101\nd s\n1"}, "p:3: there are 1 values for 2 symbols"),
    ],
)
def test_what_is_not_understood_is_refused_and_nothing_is_written(kira, job, files, message):
    with pytest.raises(InputError, match=message):
        kira(BUBBLE | files, job)
    assert not Path("results").exists()


def test_a_table_that_fails_leaves_no_file(kira):
    with pytest.raises(InputError, match="s"):
        kira(BUBBLE, reduction(), export(), values={"s": "x-x"})
    assert not [*Path("results").glob("bub/*list*")]


def test_a_job_as_alibrary_writes_it(kira):
    families = two_point_project(
        ("b00001", "[[k, m^2], [k + p, 0]]", "top_level_sectors: [b11]"),
        ("b00002", "[[k - p, 0], [k, m^2]]", "top_level_sectors: [b11], cut_propagators: [1, 2]"),
        ("b00003", "[[k + p, m^2], [k, 0]]", "top_level_sectors: [b10]"),
    )
    files = {"b00002.integrals": "b00002[0,1]\n", "b00003.integrals": "b00003[2,0]\n", "mine": "b00001[1,0]*(d-2)\n"}
    files["config/kinematics.yaml"] = TWO_POINTS + "  symbol_to_replace_by_one: m\n"
    lists = '[b00002, "b00002.integrals"], [b00003, "b00003.integrals"]'
    job = (
        "reduce_sectors: {reduce: [{topologies: [b00002], sectors: [b01], r: 2, s: 1, d: 1}, "
        "{topologies: [b00003], sectors: [b10], r: 2, s: 1, d: 1}], truncate_sp: [{topologies: [b00002], l: 1}], "
        f"select_integrals: {{select_mandatory_list: [{lists}]}}, integral_ordering: 8, preferred_masters: mine, "
        "run_symmetries: true, run_initiate: true, run_firefly: true}"
    )
    kira(families | files, job, export(target=lists, keys="reconstruct_mass: false"))
    assert (masters("b00002"), masters("b00003")) == ([], ["BASISLC[1]"])
    assert table_at(result("b00002/kira_b00002.integrals.m")) == {"b00002[0,1]": {}}
    assert table_at(result("b00003/kira_b00003.integrals.m")) == {"b00003[2,0]": {"BASISLC[1]": Fraction(1, 2)}}


def test_a_job_as_heplib_writes_it(kira):
    files = two_point_project(("F", '[["-k^2", 0], ["-(k+p)^2", 0]]', "")) | {"integrals": "F[2,1]\n\n"}
    job = "reduce_sectors: {reduce: [{r: 3, s: 0}], select_integrals: {select_mandatory_recursively: [{r: 3, s: 0}]}}"
    kira(files, job, export("kira2file", "[F,integrals]"))
    assert result("F/kira_integrals.kira") == "F[2,1]*(-1)\nF[1,1]*((d-3)/s)\n\n"
