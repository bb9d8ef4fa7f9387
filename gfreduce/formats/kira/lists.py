"""The files that a job names: lists of integrals, preferred masters and numerical points."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from gfreduce.errors import InputError
from gfreduce.formats.kira.layout import Named
from gfreduce.formats.kira.project import Project
from gfreduce.formats.read.lists import read_written
from gfreduce.formats.read.values import read_number
from gfreduce.formats.read.written import Written
from gfreduce.messages import quoted
from gfreduce.runtime.files import read_text

Row = list[int | Fraction]


class SumTerm(NamedTuple):
    integral: Named
    coefficient: str
    place: str


class Preferred(NamedTuple):
    """Kira takes the bare integrals first, wherever they stand, and then the sums."""

    integrals: tuple[Named, ...] = ()
    sums: tuple[tuple[SumTerm, ...], ...] = ()

    @property
    def mentioned(self) -> list[Named]:
        return [*self.integrals, *(term.integral for terms in self.sums for term in terms)]


class PointSet(NamedTuple):
    prime: int
    symbols: tuple[str, ...]
    rows: list[Row]


def read_listed(file: str, family: str, project: Project) -> list[Named]:
    """In order and with repeats. An integral without a name belongs to `family`."""
    return [_named(written, family, project) for written in read_written(read_text(file), file)]


def read_preferred(text: str, source: str, project: Project) -> Preferred:
    """A line holds an integral. If a coefficient follows it, it is a term of a sum, which a blank line ends."""
    lines = [line.partition("#")[0].strip().partition("]") for line in text.split("\n")]
    written = read_written("\n".join(head + bracket for head, bracket, _ in lines), source)
    if len(written) != sum(bool(head) for head, _, _ in lines):
        raise InputError(f"{source}: write one integral on each line, as in 'box[1,0,1,0]' or 'box[1,0,1,0]*(s)'.")
    integrals: list[Named] = []
    sums: list[list[SumTerm]] = [[]]
    remaining, first = iter(written), next(iter(project.families))
    for head, _, rest in lines:
        if not head:
            sums.append([])
            continue
        integral = _named(each := next(remaining), first, project)
        if rest and head.startswith("-"):
            raise InputError(f"{each.place}: a term cannot start with '-'. Put the sign into its coefficient.")
        if rest:
            sums[-1].append(SumTerm(integral, rest.strip().removeprefix("*"), each.place))
        elif sums[-1]:
            raise InputError(f"{each.place}: this integral has no coefficient. Add one, or a blank line before it.")
        else:
            integrals.append(integral)
    return Preferred(tuple(integrals), tuple(tuple(terms) for terms in sums if terms))


def read_point_sets(file: str) -> list[PointSet]:
    """Blocks of a line `prime P`, a line of symbols, and a line of their values for each point."""
    sets: list[PointSet] = []
    lines = _words(file)
    for place, words in lines:
        try:
            if words[0] == "prime":
                _, symbols = next(lines, (place, []))
                sets.append(PointSet(_prime(words[1:]), tuple(symbols), []))
            elif not sets:
                raise InputError("the points must start with a line 'prime P', and a line of symbols.")
            elif len(words) != len(sets[-1].symbols):
                raise InputError(f"there are {len(words)} values for {len(sets[-1].symbols)} symbols. Give one each.")
            else:
                sets[-1].rows.append([read_number(word) for word in words])
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
    if not any(each.rows for each in sets):
        raise InputError(f"{file}: there are no points. Write 'prime P', the symbols, and a line for each point.")
    return [each for each in sets if each.rows]


def _words(file: str) -> Iterator[tuple[str, list[str]]]:
    for number, line in enumerate(read_text(file).split("\n"), 1):
        if words := line.partition("#")[0].split():
            yield f"{file}:{number}", words


def _prime(words: Sequence[str]) -> int:
    if (number := read_number(" ".join(words))).denominator != 1:
        raise InputError(f"{quoted(' '.join(words))} is not a whole number. Give a prime.")
    return number.numerator


def _named(written: Written, family: str, project: Project) -> Named:
    name = project.known(written.name or family, written.place)
    if len(written.indices) != (size := project.size(name)):
        raise InputError(f"{written.place}: an integral of {name} has {size} indices, not {len(written.indices)}.")
    return Named(name, written.indices)
