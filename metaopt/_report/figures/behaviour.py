"""The searches' own state over time, such as the trails' convergence or a population's diversity."""

from __future__ import annotations

import math

from matplotlib.ticker import MaxNLocator

from metaopt._report.analysis import InstanceAnalysis
from metaopt._report.figures.drawing import MOST_CURVES, RenderedFigure, canvas_with_legend, fitted, pen, render
from metaopt._report.wording import listing, number
from metaopt._statistics import curves

_COLUMNS, _PANEL_HEIGHT = 3, 2.8


def behaviour(name: str, case: InstanceAnalysis) -> RenderedFigure | None:
    """A panel for each quantity that any algorithm offers."""
    runs = {label: case.finished(label) for label in case.objective.summaries}
    offering = [label for label, rows in runs.items() if any(row.behaviour for row in rows)]
    labels = offering[:MOST_CURVES]
    quantities = sorted({quantity for label in labels for row in runs[label] for quantity in row.behaviour})
    if not quantities:
        return None
    lines = math.ceil(len(quantities) / _COLUMNS)
    figure = canvas_with_legend(_PANEL_HEIGHT * lines, list(case.rows), labels)
    end = max(float(row.numbers["evaluations"]) for label in labels for row in runs[label])
    for position, quantity in enumerate(quantities, 1):
        axes = figure.add_subplot(lines, math.ceil(len(quantities) / lines), position)
        for label in labels:
            offered = [row for row in runs[label] if quantity in row.behaviour]
            if offered:
                ends = [float(row.numbers["evaluations"]) for row in offered]
                band = curves.state_band([row.behaviour[quantity] for row in offered], ends)
                times, look = band.moments, pen(list(case.rows), label)
                shade = {"color": look["color"], "alpha": 0.15, "linewidth": 0}
                axes.fill_between(times, band.lower, band.upper, step="post", **shade)
                axes.step(times, band.median, where="post", marker="o", markersize=3, markevery=[0], **look)
        low, high = axes.dataLim.intervaly
        if 0 <= low <= high <= 1:  # a share, which a stretched axis would make much of
            axes.set_ylim(-0.03, 1.03)
        axes.set(xlabel="evaluations", title=fitted(quantity), xlim=(0, 1.02 * max(end, 1)))
        axes.xaxis.set_major_locator(MaxNLocator(4, integer=True))
        axes.xaxis.set_major_formatter(lambda value, _: number(value))
        axes.grid()
    caption = "Each search's own state, from the end of its first iteration: the median over the runs, in a band "
    caption += "between the quartiles."
    caption += f" Only the best {MOST_CURVES} of {len(offering)} algorithms are drawn." * (len(offering) > len(labels))
    if silent := [label for label in runs if label not in offering]:
        caption += f" There is no such record of {listing(silent, 'or')}."
    return render(name, caption, figure)
