"""The checks of single rules: that they follow from their derivations, and that they lack no guard."""

from collections.abc import Sequence
from functools import cached_property
from itertools import islice
from typing import NoReturn

from gfreduce.errors import CheckError, InputError
from gfreduce.lattice.sector import Point, comma_separated
from gfreduce.rules.model import Rule, SectorRules
from gfreduce.verification.derivation import Rows
from gfreduce.verification.equations import Equation
from gfreduce.verification.expansion import Recurrence
from gfreduce.verification.field import Sample
from gfreduce.verification.probes import candidate_zeros, generic_points, hyperplanes, smallest_points

_ZEROS_PER_FACTOR = 20


class RuleCheck:
    """The rule at position `number` of a sector's rules. A failed check raises CheckError."""

    def __init__(self, sample: Sample, equations: Sequence[Equation], entry: SectorRules, number: int) -> None:
        self._sample = sample
        self._entry = entry
        self._number = number
        self._rule = entry.rules[number]
        self._equations = equations
        self._rows = Rows(sample, entry, self._rule, self._equations)

    def check_generic(self) -> None:
        """At a generic point of the face, the derivation solves for the target and gives the expansion."""
        recurrence = self._recurrence
        points = generic_points(self._rule.face)
        if not points:
            self._fail("has a face without lattice points")
        if recurrence is None:
            if not self._rows.solve(points[0]):
                self._fail("does not follow from its derivation")
        elif fault := recurrence.fault(points[0]):
            self._fail(f"has an expansion that reduces nothing: {fault}")
        elif self._rule.dotless and recurrence.adds_dot:
            self._fail("claims to add no dots, but its expansion has one")
        elif not self._rows.give(points[0], recurrence.at(points[0])):
            self._fail("has an expansion that does not follow from its derivation")

    def check_guards(self) -> tuple[int, int]:
        """The number of points that were tried, and of the isolated ones among them where sampled guards fail."""
        rule = self._rule
        planes = {point: face for face in hyperplanes(rule) for point in generic_points(face)}
        points = list(filter(rule.applies, dict.fromkeys([*planes, *smallest_points(rule), *self._zeros()])))
        excused = 0
        for point in points:
            fault = self._recurrence.fault(point) if self._recurrence and rule.proved else None
            if fault is None and self._rows.solve(point):
                continue
            place = f"on {planes[point]}" if point in planes else f"at ({comma_separated(point)})"
            lack = f"lacks a guard {place}: {fault or 'its derivation does not solve for its target there'}"
            if rule.proved or (point in planes and planes[point].dimension == rule.face.dimension - 1):
                self._fail(lack)
            if point not in self._entry.points and not any(self._reduces(other, point) for other in self._entry.rules):
                self._fail(f"{lack}, and no other rule does")
            excused += 1
        return len(points), excused

    @cached_property
    def _recurrence(self) -> Recurrence | None:
        if self._rule.expansion is None:
            if self._rule.proved:
                self._fail("claims proved guards, but has no expansion to prove them")
            return None
        try:
            return Recurrence(self._sample, self._entry, self._rule.expansion)
        except InputError as error:
            self._fail(f"has an unreadable coefficient: {str(error).removesuffix('.')}")

    def _zeros(self) -> list[Point]:
        """Points of the domain at which a factor of the leading coefficient vanishes."""
        points: list[Point] = []
        for factor, _ in self._recurrence.leading.factor()[1] if self._recurrence else []:
            candidates = filter(self._rule.applies, candidate_zeros(self._rule.face, factor))
            points += islice((p for p in candidates if not self._sample.polynomial(factor, p)), _ZEROS_PER_FACTOR)
        return points

    def _reduces(self, rule: Rule, point: Point) -> bool:
        return rule.applies(point) and Rows(self._sample, self._entry, rule, self._equations).solve(point)

    def _fail(self, what: str) -> NoReturn:
        label = self._sample.family.label(self._entry.sector)
        raise CheckError(f"Sector {label}: rule {self._number + 1}, for {self._rule.face}, {what}.")
