"""One integral's graph in SVG: its lines with their numbers, masses, cuts and dots, and its legs."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from html import escape

from gfreduce.algebra.coefficient import Coefficient
from gfreduce.algebra.polynomials import RationalFunction
from gfreduce.family.model import Family
from gfreduce.formats.report.drawing.flows import Momentum, square
from gfreduce.formats.report.drawing.geometry import Curve, arc
from gfreduce.formats.report.drawing.graph import Graph
from gfreduce.formats.report.drawing.layout import layout
from gfreduce.lattice.sector import Indices

WIDTH, HEIGHT = 220, 170
MAX_DOTS = 4
INK, GREY, RED = "#1f2328", "#59636e", "#cf222e"

_MARGIN = complex(44, 34)
_LONGEST_LINE, _LEG = 76, 17
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹", "^")


@dataclass(frozen=True)
class Pen:
    colour: str = INK
    width: float = 1.3
    double: bool = False

    def stroke(self, curve: Curve) -> str:
        path = f'<path d="M{_xy(curve.start)}C{_xy(curve.first)} {_xy(curve.second)} {_xy(curve.end)}"'
        inner = f'{path} stroke="white" stroke-width="{self.width - 2.4:.1f}"/>' * self.double
        return f'{path} stroke="{self.colour}" stroke-width="{self.width}"/>{inner}'


OFF_SHELL = Pen(GREY, 2.6)


def figure(family: Family, graph: Graph, indices: Indices, pens: Mapping[int, Pen]) -> Iterator[str]:
    """SVG elements within WIDTH and HEIGHT of the origin. `pens` has one for each position of a line."""
    legs = sorted((v for v, leg in enumerate(graph.legs) if any(leg)), key=lambda v: _leg_order(graph.legs[v]))
    placed = layout(tuple((edge.start, edge.end) for edge in graph.edges), tuple(legs))
    points = [z for line in placed.lines for z in line.points]
    low, high = (complex(end(z.real for z in points), end(z.imag for z in points)) for end in (min, max))
    room = complex(WIDTH, HEIGHT) - (2 * _MARGIN if legs else _MARGIN)
    scale = min(room.real / (high - low).real, room.imag / (high - low).imag, _LONGEST_LINE)
    shift = (complex(WIDTH, HEIGHT) - (low + high) * scale) / 2
    vertices = [z * scale + shift for z in placed.vertices]
    lines = [line.moved(scale, shift) for line in placed.lines]
    stubs = {v: arc(vertices[v], vertices[v] + _LEG * placed.legs[v]) for v in legs}

    for vertex, stub in stubs.items():
        # Reversing every momentum changes nothing, and lets the first leg enter.
        yield from _leg(family, graph.legs[vertex], stub, _enters(graph.legs[vertex]) == _enters(graph.legs[legs[0]]))
    for edge, line in zip(graph.edges, lines, strict=True):
        # Where two lines cross, the white edge shows that they do not meet.
        middle = [line.at(k / 20) for k in range(4, 17)]
        if any(other.distance(z) < 3 for other in lines if other is not line for z in middle[1:-1]):
            yield f'<path d="M{" ".join(map(_xy, middle))}" stroke="white" stroke-width="7"/>'
        yield pens[edge.position].stroke(line)
    yield from (dot(z, 1.8) for z in vertices)
    labels: list[complex] = []
    for edge, line in zip(graph.edges, lines, strict=True):
        others = [other for other in (*lines, *stubs.values()) if other is not line]
        yield from _marks(family, edge.position, indices[edge.position], line, others, labels)


def dot(place: complex, radius: float = 4) -> str:
    return f'<circle cx="{place.real:.1f}" cy="{place.imag:.1f}" r="{radius}" fill="{INK}"/>'


def cut(place: complex, across: complex) -> str:
    path = f"M{_xy(place - 8 * across)} {_xy(place + 8 * across)}"
    return f'<path d="{path}" stroke="{RED}" stroke-width="1.6" stroke-dasharray="4 2"/>'


def text(place: complex, content: str, size: float = 11, colour: str = INK, anchor: str = "middle") -> str:
    """Centred on the height of `place`. Whatever the content holds, it stays text."""
    shown = escape("".join(sign if sign.isprintable() else " " for sign in content))
    return (
        f'<text x="{place.real:.1f}" y="{place.imag + 0.35 * size:.1f}" font-size="{size:.3g}" fill="{colour}" '
        f'text-anchor="{anchor}">{shown}</text>'
    )


def formula(plain: str) -> str:
    """
    >>> formula("2*m1^2-s")
    '2 m1²−s'
    """
    return re.sub(r"\^[0-9]+", lambda power: power[0].translate(_SUPERSCRIPTS), plain).translate({42: " ", 45: "−"})


def _marks(
    family: Family, position: int, index: int, line: Curve, others: Sequence[Curve], labels: list[complex]
) -> Iterator[str]:
    """A line's dots, its cut and its number, where they are furthest from other lines and from `labels`."""

    def clearance(place: complex) -> float:
        return min([*(other.distance(place) for other in others), *(abs(place - z) - 4 for z in labels), 9])

    offset = dict(family.power_offsets).get(position)
    dots, is_cut, label = max(index - 1, 0), position in family.cuts, str(position + 1)
    if offset is not None or dots > MAX_DOTS:
        power = index if offset is None else Coefficient.of(RationalFunction.of(offset + index))
        dots, label = 0, f"{label}: {formula(str(power))}"
    count = dots + is_cut
    step = min(10 / sum(abs(line.at(k / 4 + 0.25) - line.at(k / 4)) for k in range(4)), 1 / (count + 1))
    spots = [[middle + step * (k - (count - 1) / 2) for k in range(count)] for middle in (0.5, 0.35, 0.65)]
    for k, t in enumerate(max(spots, key=lambda ts: round(min((clearance(line.at(t)) for t in ts), default=0)))):
        yield cut(line.at(t), 1j * line.direction(t)) if k == dots else dot(line.at(t))

    centre = complex(WIDTH, HEIGHT) / 2
    beside = []
    for t in (0.5, 0.35, 0.65):
        for normal in sorted(
            (side * line.direction(t) for side in (1j, -1j)), key=lambda n: -round(abs(line.at(t) + 9 * n - centre))
        ):
            beside.append(
                line.at(t) + normal * (7 + 3 * bool(dots) + 6 * is_cut + 2.6 * (len(label) - 1) * abs(normal.real))
            )
    labels.append(max(beside, key=lambda place: round(clearance(place))))
    yield text(labels[-1], label, 9, GREY)


def _leg(family: Family, momentum: Momentum, stub: Curve, enters: bool) -> Iterator[str]:
    """The arrow points the way in which the label's momentum flows."""
    outward = stub.direction(0.5)
    yield (OFF_SHELL if square(family, momentum) else Pen(GREY, 1)).stroke(stub)
    tip, way = (stub.at(0.45), -outward) if enters else (stub.end + 3 * outward, outward)
    yield f'<path d="M{_xy(tip)} {_xy(tip - way * (7 + 3.5j))} {_xy(tip - way * (7 - 3.5j))}Z" fill="{GREY}"/>'
    label = momentum_text(family.external_momenta, momentum if _enters(momentum) else tuple(-x for x in momentum))
    half = 2.9 * len(label)
    place = stub.end + 9 * outward + half * outward.real
    yield text(complex(min(max(place.real, half + 2), WIDTH - half - 2), place.imag), label)


def momentum_text(names: Sequence[str], momentum: Momentum) -> str:
    """A sum of p1, p2 and p3 is p₁₂₃."""
    terms = [(Coefficient.of(x).text, name) for x, name in zip(momentum, names, strict=True) if x]
    if all(x == "1" and re.fullmatch(f"{terms[0][1][0]}[0-9]", name) for x, name in terms):
        return terms[0][1][0] + "".join(name[1] for _, name in terms).translate(_SUBSCRIPTS)

    def term(factor: str, name: str) -> str:
        factor = f"({factor})" if re.search(".[-+]", factor) else factor
        name = name[0] + name[1:].translate(_SUBSCRIPTS) if name[1:].isdigit() else name
        return {"1": "+", "-1": "-"}.get(factor, f"+{factor}*".replace("+-", "-")) + name

    return formula("".join(term(*each) for each in terms).removeprefix("+"))


def _enters(momentum: Momentum) -> bool:
    """Whether most of its coefficients are positive."""
    signs = [1 if x.numerator.leading_coefficient() > 0 else -1 for x in momentum if x]
    return (sum(signs) or signs[0]) > 0


def _leg_order(momentum: Momentum) -> tuple[int, int]:
    present = [i for i, x in enumerate(momentum) if x]
    return present[0], len(present)


def _xy(place: complex) -> str:
    return f"{place.real:.1f},{place.imag:.1f}"
