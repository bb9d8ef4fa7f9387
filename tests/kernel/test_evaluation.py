"""The kernel's arithmetic on every vector path, against Python's integers and FLINT."""

from array import array
from itertools import product
from math import prod
from random import Random

import pytest
from flint import fmpz_mpoly, fmpz_mpoly_ctx, nmod_mpoly_ctx, nmod_poly

from gfreduce.kernel import _core
from tests.support.reductions import prime_below

PATHS = _core.available_paths()
GENERIC, SPECIAL = prime_below(7 * 10**18), prime_below(4 * 10**18)
LIFT_PRIMES = [prime_below(10**15 - 1000 * k) for k in range(8)]
# Each path changes its arithmetic at some size, so there is a prime on either side of each such size.
PRIMES = [3, 101, *(prime_below(2**bits + above) for bits in (32, 50, 51, 52, 63) for above in (0, 200))]
PRIMES += [prime_below(2**61), prime_below(2**64)]


class Circuit:
    """A graph, and the same operations for Python to carry out."""

    def __init__(self, random, variables):
        self.graph, self.steps = _core.Graph(GENERIC, SPECIAL, True), {}
        self.variables = [
            self.graph.variable(random.randrange(GENERIC), random.randrange(SPECIAL)) for _ in range(variables)
        ]
        self.zero, self.one = self.integer(0), self.integer(1)

    def integer(self, number):
        return self._record(self.graph.integer(number), "integer", number)

    def dot(self, pairs):
        return self._record(self.graph.dot(pairs), "dot", pairs)

    def minus_inverse(self, node):
        return self._record(self.graph.minus_inverse(node), "inverse", node)

    def polynomial(self, terms):
        pairs = []
        for exponents, coefficient in terms.items():
            monomial = self.one
            for variable, exponent in zip(self.variables, exponents, strict=True):
                for _ in range(exponent):
                    monomial = self.dot([(monomial, variable)])
            pairs.append((self.integer(coefficient), monomial))
        return self.dot(pairs)

    def values(self, point, prime):
        """The value of each node, or None if it depends on an inverse of zero."""
        values = {node: value % prime for node, value in zip(self.variables, point, strict=True)}
        for node, (kind, operand) in self.steps.items():
            if kind == "integer":
                values[node] = operand % prime
            elif kind == "inverse":
                values[node] = -pow(values[operand], -1, prime) % prime if values[operand] else None
            elif any(values[a] is None or values[b] is None for a, b in operand):
                values[node] = None
            else:
                values[node] = sum(values[a] * values[b] for a, b in operand) % prime
        return values

    def sampler(self, outputs, prime, path="portable", threads=1):
        return _core.Sampler(_core.Program(self.graph, outputs), prime, threads, path)

    def _record(self, node, kind, operand):
        if node not in self.variables:
            self.steps.setdefault(node, (kind, operand))
        return node


def random_circuit(random, size, inversions):
    circuit = Circuit(random, 3)
    nodes = [*circuit.variables, *map(circuit.integer, [1, -1, 2, 2**63 - 1, -(2**63), random.getrandbits(62)])]
    for _ in range(size):
        if random.random() < inversions:
            # A sum with a variable in it, so that the inverse is never that of an inverse, which would cancel.
            pivot = circuit.dot([(random.choice(nodes), random.choice(nodes)), (nodes[0], nodes[8])])
            nodes.append(circuit.minus_inverse(pivot))
        else:
            length = random.choice([1, 2, 3, 4, 5, 8, 9, 17] * 4 + [511, 512, 513, 1100])
            nodes.append(circuit.dot([(random.choice(nodes), random.choice(nodes)) for _ in range(length)]))
    return circuit, nodes


def extreme_residues(prime):
    limbs = [2**bits + step for bits in (26, 32, 52) for step in (-1, 0)]
    return [value % prime for value in (0, 1, 2, -1, -2, prime // 2, prime // 2 + 1, *limbs)]


def random_points(random, prime, count):
    extreme = extreme_residues(prime)
    return [[random.choice([random.randrange(prime), random.choice(extreme)]) for _ in range(3)] for _ in range(count)]


def assert_agrees(found, expected, outputs):
    for (values, vanished), known in zip(found, expected, strict=True):
        wanted = [known[node] for node in outputs]
        if None in wanted:
            assert known[vanished] == 0
        else:
            assert (values, vanished) == (wanted, None)


def test_the_portable_path_is_always_there_and_no_other_name_is_taken():
    assert PATHS[-1] == "portable"
    with pytest.raises(ValueError, match="no such path"):
        Circuit(Random(0), 1).sampler([0], 101, "abacus")


@pytest.mark.parametrize("prime", PRIMES)
@pytest.mark.parametrize("inversions", [0, 0.3])
def test_every_path_computes_what_python_does(prime, inversions):
    random = Random(prime)
    circuit, nodes = random_circuit(random, 60, inversions)
    outputs = [*nodes, nodes[-1], circuit.zero]
    points = random_points(random, prime, 40)
    expected = [circuit.values(point, prime) for point in points]
    for path in PATHS:
        assert_agrees(circuit.sampler(outputs, prime, path).values(points), expected, outputs)


@pytest.mark.parametrize("prime", PRIMES)
def test_the_longest_sums_of_the_largest_products_do_not_overflow(prime):
    circuit = Circuit(Random(0), 2)
    x, y = circuit.variables
    outputs = [circuit.dot([(x, y)] * length) for length in (2, 3, 4, 5, 511, 512, 513, 5000)]
    outputs += [circuit.dot([(node, node)] * 512) for node in outputs]
    # The same extremes once more in the two Montgomery forms, in which the paths hold them.
    residues = {r * pow(2, -bits, prime) % prime for r in extreme_residues(prime) for bits in (0, 64, 104)}
    points = list(product(sorted(residues), repeat=2))
    sums = [[length * a * b for length in (2, 3, 4, 5, 511, 512, 513, 5000)] for a, b in points]
    expected = [([value % prime for value in (*row, *(512 * s * s for s in row))], None) for row in sums]
    for path in PATHS:
        assert circuit.sampler(outputs, prime, path).values(points) == expected


@pytest.mark.parametrize("prime", [101, prime_below(2**50), prime_below(2**63), prime_below(2**64)])
@pytest.mark.parametrize("threads", [1, 3])
def test_one_sampler_takes_any_number_of_points_in_any_order(prime, threads):
    random = Random(threads)
    circuit, nodes = random_circuit(random, 25, 0.3)
    points = random_points(random, prime, 100)
    expected = [circuit.values(point, prime) for point in points]
    for path in PATHS:
        sampler = circuit.sampler(nodes, prime, path, threads)
        for count in random.sample(range(101), 101):
            assert_agrees(sampler.values(points[100 - count :]), expected[100 - count :], nodes)


@pytest.mark.parametrize("path", PATHS)
def test_a_large_program_with_few_outputs_reuses_its_slots_and_survives_its_bytes(path):
    random, prime = Random(1), LIFT_PRIMES[0]
    circuit = Circuit(random, 3)
    nodes = list(circuit.variables)
    for step in range(6000):
        node = circuit.dot([(nodes[-1], random.choice(nodes[-40:])), (random.choice(nodes[-40:]), nodes[step % 3])])
        nodes.append(circuit.minus_inverse(node) if step % 7 == 0 else node)
    program = _core.Program(circuit.graph, nodes[-3:])
    assert program.slots < len(nodes) // 2
    points = [[random.randrange(prime) for _ in range(3)] for _ in range(9)]
    found = _core.Sampler(_core.Program.from_bytes(program.to_bytes()), prime, 2, path).values(points)
    assert_agrees(found, [circuit.values(point, prime) for point in points], nodes[-3:])
    with pytest.raises(ValueError, match="not a program"):
        _core.Program.from_bytes(program.to_bytes()[:-1])


@pytest.mark.parametrize("seed", range(10))
def test_a_restricted_program_gives_the_kept_outputs_with_no_more_work_than_they_need(seed):
    random, prime = Random(seed), LIFT_PRIMES[0]
    circuit, nodes = random_circuit(random, 300, 0.3)
    outputs = random.choices(nodes, k=80)
    program = _core.Program(circuit.graph, outputs)
    points = [[random.randrange(prime) for _ in range(3)] for _ in range(20)]
    expected = [circuit.values(point, prime) for point in points]
    for count in 80, 30, 7, 1, 0:
        kept = random.sample(range(len(outputs)), count)
        program, outputs = program.restricted(kept), [outputs[number] for number in kept]
        assert program.products == _core.Program(circuit.graph, outputs).products
        for path in PATHS:
            assert_agrees(_core.Sampler(program, prime, 2, path).values(points), expected, outputs)


@pytest.mark.parametrize(("kept", "error"), [([0, 0], ValueError), ([2], IndexError)])
def test_a_program_is_not_restricted_to_outputs_that_it_lacks(kept, error):
    circuit = Circuit(Random(0), 2)
    with pytest.raises(error):
        _core.Program(circuit.graph, circuit.variables).restricted(kept)


@pytest.mark.parametrize("prime", PRIMES[1:])
@pytest.mark.parametrize("path", PATHS)
def test_a_vanishing_pivot_is_named_and_spoils_no_other_point(prime, path):
    circuit = Circuit(Random(0), 1)
    poles = range(0, 70, 3)
    pivots = {pole: circuit.polynomial({(1,): 1, (0,): -pole}) for pole in poles}
    sampler = circuit.sampler([circuit.minus_inverse(node) for node in pivots.values()], prime, path)
    points = [[x] for x in range(70)]
    lines = sampler.texts(points, [f"{x}:" for x in range(70)], ["<", ",", ">"])
    for x, ((values, vanished), line) in enumerate(zip(sampler.values(points), lines, strict=True)):
        assert vanished == pivots.get(x)
        if x in poles:
            assert line is None
        else:
            assert values == [pow(pole - x, -1, prime) for pole in poles]
            assert line == f"{x}:<{values[0]},{values[1]}>".encode()


def test_a_graph_knows_its_special_values_and_computes_nothing_twice():
    graph = _core.Graph(GENERIC, 101, True)
    x, y, one = graph.variable(12345, 7), graph.variable(67890, 94), graph.integer(1)
    total = graph.dot([(x, one), (y, one)])
    assert graph.dot([(total, total)]) == graph.dot([(x, x), (x, y), (y, x), (y, y)])
    assert graph.special_value(graph.minus_inverse(x)) == -pow(7, -1, 101) % 101
    assert graph.special_value(total) == 0
    assert total != graph.integer(0)
    with pytest.raises(_core.SingularStep):
        graph.minus_inverse(total)


def random_bounds(random, variables):
    return [random.randint(0, 5) for _ in range(variables)], random.randint(0, 7), random.randint(0, 9)


def random_terms(random, shape, bits):
    return {tuple(e): random.randint(-(2**bits), 2**bits) for e in shape.exponents() if random.random() < 0.7}


@pytest.mark.parametrize("seed", range(30))
def test_a_shape_lists_the_exponents_within_its_bounds(seed):
    degrees, rest, total = random_bounds(Random(seed), 1 + seed % 4)
    within = [e for e in product(*(range(n + 1) for n in degrees)) if sum(e[1:]) <= rest and sum(e) <= total]
    shape = _core.Shape(degrees, rest, total)
    assert sorted(map(tuple, shape.exponents())) == within
    assert shape.size == len(within)


@pytest.mark.parametrize("seed", range(28))
def test_interpolation_finds_the_polynomial_that_flint_evaluated(seed):
    random, variables, prime = Random(seed), 1 + seed % 4, PRIMES[1 + seed % (len(PRIMES) - 1)]
    shape = _core.Shape(*random_bounds(random, variables))
    terms = {exponents: value % prime for exponents, value in random_terms(random, shape, 70).items()}
    polynomial = nmod_mpoly_ctx.get(("x", variables), modulus=prime).from_dict(terms)
    start = [random.choice([random.randrange(prime), prime - 2]) for _ in range(variables)]
    values = [int(polynomial(*((a + b) % prime for a, b in zip(start, e, strict=True)))) for e in shape.exponents()]
    found = _core.Grid([shape], start, prime).interpolate(shape, values)
    assert found == [terms.get(tuple(exponents), 0) for exponents in shape.exponents()]


@pytest.mark.parametrize("path", PATHS)
@pytest.mark.parametrize("variables", [1, 2, 4])
def test_an_image_holds_the_coefficients_of_every_output(path, variables):
    random, prime = Random(variables), LIFT_PRIMES[0]
    circuit = Circuit(random, variables + 1)
    shapes = [_core.Shape(*random_bounds(random, variables)) for _ in range(6)]
    shapes.append(_core.Shape([9] * variables, 16, 17))
    polynomials = [random_terms(random, shape, 60) for shape in shapes]
    # The program's first variable is not on the grid, and keeps the value 5.
    outputs = [circuit.polynomial({(1, *e): c for e, c in terms.items()}) for terms in polynomials]
    grid, done = _core.Grid(shapes, [prime - 3] * variables, prime), []
    sampler = circuit.sampler(outputs, prime, path, 2)
    image = grid.image(sampler, list(range(1, variables + 1)), [5] * (variables + 1), done.append)
    pairs = zip(shapes, polynomials, strict=True)
    assert list(array("Q", image)) == [5 * t.get(tuple(e), 0) % prime for shape, t in pairs for e in shape.exponents()]
    assert sum(done) == grid.points == len({tuple(e) for shape in shapes for e in shape.exponents()})


def lift_of(shape, terms, primes, denominator=1):
    lift = _core.Lift(shape)
    for prime in primes:
        residues = (terms.get(tuple(e), 0) * pow(denominator, -1, prime) % prime for e in shape.exponents())
        _core.add_images([lift], array("Q", residues).tobytes())
    return lift


@pytest.mark.parametrize("count", range(1, len(LIFT_PRIMES) + 1))
@pytest.mark.parametrize("denominator", [1, 3**40])
def test_lifting_gives_back_the_integer_polynomial(count, denominator):
    random, primes, shape = Random(count), LIFT_PRIMES[:count], _core.Shape([5, 6], 6, 9)
    terms = random_terms(random, shape, 49 * count - 14)
    # Carries happen next to the radices, which are products of the primes and powers of ten.
    radices = [1, *(prod(primes[:k]) for k in range(1, count)), *(10**k for k in range(18, 14 * count - 4, 18))]
    edges = [sign * (radix + step) for radix in radices for step in (-1, 0, 1) for sign in (1, -1)]
    terms |= dict(zip(map(tuple, shape.exponents()), random.sample(edges, min(len(edges), 30)), strict=False))
    lift, moduli = lift_of(shape, terms, primes, denominator), _core.Moduli(primes)
    scale = [denominator % prime for prime in primes]
    assert _core.lift_misfits([(lift, scale)], moduli, 1) == [None]
    (result,) = _core.lift_results(
        [(lift, scale)], moduli, _core.Spelling([("x", 0, 1, 0), ("y", 1, 1, 0)]), GENERIC, [11, GENERIC - 2], 1
    )
    ring = fmpz_mpoly_ctx.get(("x", "y"))
    expected = ring.from_dict(terms)
    assert fmpz_mpoly(result.text, ring) == expected
    assert (result.terms, result.value) == (len(expected), expected(11, -2) % GENERIC)


def test_a_coefficient_that_is_a_fraction_or_too_large_misfits():
    primes, shape = LIFT_PRIMES[:2], _core.Shape([2], 0, 2)
    moduli = _core.Moduli(primes)
    thirds = lift_of(shape, {(0,): 3, (1,): 1, (2,): 6}, primes, denominator=3)
    large = lift_of(shape, {(1,): 7**90}, primes)
    assert _core.lift_misfits([(thirds, [1, 1]), (large, [1, 1])], moduli, 2) == [
        [pow(3, -1, prime) for prime in primes],
        [7**90 % prime for prime in primes],
    ]


def test_the_spelling_restores_the_unit_and_the_strides():
    primes, shape = LIFT_PRIMES[:1], _core.Shape([1, 2], 2, 3)
    lift = lift_of(shape, {(1, 2): -1, (0, 1): 4, (1, 0): 1}, primes)
    spelling = _core.Spelling([("d", 0, 1, 0), ("s", -1, 1, 1), ("m", 1, 2, 1)])
    (result,) = _core.lift_results([(lift, [1])], _core.Moduli(primes), spelling, GENERIC, [1, 1], 2)
    ring = fmpz_mpoly_ctx.get(("d", "s", "m"))
    assert (fmpz_mpoly(result.text, ring), result.weight) == (fmpz_mpoly("-d*m^4 + 4*s*m^2 + d*s^2", ring), 2)


@pytest.mark.parametrize("path", PATHS)
@pytest.mark.parametrize(("above", "below"), [(0, 0), (0, 5), (6, 0), (3, 4), (12, 9)])
def test_a_fraction_on_a_line_is_found_once_the_points_are_enough(path, above, below):
    random, prime = Random(above), LIFT_PRIMES[0]
    circuit = Circuit(random, 1)
    top, bottom = ([random.randrange(1, prime) for _ in range(degree + 1)] for degree in (above, below))
    nodes = [circuit.polynomial({(k,): c for k, c in enumerate(side)}) for side in (top, bottom)]
    sampler = circuit.sampler([circuit.dot([(nodes[0], circuit.minus_inverse(nodes[1]))]), circuit.zero], prime, path)
    assert _core.line_fractions(sampler, _core.Line([7], [3], above + below + 1))[0] is None
    found, zero = _core.line_fractions(sampler, _core.Line([7], [3], above + below + 2))
    numerator, denominator = (nmod_poly(side, prime) for side in found)
    top, bottom = (nmod_poly(side, prime).compose(nmod_poly([7, 3], prime)) for side in (top, bottom))
    assert (numerator.degree(), denominator.degree()) == (above, below)
    assert numerator * bottom == -top * denominator
    assert zero == ([], [1])


@pytest.mark.parametrize("path", PATHS)
def test_the_orders_of_known_factors_on_a_line(path):
    prime, circuit = LIFT_PRIMES[0], Circuit(Random(0), 1)
    first, second, rest = nmod_poly([5, 1], prime), nmod_poly([3, 0, 2], prime), nmod_poly([1, 1, 0, 1], prime)

    def coefficients(polynomial):
        return [int(c) for c in polynomial.coeffs()]

    def node(polynomial):
        return circuit.polynomial({(k,): c for k, c in enumerate(coefficients(polynomial))})

    fraction = circuit.dot([(node(first**3 * rest), circuit.minus_inverse(node(second)))])
    sampler = circuit.sampler([fraction, circuit.zero, circuit.minus_inverse(node(rest))], prime, path)
    factors = [coefficients(first), coefficients(second)]
    orders = _core.line_orders(sampler, _core.Line([0], [1], 20), coefficients(second**3), factors)
    assert orders == [[3, 2, 3], [0, 0, -1], None]
