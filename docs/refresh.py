"""Bring the manual's computed parts up to date: `python docs/refresh.py [PAGE ...]`.

They are the outputs in `console` blocks, the pictures that those commands write, and the tutorial's table of rules and
picture of the rounds. A page's commands run in order in an empty folder that holds `families/`, with an empty cache. A
block marked `file=NAME` is saved there under that name. Of an `sh` block only the steps that call gfreduce are run,
since the others install it. A page without a `console` block is left alone.
"""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory

from gfreduce import load_family, solve_family
from gfreduce.lattice.face import Face
from gfreduce.rules.model import RuleSet, SectorRules

ROOT = Path(__file__).resolve().parent.parent
TUTORIAL = ROOT / "docs" / "tutorial.md"
PICTURE = ROOT / "docs" / "sunset-rounds.svg"
MANUAL = (ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md")))
FRAGMENTS = ROOT / "docs" / "commands.md"
"""Its examples use files that it does not make."""
PAGES = tuple(page for page in MANUAL if page != FRAGMENTS and "```console\n" in page.read_text(encoding="utf-8"))

_BLOCK = re.compile(r"^```(\w+)(?: file=(\S+))?\n(.*?)^```$", re.MULTILINE | re.DOTALL)
_COMMAND = re.compile(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", re.MULTILINE)
_RULE_TABLE = re.compile(r"^\| rule \| round \|.*\n(?:\|.*\n)*", re.MULTILINE)

_PLANES = ((0, 1), (2, 3), (3, 4))
_POINTS, _STEP, _PANEL_WIDTH, _PANEL_HEIGHT = 5, 20, 170, 140


def output_of(command: str, folder: Path) -> str:
    """What a terminal would show. Raises RuntimeError if the command fails."""
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    plain = {"PATH": path, "PYTHONUTF8": "1", "TERM": "dumb", "COLUMNS": "120", "XDG_CACHE_HOME": f"{folder}/.cache"}
    done = subprocess.run(
        command, shell=True, cwd=folder, env=os.environ | plain, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
    )
    if done.returncode:
        raise RuntimeError(f"{command} ended with status {done.returncode}:\n{done.stdout.decode()}")
    return "".join(f"{line.rstrip()}\n" for line in done.stdout.decode().strip("\n").splitlines())


def with_outputs(page: str, folder: Path) -> str:
    """The page with the output that each command gives now. Without FORM, its output stays as shown."""
    shutil.copytree(ROOT / "families", folder / "families")

    def command(match: re.Match[str]) -> str:
        if match[1].startswith("form ") and not shutil.which("form"):
            return match[0]
        return f"$ {match[1]}\n{output_of(match[1], folder)}"

    def block(match: re.Match[str]) -> str:
        language, name, text = match.groups()
        if name:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_text(text, encoding="utf-8")
        if language == "sh":
            for step in re.findall(r"(?:^|&& )(gfreduce [^&\n]*)", text, re.MULTILINE):
                output_of(step, folder)
        return f"```console\n{_COMMAND.sub(command, text)}```" if language == "console" else match[0]

    return _BLOCK.sub(block, page)


def drawings(page: Path, folder: Path) -> dict[Path, Path]:
    """The pictures of a page that its commands have written in the folder, each with its place in the manual."""
    names = re.findall(r"!\[.*?\]\((.*?)\)", page.read_text(encoding="utf-8"))
    return {folder / name: page.parent / name for name in names if (folder / name).is_file()}


def with_rule_table(page: str, top: SectorRules) -> str:
    rows = ["| rule | round | solves for | type | on | without |\n|---|---|---|---|---|---|\n"]
    for number, rule in enumerate(top.rules, 1):
        operator = "".join(f"∂{i}" * power for i, power in enumerate(rule.operator, 1))
        guards = " ∪ ".join(map(str, rule.guards))
        rows.append(f"| {number} | {rule.round} | {operator} | {rule.type} | {rule.face} | {guards} |\n")
    return _RULE_TABLE.sub("".join(rows), page)


def picture(top: SectorRules) -> str:
    """The irreducible set at the start and after each round, in three planes through the origin."""
    stages: dict[str, tuple[Face, ...]] = {"at the start": (Face.lattice(top.sector.size),)}
    stages |= {f"after round {number}": round_.irreducible for number, round_ in enumerate(top.rounds, 1)}
    width, height = _PANEL_WIDTH * len(stages) + 10, _PANEL_HEIGHT * len(_PLANES) + 70
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" '
        'font-family="DejaVu Sans, sans-serif" font-size="13" text-anchor="middle">',
        f'<rect width="{width}" height="{height}" fill="white"/>',
    ]
    for column, (title, faces) in enumerate(stages.items()):
        left = 45 + column * _PANEL_WIDTH
        parts.append(f'<text x="{left + 2 * _STEP}" y="24" font-weight="bold">{title}</text>')
        for row, plane in enumerate(_PLANES, 1):
            parts += _panel(faces, plane, left, row * _PANEL_HEIGHT + 10)
    for x, label in ((width // 2 - 120, "irreducible"), (width // 2 + 10, "reduced by a rule")):
        parts.append(_dot(x, height - 22, label == "irreducible"))
        parts.append(f'<text x="{x + 12}" y="{height - 18}" text-anchor="start">{label}</text>')
    return "\n".join([*parts, "</svg>\n"])


def _panel(faces: tuple[Face, ...], plane: tuple[int, int], left: int, bottom: int) -> Iterator[str]:
    reach = _POINTS * _STEP - 5
    yield f'<path d="M{left} {bottom - reach}V{bottom}H{left + reach}" fill="none" stroke="#999"/>'
    yield f'<text x="{left + reach + 13}" y="{bottom + 4}">n{plane[0] + 1}</text>'
    yield f'<text x="{left - 15}" y="{bottom - reach + 4}">n{plane[1] + 1}</text>'
    for x, y in product(range(_POINTS), repeat=2):
        point = [{plane[0]: x, plane[1]: y}.get(i, 0) for i in range(len(faces[0].values))]
        yield _dot(left + x * _STEP, bottom - y * _STEP, any(face.holds(point) for face in faces))


def _dot(x: int, y: int, irreducible: bool) -> str:
    radius, colour = (6, "#c2410c") if irreducible else (2.5, "#9ca3af")
    return f'<circle cx="{x}" cy="{y}" r="{radius}" fill="{colour}"/>'


def top_sector(rules: RuleSet) -> SectorRules:
    return [*rules.solved().values()][-1]


def main() -> None:
    for page in [Path(name).resolve() for name in sys.argv[1:]] or PAGES:
        with TemporaryDirectory() as folder:
            text = with_outputs(page.read_text(encoding="utf-8"), Path(folder))
            for written, shown in drawings(page, Path(folder)).items():
                shutil.copyfile(written, shown)
        if page == TUTORIAL:
            top = top_sector(solve_family(load_family(ROOT / "families" / "sunset.yaml")))
            PICTURE.write_text(picture(top), encoding="utf-8")
            text = with_rule_table(text, top)
        page.write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main()
