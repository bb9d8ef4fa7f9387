"""Checked access to the values of a rules file. Whatever has the wrong shape raises ValueError."""

from typing import Any, TypeVar

from gfreduce.family.model import MAX_INDEX

T = TypeVar("T")


def require(condition: object, problem: str) -> None:
    if not condition:
        raise ValueError(problem)


def field(data: Any, key: str, kind: type[T]) -> T:
    """The value of a key in a JSON object, which must be of exactly this type."""
    value = data.get(key) if type(data) is dict else None
    if type(value) is not kind:
        raise ValueError(f"'{key}' is missing or has the wrong type")
    return value


def number(data: Any, key: str, low: int, high: int) -> int:
    value = field(data, key, int)
    if not low <= value <= high:
        raise ValueError(f"'{key}' is not between {low} and {high}")
    return value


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
