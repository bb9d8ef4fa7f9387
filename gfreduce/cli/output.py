"""Where results go, and the checks that spare a long run from ending with nowhere to write."""

import os
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

from gfreduce.cli.display import Display
from gfreduce.errors import InputError


def check_files(inputs: Sequence[str | None], outputs: Sequence[str | None]) -> None:
    """Refuse outputs that cannot be written, or that would replace an input or each other."""
    if inputs.count("-") > 1:
        raise InputError("Only one file can be '-', because standard input is read once. Name the others.")
    if outputs.count("-") > 1:
        raise InputError("Only one result can go to standard output. Name a file for the other.")
    if "-" in outputs and sys.stdout is None:
        raise InputError("Standard output is closed. Name a file with -o.")
    taken = {os.path.realpath(name) for name in inputs if name and name != "-"}
    for name in outputs:
        if name is not None and name != "-":
            _check_writable(name)
            if _is_file(name) and os.path.realpath(name) in taken:
                raise InputError(f"{name}: the command uses this file for something else too. Name another output.")
            taken.add(os.path.realpath(name))


def checkpoint_folder(given: str | None, output: str) -> Path | None:
    if given:
        return Path(given)
    return Path(f"{output}.checkpoint") if _is_file(output) else None


def write(target: str, pieces: Iterable[str] | Iterable[bytes], display: Display) -> None:
    """Pass each piece on as it is made. A file appears only when it is whole."""
    from gfreduce.runtime.files import atomic_writer

    with atomic_writer(target) as stream:
        live, on_terminal = not _is_file(target), stream.isatty()
        for piece in pieces:
            if on_terminal:
                display.close()
            if isinstance(piece, str):
                stream.write(piece)
            else:
                stream.buffer.write(piece)
            if live:
                stream.flush()


def _is_file(target: str) -> bool:
    from gfreduce.runtime.files import is_stream

    return target != "-" and not is_stream(Path(target))


def _check_writable(name: str) -> None:
    path = Path(os.path.realpath(name))
    try:
        if path.is_dir() or name.endswith(os.sep):
            problem = "it is a folder. Name a file."
        elif not _is_file(name):
            return
        elif not path.parent.is_dir():
            problem = "its folder does not exist. Make the folder, or name another."
        elif not os.access(path.parent, os.W_OK | os.X_OK) or (path.exists() and not os.access(path, os.W_OK)):
            problem = "permission is denied. Name another place."
        else:
            return
    except OSError as error:
        problem = f"{error.strerror}. Name another place."
    raise InputError(f"{name}: cannot write it: {problem}")
