"""What a rules file that does not fit together is refused with."""

from collections.abc import Iterator
from contextlib import contextmanager

from gfreduce.errors import InputError
from gfreduce.runtime.collector import without_collection


class DamagedRulesError(InputError):
    """A file is marked as a rules file of a known version, and is not a whole one."""

    @classmethod
    def at(cls, place: str, problem: str) -> "DamagedRulesError":
        return cls(f"{place}: the rules file is damaged: {problem}. Copy it again, or solve the family again.")


@contextmanager
def decoding(name: str) -> Iterator[None]:
    """Turns a complaint about the shape of the file's data into a DamagedRulesError."""
    try:
        with without_collection():
            yield
    except DamagedRulesError:
        raise
    except (ValueError, InputError) as error:
        raise DamagedRulesError.at(name, str(error).rstrip(".")) from None
    except (LookupError, TypeError, ArithmeticError, RecursionError):
        raise DamagedRulesError.at(name, "a part of it cannot be read") from None
