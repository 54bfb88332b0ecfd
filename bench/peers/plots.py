"""Draws the points that ../paper measured."""

import argparse
import csv
from dataclasses import dataclass
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter
from PIL import Image

Point = dict[str, str]

# The colours stay apart for colour-blind readers, and each method has its own marker too.
STYLES = {
    "gbkmv": ("#0072b2", "o"),
    "GB-KMV": ("#d55e00", "s"),
    "G-KMV": ("#e69f00", "^"),
    "KMV": ("#999999", "v"),
    "LSH Ensemble": ("#009e73", "D"),
}
LABELS = {"GB-KMV": "GB-KMV as published"}
F1 = {"f1": "F1, self left out", "self_f1": "F1, with self"}


@dataclass(frozen=True)
class Axis:
    column: str
    label: str
    scale: float = 1
    log: bool = False


SPACE = Axis("space", "space, % of the data", 100, log=True)
TIME = Axis("query_seconds", "µs per query", 1e6, log=True)


def where(points: list[Point], **values: str) -> list[Point]:
    return [point for point in points if values.items() <= point.items()]


def panel(axes: Axes, points: list[Point], x: Axis, y: Axis, title: str = "") -> None:
    for method, (colour, marker) in STYLES.items():
        line = [p for p in where(points, method=method) if "NaN" not in (p[x.column], p[y.column])]
        if line:
            xs, ys = ([axis.scale * float(p[axis.column]) for p in line] for axis in (x, y))
            axes.plot(xs, ys, color=colour, marker=marker, markersize=3, linewidth=1, label=LABELS.get(method, method))
    axes.set(title=title, xlabel=x.label, ylabel=y.label)
    axes.set(xscale="log" if x.log else "linear", yscale="log" if y.log else "linear")
    for side, axis in ((axes.xaxis, x), (axes.yaxis, y)):
        side.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        if axis.log:
            side.set_major_locator(LogLocator(subs=(1, 3)))
            side.set_minor_formatter(NullFormatter())
    if y.column in F1:
        axes.set_ylim(-0.03, 1.03)
    axes.grid(color="#e6e6e6")
    axes.spines[["top", "right"]].set_visible(False)


def new_figure(rows: int, columns: int) -> tuple[Figure, list[list[Axes]]]:
    figure = Figure(figsize=(2.5 * max(3, columns), 2.0 * rows + 0.6), dpi=96, layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False).tolist()


def save(figure: Figure, path: Path) -> None:
    lines = {str(line.get_label()): line for axes in figure.axes for line in axes.get_lines()}
    figure.legend(list(lines.values()), list(lines), loc="outside lower center", ncols=len(lines), frameon=False)
    figure.savefig(path)
    Image.open(path).convert("RGB").quantize(64, Image.Quantize.FASTOCTREE).save(path, optimize=True)


def by_collection(points: list[Point], x: Axis, scores: list[str]) -> tuple[Figure, dict[str, list[Axes]]]:
    """A column of panels for each collection, and a row for each score."""
    names = list(dict.fromkeys(point["collection"] for point in points))
    figure, grid = new_figure(len(scores), len(names))
    for row, score in zip(grid, scores, strict=True):
        for axes, name in zip(row, names, strict=True):
            y = Axis(score, F1[score] if axes is row[0] else "")
            panel(axes, where(points, collection=name), x, y, name if row is grid[0] else "")
            if row is not grid[-1]:
                axes.set_xlabel("")
    return figure, {name: [row[i] for row in grid] for i, name in enumerate(names)}


def buffers(points: list[Point]) -> Figure:
    sweep = sorted(where(points, experiment="buffer"), key=lambda point: (point["collection"], float(point["x"])))
    figure, columns = by_collection(sweep, Axis("x", "elements in the buffer"), list(F1))
    for chosen in where(points, experiment="model"):
        for axes in columns[chosen["collection"]]:
            axes.axvline(float(chosen["x"]), color="black", linestyle=":", label="the cost model's choice")
    return figure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("points", type=Path, help="the CSV file; the plots are written beside it")
    path = parser.parse_args().points
    with path.open(newline="") as file:
        points = list(csv.DictReader(file))
    space = where(points, experiment="space")
    for name, figure in {
        "space": by_collection(space, SPACE, list(F1))[0],
        "time": by_collection(space, TIME, ["f1"])[0],
        "threshold": by_collection(where(points, experiment="threshold"), Axis("x", "threshold"), ["f1"])[0],
        "buffer": buffers(points),
    }.items():
        save(figure, path.with_name(f"{name}.png"))


if __name__ == "__main__":
    main()
