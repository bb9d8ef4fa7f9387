"""Momentum conservation and the conditions on the external scalar products, solved."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import combinations_with_replacement
from typing import NamedTuple

from gfreduce.algebra.polynomials import RationalFunction
from gfreduce.family.linear import Form, Key, LinearSystem, difference, substituted
from gfreduce.family.model import MAX_DENOMINATORS
from gfreduce.family.reader.declarations import Declarations
from gfreduce.family.reader.scope import Scope, product_text
from gfreduce.family.reader.yaml_tree import Entry
from gfreduce.messages import quoted


class Kinematics(NamedTuple):
    loop_momenta: tuple[str, ...]
    external_momenta: tuple[str, ...]
    """The independent ones."""
    gram: tuple[tuple[RationalFunction, ...], ...]
    scope: Scope
    """It leaves only the scalar products that hold a loop momentum."""

    @property
    def momenta(self) -> tuple[str, ...]:
        return self.loop_momenta + self.external_momenta


def loop_products(loops: int, externals: int) -> list[Key]:
    """The scalar products that hold a loop momentum."""
    return [(a, b) for a in range(loops) for b in range(a, loops + externals)]


def read_kinematics(fields: Mapping[str, Entry], declared: Declarations, invariants: Scope) -> Kinematics:
    advice = "Momentum conservation gives one of them in terms of the others, as in {k3: -k1 - k2}."
    conservation = fields["momentum_conservation"].by_name(declared.external_momenta, "external_momenta", advice)
    loops = declared.loop_momenta
    externals = tuple(name for name in declared.external_momenta if name not in conservation)
    if (count := len(loop_products(len(loops), len(externals)))) > MAX_DENOMINATORS:
        raise fields["loop_momenta"].error(
            f"{len(loops)} loops and {len(externals)} independent external momenta need {count} denominators, "
            f"more than the limit of {MAX_DENOMINATORS}."
        )
    scope = _with_momenta(invariants, loops, externals, conservation)
    products = _external_products(fields["scalar_products"], scope, loops, externals)
    zero = RationalFunction.of(scope.ring.constant(0))
    positions = range(len(loops), len(loops) + len(externals))
    gram = tuple(tuple(products[min(a, b), max(a, b)].get((), zero) for b in positions) for a in positions)
    return Kinematics(loops, externals, gram, replace(scope, products=products))


def _with_momenta(
    invariants: Scope, loops: tuple[str, ...], externals: tuple[str, ...], conservation: Mapping[str, Entry]
) -> Scope:
    momenta: dict[str, Form] = {
        name: {(a,): invariants.one} for a, name in enumerate((*loops, *externals, *conservation))
    }
    scope = replace(invariants, names={**invariants.names, **momenta})
    system = LinearSystem(lambda key: key[0] >= len(loops) + len(externals))
    for name, entry in conservation.items():
        value = scope.momentum(entry)
        _check_external(value, entry, loops)
        if system.add(difference(momenta[name], value)) is not None:
            raise entry.error(f"this does not fix '{name}'. Write it in terms of the independent external momenta.")
    solved = {name: substituted(form, system.solution) for name, form in momenta.items()}
    return replace(invariants, names={**invariants.names, **solved})


def _external_products(
    entry: Entry, scope: Scope, loops: tuple[str, ...], externals: tuple[str, ...]
) -> dict[Key, Form]:
    system = LinearSystem(lambda key: len(key) == 2)
    for left, right in entry.pairs():
        sides = scope.scalar(left), scope.scalar(right)
        condition = difference(*sides)
        _check_external(condition, left, loops)
        if excess := system.add(condition):
            raise left.error(
                f"{quoted(left.text() + ': ' + right.text())} contradicts momentum conservation and the conditions "
                f"before it, by which its left side exceeds its right side by {quoted(str(excess[()]))}. Correct a "
                "value, or leave out an invariant that depends on the others."
            )
    keys = combinations_with_replacement(range(len(loops), len(loops) + len(externals)), 2)
    if unfixed := [key for key in keys if key not in system.solution or any(system.solution[key])]:
        products = ", ".join(product_text(key, loops + externals) for key in unfixed)
        missing = sum(key not in system.solution for key in unfixed)
        raise entry.error(
            f"kinematics.scalar_products does not fix {products}. "
            f"Add {missing} more condition{'s' * (missing > 1)}, or check kinematics.momentum_conservation."
        )
    return system.solution


def _check_external(form: Form, entry: Entry, loops: tuple[str, ...]) -> None:
    if found := [loops[key[0]] for key in form if key and key[0] < len(loops)]:
        raise entry.error(f"the kinematics cannot hold the loop momentum '{found[0]}'. Use external momenta only.")
