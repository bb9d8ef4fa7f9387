"""Reductions as numbers at one point modulo a prime, where those of different programs can be compared."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import prod
from random import Random

from flint import fmpz, nmod, nmod_mat

from benchmarks.measure import BenchmarkError
from gfreduce.lattice.sector import Indices, comma_separated
from gfreduce.parsing.expression import parse
from gfreduce.parsing.syntax import Name, Negative, Node, Number, Power, Product, Sum

PRIME_63 = 2**63 - 25
"""The prime of Ratracer's own measurement."""

_EXPANDED = re.compile(r"\(([-+*^\w]{40,})\)")
_TERM = re.compile(r"([-+]?)(?=\w)(\d*)\*?([^-+]*)")
_MONOMIAL = re.compile(r"([A-Za-z]\w*(\^\d+)?(\*(?!$)|$))*")

TextTable = dict[Indices, dict[Indices, str]]
Table = dict[Indices, dict[Indices, int]]
"""For each integral, the coefficient of each master."""


@dataclass(frozen=True)
class Probe:
    """A value for each symbol, modulo a prime."""

    values: Mapping[str, int]
    prime: int

    @classmethod
    def random(cls, symbols: Sequence[str], prime: int = PRIME_63) -> "Probe":
        random = Random(0)
        return cls({symbol: random.randrange(1, prime) for symbol in symbols}, prime)

    def table(self, texts: TextTable) -> Table:
        return {
            integral: {master: value for master, text in terms.items() if (value := self.value(text))}
            for integral, terms in texts.items()
        }

    def value(self, text: str) -> int:
        return int(parse(self.shortened(text), self.values).fold(self._visit))

    def shortened(self, text: str) -> str:
        """With its long expanded polynomials in the symbols as numbers. Parsing millions of terms takes minutes."""
        return _EXPANDED.sub(self._polynomial, text)

    def _polynomial(self, bracket: re.Match[str]) -> str:
        total, known = fmpz(0), self._monomials
        for sign, number, monomial in _TERM.findall(bracket[1]):
            if monomial not in known:
                powers = [factor.partition("^") for factor in monomial.split("*") if factor]
                if not _MONOMIAL.fullmatch(monomial) or any(name not in self.values for name, _, _ in powers):
                    return bracket[0]
                known[monomial] = prod(pow(self.values[x], int(k or 1), self.prime) for x, _, k in powers) % self.prime
            total += fmpz(sign.strip("+") + (number or "1")) * known[monomial]
        return f"({total % self.prime})"

    @cached_property
    def _monomials(self) -> dict[str, int]:
        return {}

    def _visit(self, node: Node, values: list[nmod]) -> nmod:
        match node:
            case Name():
                return nmod(self.values[node.name], self.prime)
            case Number():
                return nmod(node.value.p, self.prime) / nmod(node.value.q, self.prime)
            case Power():
                return values[0] ** node.exponent
            case Product():
                return prod(values[1:], start=values[0])
            case Negative():
                return -values[0]
            case Sum():
                return sum(values[1:], start=values[0])
        raise BenchmarkError("A coefficient is not a rational function.")


def indices_of(text: str) -> Indices:
    return tuple(map(int, text.split(",")))


def masters_of(table: Table) -> list[Indices]:
    return sorted({master for terms in table.values() for master in terms})


def substituted(table: Table, masters: Table, prime: int) -> Table:
    """The table in another basis, given the reductions of its masters to that basis."""
    result: Table = {}
    for integral, terms in table.items():
        total: dict[Indices, int] = {}
        for old, factor in terms.items():
            for new, value in masters[old].items():
                total[new] = (total.get(new, 0) + factor * value) % prime
        result[integral] = {master: value for master, value in total.items() if value}
    return result


def independent(table: Table, prime: int) -> bool:
    """Whether no linear relation holds among the table's integrals."""
    columns = masters_of(table)
    entries = [terms.get(master, 0) for terms in table.values() for master in columns]
    return nmod_mat(len(table), len(columns), entries, prime).rank() == len(table)


def check_equal(found: Table, expected: Table, what: str) -> None:
    refuse(sorted(each for each in found.keys() | expected.keys() if found.get(each) != expected.get(each)), what)


def refuse(wrong: Sequence[Indices], what: str) -> None:
    if wrong:
        raise BenchmarkError(f"{what} DISAGREE on {len(wrong)} integrals, such as {comma_separated(wrong[0])}.")
