"""The value of an expression in a family's momenta and invariants."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import reduce

from gfreduce.algebra.arithmetic import Arithmetic
from gfreduce.algebra.polynomials import RationalFunction, Ring
from gfreduce.errors import InputError
from gfreduce.family.linear import Form, Key, difference, substituted
from gfreduce.family.reader.yaml_tree import Entry
from gfreduce.messages import likely, quoted
from gfreduce.parsing.expression import parse
from gfreduce.parsing.syntax import Dot, ExpressionError, Name, Negative, Node, Number, Power, Product, Sum

MAX_EXPRESSION_LENGTH = 10_000
LIMITS = Arithmetic(max_degree=100, max_terms=10_000, max_digits=100_000)


def is_momentum(form: Form) -> bool:
    return any(len(key) == 1 for key in form)


def is_scalar(form: Form) -> bool:
    return any(len(key) != 1 for key in form)


def product_text(key: Key, momenta: tuple[str, ...]) -> str:
    a, b = key
    return f"{momenta[a]}^2" if a == b else f"{momenta[a]}*{momenta[b]}"


@dataclass(frozen=True)
class Scope:
    """Evaluates expressions to forms, in which the key (a,) is the momentum q_a and (a, b) with a ≤ b is q_a·q_b."""

    ring: Ring
    names: Mapping[str, Form]
    products: Mapping[Key, Form] = field(default_factory=dict)
    """The scalar products whose values are known."""
    advice: str = "Add it to kinematics.invariants or to the momenta"
    """What to do about a name that is not declared."""

    @property
    def one(self) -> RationalFunction:
        return RationalFunction.of(self.ring.constant(1))

    def value(self, entry: Entry) -> Form:
        text = entry.text()
        if len(text) > MAX_EXPRESSION_LENGTH:
            raise entry.error(f"the expression is longer than the limit of {MAX_EXPRESSION_LENGTH:,} characters.")
        try:
            return parse(text, self.names).fold(self._visit)
        except ExpressionError as error:
            raise entry.error(str(error)) from None

    def scalar(self, entry: Entry) -> Form:
        form = self.value(entry)
        if is_momentum(form):
            raise entry.error(
                f"{quoted(entry.text())} is a momentum, where a scalar is needed. Did you mean its square?"
            )
        return form

    def momentum(self, entry: Entry) -> Form:
        form = self.value(entry)
        if is_scalar(form):
            raise entry.error(f"{quoted(entry.text())} is a scalar, where a sum of momenta is needed.")
        return form

    def dot(self, left: Form, right: Form) -> Form:
        terms = ((tuple(sorted(p + q)), LIMITS.product([a, b])) for p, a in left.items() for q, b in right.items())
        return substituted(_collected(terms), self.products)

    def _visit(self, node: Node, values: list[Form]) -> Form:
        match node:
            case Name():
                return self._named(node.name)
            case Number():
                return {(): RationalFunction.of(self.ring.constant(node.value))} if node.value else {}
            case Negative():
                return difference({}, values[0])
            case Sum():
                if any(map(is_momentum, values)) and any(map(is_scalar, values)):
                    raise InputError("adds a momentum to a scalar. Check the names, the brackets and the squares.")
                return _collected(term for value in values for term in value.items())
            case Product():
                return self._product(values)
            case Power():
                return self._power(values[0], node.exponent)
            case Dot() if not any(map(is_scalar, values)):
                return self.dot(*values)
        raise InputError(
            "needs a momentum on each side of the point. Write '*' for other products, and (p.q)^2 for a power."
        )

    def _named(self, name: str) -> Form:
        if name in self.names:
            return self.names[name]
        if name == self.ring.names()[0]:
            raise InputError("is the dimension, on which momenta, masses and denominators cannot depend.")
        guess = likely(name, self.names)
        raise InputError(f"is not declared. {self.advice}" + (f", or did you mean '{guess}'?" if guess else "."))

    def _product(self, factors: list[Form]) -> Form:
        momenta = [factor for factor in factors if is_momentum(factor)]
        scalars = [factor for factor in factors if not is_momentum(factor)]
        if len(momenta) > 2:
            raise InputError("multiplies more than two momenta. Put each scalar product in brackets.")
        return reduce(_times, scalars + ([self.dot(*momenta)] if len(momenta) == 2 else momenta))

    def _power(self, base: Form, exponent: int) -> Form:
        if is_momentum(base) and exponent != 1:
            if exponent % 2:
                raise InputError(
                    "is an odd power of a momentum, or divides by one. Put each scalar product in brackets."
                )
            base, exponent = self.dot(base, base), exponent // 2
        if exponent == 1:
            return base
        if any(base):
            raise _not_linear()
        power = LIMITS.power(base.get((), self.one - self.one), exponent)
        return {(): power} if power else {}


def _times(left: Form, right: Form) -> Form:
    if any(left) and any(right):
        raise _not_linear()
    return {p + q: LIMITS.product([a, b]) for p, a in left.items() for q, b in right.items()}


def _collected(terms: Iterable[tuple[Key, RationalFunction]]) -> Form:
    like: dict[Key, list[RationalFunction]] = {}
    for key, coefficient in terms:
        like.setdefault(key, []).append(coefficient)
    return {key: total for key, coefficients in like.items() if (total := LIMITS.sum(coefficients))}


def _not_linear() -> InputError:
    return InputError(
        "is not linear in the scalar products. A power of a denominator belongs in the integral's indices."
    )
