"""Propagators and ISPs: reading them, and completing them so that they span the scalar products."""

from collections.abc import Iterator, Sequence
from itertools import combinations, product

from gfreduce.algebra.polynomials import RationalFunction
from gfreduce.family.linear import Form, LinearSystem
from gfreduce.family.model import MAX_DENOMINATORS, Denominator
from gfreduce.family.reader.kinematics import Kinematics, loop_products
from gfreduce.family.reader.scope import Scope, is_momentum
from gfreduce.family.reader.yaml_tree import Entry
from gfreduce.family.scalar_products import definition, solved
from gfreduce.messages import plain, quoted
from gfreduce.parsing.expression import parse
from gfreduce.parsing.syntax import Sum
from gfreduce.runtime.progress import Progress


def read_denominators(
    propagators: Sequence[Entry], isps: Sequence[Entry], kinematics: Kinematics, progress: Progress
) -> tuple[Denominator, ...]:
    """The given denominators, followed by as many squares as it takes to express every scalar product.

    Propagators may be dependent. An ISP that the other ISPs give adds nothing, and is taken for a slip.
    """
    entries = [*propagators, *isps]
    if len(entries) > MAX_DENOMINATORS:
        raise entries[MAX_DENOMINATORS].error(f"there are more denominators than the limit of {MAX_DENOMINATORS}.")
    denominators = [_denominator(entry, kinematics.scope) for entry in entries]
    for entry, denominator in zip(entries, denominators, strict=True):
        if not denominator.products:
            raise entry.error(f"{quoted(denominator.text)} does not depend on a loop momentum. Remove or correct it.")
    for line, relation in solved(denominators, range(len(propagators), len(entries))).relations.items():
        raise entries[line].error(
            f"the ISPs are linearly dependent: {_relation_text(line, relation)}, where "
            + ", ".join(f"D{i + 1} is {quoted(denominators[i].text)}" for (i,) in sorted(filter(None, relation)))
            + ". Remove or correct one of them."
        )
    system = LinearSystem(lambda key: len(key) == 2)
    rests = [(line, system.add(definition(each, line))) for line, each in enumerate(denominators)]
    if relations := [_relation_text(line, rest) for line, rest in rests if rest]:
        progress.notice(f"The denominators are dependent, and are split by partial fractions: {'; '.join(relations)}.")
    for text in _simple_squares(kinematics):
        if len(system.solution) < len(loop_products(len(kinematics.loop_momenta), len(kinematics.external_momenta))):
            square = _denominator(entries[-1].holding(text), kinematics.scope)
            if system.add(definition(square, len(denominators))) is None:
                denominators.append(square)
    if len(denominators) > MAX_DENOMINATORS:
        raise entries[-1].error(
            f"with its ISPs the family has {len(denominators)} denominators, more than the limit of {MAX_DENOMINATORS}."
        )
    if added := [f"D{i + 1} = {each.text}" for i, each in enumerate(denominators) if i >= len(entries)]:
        progress.notice(f"The family needs {len(denominators)} denominators. Appended as ISPs: {', '.join(added)}.")
    return tuple(denominators)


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


def _relation_text(line: int, relation: Form) -> str:
    others = sorted(key for key in relation if key and key != (line,))
    terms = [_term(-relation[key], f"D{key[0] + 1}" if key else "") for key in (*others, ()) if key in relation]
    return f"D{line + 1} = {' + '.join(terms).replace('+ -', '- ')}"


def _term(coefficient: RationalFunction, name: str) -> str:
    text = str(coefficient)
    if not name:
        return text
    if text in ("1", "-1"):
        return text.removesuffix("1") + name
    return f"({text})*{name}" if len(coefficient.numerator) > 1 else f"{text}*{name}"
