"""The rules themselves as Mathematica replacement rules, with conditions on the indices ν."""

from collections.abc import Iterable, Iterator, Sequence

from gfreduce.algebra.coefficient import Coefficient
from gfreduce.algebra.polynomials import Polynomial, RationalFunction, polynomial_ring, polynomial_text
from gfreduce.errors import IncompleteError
from gfreduce.family.model import Family
from gfreduce.formats.report.recurrences import recurrence
from gfreduce.formats.write.names import Spelling
from gfreduce.formats.write.tables import mathematica_note, separated, sum_text
from gfreduce.lattice.face import Face
from gfreduce.lattice.sector import Sector, integral_order
from gfreduce.reduction.reducer import reduce_integrals
from gfreduce.reduction.request import ReduceOptions
from gfreduce.rules.model import Expansion, Rule, RuleSet
from gfreduce.runtime.progress import Progress


def replacement_rules(rules: RuleSet, spelling: Spelling, partial: bool, progress: Progress) -> Iterator[str]:
    """A list of rules with which `//.` reaches the masters. Unless `partial`, refuses to write one that would not."""
    if (gaps := _gaps(rules)) and not partial:
        limit = "--max-cutoff" if any(sector.unsolved for sector in rules.sectors) else "--expansion-budget"
        raise IncompleteError(f"{gaps} Solve again with a larger {limit}, or write the other rules with --partial.")
    if gaps:
        progress.notice(f"The list is incomplete. {gaps}")
    entries = _Entries(rules.family, spelling)
    # A preferred master would match a rule, so it must meet itself first.
    kept = [master for master in rules.masters if master not in rules.default_masters]
    irreducible = {sector.sector.indices(point) for sector in rules.sectors for point in sector.points}
    removed = sorted(irreducible - {*rules.masters}, key=integral_order)
    relations = list(reduce_integrals(rules, removed, ReduceOptions(progress=progress))) if removed else []

    def listed() -> Iterator[str]:
        yield from (f"{spelling.integral(master)} -> {spelling.integral(master)}" for master in kept)
        yield from (f"{spelling.integral(r.integral)} ->{sum_text(r.terms, spelling)}" for r in relations)
        yield from map(entries.zero, _largest_zero_sectors(rules.family))
        progress.start("Writing rules", len(rules.sectors))
        for sector in reversed(rules.sectors):
            for rule in sorted(sector.rules, key=lambda rule: rule.weight):
                if rule.expansion:
                    yield entries.rule(sector.sector, rule, rule.expansion)
            progress.advance()

    yield (
        "(* Reduction rules from gfreduce. With rules = Get[file], the quick way to apply them is\n"
        f"   FixedPoint[Collect[# /. rules, _{spelling.head}, Together] &, expression] *)\n"
        + (gaps and f"(* INCOMPLETE. {gaps} *)\n")
        + mathematica_note(spelling)
        + "{"
    )
    yield from separated(listed())
    yield "\n}\n"


def _gaps(rules: RuleSet) -> str:
    """Why replacement would stop short of the masters. Empty if it does not."""
    if any(sector.unsolved for sector in rules.sectors):
        return "The search ended before it had rules for every integral."
    unexpanded = [sector.sector for sector in rules.sectors for rule in sector.rules if rule.expansion is None]
    if not unexpanded:
        return ""
    labels = [*map(rules.family.label, dict.fromkeys(unexpanded))]
    total, more = sum(len(sector.rules) for sector in rules.sectors), ", ..." * (len(labels) > 5)
    return f"Rules that are not expanded: {len(unexpanded)} of {total}, in the sectors {', '.join(labels[:5])}{more}."


def _largest_zero_sectors(family: Family) -> list[Sector]:
    below = {Sector(sector.mask ^ 1 << line, family.size) for sector in family.sectors for line in sector.lines}
    largest: list[Sector] = []
    for sector in sorted({*family.top_sectors, *below} - {*family.sectors}, key=lambda s: s.rank, reverse=True):
        if not any(other.contains(sector) for other in largest):
            largest.append(sector)
    return largest


class _Entries:
    """Writes rules in terms of the pattern names nu1, nu2, … for the indices."""

    def __init__(self, family: Family, spelling: Spelling) -> None:
        prefix, taken = "nu", {*family.symbols, *spelling.symbols.values(), spelling.head}
        while any(f"{prefix}{i + 1}" in taken for i in range(family.size)):
            prefix += "u"
        self.names = [f"{prefix}{i + 1}" for i in range(family.size)]
        self.ring = polynomial_ring([*self.names, *family.symbols])
        self.family, self.spelling = family, spelling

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
        conditions = [f"{self.names[i]} {'>' if sector.has(i) else '<='} 0" for i in rule.face.free]
        conditions += self._equations(sector, rule.face, ())
        conditions += [f"!({' && '.join(self._equations(sector, g, rule.face.free)) or 'True'})" for g in rule.guards]
        if not rule.proved:
            conditions.append(f"{self._factored(leading)} =!= 0")
        terms = "".join(f"\n  + {self._shifted(fixed, shift)}*({self._factored(-c)})" for shift, c in others)
        return f"{self._pattern(fixed, conditions)} :> " + (
            f"({terms}\n  )/({self._factored(leading)})" if terms else "0"
        )

    def _pattern(self, fixed: Sequence[int | None], conditions: Sequence[str]) -> str:
        arguments = (f"{name}_Integer" if nu is None else str(nu) for name, nu in zip(self.names, fixed, strict=True))
        return self.spelling.call(",".join(arguments)) + (f" /; {' && '.join(conditions)}" if conditions else "")

    def _shifted(self, fixed: Sequence[int | None], shift: Sequence[int]) -> str:
        arguments = (
            str(nu + step) if nu is not None else f"{name}{step:+}" if step else name
            for name, nu, step in zip(self.names, fixed, shift, strict=True)
        )
        return self.spelling.call(",".join(arguments))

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
        return self.spelling.coefficient(Coefficient.of(RationalFunction.of(polynomial)).text)
