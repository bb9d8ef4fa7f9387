"""Random one- and two-loop graphs, and the many ways to write one as a family file."""

from dataclasses import dataclass, field, replace
from itertools import combinations_with_replacement

from flint import fmpz_mat

MAX_SCALES = 4


@dataclass(frozen=True)
class Graph:
    """A momentum is a vector over the loop momenta and then all legs, which flow in and sum to zero."""

    loops: int
    legs: int
    lines: tuple
    """Pairs of a momentum and the text of a squared mass."""
    squares: tuple
    """Pairs of some legs and the text of the square of their sum."""
    offsets: dict = field(default_factory=dict)
    """The text of the power offset, for the positions of some lines."""
    prescriptions: tuple = ()

    @property
    def scales(self):
        return sorted({text.removesuffix("^2").removeprefix("4*") for _, text in self.lines + self.squares} - {"0"})


def with_dependent_lines(graph, random):
    """One or two more lines, each with the momentum of another and any mass, as beside a self-energy."""
    masses = ["0", "m1^2", *(mass for _, mass in graph.lines)]
    more = ((random.choice(graph.lines)[0], random.choice(masses)) for _ in range(random.choice([1, 1, 2])))
    return replace(graph, lines=(*graph.lines, *more))


def with_vanishing_gram(graph, random):
    """A light-like self-energy, a vertex at threshold or at zero momentum transfer, or forward scattering."""
    if graph.legs == 3:
        values = random.choice([("s", "s", "0"), ("s", "s", "4*s"), ("s", "0", "s")])
    else:
        values = {0: (), 2: ("0",), 4: ("0", "0", "0", "0", "s", "0")}[graph.legs]
    lines = graph.lines if graph.legs > 2 else ((graph.lines[0][0], "m1^2"), *graph.lines[1:])
    squares = tuple((legs, value) for (legs, _), value in zip(graph.squares, values, strict=True))
    return replace(graph, lines=lines, squares=squares)


def with_offsets(graph, random):
    lines = random.sample(range(len(graph.lines)), min(random.choice([1, 1, 2]), len(graph.lines)))
    return replace(graph, offsets={line: random.choice(["a", "a", "-a", "1/2", "2 - d/2"]) for line in lines})


def with_prescriptions(graph, random):
    """Two loops that no line joins are conjugate. Otherwise one belongs to the phase space."""
    joined = any(all(momentum[: graph.loops]) for momentum, _ in graph.lines)
    return replace(graph, prescriptions=(random.choice([1, -1]) if joined else 1, 0 if joined else -1)[: graph.loops])


def random_graph(random):
    loops, legs = random.choice([1, 2, 2, 2]), random.choice([0, 2, 2, 3, 3, 3, 4, 4])
    chains = 1 if loops == 1 else random.choice([2, 3, 3, 3, 3, 3])
    while True:
        masses = ["m1^2", "m2^2", "m3^2"][: random.choice([0, 1, 1, 1, 2, 2, 3])]
        lines = tuple(
            (momentum, random.choice(masses) if masses and random.random() < 0.5 else "0")
            for chain in random_chain_momenta(loops, legs, chains, random)
            for momentum in chain
        )
        graph = Graph(loops, legs, lines, random_squares(legs, masses, random))
        momenta = [without_leg(momentum, loops, legs - 1) for momentum, _ in lines]
        if rank([(q, q) for q in momenta], loops) == len(lines) and 1 <= len(graph.scales) <= MAX_SCALES:
            return graph


def random_chain_momenta(loops, legs, chains, random):
    """A ring, a figure of eight or three chains between two vertices, with the legs put on at random."""
    units = unit_vectors(loops + legs)
    vertices = [[] for _ in range(chains)]
    first_junction = []
    for leg in random.sample(units[loops:], legs):
        chain, place = random.choice(vertices), random.random()
        if place < 0.1:
            first_junction.append(leg)
        elif place < 0.2 and chain:
            random.choice(chain).append(leg)
        elif place < 0.85:
            chain.append([leg])
    starts = units[:loops]
    if chains == 3:
        starts.append(combined([(-1, units[0]), (-1, units[1]), *((1, leg) for leg in first_junction)]))
    return [
        [combined([(1, start), *((1, leg) for vertex in chain[:n] for leg in vertex)]) for n in range(len(chain) + 1)]
        for start, chain in zip(starts, vertices, strict=True)
    ]


def random_squares(legs, masses, random):
    def shell():
        return random.choice(["0", "0", "0", "0", "u", "v", *masses, *masses])

    if legs == 2:
        return (((0,), random.choice(["s", "s", "s", "s", *masses, *masses, "0"])),)
    if legs == 3:
        return ((0,), shell()), ((1,), shell()), ((2,), "s")
    if legs == 4:
        return *(((leg,), shell()) for leg in range(4)), ((0, 1), "s"), ((1, 2), "t")
    return ()


def spelled(graph, name, loop_letter, leg_letter, random, copies=1):
    """A family file. With several copies, it has the graph that often, each time with its own routing and order."""
    loop_names = [f"{loop_letter}{i + 1}" for i in range(graph.loops)]
    leg_names = [f"{leg_letter}{i + 1}" for i in random.sample(range(graph.legs), graph.legs)]
    dependent = random.randrange(graph.legs) if graph.legs else -1
    text = [
        f"loop_momenta: [{', '.join(loop_names)}]",
        f"external_momenta: [{', '.join(sorted(leg_names))}]",
        "kinematics:",
        f"  invariants: [{', '.join(graph.scales + ['a'] * bool(graph.offsets))}]",
    ]
    if graph.legs:
        others = [-(leg != dependent) for leg in range(graph.legs)]
        text.append(f"  momentum_conservation: {{{leg_names[dependent]}: {sum_text(others, leg_names)}}}")
        text.append("  scalar_products:")
        text += [f"    ({' + '.join(leg_names[leg] for leg in some)})^2: {value}" for some, value in graph.squares]
    families = [family_keys(graph, loop_names + leg_names, dependent, random) for _ in range(copies)]
    if copies == 1:
        return "\n".join([f"name: {name}", *text, *families[0], ""])
    text.append("families:")
    for letter, keys in zip("abcdefgh", families, strict=False):
        text += [f"  - name: {name}{letter}", *(f"    {line}" for line in keys)]
    return "\n".join([*text, ""])


def family_keys(graph, names, dependent, random):
    loops = graph.loops
    routing = random_routing(loops, graph.legs, random)
    if graph.prescriptions:
        # A loop momentum keeps its prescription only if it is not mixed with another.
        routing = unit_vectors(len(names))
    order = random.sample(range(len(graph.lines)), len(graph.lines))
    momenta = [without_leg(combined(zip(graph.lines[i][0], routing, strict=True)), loops, dependent) for i in order]
    isps = random_isps(momenta, loops, dependent, random)
    text = ["propagators:"]
    for line, momentum in zip(order, momenta, strict=True):
        square, mass = product_text(momentum, momentum, names), graph.lines[line][1]
        forms = [square, f"-{square}"] if mass == "0" else [f"{square} - {mass}", f"{mass} - {square}"]
        # The other sign would give a line with an offset a phase.
        text.append(f"  - {forms[random.random() < 0.25 and line not in graph.offsets]}")
    if isps:
        text += ["isps:", *(f"  - {product_text(p, q, names)}" for p, q in isps)]
    if graph.offsets:
        text += ["power_offsets:", *(f"  {order.index(line) + 1}: {a}" for line, a in graph.offsets.items())]
    if graph.prescriptions:
        text += ["prescriptions:", *(f"  {k}: {sign}" for k, sign in zip(names, graph.prescriptions, strict=False))]
    return text


def random_routing(loops, legs, random):
    """The images of the loop momenta and the legs under a change of variables with unit Jacobian."""
    images = unit_vectors(loops + legs)
    for loop in random.sample(range(loops), loops):
        others = [image for i, image in enumerate(images) if i != loop and random.random() < 0.25]
        images[loop] = combined((random.choice([1, -1]), image) for image in [images[loop], *others])
    images[:loops] = random.sample(images[:loops], loops)
    return images


def random_isps(momenta, loops, dependent, random):
    """Squares, plain products or both, as pairs of momenta. Some lists are left for gfreduce to complete."""
    units = [unit for i, unit in enumerate(unit_vectors(len(momenta[0]))) if i < loops or i != loops + dependent]
    plain = [(p, q) for p, q in combinations_with_replacement(units, 2) if p in units[:loops]]
    sums = [p if p == q else combined([(1, p), (random.choice([1, -1]), q)]) for p, q in plain]
    squares = [(q, q) for q in sums]
    candidates = random.choice([squares, squares, plain, squares + plain])
    isps = []
    for candidate in random.sample(candidates, len(candidates)):
        known = [*((q, q) for q in momenta), *isps]
        if rank([*known, candidate], loops) > rank(known, loops):
            isps.append(candidate)
    return isps[: random.randint(0, len(isps))] if random.random() < 0.2 else isps


def rank(products, loops):
    """How many of the products p·q are linearly independent in the scalar products that hold a loop momentum."""
    rows = [[p[a] * q[b] + p[b] * q[a] for a in range(loops) for b in range(a, len(p))] for p, q in products]
    return fmpz_mat(rows).rank()


def unit_vectors(size):
    return [tuple(int(i == j) for j in range(size)) for i in range(size)]


def combined(terms):
    return tuple(map(sum, zip(*([factor * entry for entry in vector] for factor, vector in terms), strict=True)))


def without_leg(momentum, loops, leg):
    return (*momentum[:loops], *(entry - momentum[loops + leg] for entry in momentum[loops:]))


def sum_text(vector, names):
    terms = [{1: "", -1: "-"}.get(n, f"{n}*") + name for n, name in zip(vector, names, strict=True) if n]
    return " + ".join(terms).replace("+ -", "- ")


def product_text(p, q, names):
    return f"({sum_text(p, names)})^2" if p == q else f"{sum_text(p, names)}*{sum_text(q, names)}"
