"""Reductions as plain numbers, and the families and targets that the engine's tests share."""

from fractions import Fraction
from random import Random

from flint import fmpz

from gfreduce import Progress, reduce_integrals
from tests.support.families import at


def prime_below(bound):
    return next(number for number in range(bound - 1, 0, -1) if fmpz(number).is_prime())


PRIME = prime_below(2**61)

EQUAL_MASSES = {"m2": "m1", "m3": "m1"}

CROSS_RELATED = """
loop_momenta: [k, l]
external_momenta: [p]
kinematics: {invariants: [a, b], scalar_products: {p^2: a^2}}
propagators: [(k + l + p)^2, l^2 - b^2, (k + 2*l + 2*p)^2 - a^2, (k + 2*l + p)^2]
"""
"""An identity of its top sector relates the masters of its subsectors."""

SUNSET_TARGETS = [(2, 2, 1, 0, 0), (1, 1, 1, -2, 0), (1, 2, 3, 0, -1), (2, 0, 1, -1, -1), (1, 1, 1, 0, 0)]
DOUBLE_BOX_TARGETS = [(1, 1, 1, 1, 1, 1, 1, -2, -1), (1, 2, 1, 1, 1, 1, 1, 0, -1), (1, 1, -1, 0, 2, 1, 1, -1, 0)]
TARGETS = {
    "box": [(2, 1, 1, 1), (1, 2, 2, 3), (1, -2, 2, 1), (3, 0, 1, -1)],
    "kite": [(1, 1, 1, 1, 1), (2, 1, 1, 3, 2), (1, -1, 2, 1, 1), (1, 2, 1, 1, -2)],
    "sunset": SUNSET_TARGETS,
    "double_box": DOUBLE_BOX_TARGETS,
}


class Notices(Progress):
    def __init__(self):
        self.texts = []

    def notice(self, text):
        self.texts.append(text)


def one_loop(propagators, invariants, square="s", extra=""):
    """A family with the loop momentum k and one leg p, whose square is `square`."""
    return f"""
loop_momenta: [k]
external_momenta: [p]
kinematics:
  invariants: [{invariants}]
  scalar_products:
    p^2: {square}
propagators: [{propagators}]
{extra}
"""


def texts(rules, integrals, **options):
    """For each integral, its masters with the texts of their coefficients."""
    reductions = list(reduce_integrals(rules, integrals, **{"jobs": 1, **options}))
    assert [reduction.integral for reduction in reductions] == list(integrals)
    return [{master: str(coefficient) for master, coefficient in each.terms} for each in reductions]


def functions(rules, integrals, **options):
    reductions = reduce_integrals(rules, integrals, **{"jobs": 1, **options})
    return [{master: coefficient.to_rational() for master, coefficient in each.terms} for each in reductions]


def numbers(rules, integrals, point, modulus=None, **options):
    """The reductions with a value for every symbol: fractions, or residues if there is a modulus."""
    if modulus:
        table = texts(rules, integrals, at=point, modulus=modulus, **options)
        return [{master: int(text) for master, text in row.items()} for row in table]
    table = functions(rules, integrals, at=point, **options)
    return [{master: value_of(function, {}) for master, function in row.items()} for row in table]


def value_of(function, point, modulus=None):
    """Raises ZeroDivisionError at a pole."""
    values = [point[name] for name in function.ring.names()]
    value = at(function.numerator, *values) / at(function.denominator, *values)
    return in_field(Fraction(int(value.p), int(value.q)), modulus)


def in_field(number, modulus):
    if not modulus:
        return number
    if number.denominator % modulus == 0:
        raise ZeroDivisionError
    return number.numerator * pow(number.denominator, -1, modulus) % modulus


def evaluated(table, point, modulus=None):
    """What `functions` gave, at a point and without zeros."""
    return [{m: value for m, f in row.items() if (value := value_of(f, point, modulus))} for row in table]


def generic_point(family, seed=0):
    random = Random(seed)
    return {name: random.randrange(10**6, 10**9) for name in family.symbols}


def random_integrals(family, random, count, degree):
    """Integrals of random non-zero sectors, with up to `degree` dots and numerators."""
    integrals = []
    for _ in range(count):
        steps = random.choices(range(family.size), k=random.randint(0, degree))
        integrals.append(random.choice(family.sectors).indices([steps.count(i) for i in range(family.size)]))
    return integrals


def combination(prefactors, rows, modulus=PRIME):
    """The sum of reductions times prefactors, without zeros."""
    total = {}
    for prefactor, row in zip(prefactors, rows, strict=True):
        for master, value in row.items():
            total[master] = (total.get(master, 0) + prefactor * value) % modulus
    return {master: value for master, value in total.items() if value}


def sector_rules(rules, label):
    return next(each for each in rules.solved().values() if rules.family.label(each.sector) == label)
