"""The picture of one run: the problem's own, above the convergence curve; or its front."""

from __future__ import annotations

import os
import warnings
from pathlib import Path
from typing import TYPE_CHECKING

from metaopt._core.problem import Problem
from metaopt._errors import InputError
from metaopt._runner.front_plot import draw_front
from metaopt._runner.result import Result
from metaopt._writing import check_writable, replacing

if TYPE_CHECKING:
    from matplotlib.figure import Figure, SubFigure

_FORMATS = (".png", ".svg", ".pdf", ".jpg", ".jpeg")
_PICTURE_INCHES, _CURVE_INCHES = 6.2, 2.8


def check_plot_path(path: Path) -> None:
    check_writable(path)
    if path.suffix.lower() not in _FORMATS:
        raise InputError(f"a plot's name must end in one of {', '.join(_FORMATS)}", path)


def plot(problem: Problem, result: Result, path: str | os.PathLike[str] | None = None) -> Figure:
    """Draw a result, or its front if it has one, and save the figure if a path is given.

    >>> import metaopt
    >>> problem = metaopt.load_problem("tsp", cities=30)
    >>> figure = metaopt.plot(problem, metaopt.solve(problem, "greedy"), "tour.png")
    """
    import matplotlib
    from matplotlib.figure import Figure

    has_picture = result._picture.draw is not None or type(problem).draw is not Problem.draw
    has_picture |= bool(result.front)
    has_curve = (bool(result.history) or not has_picture) and not result.front
    heights = [_PICTURE_INCHES] * has_picture + [_CURVE_INCHES] * has_curve
    style = {"text.parse_math": False, "axes.spines.top": False, "axes.spines.right": False}
    with matplotlib.rc_context(style), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing")  # from a file's name in another script
        figure = Figure(figsize=(11, sum(heights) + 0.4), dpi=120, layout="constrained")
        name = Path(result.instance).name
        count = len(result.front)
        found = f"a front of {count:,} point{'s' * (count > 1)}" if count else f"{result.objective:,.8g}"
        figure.suptitle(f"{result.algorithm} on {result.problem} ({name}): {found}", weight="bold")
        parts = figure.subfigures(len(heights), 1, height_ratios=heights, squeeze=False)[:, 0]
        if result.front:
            draw_front(problem, result, parts[0])
        elif result._picture.draw is not None:
            result._picture.draw(parts[0])
        elif has_picture:
            problem._call_on("draw", problem.space.encode(result.solution), parts[0])
        if has_curve:
            _draw_convergence(problem, result, parts[-1])
        if path is not None:
            check_plot_path(path := Path(path))
            with replacing(path) as stream:
                figure.savefig(stream, format=path.suffix[1:].lower())
    return figure


def _draw_convergence(problem: Problem, result: Result, figure: SubFigure) -> None:
    axes = figure.subplots()
    evaluations = [max(entry.evaluations, 1) for entry in result.history] + [result.evaluations]
    objectives = [entry.objective for entry in result.history] + [result.objective]
    axes.step(evaluations, objectives, where="post", marker="o", markevery=[-1])
    if result.evaluations > 100:
        axes.set_xscale("log")
        axes.xaxis.set_major_formatter("{x:,.0f}")
        axes.xaxis.set_minor_formatter("")
    axes.set(xlabel="evaluations", ylabel="best so far")
    axes.set_title(f"Convergence: {problem.objective_name}", loc="left", fontsize="medium")
    axes.grid(alpha=0.3)
