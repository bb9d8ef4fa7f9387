"""Reading the values of options, with the option named in the error."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from gfreduce.errors import InputError
from gfreduce.formats.read.values import read_assignments, read_number


def assignments(option: str, texts: Sequence[str]) -> dict[str, str]:
    with blaming(option):
        return read_assignments(",".join(texts))


def listed(texts: Sequence[str]) -> tuple[str, ...]:
    """The distinct names of an option that can be repeated, and takes commas."""
    return tuple(dict.fromkeys(name for text in texts for name in text.replace(",", " ").split()))


def prime(text: str | None) -> int | None:
    """Whether it is a prime is checked with the request."""
    if text is None:
        return None
    with blaming("--modulus"):
        if (number := read_number(text)).denominator != 1:
            raise InputError(f"{number} is not a whole number. Give a prime, such as 2^61-1.")
    return number.numerator


@contextmanager
def blaming(option: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{option}: {error}") from None
