"""Draw time against rank as an SVG, from the JSON of `python -m benchmarks.peers scan`."""

import json
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from benchmarks.command import existing_file
from benchmarks.peers import SCAN

STYLES = {"gfreduce": ("#0072b2", "o"), "Ratracer": ("#d55e00", "s"), "FIRE": ("#009e73", "D")}


def draw(rows: list[dict[str, Any]], target: Path) -> None:
    figure = Figure(figsize=(6.4, 3.8), layout="constrained")
    axes = figure.subplots()
    stopped = []
    for name, (colour, marker) in STYLES.items():
        runs = {row["rank"]: row[name] for row in rows if name in row}
        if times := {rank: run["seconds"] for rank, run in runs.items() if run["finished"]}:
            axes.plot(list(times), list(times.values()), color=colour, marker=marker, markersize=4, label=name)
        stopped += [(rank, run["seconds"], colour) for rank, run in runs.items() if not run["finished"]]
    if stopped:
        ranks, limits, colours = zip(*stopped, strict=True)
        axes.scatter(ranks, limits, marker="^", facecolors="none", edgecolors=colours)
        axes.scatter([], [], marker="^", facecolors="none", edgecolors="black", label="stopped at the time limit")
    axes.set(xlabel="rank", ylabel="seconds", yscale="log", title="Planar double box, exact, one thread")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5]))
    axes.yaxis.set_major_formatter("{x:g}")
    axes.grid(alpha=0.3)
    axes.legend(loc="lower right")
    # Fixed ids and no date give the same bytes each time; text that stays text keeps the file small.
    with matplotlib.rc_context({"svg.hashsalt": "gfreduce", "svg.fonttype": "none"}):
        figure.savefig(target, format="svg", metadata={"Date": None, "Creator": None})


def main() -> None:
    parser = ArgumentParser(prog="python -m benchmarks.plot", description=__doc__)
    parser.add_argument("json", type=existing_file)
    parser.add_argument("svg", type=Path)
    options = parser.parse_args()
    tables = json.loads(options.json.read_text())["tables"]
    if SCAN not in tables:
        parser.error(f"{options.json} holds no scan. Make one with 'python -m benchmarks.peers scan'.")
    draw(tables[SCAN], options.svg)


if __name__ == "__main__":
    main()
