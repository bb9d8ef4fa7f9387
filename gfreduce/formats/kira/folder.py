"""A Kira project folder in the place of a family file."""

from collections.abc import Mapping
from pathlib import Path

from gfreduce.errors import InputError
from gfreduce.family.model import Family
from gfreduce.family.reader.yaml_text import tree_text
from gfreduce.formats.kira.jobs import named_sectors
from gfreduce.formats.kira.project import Project, Tops
from gfreduce.runtime.progress import SILENT, Progress


def read_folder(
    folder: Path, values: Mapping[str, str], progress: Progress = SILENT, only: str | None = None
) -> tuple[tuple[Family, ...], tuple[str, ...]]:
    """The families of a project, or the one named `only`, and the names of those that are left out."""
    project = Project.read(folder)
    tops = _tops(project, folder, only, progress)
    return project.read_families(tops, values, progress), tuple(name for name in project.families if name not in tops)


def family_file_text(folder: Path, progress: Progress = SILENT, only: str | None = None) -> str:
    """The family file that says the same. Errors name the line in Kira's files."""
    project = Project.read(folder)
    tops = _tops(project, folder, only, progress)
    project.read_families(tops, {}, SILENT)
    return tree_text(project.tree(tops))


def _tops(project: Project, folder: Path, only: str | None, progress: Progress) -> Tops:
    """A family without `top_level_sectors` takes the sectors that the job files beside `config/` reduce in it."""
    names = project.families if only is None else [project.known(only, str(folder))]
    tops = {name: project.top_sectors(name) for name in names}
    lacking = [name for name in names if not tops[name]]
    if not lacking:
        return tops
    home = folder if (folder / "config").is_dir() else folder.resolve().parent
    for path in sorted(path for path in home.glob("*.y*ml") if path.is_file()):
        try:
            named = named_sectors(path, project)
        except InputError as error:
            progress.notice(f"No sectors are taken from {path}, which cannot be read as a job file. {error}")
            continue
        for name in lacking:
            if new := [top for top in dict.fromkeys(named.get(name, ())) if top.mask and top not in tops[name]]:
                tops[name] += new
                numbers = ", ".join(str(top.mask) for top in new)
                progress.notice(f"{name} has no 'top_level_sectors', so those of {path} are taken: {numbers}.")
    return tops
