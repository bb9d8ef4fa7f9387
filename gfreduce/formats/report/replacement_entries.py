"""Single rules, maps and zero sectors in Mathematica, with conditions on the indices ν."""

from collections.abc import Iterable, Sequence

from gfreduce.algebra.coefficient import Coefficient
from gfreduce.algebra.polynomials import Polynomial, RationalFunction, polynomial_ring, polynomial_text
from gfreduce.family.model import Family
from gfreduce.formats.report.recurrences import recurrence
from gfreduce.formats.write.names import Spelling
from gfreduce.lattice.face import Face
from gfreduce.lattice.sector import Sector
from gfreduce.rules.model import Expansion, Rule, SectorMap

_DENOMINATOR = r"\[FormalD]"
"""A formal symbol, to which no user can have given a value."""


class Entries:
    """Writes a family's rules in terms of the pattern names nu1, nu2, … for the indices."""

    def __init__(self, family: Family, number: int, spelling: Spelling) -> None:
        prefix, taken = "nu", {*family.symbols, *spelling.symbols.values(), *spelling.heads}
        while any(f"{prefix}{i + 1}" in taken for i in range(family.size)):
            prefix += "u"
        self.names = [f"{prefix}{i + 1}" for i in range(family.size)]
        self.ring = polynomial_ring([*self.names, *family.symbols])
        self.family, self.number, self.spelling = family, number, spelling

    def zero(self, sector: Sector) -> str:
        absent = [f"{name} <= 0" for i, name in enumerate(self.names) if not sector.has(i)]
        return f"{self._pattern([None] * sector.size, absent)} -> 0"

    def rule(self, sector: Sector, rule: Rule, expansion: Expansion) -> str:
        fixed = [
            None if n is None else nu for n, nu in zip(rule.face.values, sector.indices(rule.face.corner), strict=True)
        ]
        images = [*self._lattice(sector), *self.ring.gens()[sector.size :]]
        (_, leading), *others = (
            (sector.offset(offset), coefficient.compose(*images, ctx=self.ring))
            for offset, coefficient in recurrence(expansion, self.family.operator_ring).terms.items()
        )
        conditions = [*self._signs(sector, rule.face.free), *self._equations(sector, rule.face, ())]
        conditions += [f"!({' && '.join(self._equations(sector, g, rule.face.free)) or 'True'})" for g in rule.guards]
        if not rule.proved:
            conditions.append(f"{self._factored(leading)} =!= 0")
        terms = "".join(f"\n  + {self._shifted(fixed, shift)}*({self._factored(-c)})" for shift, c in others)
        return f"{self._pattern(fixed, conditions)} :> " + (
            f"({terms}\n  )/({self._factored(leading)})" if terms else "0"
        )

    def mapped(self, sector_map: SectorMap) -> str:
        """The lines go to their places in the target, and the numerators are multiplied out in its denominators."""
        sector, size = sector_map.sector, sector_map.target.size
        powers, factors, numerators = ["0"] * size, [], []
        for i, (name, image) in enumerate(zip(self.names, sector_map.images, strict=True)):
            terms = [(j, self._function(c)) for j, c in enumerate(image) if c]
            if sector.has(i):
                ((j, factor),) = terms
                powers[j] = name
                factors += [f"({factor})^(-{name})*"] * (factor != "1")
            else:
                summed = " + ".join(f"({c})" + f"*{_DENOMINATOR}[{j + 1}]" * (j < size) for j, c in terms)
                numerators.append(f"\n    ({summed})^(-{name})")
        head, lines = self.spelling.heads[sector_map.target_family], ",".join(powers)
        term = f"(# /. {_DENOMINATOR}[_] -> 1)*({head} @@ ({{{lines}}} - Exponent[#, Array[{_DENOMINATOR}, {size}]])) &"
        # CoefficientRules would be shorter, but Mathics lacks it.
        total = f"(Total[Map[{term}, If[Head[#] === Plus, List @@ #, {{#}}]]] &)[Expand[{'*'.join(numerators)}]]"
        pattern = self._pattern([None] * sector.size, self._signs(sector, range(sector.size)))
        return f"{pattern} :> {''.join(factors)}" + (total if numerators else f"{head}[{lines}]")

    def _signs(self, sector: Sector, positions: Iterable[int]) -> list[str]:
        return [f"{self.names[i]} {'>' if sector.has(i) else '<='} 0" for i in positions]

    def _pattern(self, fixed: Sequence[int | None], conditions: Sequence[str]) -> str:
        arguments = (f"{name}_Integer" if nu is None else str(nu) for name, nu in zip(self.names, fixed, strict=True))
        return self.spelling.call(",".join(arguments), self.number) + (
            f" /; {' && '.join(conditions)}" if conditions else ""
        )

    def _shifted(self, fixed: Sequence[int | None], shift: Sequence[int]) -> str:
        arguments = (
            str(nu + step) if nu is not None else f"{name}{step:+}" if step else name
            for name, nu, step in zip(self.names, fixed, shift, strict=True)
        )
        return self.spelling.call(",".join(arguments), self.number)

    def _lattice(self, sector: Sector) -> list[Polynomial]:
        """Each n in terms of its ν."""
        return [self.ring.gen(i) - 1 if sector.has(i) else -self.ring.gen(i) for i in range(sector.size)]

    def _equations(self, sector: Sector, face: Face, positions: Iterable[int]) -> list[str]:
        """What a face says of the indices at `positions`, and its ties."""
        corner, lattice = sector.indices(face.corner), self._lattice(sector)
        values = [f"{self.names[i]} == {corner[i]}" for i in positions if face.values[i] is not None]
        sides = (
            sum((a * n for a, n in zip(tie, lattice, strict=False)), self.ring.constant(-tie[-1])) for tie in face.ties
        )
        return [*values, *(f"{polynomial_text(side)} == 0" for side in sides)]

    def _factored(self, polynomial: Polynomial) -> str:
        return self._function(RationalFunction.of(polynomial))

    def _function(self, function: RationalFunction) -> str:
        return self.spelling.coefficient(Coefficient.of(function))
