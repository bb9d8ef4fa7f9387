"""Fixtures for all tests: solved families, and the command line."""

import os
import subprocess
import sys
from functools import cache
from pathlib import Path

import pytest

FAMILIES = Path(__file__).parent.parent / "families"


@pytest.fixture(autouse=True, scope="session")
def _private_cache(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("GFREDUCE_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(scope="session")
def solved():
    """`solved(family, **options) -> RuleSet`, computed once.

    `family` is the name of a file in families/, or the text of a family file. The options are those of SolveOptions,
    and `values` for --set. Incomplete rules are returned too.
    """
    from gfreduce.family.reader.file import read_families
    from gfreduce.solve.driver import solve_families
    from gfreduce.solve.options import SolveOptions

    @cache
    def solve(text, values, options):
        return solve_families(read_families(text, "family.yaml", dict(values)), SolveOptions(**dict(options)))

    def solved(family, values=(), **options):
        text = family if ":" in family else (FAMILIES / f"{family}.yaml").read_text(encoding="utf-8")
        return solve(text, frozenset(dict(values).items()), frozenset({"jobs": 1, **options}.items()))

    return solved


@pytest.fixture(scope="session")
def rules_file(solved, tmp_path_factory):
    """`rules_file(family, **options) -> Path`: what `solved` gives, saved. Tests must not change the file."""
    from gfreduce import save_rules

    paths = {}

    def rules_file(family, **options):
        rules = solved(family, **options)
        if id(rules) not in paths:
            paths[id(rules)] = tmp_path_factory.mktemp("rules") / "rules.json"
            save_rules(rules, paths[id(rules)])
        return paths[id(rules)]

    return rules_file


@pytest.fixture
def cli(tmp_path):
    """`cli(*words, stdin="", status=0, env=None) -> CompletedProcess`: runs gfreduce in `tmp_path`.

    The run must end with `status` and without a traceback.
    """

    def cli(*words, stdin="", status=0, env=None):
        done = subprocess.run(
            [sys.executable, "-m", "gfreduce", *map(str, words)],
            input=stdin,
            capture_output=True,
            encoding="utf-8",
            cwd=tmp_path,
            env={**os.environ, **(env or {})},
            check=False,
        )
        assert done.returncode == status, done.stderr
        assert "Traceback" not in done.stderr, done.stderr
        return done

    return cli
