"""What tells one state of gfreduce's code from another. Its version number does not change with every commit."""

import os
from contextlib import suppress
from functools import cache
from importlib.util import find_spec
from io import FileIO
from pathlib import Path

from gfreduce import __version__

PACKAGE = Path(__file__).parent.parent


@cache
def code_digest() -> bytes:
    """The SHA-256 of the Python sources and the compiled kernel, wherever they are installed."""
    from hashlib import sha256

    kernel, root = find_spec("gfreduce.kernel._core"), str(PACKAGE)
    files = {"kernel": kernel.origin} if kernel and kernel.origin else {}
    # Short runs wait for this, and pathlib would triple its time.
    for folder, below, names in os.walk(root):
        below[:] = [name for name in below if name not in ("__pycache__", "src")]
        files |= {f"{folder.removeprefix(root)}/{name}": f"{folder}/{name}" for name in names if name.endswith(".py")}
    checksum = sha256(__version__.encode())
    for name, path in sorted(files.items()):
        # An editor's lock file may be a link to nothing.
        with suppress(FileNotFoundError), FileIO(path) as file:
            checksum.update(ascii(name).encode() + sha256(file.readall()).digest())
    return checksum.digest()
