"""A sheet of numbered integrals, each as its graph, with a legend."""

from collections.abc import Iterator, Sequence
from itertools import cycle

from gfreduce.algebra.coefficient import Coefficient
from gfreduce.family.model import Family
from gfreduce.formats.report.drawing.figure import (
    GREY,
    HEIGHT,
    INK,
    OFF_SHELL,
    WIDTH,
    Pen,
    cut,
    dot,
    figure,
    formula,
    text,
)
from gfreduce.formats.report.drawing.flows import Flow, square
from gfreduce.formats.report.drawing.geometry import arc
from gfreduce.formats.report.drawing.graph import Graph, Graphs
from gfreduce.lattice.integral import Integral
from gfreduce.lattice.sector import Sector, comma_separated

COLUMNS = 4
TITLE = "<title>Master integrals, drawn by gfreduce</title>"

_COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00")
"""Those of Okabe and Ito, which colour-blind readers can tell apart."""
_CAPTION, _LEGEND_ROW = 40, 22


def sheet(families: Sequence[Family], integrals: Sequence[Integral]) -> str | None:
    """An SVG document with a cell for each integral. None if the lines of none of them form a graph."""
    finders = {number: Graphs(families[number]) for number in {integral.family for integral in integrals}}
    graphs: dict[tuple[int, Sector], Graph | None] = {}
    for number, sector in dict.fromkeys((integral.family, integral.sector) for integral in integrals):
        graphs[number, sector] = finders[number].of(families[number].with_offset_lines(sector).lines)
    if not any(graphs.values()):
        return None

    pens, columns, cells = _Pens(), min(len(integrals), COLUMNS), []
    for count, integral in enumerate(integrals):
        family, graph = families[integral.family], graphs[integral.family, integral.sector]
        row, column = divmod(count, columns)
        cells.append(f'<g transform="translate({column * WIDTH} {row * (HEIGHT + _CAPTION)})">')
        if graph:
            own = {edge.position: pens.of(finders[integral.family].flows[edge.position]) for edge in graph.edges}
            cells += figure(family, graph, integral.indices, own)
        else:
            cells.append(text(complex(WIDTH, HEIGHT) / 2, "Its lines form no graph.", colour=GREY))
        cells += [*_caption(count + 1, integral, family, len(families) > 1), "</g>"]

    width, top = max(columns, 2) * WIDTH, -(-len(integrals) // columns) * (HEIGHT + _CAPTION) + 12
    marks = [*pens.legend(), *_other_marks(families, integrals)]
    if any(square(families[number], leg) for (number, _), graph in graphs.items() if graph for leg in graph.legs):
        marks.append((OFF_SHELL.stroke(arc(0, 26)), "leg with non-zero square"))
    x, y = 12.0, top
    for sample, meaning in marks:
        if x > 12 and x + 44 + 6 * len(meaning) > width:
            x, y = 12, y + _LEGEND_ROW
        cells.append(f'<g transform="translate({x:.0f} {y})">{sample}{text(32, meaning, anchor="start")}</g>')
        x += 52 + 6 * len(meaning)
    height = y + _LEGEND_ROW - 6
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" '
            'font-family="Helvetica, Arial, DejaVu Sans, sans-serif" fill="none">',
            TITLE,
            f'<rect width="{width}" height="{height}" fill="white"/>',
            *cells,
            "</svg>\n",
        ]
    )


def _caption(number: int, integral: Integral, family: Family, named: bool) -> Iterator[str]:
    """The indices, and below them what the graph does not show."""
    lines = family.with_offset_lines(integral.sector)
    powers = [(i + 1, -index) for i, index in enumerate(integral.indices) if index < 0 and not lines.has(i)]
    numerator = " ".join(formula(f"D{i}" + f"^{power}" * (power > 1)) for i, power in powers)
    notes = ", ".join([family.name] * named + [f"numerator {numerator}"] * bool(numerator))
    for content, y, size, colour in (
        (f"{number}. I({comma_separated(integral.indices)})", 8, 12, INK),
        (notes, 22, 10, GREY),
    ):
        if content:
            yield text(complex(WIDTH / 2, HEIGHT + y), content, min(size, 1.8 * WIDTH / len(content)), colour)


class _Pens:
    """Gives each mass a pen of its own, and remembers which were used."""

    def __init__(self) -> None:
        self._used: dict[str, Pen] = {}
        self._massive = cycle(Pen(colour, width) for width in (3.2, 5.0) for colour in _COLOURS)

    def of(self, flow: Flow) -> Pen:
        if flow.mass_squared is None:
            return self._used.setdefault("linear", Pen(width=4.2, double=True))
        if not flow.mass_squared:
            return self._used.setdefault("massless", Pen())
        meaning = f"mass² = {formula(Coefficient.of(flow.mass_squared).text)}"
        if meaning not in self._used:
            self._used[meaning] = next(self._massive)
        return self._used[meaning]

    def legend(self) -> Iterator[tuple[str, str]]:
        return ((pen.stroke(arc(0, 26)), meaning) for meaning, pen in self._used.items())


def _other_marks(families: Sequence[Family], integrals: Sequence[Integral]) -> Iterator[tuple[str, str]]:
    line = Pen().stroke(arc(0, 26))
    if any(max(integral.indices) > 1 for integral in integrals):
        yield line + dot(13), "one more power"
    if any(families[integral.family].cuts for integral in integrals):
        yield line + cut(13, 1j), "cut"
