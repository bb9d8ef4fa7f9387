"""Reading text however it was saved, and writing it so that a failure loses nothing."""

import codecs
import errno
import os
import re
import select
import stat
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from io import BufferedReader, IncrementalNewlineDecoder, RawIOBase
from pathlib import Path
from typing import TextIO, cast

from gfreduce.errors import GfreduceError, InputError, MachineError
from gfreduce.runtime.partial import partial_file

MAX_FILE_BYTES = 1 << 30

_BLOCK = 1 << 20
# UTF-32 comes first because its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Without a mark, the zero bytes of the first two characters give the encoding away.
_ZERO_BYTES = {"x000": "utf-32-le", "000x": "utf-32-be", "x0x0": "utf-16-le", "0x0x": "utf-16-be"}
_DESCRIPTOR = re.compile(r"/dev/std(out|err)|/(dev|proc/\w+)/fd/\d+")
_BAD_PATH = frozenset(
    (errno.ENOENT, errno.ENOTDIR, errno.EISDIR, errno.EACCES, errno.EPERM, errno.EROFS, errno.ENAMETOOLONG, errno.ELOOP)
)


def source_name(source: str | Path) -> str:
    """What messages call a file."""
    return "<stdin>" if str(source) == "-" else str(source)


def read_text(source: str | Path, limit: int = MAX_FILE_BYTES) -> str:
    """The text of a file, or of standard input for `-`, without a byte-order mark and with `\\n` between lines."""
    name = source_name(source)
    data = bytearray()
    with _opened(source) as stream:
        if str(source) != "-":
            _check_size(os.fstat(stream.fileno()).st_size, name, limit)
        while block := stream.read(_BLOCK):
            data += block
            _check_size(len(data), name, limit)
    return _decoded(data, name).lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def read_lines(source: str | Path) -> Iterator[str | None]:
    """The lines of a file that may be endless, as they arrive. None says that the next must be waited for."""
    with _opened(source) as stream:
        block = stream.read(4)
        decoder = IncrementalNewlineDecoder(codecs.getincrementaldecoder(_encoding(block))("replace"), translate=True)
        rest = ""
        while block:
            *lines, rest = (rest + decoder.decode(block)).split("\n")
            yield from lines
            _check_size(len(rest), source_name(source), MAX_FILE_BYTES)
            if not _is_ready(stream):
                yield None
            block = stream.read1(_BLOCK)
        yield rest + decoder.decode(b"", final=True)


@contextmanager
def atomic_writer(target: str | Path) -> Iterator[TextIO]:
    """A stream whose text replaces the file only when the block ends without an error.

    Standard output (`-`), devices and pipes cannot be replaced, and are written to directly. A closed pipe stays a
    BrokenPipeError, which is no failure.
    """
    path = Path(target)
    try:
        if str(target) == "-":
            with _standard_output() as stream:
                yield stream
                stream.flush()
        elif is_stream(path):
            with path.open("a", encoding="utf-8", newline="\n") as stream:
                yield stream
        else:
            with _replacing(Path(os.path.realpath(path))) as stream:
                yield stream
    except BrokenPipeError:
        raise
    except OSError as error:
        raise _failure("<stdout>" if str(target) == "-" else str(target), "write", error) from error


def is_stream(path: Path) -> bool:
    try:
        mode = path.stat().st_mode
    except FileNotFoundError:
        return False
    # /dev/stdout may lead to a regular file, which the shell holds open.
    return not stat.S_ISREG(mode) or _DESCRIPTOR.fullmatch(str(path)) is not None


def _standard_output() -> AbstractContextManager[TextIO]:
    """Unbuffered, as with PYTHONUNBUFFERED, Python drops what is left of a write that a signal cuts short."""
    if not isinstance(getattr(sys.stdout, "buffer", None), RawIOBase):
        return nullcontext(sys.stdout)
    return open(sys.stdout.fileno(), "w", encoding=sys.stdout.encoding, newline="\n", closefd=False)


@contextmanager
def _replacing(path: Path) -> Iterator[TextIO]:
    if path.exists() and not os.access(path, os.W_OK):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
    with partial_file(path) as (temporary, stream):
        # There may be no old file, and some file systems have no modes.
        with suppress(OSError):
            temporary.chmod(stat.S_IMODE(path.stat().st_mode))
        yield stream
        stream.flush()
        os.fsync(stream.fileno())
        temporary.replace(path)
    # The caller may now discard its checkpoint, so the new name must outlast a power cut too.
    with suppress(OSError):
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


@contextmanager
def _opened(source: str | Path) -> Iterator[BufferedReader]:
    if str(source) == "-" and sys.stdin is None:
        raise InputError("Standard input is closed. Give the name of a file in place of '-'.")
    try:
        if str(source) == "-":
            yield cast(BufferedReader, sys.stdin.buffer)
        else:
            with Path(source).open("rb") as stream:
                yield stream
    except OSError as error:
        raise _failure(source_name(source), "read", error) from error


def _is_ready(stream: BufferedReader) -> bool:
    poll = select.poll()
    poll.register(stream, select.POLLIN)
    return bool(poll.poll(0))


def _check_size(size: int, name: str, limit: int) -> None:
    if size > limit:
        raise InputError(f"{name}: the file is larger than the limit of {limit:,} bytes. Is it the right file?")


def _encoding(data: bytes | bytearray) -> str:
    zeros = "".join("x" if byte else "0" for byte in data[:4])
    return next((codec for mark, codec in _MARKS if data.startswith(mark)), _ZERO_BYTES.get(zeros, "utf-8"))


def _decoded(data: bytearray, name: str) -> str:
    encoding = _encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise InputError(
            f"{name}:{line}: the byte 0x{data[error.start]:02x} is not {encoding.upper()} text. "
            "Save the file as plain text in UTF-8, and unpack it if it is compressed."
        ) from error
    if "\0" in text:
        raise InputError(f"{name}: this is a binary file. Give a plain text file.")
    return text


def _failure(name: str, action: str, error: OSError) -> GfreduceError:
    cause = f"{name}: cannot {action} it: {error.strerror or error}."
    if error.errno in _BAD_PATH:
        return InputError(f"{cause} Check the path and its permissions.")
    return MachineError(f"{cause} Check the disk and its free space, then run the command again.")
