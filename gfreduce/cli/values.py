"""Reading the values of options, with the option named in the error."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from gfreduce.errors import InputError
from gfreduce.formats.read.values import read_assignments


def assignments(option: str, texts: Sequence[str]) -> dict[str, str]:
    with blaming(option):
        return read_assignments(",".join(texts))


@contextmanager
def blaming(option: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{option}: {error}") from None
