"""The cache saves work, and whatever it holds, the result is that of solving anew."""

import os
from concurrent.futures import ThreadPoolExecutor
from random import Random

import pytest

from gfreduce.errors import InputError
from gfreduce.family.reader.file import read_families
from gfreduce.lattice.integral import Integral
from gfreduce.reduction.request import ReduceOptions
from gfreduce.reduction.sums import reduce_sums
from gfreduce.runtime.progress import Progress
from gfreduce.solve import cached_sectors, driver
from gfreduce.solve.cache import Cache
from gfreduce.solve.one_step import rules_for
from gfreduce.solve.options import SolveOptions
from tests.support.formulas import BOX, MASSIVE_BUBBLE

OPTIONS = SolveOptions(jobs=1)


class Notices(Progress, list):
    notice = list.append


@pytest.fixture
def searched(monkeypatch):
    """The numbers of the sectors that are searched with a cache at hand."""
    masks, search = [], cached_sectors.search_sectors

    def recording(families, wanted, options):
        masks.extend(sector.mask for _, sector in wanted)
        return search(families, wanted, options)

    monkeypatch.setattr(cached_sectors, "search_sectors", recording)
    return masks


def answer(text, cache, targets=((3, 2), (-1, 2), (1, 1)), options=OPTIONS, **values):
    families = read_families(text, "family.yaml", {name: str(value) for name, value in values.items()})
    integrals = [Integral(0, indices) for indices in targets]
    rules = rules_for(families, integrals, options, cache)
    assert rules.families == families
    table = reduce_sums(rules, integrals, ReduceOptions(jobs=1))
    return rules.basis, [[(master, c.text) for master, c in terms] for terms in table]


def test_a_family_under_other_names_is_not_solved_again(tmp_path, monkeypatch):
    first = answer(MASSIVE_BUBBLE, Cache(tmp_path))
    monkeypatch.setattr(driver, "solve_families", None)
    assert (
        answer(
            MASSIVE_BUBBLE.replace("bubble", "other").replace("k^", "l^").replace("[k]", "[l]").replace("(k", "(l"),
            Cache(tmp_path),
        )
        == first
    )


def test_other_numbers_and_symbols_need_no_search(tmp_path, searched):
    answer(MASSIVE_BUBBLE, Cache(tmp_path), s=11, a=2, b=3)
    assert sorted(searched) == [1, 2, 3]
    for values in ({"s": -5, "a": "1/3", "b": 7}, {}):
        assert answer(MASSIVE_BUBBLE, Cache(tmp_path), **values) == answer(MASSIVE_BUBBLE, None, **values)
    assert len(searched) == 3


@pytest.mark.parametrize("points", [(11, 25, 11, 25), (25, 11, 25, 11)])
def test_a_threshold_and_general_kinematics_keep_their_own_masters(tmp_path, searched, points):
    """At s = (√a + √b)² the bubble reduces to its tadpoles."""
    for scale, s in enumerate(points, 1):
        values = {"s": s * scale, "a": 4 * scale, "b": 9 * scale}
        found = answer(MASSIVE_BUBBLE, Cache(tmp_path), **values)
        assert len(found[0]) == (2 if s == 25 else 3)
        assert found == answer(MASSIVE_BUBBLE, None, **values)
    assert sorted(searched) == [1, 2, 3, 3]


@pytest.mark.parametrize("damage", [lambda data: b"", lambda data: data[:-9], lambda data: data[:-9] + bytes(9)])
def test_damaged_entries_are_replaced(tmp_path, searched, damage):
    first = answer(MASSIVE_BUBBLE, Cache(tmp_path))
    for path in tmp_path.iterdir():
        path.write_bytes(damage(path.read_bytes()))
    assert answer(MASSIVE_BUBBLE, Cache(tmp_path)) == answer(MASSIVE_BUBBLE, Cache(tmp_path)) == first
    assert len(searched) == 6


def test_an_entry_under_another_key_is_not_taken(tmp_path):
    cache = Cache(tmp_path)
    cache.put("a", b"of a", "a")
    cache.put("b", b"of b", "b")
    paths = {each.label: each.path for each in cache.entries()}
    paths["a"].replace(paths["b"])
    assert cache.get("b") is None


def test_a_folder_that_cannot_be_made_is_no_error(tmp_path):
    (tmp_path / "file").touch()
    assert answer(MASSIVE_BUBBLE, Cache(tmp_path / "file" / "cache")) == answer(MASSIVE_BUBBLE, None)


def test_what_was_used_longest_ago_goes_first(tmp_path):
    cache, random = Cache(tmp_path, limit=3_500), Random(0)
    for key in "abc":
        cache.put(key, random.randbytes(1_000), key)
    for each in cache.entries():
        os.utime(each.path, (0, ord(each.label)))
    assert cache.get("a")
    cache.put("d", random.randbytes(1_000), "d")
    assert not cache.put("e", random.randbytes(4_000), "e")
    assert sorted(each.label for each in cache.entries()) == ["a", "c", "d"]


def test_readers_among_writers_get_whole_entries(tmp_path):
    cache, contents = Cache(tmp_path, limit=50_000), [Random(n).randbytes(20_000) for n in range(4)]

    def work(number):
        cache.put(str(number % 3), contents[number % 4], "")
        return cache.get(str((number + 1) % 3))

    with ThreadPoolExecutor(4) as pool:
        found = {*pool.map(work, range(200))}
    assert {None} != found <= {None, *contents}
    assert sum(path.stat().st_size for path in tmp_path.iterdir()) <= 50_000


def test_the_environment_chooses_the_cache(tmp_path):
    assert Cache.of(None, {"GFREDUCE_CACHE": str(tmp_path), "GFREDUCE_CACHE_MB": "5"}) == Cache(tmp_path, 5_000_000)
    assert Cache.of(None, {"GFREDUCE_CACHE": "off"}) is None
    assert Cache.of(tmp_path, {"GFREDUCE_CACHE": "off"}).folder == tmp_path
    assert Cache.of(None, {}).folder.name == "gfreduce"
    with pytest.raises(InputError, match="GFREDUCE_CACHE_MB is '1GB'"):
        Cache.of(tmp_path, {"GFREDUCE_CACHE_MB": "1GB"})


def test_a_notice_of_solving_is_not_lost_to_the_cache(tmp_path):
    """The cut parts an amplitude from its conjugate, and a symmetry exchanges the two."""
    text = """
    loop_momenta: [a, b, k]
    external_momenta: [p]
    kinematics: {invariants: [s], scalar_products: {p^2: s}}
    propagators: [k^2, (k+p)^2, a^2, (a+p)^2, b^2, (b+p)^2]
    isps: [a*b, a*k, b*k]
    cuts: [1, 2]
    """
    families, options = read_families(text, "family.yaml"), SolveOptions(jobs=1, progress=Notices())
    for count in (1, 2):
        rules_for(families, None, options, Cache(tmp_path))
        assert sum("prescriptions" in notice for notice in options.progress) == count


def test_a_low_request_solves_only_its_reach(tmp_path, searched):
    targets = [(2, 0, 1, -1)]
    basis, table = answer(BOX, Cache(tmp_path), targets)
    assert searched == [5]
    whole_basis, whole_table = answer(BOX, Cache(tmp_path), [*targets, (1, 1, 1, 1)])
    assert (basis, table) == (whole_basis[:1], whole_table[:1])
    assert searched.count(5) == 1
    assert answer(BOX, Cache(tmp_path), targets) == (basis, table)


def test_a_family_with_offsets_has_the_masters_that_solve_gives_it(tmp_path, solved):
    text = MASSIVE_BUBBLE.replace("[s, a, b]", "[s, a, b, x]") + "power_offsets: {1: x}\n"
    integrals = [Integral(0, (2, 1)), Integral(0, (-1, 2))]
    expected = [
        [master for master, _ in terms] for terms in reduce_sums(solved(text), integrals, ReduceOptions(jobs=1))
    ]
    for _ in range(2):
        rules = rules_for(read_families(text, "family.yaml"), None, OPTIONS, Cache(tmp_path))
        assert [
            [master for master, _ in terms] for terms in reduce_sums(rules, integrals, ReduceOptions(jobs=1))
        ] == expected
