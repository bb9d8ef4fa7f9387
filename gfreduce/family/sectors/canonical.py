"""Pak's canonical form of a polynomial under permutations of its variables."""

from collections.abc import Container, Sequence

from gfreduce.family.sectors.symanzik import Monomial

Ordering = tuple[int, ...]


def canonical_form(
    monomials: Sequence[Monomial], lines: Sequence[int], marked: Container[int]
) -> tuple[object, list[Ordering]]:
    """A key that polynomials share if a permutation that keeps the marked lines marked takes one to the other, and
    all the orderings of the lines that give it, sorted.

    The lines are chosen one by one, each time keeping the choices that make the sorted table of exponents largest.
    """
    base = 1 + max(max(monomial.exponents) for monomial in monomials)
    columns = {line: [monomial.exponents[line] for monomial in monomials] for line in lines}
    # A row is one number: the label of its coefficient, followed by the chosen exponents as digits.
    candidates: list[tuple[Ordering, list[int]]] = [((), [monomial.coefficient for monomial in monomials])]
    best: tuple[bool, list[int]] = (False, [])
    for _ in lines:
        best = False, []
        kept: list[tuple[Ordering, list[int]]] = []
        for ordering, rows in candidates:
            for line in lines:
                if line not in ordering:
                    longer = [row * base + exponent for row, exponent in zip(rows, columns[line], strict=True)]
                    table = line in marked, sorted(longer)
                    if table > best:
                        best, kept = table, []
                    if table == best:
                        kept.append(((*ordering, line), longer))
        candidates = kept
    key = base, len(lines), sum(line in marked for line in lines), tuple(best[1])
    return key, sorted(ordering for ordering, _ in candidates)
