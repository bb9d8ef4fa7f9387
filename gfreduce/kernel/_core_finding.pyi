"""What src/bindings/finding.cpp binds."""

from collections.abc import Sequence

from flint import fmpz_mpoly

_Numbers = Sequence[int]
_Polynomials = list[tuple[tuple[int, ...], fmpz_mpoly]]

class Seeds:
    def __init__(self, size: int, equations: Sequence[Sequence[tuple[_Numbers, int, int]]], /) -> None: ...

class Face:
    def __init__(self, values: Sequence[int | None], ties: Sequence[_Numbers], /) -> None: ...

class Derivation:
    def __init__(self, seeds: Seeds, sector: int, rows: Sequence[tuple[_Numbers, _Numbers]], /) -> None: ...
    def __len__(self) -> int: ...
    def rows(self) -> list[tuple[tuple[int, ...], list[int]]]: ...

class Rule:
    def __init__(self, face: Face, guards: Sequence[Face], operator: _Numbers, derivation: Derivation, /) -> None: ...

class Expander:
    def __init__(
        self,
        seeds: Seeds,
        nonzero: _Numbers,
        constants: Sequence[fmpz_mpoly],
        thetas: Sequence[fmpz_mpoly],
        unit: fmpz_mpoly,
        /,
    ) -> None: ...
    def expand(
        self, derivation: Derivation, face: Face, budget: int, /
    ) -> tuple[_Polynomials, _Polynomials, fmpz_mpoly] | None: ...

class Workbench:
    def __init__(self, seeds: Seeds, prime: int, constants: _Numbers, sector: int, nonzero: _Numbers, /) -> None: ...
    def candidates(
        self,
        face: Face,
        base: _Numbers,
        seed_offsets: Sequence[_Numbers],
        seeds: _Numbers,
        rule_descendants: Sequence[tuple[Rule, _Numbers]],
        mothers: Sequence[Rule],
        most: int,
        /,
    ) -> list[tuple[tuple[int, ...], Derivation]]: ...
    def solves(self, derivation: Derivation, site: _Numbers, /) -> bool: ...
    def failing_values(
        self, derivation: Derivation, site: _Numbers, free: _Numbers, margin: int, /
    ) -> list[tuple[int, int]]: ...
    def first_failure(self, rule: Rule, sites: Sequence[_Numbers], /) -> int | None: ...
    def failures(self, rules: Sequence[Rule], sites: Sequence[_Numbers], /) -> list[tuple[int, int]]: ...
    def weight(self, derivation: Derivation, site: _Numbers, /) -> int | None: ...
    def lowers_degree(self, derivation: Derivation, site: _Numbers, /) -> bool: ...
    def is_polynomial(self, rule: Rule, site: _Numbers, direction: _Numbers, /) -> bool: ...
