"""What src/bindings/critical.cpp binds."""

from collections.abc import Sequence

def has_finitely_many_zeros(
    prime: int, variables: int, equations: Sequence[Sequence[tuple[Sequence[int], int]]], budget: int, /
) -> bool: ...
