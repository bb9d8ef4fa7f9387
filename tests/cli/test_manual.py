"""The manual shows what the program does. After an intended change, `python docs/refresh.py` updates it."""

import importlib.util
import re
import shutil
from pathlib import Path

import pytest

from gfreduce.cli.group import gfreduce
from gfreduce.formats.report.document import report

ROOT = Path(__file__).parents[2]
STALE = "If the change is intended, run: python docs/refresh.py PAGE"

spec = importlib.util.spec_from_file_location("refresh", ROOT / "docs" / "refresh.py")
refresh = importlib.util.module_from_spec(spec)
spec.loader.exec_module(refresh)
MANUAL = refresh.MANUAL


def read(path):
    return path.read_text(encoding="utf-8")


def prose(path):
    return re.sub(r"^```.*?^```$", "", read(path), flags=re.MULTILINE | re.DOTALL)


def without_coordinates(picture):
    """Their last digits may differ between machines."""
    return re.sub(r"-?[0-9]+\.[0-9]", "", read(picture))


def anchors(path):
    headings = re.findall(r"^#+ (.*)", prose(path), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", refresh.PAGES, ids=lambda page: page.name)
def test_examples_give_the_output_that_is_shown(page, tmp_path):
    shown = read(page)
    assert "```console\n$ " in shown
    assert refresh.with_outputs(shown, tmp_path) == shown, STALE
    for written, kept in refresh.drawings(page, tmp_path).items():
        assert without_coordinates(written) == without_coordinates(kept), STALE
    if "$ form " in shown and not shutil.which("form"):
        pytest.skip("FORM is not installed, so its example was not run")


def test_a_wrong_output_and_a_failing_command_are_noticed(tmp_path):
    page = "```console\n$ gfreduce --version\nanother program\n```"
    assert "another program" not in refresh.with_outputs(page, tmp_path / "wrong")
    with pytest.raises(RuntimeError, match="status 2"):
        refresh.with_outputs("```sh\npip install . && gfreduce solve nowhere.yaml\n```", tmp_path / "failing")


def test_the_tutorial_shows_the_real_rules(solved):
    rules, shown = solved("sunset"), read(refresh.TUTORIAL)
    top = refresh.top_sector(rules)
    assert refresh.with_rule_table(shown, top) == shown, STALE
    assert refresh.picture(top) == read(refresh.PICTURE), STALE
    assert len(re.findall(r"^### Round ", shown, re.MULTILINE)) == len(top.rounds)
    equations = re.findall(r"```math\n.*?```", shown, re.DOTALL)
    assert equations
    assert all(equation in "".join(report(rules)) for equation in equations)


@pytest.mark.parametrize("page", MANUAL, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", re.sub(r"`[^`]*`", "", prose(page))):
        target = page.parent / file if file else page
        assert target.exists()
        assert not anchor or anchor in anchors(target)


def test_the_readme_lists_every_page():
    assert [page.name for page in MANUAL[1:] if f"](docs/{page.name})" not in read(MANUAL[0])] == []


def test_every_command_and_option_is_documented():
    text = read(ROOT / "docs" / "commands.md")
    for name in gfreduce.list_commands(None):
        command = gfreduce.get_command(None, name)
        assert f"\n## {name}\n" in text
        for option in command.params:
            if option.param_type_name == "option":
                assert any(re.search(rf"{flag}(?![\w-])", text) for flag in option.opts), option.opts
