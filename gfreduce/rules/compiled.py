"""Seeds and rules in the form that the kernel works on."""

from collections.abc import Iterable
from functools import lru_cache

from gfreduce.algebra.polynomials import Polynomial
from gfreduce.family.model import Family
from gfreduce.kernel import _core
from gfreduce.lattice.face import Face
from gfreduce.lattice.sector import Point, Sector
from gfreduce.rules.model import Rule


class CompiledSeeds:
    """A family's seed equations, with their coefficients numbered as `constants`."""

    def __init__(self, family: Family) -> None:
        self.family = family
        self.constants: list[Polynomial] = []
        numbers: dict[str, int] = {}

        def number(constant: Polynomial) -> int:
            if numbers.setdefault(str(constant), len(numbers)) == len(self.constants):
                self.constants.append(constant)
            return numbers[str(constant)]

        self.kernel = _core.Seeds(
            family.size,
            [
                [
                    (term.shift, -1 if term.index is None else term.index, number(term.coefficient))
                    for term in seed.terms
                ]
                for seed in family.seeds
            ],
        )

    def rules(self, sector: Sector, rules: Iterable[Rule]) -> list[_core.Rule]:
        """A sector's rules, the lightest first."""
        return [
            compiled_rule(
                rule.face, rule.guards, rule.operator, _core.Derivation(self.kernel, sector.mask, rule.derivation)
            )
            for rule in sorted(rules, key=lambda rule: rule.weight)
        ]


def compiled_rule(face: Face, guards: Iterable[Face], operator: Point, derivation: _core.Derivation) -> _core.Rule:
    return _core.Rule(compiled_face(face), [compiled_face(guard) for guard in guards], operator, derivation)


@lru_cache(maxsize=1 << 14)
def compiled_face(face: Face) -> _core.Face:
    return _core.Face(face.values, face.ties)
