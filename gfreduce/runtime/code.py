"""What tells one state of gfreduce's code from another. Its version number does not change with every commit."""

from functools import cache
from importlib.util import find_spec
from pathlib import Path

from gfreduce import __version__

PACKAGE = Path(__file__).parent.parent


@cache
def code_digest() -> bytes:
    """The SHA-256 of the Python sources and the compiled kernel, wherever they are installed."""
    from hashlib import sha256

    kernel = find_spec("gfreduce.kernel._core")
    files = {path.relative_to(PACKAGE).as_posix(): path for path in PACKAGE.rglob("*.py")}
    files |= {"kernel": Path(kernel.origin)} if kernel and kernel.origin else {}
    checksum = sha256(__version__.encode())
    for name, path in sorted(files.items()):
        # An editor's lock file may be a link to nothing.
        if path.is_file():
            checksum.update(ascii(name).encode() + sha256(path.read_bytes()).digest())
    return checksum.digest()
