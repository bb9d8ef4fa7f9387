"""A request compiled for numeric points: a program, and what each of its outputs is the coefficient of."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

from gfreduce.errors import InputError
from gfreduce.kernel.evaluation import Processor, Program
from gfreduce.lattice.integral import Integral
from gfreduce.messages import suggestion
from gfreduce.planning.planner import SingularStep
from gfreduce.planning.variables import Value, Variables
from gfreduce.reduction.bases import master_order
from gfreduce.reduction.request import Master, ReduceOptions
from gfreduce.reduction.singular import check_families_are_defined
from gfreduce.reduction.sums import answers
from gfreduce.reduction.task import Task
from gfreduce.rules.model import RuleSet
from gfreduce.runtime.progress import SILENT

if TYPE_CHECKING:
    from gfreduce.parsing.sums import Amplitude
    from gfreduce.reduction.amplitudes import Part


class Label(NamedTuple):
    """An output times `factor` is a term of the coefficient of this master in the target with this number."""

    target: int
    master: Master
    factor: str = ""
    """What an amplitude holds that has no value, as it wrote that. Empty for 1."""


class Derivative(NamedTuple):
    variable: str
    master: Master


Targets = tuple[Integral, ...] | tuple[str, ...] | tuple[Derivative, ...]
"""Integrals, the names of amplitudes, or for each variable the derivatives of all masters."""


@dataclass(frozen=True)
class CompiledPlan:
    """It serves every prime, and needs neither the rules nor any planning. It pickles."""

    families: tuple[str, ...]
    targets: Targets
    labels: tuple[Label, ...]
    """Of the program's first outputs, by target and master. The others make it fail where a family is undefined."""
    variables: tuple[str, ...]
    fixed: Mapping[str, Fraction]
    program: Program

    @property
    def symbols(self) -> tuple[str, ...]:
        """Those that a point gives values."""
        return tuple(name for name in self.variables if name not in self.fixed)

    def with_values(self, at: Mapping[str, Value], columns: Sequence[str]) -> "CompiledPlan":
        """With more numbers fixed, so that just the columns are left."""
        for option, names in ("--at", at), ("--points", columns):
            if unknown := [name for name in names if name not in self.symbols]:
                raise InputError(
                    f"{option} gives {unknown[0]!r} a value, but it is not one of the plan's symbols "
                    f"({', '.join(self.symbols)}).{suggestion(unknown[0], self.symbols)}"
                )
        if twice := [name for name in columns if name in at]:
            raise InputError(f"{twice[0]!r} has a value both in --at and in the points. Leave out one of the two.")
        numbers = {name: Fraction(value) for name, value in at.items() if isinstance(value, int | Fraction)}
        if missing := [name for name in self.symbols if name not in numbers and name not in columns]:
            raise InputError(f"The plan needs a number for every symbol. Give {', '.join(missing)} one with --at.")
        return replace(self, fixed={**self.fixed, **numbers})

    def residues(self, modulus: int) -> list[int]:
        """For each variable its fixed value, or 0 if it has none."""
        return [number_residue(self.fixed.get(name, 0), modulus) for name in self.variables]


def number_residue(value: int | Fraction, modulus: int) -> int:
    if isinstance(value, int):
        return value % modulus
    if value.denominator % modulus == 0:
        raise InputError(f"{value} has no value modulo {modulus}, which divides its denominator.")
    return value.numerator * pow(value.denominator, -1, modulus) % modulus


class NumericTask:
    """A task with its compiled plan. Unlike the plan alone, it can get round a pivot that vanishes at some point."""

    def __init__(
        self,
        task: Task,
        variables: Variables,
        targets: Targets,
        rows: Sequence[tuple[int, str]],
    ) -> None:
        """`rows` gives the first sums' targets and factors. What is left of any others is kept in `residual`."""
        self._task, self._variables, families = task, variables, task.rules.families
        check_families_are_defined(families, variables, task.options)
        try:
            planned = task.plan(variables)
        except SingularStep:
            planned = task.plan(variables.released(variables.at))
        nodes = planned.nodes
        factors = (variables.node(nodes, factor) for family in families for factor in family.assumed_nonzero)
        guards = [nodes.graph.minus_inverse(node) for node in dict.fromkeys(factors)]
        terms = [(row, master, node) for row, own in enumerate(planned.table[: len(rows)]) for master, node in own]
        self.residual = [term for own in planned.table[len(rows) :] for term in own]
        terms.sort(key=lambda term: (rows[term[0]][0], master_order(term[1])))
        self._places = [(row, master) for row, master, _ in terms]
        labels = tuple(Label(rows[row][0], master, rows[row][1]) for row, master in self._places)
        outputs, threads = [*(node for *_, node in terms), *guards], Processor.of(task.options.jobs).threads
        program = Program.compile(nodes.graph, outputs, threads=threads)
        names = tuple(family.name for family in families)
        self.plan = CompiledPlan(names, targets, labels, variables.symbols, variables.at, program)

    @classmethod
    def of_integrals(
        cls, rules: RuleSet, integrals: Sequence[Integral], options: ReduceOptions, columns: Sequence[str] = ()
    ) -> "NumericTask":
        task = Task.of(rules, integrals, options)
        return cls(task, task.variables(columns=columns), tuple(integrals), [(k, "") for k in range(len(integrals))])

    @classmethod
    def of_amplitudes(
        cls,
        rules: RuleSet,
        amplitudes: "Sequence[Amplitude]",
        options: ReduceOptions,
        columns: Sequence[str] = (),
        factors: Collection[str] = (),
    ) -> "NumericTask":
        from gfreduce.reduction.amplitudes import Amplitudes

        split = Amplitudes(rules, amplitudes, options, columns, factors)
        names = tuple(each.name or "" for each in amplitudes)
        return cls(split.task, split.variables, names, [(part.amplitude, _factor_text(part)) for part in split.parts])

    @classmethod
    def of_derivatives(
        cls, rules: RuleSet, names: Sequence[str], options: ReduceOptions, columns: Sequence[str] = ()
    ) -> "NumericTask":
        from gfreduce.reduction.deq import System, check_scaling

        system = System.of(rules, names, options)
        targets = tuple(Derivative(name, master) for name in system.names for master in system.masters)
        task = cls(system.task, system.task.variables(columns=columns), targets, [(k, "") for k in range(len(targets))])
        check_scaling(task.residual)
        return task

    def slowly(self, point: Mapping[str, int | Fraction], modulus: int) -> list[int]:
        """The outputs at one point, by a plan of its own or as limits. Raises InputError where they have no value."""
        given = self._task.options
        options = replace(given, at={**given.at, **point}, modulus=modulus, progress=SILENT, noticed=set())
        at = {**self._variables.at, **{name: Fraction(value) for name, value in point.items()}}
        rows = answers(replace(self._task, options=options), replace(self._variables, at=at))
        values = {(row, master): int(c.summands[0].constant) for row, terms in enumerate(rows) for master, c in terms}
        for text in sorted(options.noticed):
            given.notice(text)
        return [values.get(place, 0) for place in self._places]


def _factor_text(part: "Part") -> str:
    texts = []
    for structure, factor in part.multiplier:
        text = structure.text(lambda atom: atom.text)
        texts.append(text if factor.numerator == factor.denominator else f"({factor})*{text}")
    return "" if texts == ["1"] else texts[0] if len(texts) == 1 else f"({'+'.join(texts) or 0})"
