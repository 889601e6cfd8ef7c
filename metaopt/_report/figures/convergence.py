"""Figures of runs over time: convergence, and run-time distributions."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator, PercentFormatter

from metaopt._report.analysis import InstanceAnalysis, RunRecord
from metaopt._report.figures.drawing import MOST_CURVES, RenderedFigure, canvas_with_legend, fitted, pen, render
from metaopt._report.wording import number
from metaopt._statistics import curves

_MOMENTS = 120
_CLOCKS = {"evaluations": curves.EVALUATIONS, "seconds": curves.SECONDS}
#: Where a logarithmic axis can begin.
_EARLIEST = {"evaluations": 1.0, "seconds": 1e-6}

Runs = dict[str, list[RunRecord]]


def convergence(name: str, case: InstanceAnalysis) -> RenderedFigure | None:
    runs, remark = _leading(case, with_history=True)
    if not runs:
        return None
    figure, panels = _panels(case, runs, fitted(case.instance.objective_name))
    for unit, axes in panels.items():
        start = max(_EARLIEST[unit], min(row.history[0, _CLOCKS[unit]] for rows in runs.values() for row in rows))
        moments = np.geomspace(start, _end(runs, unit), _MOMENTS)
        for label, rows in runs.items():
            band = curves.band([row.history for row in rows], _CLOCKS[unit], moments, case.instance.maximise)
            times, look = band.moments, pen(list(case.rows), label)
            axes.fill_between(times, band.lower, band.upper, step="post", color=look["color"], alpha=0.15, linewidth=0)
            axes.step(times, band.median, where="post", marker="o", markersize=3, markevery=[-1], **look)
        _mark(axes.xaxis)
    _scale_objective(panels["seconds"])
    caption = "The best so far: the median over the runs, in a band between the quartiles."
    return render(name, caption + remark, figure)


def run_times(name: str, case: InstanceAnalysis) -> RenderedFigure | None:
    """Time to reach a target; or, where runs have no history, time to finish."""
    runs, remark = _leading(case, with_history=True)
    target, caption = _target(case) if runs else (None, "The share of runs that had ended.")
    if not runs:
        runs, remark = _leading(case, with_history=False)
    if not runs:
        return None
    figure, panels = _panels(
        case, runs, "runs that had ended" if target is None else "runs that had reached the target"
    )
    for unit, axes in panels.items():
        times = {label: [_time(row, unit, target, case) for row in rows] for label, rows in runs.items()}
        end = _end(runs, unit)
        start = min(end, *map(min, times.values())) / 1.5
        for label, own in times.items():
            axes.step(*curves.distribution(own, start, end), where="post", **pen(list(case.rows), label))
        _mark(axes.xaxis)
        axes.set_ylim(-0.03, 1.03)
        axes.yaxis.set_major_formatter(PercentFormatter(1.0))
    return render(name, caption + remark, figure)


def _time(row: RunRecord, unit: str, target: float | None, case: InstanceAnalysis) -> float:
    if target is None:
        return max(float(row.numbers[unit]), _EARLIEST[unit])
    return max(curves.time_to_reach(row.history, _CLOCKS[unit], target, case.instance.maximise), _EARLIEST[unit])


def _target(case: InstanceAnalysis) -> tuple[float, str]:
    known, sign = case.instance.best_known, -1 if case.instance.maximise else 1
    finals = np.concatenate(list(case.objective.values.values()))
    if known is not None and (sign * finals <= sign * known).any():
        return known, f"The share of runs that had reached the best known value, {number(known)}."
    median = float(np.median(finals))
    return median, f"The share of runs that had reached {number(median)}, the median of all final values."


def _leading(case: InstanceAnalysis, with_history: bool) -> tuple[Runs, str]:
    """The runs of as many algorithms as a reader can follow, and a sentence if that is not all."""
    runs = {label: case.finished(label) for label in case.objective.summaries}
    runs = {label: rows for label, rows in runs.items() if not with_history or all(len(row.history) for row in rows)}
    remark = f" Only the best {MOST_CURVES} of {len(runs)} algorithms are drawn." * (len(runs) > MOST_CURVES)
    remark += " Online runs have no such curve." * (len(runs) < len(case.objective.summaries))
    return dict(list(runs.items())[:MOST_CURVES]), remark


def _end(runs: Runs, unit: str) -> float:
    return max(_EARLIEST[unit], *(float(row.numbers[unit]) for rows in runs.values() for row in rows))


def _panels(case: InstanceAnalysis, runs: Runs, quantity: str) -> tuple[Figure, dict[str, Axes]]:
    figure = canvas_with_legend(3.3, list(case.rows), list(runs))
    both: Sequence[Axes] = list(figure.subplots(1, 2, sharey=True))
    for unit, axes in zip(_CLOCKS, both, strict=True):
        axes.set(xscale="log", xlabel=unit)
        axes.grid()
    both[0].set_ylabel(quantity)
    return figure, dict(zip(_CLOCKS, both, strict=True))


def _scale_objective(axes: Axes) -> None:
    """A poor start can be many times the end, and would flatten all that matters."""
    low, high = axes.dataLim.intervaly
    if 0 < low < high / 10:
        axes.set_yscale("log")
        _mark(axes.yaxis)


def _mark(axis: Axis) -> None:
    """Plain numbers on a logarithmic axis, and enough of them where it is short."""
    low, high = axis.get_view_interval()
    if high < 100 * low:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)) if high > 5 * low else MaxNLocator(5))
    axis.set_major_formatter(lambda value, _: number(value, 4))
    axis.set_minor_locator(NullLocator())
