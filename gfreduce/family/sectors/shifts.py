"""Linear changes of the momenta that take the lines of one sector to given lines of another."""

from collections.abc import Iterator, Sequence
from itertools import product

from gfreduce.family.sectors.forms import Forms
from gfreduce.family.sectors.isometries import Isometries
from gfreduce.family.sectors.scalars import Matrix, Vector, identity, independent, inverse, scaled, times


class Frame:
    """A sector's lines in its own loop momenta, which are the momenta of the lines at the places `basis`."""

    def __init__(
        self, forms: Forms, lines: Sequence[int], basis: Sequence[int], momenta: Matrix, solved: Matrix
    ) -> None:
        self.forms, self.lines, self.basis = forms, lines, basis
        self.momenta, self.solved = momenta, solved
        """The frame's momenta in terms of the family's, and the other way round."""
        self.coefficients = [forms.expanded(forms.forms[line].shifted(solved)) for line in lines]

    @classmethod
    def of(cls, forms: Forms, lines: Sequence[int], basis: Sequence[int] | None = None) -> "Frame | None":
        """None if the lines that are squares of momenta, or those of the basis, do not fix the loop momenta."""
        squares = {place: v for place, line in enumerate(lines) if (v := forms.momenta[line]) is not None}
        if basis is None:
            places = list(squares)
            basis = [places[k] for k in independent([v[: forms.loops] for v in squares.values()])]
        if len(basis) != forms.loops or not squares.keys() >= {*basis}:
            return None
        momenta = (*(squares[place] for place in basis), *identity(forms.width)[forms.loops :])
        solved = inverse(momenta)
        return None if solved is None else cls(forms, lines, basis, momenta, solved)


def shifts(source: Frame, target: Frame, isometries: Isometries, *, reflect: bool) -> Iterator[Matrix]:
    """Matrices S for which q_a → Σ_b S[a][b] q_b takes each line of the source to that of the target, exactly.

    The two sectors must have equal U + F, which makes the Jacobian ±1. A line of the basis goes to its partner up to a
    sign, so only those signs and the change of the external momenta are left to find. That change is one of the simple
    isometries or, with `reflect`, a product of reflections.
    """
    forms, loops = source.forms, source.forms.loops
    both = list(zip(source.coefficients, target.coefficients, strict=True))
    if any(mine[-1] != theirs[-1] for mine, theirs in both):
        return
    quadratic = [(k, a, b) for k, (a, b) in enumerate(forms.pairs) if b < loops]
    conditions = {(a, b, mine[k], theirs[k]) for mine, theirs in both for k, a, b in quadratic if mine[k] or theirs[k]}
    linear = _linear_parts(forms, both)
    # Turning all momenta round changes no denominator, so the first sign is free where the external ones can follow.
    for signs in product((1, -1) if reflect else (1,), *[(1, -1)] * (loops - 1)):
        if all(signs[a] * signs[b] * mine == theirs for a, b, mine, theirs in conditions):
            pairs = list(dict.fromkeys((scaled(signs[a], mine), theirs) for a, mine, theirs in linear))
            for change in [isometries.reflections(pairs)] if reflect else isometries.simple(pairs):
                if change is not None:
                    own = map(scaled, signs, target.momenta)
                    moved = (*own, *((0,) * loops + row for row in change))
                    yield tuple(times(row, moved) for row in source.solved)


def _linear_parts(forms: Forms, both: Sequence[tuple[Vector, Vector]]) -> list[tuple[int, Vector, Vector]]:
    """For each line and loop momentum, the external momenta that this is multiplied with, in source and target."""
    if not forms.gram:
        return []
    starts = [forms.pairs.index((a, forms.loops)) for a in range(forms.loops)]
    parts = (
        (a, mine[start : start + len(forms.gram)], theirs[start : start + len(forms.gram)])
        for mine, theirs in both
        for a, start in enumerate(starts)
    )
    return list(dict.fromkeys(part for part in parts if any(part[1]) or any(part[2])))
