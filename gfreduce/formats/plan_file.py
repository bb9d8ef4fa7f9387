"""Saved plans: a line that names the format, a checksum, a line of JSON with the labels, and the program."""

import json
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import groupby, product
from pathlib import Path
from typing import Any, TypeVar

from gfreduce.errors import InputError
from gfreduce.kernel.evaluation import Program
from gfreduce.lattice.integral import Integral
from gfreduce.messages import NAME
from gfreduce.reduction.compiled import CompiledPlan, Derivative, Label, Targets
from gfreduce.reduction.request import Entry, Master
from gfreduce.runtime.checkpoint import digest

MARK = b"gfreduce-plan "
_FIRST_LINE = MARK + b"1\n"

_T = TypeVar("_T")


def plan_bytes(plan: CompiledPlan) -> Iterator[bytes]:
    """The content of its file, in pieces."""
    masters = {master: number for number, master in enumerate(dict.fromkeys(label.master for label in plan.labels))}
    head = {
        "families": plan.families,
        "variables": plan.variables,
        "fixed": {name: [f"{value.numerator:x}", f"{value.denominator:x}"] for name, value in plan.fixed.items()},
        "targets": [
            {"by": each.variable, "of": _master_json(each.master)} if isinstance(each, Derivative) else each
            for each in plan.targets
        ],
        "masters": [*map(_master_json, masters)],
        "labels": [(target, masters[master], factor) for target, master, factor in plan.labels],
    }
    body = json.dumps(head, separators=(",", ":")).encode() + b"\n", plan.program.to_bytes()
    yield from (_FIRST_LINE, digest(*body).hex().encode() + b"\n", *body)


def load_plan(source: str | Path) -> CompiledPlan:
    """The checksum exposes damage. All else is checked too, so that no file can do more than give wrong numbers."""
    try:
        with Path(source).open("rb") as stream:
            first = stream.readline(len(_FIRST_LINE) + 10)
            if not first.startswith(MARK):
                raise InputError(f"{source}: this is not a saved plan. Make one with `gfreduce reduce --save-plan`.")
            if first != _FIRST_LINE:
                raise InputError(f"{source}: another version of gfreduce saved this plan. Save it again with this one.")
            checksum, head, code = stream.readline(100), stream.readline(), stream.read()
    except OSError as error:
        raise InputError(f"{source}: cannot read it: {error.strerror}. Check the name.") from None
    try:
        if checksum != digest(head, code).hex().encode() + b"\n":
            raise ValueError("its checksum is wrong")
        return _plan(json.loads(head), Program.from_bytes(code))
    except (ValueError, TypeError, LookupError, ZeroDivisionError, RecursionError) as error:
        cause = error if type(error) is ValueError else "its labels are not those of a plan"
        raise InputError(f"{source}: the plan is damaged: {cause}. Save it again.") from None


def _plan(head: Any, program: Program) -> CompiledPlan:
    families, variables = _all(str, head["families"]), _all(str, head["variables"])

    def integral(data: Any) -> Integral:
        return Integral(_below(data[0], len(families)), _all(int, data[1]))

    def master(data: Any) -> Master:
        return Entry(data) if type(data) is int else integral(data)

    targets: Targets
    if (kinds := {*map(type, head["targets"])}) == {dict}:
        targets = tuple(Derivative(_all(str, [each["by"]])[0], master(each["of"])) for each in head["targets"])
    else:
        targets = _all(str, head["targets"]) if kinds == {str} else tuple(map(integral, head["targets"]))
    masters = [*map(master, head["masters"])]
    labels = tuple(
        Label(_below(target, len(targets)), masters[_below(number, len(masters))], *_all(str, [factor]))
        for target, number, factor in head["labels"]
    )
    fixed = {name: Fraction(int(top, 16), int(bottom, 16)) for name, (top, bottom) in dict(head["fixed"]).items()}
    runs = [key for key, _ in groupby(label[:2] for label in labels)]
    if not (
        all(map(NAME.fullmatch, variables))
        and len({*variables}) == len(variables) == program.variables
        and fixed.keys() <= {*variables}
        and len(labels) <= program.outputs
        and len(runs) == len({*runs})
        and [target for target, _ in runs] == sorted(target for target, _ in runs)
        and _fill_matrices([each for each in targets if isinstance(each, Derivative)], labels)
    ):
        raise ValueError("its labels do not fit its program")
    return CompiledPlan(families, targets, labels, variables, fixed, program)


def _fill_matrices(derivatives: Sequence[Derivative], labels: Sequence[Label]) -> bool:
    """Whether the targets, if they are derivatives, are the rows of square matrices, and the labels their entries."""
    if not derivatives:
        return True
    variables = dict.fromkeys(each.variable for each in derivatives)
    columns = {master: k for k, master in enumerate(dict.fromkeys(each.master for each in derivatives))}
    places = [(target, columns[master]) for target, master, factor in labels if not factor]
    is_square = len(derivatives) == len(variables) * len(columns) and [*derivatives] == [*product(variables, columns)]
    return is_square and len(places) == len(labels) and places == sorted({*places})


def _master_json(master: Master) -> object:
    return master.number if isinstance(master, Entry) else master


def _all(kind: type[_T], data: Any) -> tuple[_T, ...]:
    if type(data) is not list or any(type(each) is not kind for each in data):
        raise TypeError
    return tuple(data)


def _below(number: Any, bound: int) -> int:
    if type(number) is not int or not 0 <= number < bound:
        raise IndexError
    return number
