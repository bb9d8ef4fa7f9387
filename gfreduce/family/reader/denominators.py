"""Propagators and ISPs: reading them, checking that they are independent, and completing them to a basis."""

from collections.abc import Iterator, Sequence
from itertools import combinations, product

from gfreduce.algebra.polynomials import RationalFunction
from gfreduce.family.linear import Form, Key, LinearSystem, difference
from gfreduce.family.model import Denominator
from gfreduce.family.reader.kinematics import Kinematics
from gfreduce.family.reader.scope import Scope, is_momentum
from gfreduce.family.reader.yaml_tree import Entry
from gfreduce.messages import plain, quoted
from gfreduce.parsing.expression import parse
from gfreduce.parsing.syntax import Sum
from gfreduce.runtime.progress import Progress


def read_denominators(entries: Sequence[Entry], kinematics: Kinematics, progress: Progress) -> tuple[Denominator, ...]:
    """The given denominators, followed by as many squares as it takes to express every scalar product."""
    system = _system()
    denominators: list[Denominator] = []
    for entry in entries:
        denominator = _denominator(entry, kinematics.scope)
        if not denominator.products:
            raise entry.error(f"{quoted(denominator.text)} does not depend on a loop momentum. Remove or correct it.")
        denominators.append(denominator)
        if relation := system.add(_equation(denominator, len(denominators) - 1)):
            raise entry.error(_dependence(relation, denominators))
    for text in _simple_squares(kinematics):
        square = _denominator(entries[-1].holding(text), kinematics.scope)
        if system.add(_equation(square, len(denominators))) is None:
            denominators.append(square)
    if added := [f"D{i + 1} = {each.text}" for i, each in enumerate(denominators) if i >= len(entries)]:
        progress.notice(f"The family needs {len(denominators)} denominators. Appended as ISPs: {', '.join(added)}.")
    return tuple(denominators)


def products_by_denominators(denominators: Sequence[Denominator]) -> dict[Key, Form]:
    """Each scalar product with a loop momentum, as a form in which the key (i,) is the denominator at position i."""
    system = _system()
    for position, denominator in enumerate(denominators):
        system.add(_equation(denominator, position))
    return system.solution


def _system() -> LinearSystem:
    return LinearSystem(lambda key: len(key) == 2)


def _equation(denominator: Denominator, position: int) -> Form:
    one = RationalFunction.of(denominator.constant.ring.constant(1))
    return difference({(position,): one}, dict([*denominator.products, ((), denominator.constant)]))


def _denominator(entry: Entry, scope: Scope) -> Denominator:
    if isinstance(entry.value, list):
        if len(entry.value) == 1:
            raise entry.error("a list stands in place of a denominator. Write '-p^2' without a space after the minus.")
        entry = _from_pair(*entry.pair("[momentum, squared mass]"), scope)
    form = dict(scope.scalar(entry))
    constant = form.pop((), RationalFunction.of(scope.ring.constant(0)))
    return Denominator(_tidy(entry), tuple(((a, b), form[a, b]) for a, b in sorted(form)), constant)


def _from_pair(first: Entry, mass: Entry, scope: Scope) -> Entry:
    text = _tidy(first)
    if is_momentum(scope.value(first)):
        text = f"{text}^2" if text in scope.names else f"({text})^2"
    if any(scope.scalar(mass)):
        raise mass.error(f"the squared mass {quoted(mass.text())} holds a loop momentum. Is a bracket misplaced?")
    subtracted = _tidy(mass)
    if isinstance(parse(subtracted, scope.names).root, Sum) or subtracted[0] in "+-":
        subtracted = f"({subtracted})"
    return first.holding(text if subtracted == "0" else f"{text} - {subtracted}")


def _tidy(entry: Entry) -> str:
    return " ".join(plain(entry.text()).split())


def _simple_squares(kinematics: Kinematics) -> Iterator[str]:
    """Together these span all scalar products."""
    loops = kinematics.loop_momenta
    yield from (f"{loop}^2" for loop in loops)
    yield from (f"({a} - {b})^2" for a, b in combinations(loops, 2))
    yield from (f"({loop} + {external})^2" for loop, external in product(loops, kinematics.external_momenta))


def _dependence(relation: Form, denominators: Sequence[Denominator]) -> str:
    last = len(denominators) - 1
    others = sorted(key for key in relation if key and key != (last,))
    terms = [_term(-relation[key], f"D{key[0] + 1}" if key else "") for key in (*others, ()) if key in relation]
    legend = ", ".join(f"D{i + 1} is {quoted(denominators[i].text)}" for (i,) in (*others, (last,)))
    return (
        f"the denominators are linearly dependent: D{last + 1} = {' + '.join(terms).replace('+ -', '- ')}, where "
        f"{legend}. Remove one of them, or split the integrals into independent families by partial fractions."
    )


def _term(coefficient: RationalFunction, name: str) -> str:
    text = str(coefficient)
    if not name:
        return text
    if text in ("1", "-1"):
        return text.removesuffix("1") + name
    return f"({text})*{name}" if len(coefficient.numerator) > 1 else f"{text}*{name}"
