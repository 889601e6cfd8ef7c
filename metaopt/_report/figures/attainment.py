"""Attainment plots: what each algorithm's runs reach, for two objectives."""

from __future__ import annotations

import numpy as np

from metaopt._memory import Floats
from metaopt._report.analysis import InstanceAnalysis, signs_of
from metaopt._report.figures.drawing import MOST_CURVES, RenderedFigure, canvas_with_legend, fitted, pen, render
from metaopt._statistics.fronts import attained


def attainment(name: str, case: InstanceAnalysis) -> RenderedFigure | None:
    directions, labels = case.instance.objectives, list(case.objective.summaries)[:MOST_CURVES]
    if len(directions) != 2 or not labels:
        return None
    is_scaled = case.instance.scenario is not None  # two draws have no other common measure
    signs = np.ones(2) if is_scaled else signs_of(directions)
    fronts = {
        label: [
            case.scalings[row.repetition].scaled(row.front) if is_scaled else row.front
            for row in case.finished(label)
            if row.front is not None
        ]
        for label in labels
    }
    points = np.vstack([front for own in fronts.values() for front in own])
    edge = points.max(axis=0) + 0.04 * np.where(np.ptp(points, axis=0) > 0, np.ptp(points, axis=0), 1.0)
    figure = canvas_with_legend(4.8, list(case.rows), labels)
    axes = figure.subplots()
    for label, own in fronts.items():
        best, median, worst = (_stairs(attained(own, runs), edge) for runs in (1, (len(own) + 1) // 2, len(own)))
        look = pen(list(case.rows), label)
        axes.fill(*(np.vstack([best, worst[::-1]]) * signs).T, color=look["color"], alpha=0.15, linewidth=0)
        axes.plot(*(median * signs).T, **look)
    across, up = (f"{fitted(key)} ({'scaled; 0 is best' if is_scaled else way})" for key, way in directions.items())
    axes.set(xlabel=across, ylabel=up)
    axes.grid()
    caption = "Attainment: the line bounds what half of the runs reached. The band goes from what any run reached to "
    caption += "what every run did."
    caption += f" Only the best {MOST_CURVES} algorithms are drawn." * (len(case.objective.summaries) > len(labels))
    return render(name, caption, figure)


def _stairs(corners: Floats, edge: Floats) -> Floats:
    """The outline of what the corners dominate, from the picture's one edge to its other."""
    across = np.append(np.repeat(corners[:, 0], 2), edge[0])
    return np.column_stack([across, np.append(edge[1], np.repeat(corners[:, 1], 2))])
