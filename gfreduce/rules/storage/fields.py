"""Checked access to the values of a rules file. Whatever has the wrong shape raises ValueError."""

from typing import Any, TypeVar

from gfreduce.family.model import MAX_INDEX
from gfreduce.lattice.sector import Sector

T = TypeVar("T")


def require(condition: object, problem: str) -> None:
    if not condition:
        raise ValueError(problem)


def typed(value: object, kind: type[T], what: str) -> T:
    if type(value) is not kind:
        raise ValueError(f"{what} is missing or has the wrong type")
    return value


def integer(value: object, allowed: range, what: str = "a number") -> int:
    if (found := typed(value, int, what)) not in allowed:
        raise ValueError(f"{what} is not between {allowed.start} and {allowed.stop - 1}")
    return found


def items(value: object, length: int | None = None, what: str = "a list") -> list[Any]:
    found = typed(value, list, what)
    require(length in (None, len(found)), f"{what} must have {length} entries")
    return found


def text(value: object, what: str = "a line of text") -> str:
    found = typed(value, str, what)
    require(found.isprintable(), f"{what} holds a control character")
    return found


def field(data: Any, key: str, kind: type[T]) -> T:
    """The value of a key in a JSON object, which must be of exactly this type."""
    value = data.get(key) if type(data) is dict else None
    return value if type(value) is kind else typed(value, kind, f"'{key}'")


def number(data: Any, key: str, low: int, high: int) -> int:
    value = field(data, key, int)
    return value if low <= value <= high else integer(value, range(low, high + 1), f"'{key}'")


def vectors(
    rows: list[Any], what: str, size: int | None, low: int = -MAX_INDEX, high: int = MAX_INDEX
) -> tuple[tuple[int, ...], ...]:
    """Lists of integers from `low` to `high`, all of length `size` if that is given."""
    require({*map(type, rows)} <= {list}, f"{what} must be lists")
    require(size is None or {*map(len, rows)} <= {size}, f"{what} must have {size} entries")
    entries = [entry for row in rows for entry in row]
    require({*map(type, entries)} <= {int}, f"{what} must hold integers")
    distinct = {*entries}
    require(all(low <= entry <= high for entry in distinct), f"{what} must hold numbers from {low} to {high}")
    return tuple(map(tuple, rows))


def sector_text(sector: Sector) -> str:
    """A digit for each index, with line 1 on the left."""
    return format(sector.mask, f"0{sector.size}b")[::-1]


def sector_of(label: object, size: int) -> Sector:
    digits = typed(label, str, "a sector")
    require(len(digits) == size and {*digits} <= {*"01"}, "a sector is not one of the family's")
    return Sector(int(digits[::-1], 2), size)
