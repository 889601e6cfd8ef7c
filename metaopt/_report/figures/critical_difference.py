"""The critical-difference diagram."""

from __future__ import annotations

import math

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from metaopt._report.figures.drawing import RenderedFigure, fitted, render, row_height
from metaopt._statistics.groups import Differ, spans
from metaopt._statistics.ranks import Ranking

# In inches, which is also the unit of the vertical axis.
_WIDTH, _BAR = 5.5, 0.09


def critical_difference(name: str, ranking: Ranking, differ: Differ, blocks: str, test: str) -> RenderedFigure:
    labels, ranks = list(ranking.mean_ranks), list(ranking.mean_ranks.values())
    bars, half = spans(labels, differ), math.ceil(len(labels) / 2)
    first_row = 0.25 + _BAR * len(bars)
    depth = first_row + row_height(labels) * (half - 0.4)
    figure = Figure(figsize=(_WIDTH, depth))
    axes = figure.add_axes((0, 0, 1, 1))  # the labels lie outside, and the page is cut to fit them
    _draw_scale(axes, len(labels), depth, ranking.critical_difference)
    for position, (label, rank) in enumerate(zip(labels, ranks, strict=True)):
        left = position < half
        row = first_row + row_height(labels) * (position if left else len(labels) - 1 - position)
        edge = 1 if left else len(labels)
        axes.plot([rank, rank, edge], [0, row, row], color="#555555", linewidth=0.8, clip_on=False)
        side, alignment = (-1, "right") if left else (1, "left")
        for text, points, colour in ((f"{rank:.2f}", 4, "#555555"), (fitted(label), 36, "black")):
            place = {"xytext": (side * points, 0), "textcoords": "offset points"}
            axes.annotate(text, (edge, row), ha=alignment, va="center", color=colour, **place)  # type: ignore[arg-type]
    for level, (first, last) in enumerate(bars):
        heights = [0.13 + _BAR * level] * 2
        axes.plot([ranks[first], ranks[last]], heights, ".-", color="#0072b2", linewidth=3, clip_on=False)
    caption = (
        f"Mean ranks over {ranking.blocks:,} {blocks}; 1 is the best. A bar joins algorithms that the {test} test, "
        "with Holm's correction, cannot tell apart. CD is Nemenyi's critical difference, for scale."
    )
    return render(name, caption, figure, cut="tight")


def _draw_scale(axes: Axes, count: int, depth: float, difference: float) -> None:
    axes.set(xlim=(1, count), ylim=(depth, 0), yticks=[])
    axes.spines[:].set_visible(False)
    axes.spines["top"].set_visible(True)
    axes.xaxis.tick_top()
    axes.xaxis.set_major_locator(MaxNLocator(8, integer=True))
    fits = difference <= count - 1
    axes.plot([1, min(1 + difference, count)], [-0.42] * 2, "|-" if fits else ":", color="black", clip_on=False)
    axes.text(1, -0.52, f"CD = {difference:.2f}" + ("" if fits else ", longer than the scale"))
