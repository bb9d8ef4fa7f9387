"""The kernel's arithmetic on every vector path, against Python's integers."""

import struct
import zlib
from array import array
from itertools import product
from random import Random

import pytest

from gfreduce.kernel.evaluation import DamagedProgramError, Evaluator, Processor, Program, vector_paths
from gfreduce.kernel.planning import Graph, SingularStep
from tests.support.circuits import GENERIC, Circuit, random_circuit
from tests.support.reductions import prime_below

PATHS = vector_paths()
PRIME = prime_below(10**15)
# Each path changes its arithmetic at some size, so there is a prime on either side of each such size.
PRIMES = [3, 101, *(prime_below(2**bits + above) for bits in (32, 50, 51, 52, 63) for above in (0, 200))]
PRIMES += [prime_below(2**61), prime_below(2**64)]


def extreme_residues(prime):
    limbs = [2**bits + step for bits in (26, 32, 52) for step in (-1, 0)]
    return [value % prime for value in (0, 1, 2, -1, -2, prime // 2, prime // 2 + 1, *limbs)]


def random_points(random, prime, count):
    extreme = extreme_residues(prime)
    return [[random.choice([random.randrange(prime), random.choice(extreme)]) for _ in range(3)] for _ in range(count)]


def assert_agrees(found, expected, outputs):
    for probe, known in zip(found, expected, strict=True):
        values, vanished = probe.values, probe.vanished
        wanted = [known[node] for node in outputs]
        if None in wanted:
            assert known[vanished] == 0
        else:
            assert (values, vanished) == (wanted, None)


def test_the_portable_path_is_always_there_and_no_other_name_is_taken():
    assert PATHS[-1] == "portable"
    with pytest.raises(ValueError, match="no such path"):
        Circuit(Random(0), 1).evaluator([0], 101, "abacus")


@pytest.mark.parametrize("prime", PRIMES)
@pytest.mark.parametrize("inversions", [0, 0.3])
def test_every_path_computes_what_python_does(prime, inversions):
    random = Random(prime)
    circuit, nodes = random_circuit(random, 60, inversions)
    outputs = [*nodes, nodes[-1], circuit.zero]
    points = random_points(random, prime, 40)
    expected = [circuit.values(point, prime) for point in points]
    for path in PATHS:
        assert_agrees(circuit.evaluator(outputs, prime, path).each(points), expected, outputs)


@pytest.mark.parametrize("prime", PRIMES)
def test_the_longest_sums_of_the_largest_products_do_not_overflow(prime):
    circuit = Circuit(Random(0), 2)
    x, y = circuit.variables
    lengths = (*range(2, 10), 14, 15, 511, 512, 513, 5000)
    outputs = [circuit.dot([(x, y)] * length) for length in lengths]
    outputs += [circuit.dot([(node, node)] * 512) for node in outputs]
    # The same extremes once more in the Montgomery forms, in which the paths hold them.
    residues = {r * pow(2, -bits, prime) % prime for r in extreme_residues(prime) for bits in (0, 64, 96, 104)}
    points = list(product(sorted(residues), repeat=2))
    sums = [[length * a * b for length in lengths] for a, b in points]
    expected = [[value % prime for value in (*row, *(512 * s * s for s in row))] for row in sums]
    for path in PATHS:
        assert [probe.values for probe in circuit.evaluator(outputs, prime, path).each(points)] == expected


@pytest.mark.parametrize("prime", [101, prime_below(2**50), prime_below(2**63), prime_below(2**64)])
@pytest.mark.parametrize("threads", [1, 3])
def test_one_evaluator_takes_any_number_of_points_in_any_order(prime, threads):
    random = Random(threads)
    circuit, nodes = random_circuit(random, 25, 0.3)
    points = random_points(random, prime, 100)
    expected = [circuit.values(point, prime) for point in points]
    for path in PATHS:
        evaluator = circuit.evaluator(nodes, prime, path, threads)
        for count in random.sample(range(101), 101):
            assert_agrees(evaluator.each(points[100 - count :]), expected[100 - count :], nodes)


@pytest.mark.parametrize("path", PATHS)
def test_a_large_program_with_few_outputs_reuses_its_slots_and_survives_its_bytes(path):
    random, prime = Random(1), PRIME
    circuit = Circuit(random, 3)
    nodes = list(circuit.variables)
    for step in range(6000):
        node = circuit.dot([(nodes[-1], random.choice(nodes[-40:])), (random.choice(nodes[-40:]), nodes[step % 3])])
        nodes.append(circuit.minus_inverse(node) if step % 7 == 0 else node)
    program = Program.compile(circuit.graph, nodes[-3:])
    assert program.compiled.slots < len(nodes) // 2
    assert Program.compile(circuit.graph, nodes[-3:], threads=3).to_bytes() == program.to_bytes()
    points = [[random.randrange(prime) for _ in range(3)] for _ in range(9)]
    found = Evaluator(Program.from_bytes(program.to_bytes()), prime, Processor(2, path)).each(points)
    assert_agrees(found, [circuit.values(point, prime) for point in points], nodes[-3:])
    with pytest.raises(ValueError, match="not a program"):
        Program.from_bytes(program.to_bytes()[:-1])


@pytest.mark.parametrize("seed", range(10))
def test_a_restricted_program_gives_the_kept_outputs_with_no_more_work_than_they_need(seed):
    random, prime = Random(seed), PRIME
    circuit, nodes = random_circuit(random, 300, 0.3)
    outputs = random.choices(nodes, k=80)
    program = Program.compile(circuit.graph, outputs)
    points = [[random.randrange(prime) for _ in range(3)] for _ in range(20)]
    expected = [circuit.values(point, prime) for point in points]
    for count in 80, 30, 7, 1, 0:
        kept = random.sample(range(len(outputs)), count)
        program, outputs = program.restricted(kept), [outputs[number] for number in kept]
        assert program.products == Program.compile(circuit.graph, outputs).products
        for path in PATHS:
            assert_agrees(Evaluator(program, prime, Processor(2, path)).each(points), expected, outputs)


@pytest.mark.parametrize(("kept", "error"), [([0, 0], ValueError), ([2], IndexError)])
def test_a_program_is_not_restricted_to_outputs_that_it_lacks(kept, error):
    circuit = Circuit(Random(0), 2)
    with pytest.raises(error):
        Program.compile(circuit.graph, circuit.variables).restricted(kept)


@pytest.mark.parametrize("prime", PRIMES[1:])
@pytest.mark.parametrize("path", PATHS)
def test_a_vanishing_pivot_is_named_and_spoils_no_other_point(prime, path):
    circuit = Circuit(Random(0), 1)
    poles = range(0, 70, 3)
    pivots = {pole: circuit.polynomial({(1,): 1, (0,): -pole}) for pole in poles}
    evaluator = circuit.evaluator([circuit.minus_inverse(node) for node in pivots.values()], prime, path)
    points = [[x] for x in range(70)]
    lines = evaluator.lines(points, heads=[f"{x}:" for x in range(70)], pieces=["<", ",", ">"])
    for x, (probe, line) in enumerate(zip(evaluator.each(points), lines, strict=True)):
        values, vanished = probe.values, probe.vanished
        assert vanished == pivots.get(x)
        if x in poles:
            assert line is None
        else:
            assert values == [pow(pole - x, -1, prime) for pole in poles]
            assert line == f"{x}:<{values[0]},{values[1]}>".encode()


def test_a_graph_knows_its_special_values_and_computes_nothing_twice():
    graph = Graph(GENERIC, 101, True)
    x, y, one = graph.variable(12345, 7), graph.variable(67890, 94), graph.integer(1)
    total = graph.dot([(x, one), (y, one)])
    assert graph.dot([(total, total)]) == graph.dot([(x, x), (x, y), (y, x), (y, y)])
    assert graph.special_value(graph.minus_inverse(x)) == -pow(7, -1, 101) % 101
    assert graph.special_value(total) == 0
    assert total != graph.integer(0)
    with pytest.raises(SingularStep):
        graph.minus_inverse(total)


def test_a_function_that_was_reached_through_the_dimension_is_computed_without_it_when_it_can_be():
    circuit = Circuit(Random(0), 2)
    (d, s), minus_one = circuit.variables, circuit.integer(-1)
    minus_d = circuit.dot([(d, minus_one)])
    detours = [circuit.dot([(d, s), pair, (minus_d, s)]) for pair in [(s, s), (circuit.integer(3), circuit.integer(5))]]
    detours.append(circuit.minus_inverse(detours[0]))
    square = circuit.dot([(s, s)])
    direct = [square, circuit.integer(15), circuit.minus_inverse(square)]
    assert Program.compile(circuit.graph, direct).products == 1
    assert circuit.dot([(s, d), (s, s), (s, minus_d)]) == square
    assert circuit.evaluator(detours + direct, 101).at([8, 7]).values == [49, 15, -pow(49, -1, 101) % 101] * 2


@pytest.mark.parametrize("kind", "qQ")
def test_arrays_of_points_give_arrays_of_values(kind):
    circuit = Circuit(Random(0), 2)
    x, y = circuit.variables
    evaluator = circuit.evaluator([circuit.dot([(x, y)]), circuit.minus_inverse(x), y], 101, threads=2)
    points = [(k, k - 2**62 if kind == "q" else 2**64 - 1 - k) for k in range(600)]
    found = evaluator.evaluate(array(kind, [value for point in points for value in point]), outputs=2)
    assert found.values.tolist() == [[a * b % 101, -pow(a, -1, 101) % 101] if a % 101 else [0, 0] for a, b in points]
    assert found.vanished == dict.fromkeys(range(0, 600, 101), x)
    with pytest.raises(ValueError, match="shape"):
        evaluator.evaluate(array(kind, [1, 2, 3]))
    with pytest.raises(TypeError, match="64-bit integers"):
        evaluator.evaluate(array("d", [1, 2]))


def assembled(code, *, outputs=1, slots=4):
    """The bytes of a program with the integer 5 in slot 0 and one variable in slot 1."""
    circuit = Circuit(Random(0), 1)
    mark = Program.compile(circuit.graph, []).to_bytes()[4:12]
    words = [*code, *[STOP] * 96]
    body = mark + struct.pack(f"=5Q{len(words)}Iq", 1, outputs, slots, len(words), 1, *words, 5)
    return zlib.crc32(body).to_bytes(4, "little") + body


DOT, INVERT, OUTPUT, STOP = range(4)


def test_a_program_from_bytes_runs():
    program = Program.from_bytes(assembled([DOT + 4, 2, 0, 1, INVERT + 4, 3, 2, 9, OUTPUT, 0, 3]))
    assert Evaluator(program, 101, Processor.of(1)).at([4]).values == [-pow(20, -1, 101) % 101]


@pytest.mark.parametrize(
    ("code", "sizes", "fault"),
    [
        ([DOT + 4, 2, 0, 4, OUTPUT, 0, 2], {}, "reads an empty slot"),
        ([DOT + 4, 2, 0, 3, OUTPUT, 0, 2], {}, "reads an empty slot"),
        ([DOT + 4, 4, 0, 1, OUTPUT, 0, 1], {}, "writes outside"),
        ([DOT + 4, 0, 0, 1, OUTPUT, 0, 1], {}, "writes outside"),
        ([DOT + 4 * 513, 2, *[0, 1] * 513, OUTPUT, 0, 2], {}, "too long"),
        ([OUTPUT, 0, 1, DOT + 4 * 2**29, 2, 0, 1], {}, "cut short"),
        ([INVERT, OUTPUT, 0, 1], {}, "is empty"),
        ([INVERT + 4, 2, 3, 0, OUTPUT, 0, 2], {}, "reads an empty slot"),
        ([OUTPUT, 1, 1], {}, "does not have"),
        ([OUTPUT, 0, 1], {"outputs": 2}, "output is missing"),
        ([OUTPUT, 0, 1], {"slots": 1}, "counts are wrong"),
        ([OUTPUT, 0, 1], {"slots": 2**31}, "counts are wrong"),
    ],
)
def test_bytes_that_would_run_astray_are_refused(code, sizes, fault):
    with pytest.raises(DamagedProgramError, match=fault):
        Program.from_bytes(assembled(code, **sizes))
