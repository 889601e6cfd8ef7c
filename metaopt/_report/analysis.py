"""What a report is made from: the store's runs, read once and put through the statistics."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from metaopt._memory import Floats
from metaopt._runner.result import Result
from metaopt._statistics.across import Overall, overall
from metaopt._statistics.comparison import Comparison, compare
from metaopt._study.design import Design, Instance
from metaopt._study.storage.store import Store, StoredRun

_EFFORT = ("evaluations", "iterations", "seconds")


class RunRecord(NamedTuple):
    """A run without its solution, so that many fit in memory."""

    repetition: int
    seed: int
    objective: float | None
    #: The problem's metrics and the effort. Empty for a failed run.
    numbers: dict[str, float | int | str]
    stop_reason: str
    history: Floats
    error: str | None
    command: str | None


@dataclass(frozen=True)
class InstanceAnalysis:
    """One instance."""

    instance: Instance
    rows: dict[str, list[RunRecord]]
    objective: Comparison
    metrics: dict[str, Comparison]

    def finished(self, label: str) -> list[RunRecord]:
        return [row for row in self.rows[label] if row.error is None]

    def failures(self, label: str) -> list[RunRecord]:
        return [row for row in self.rows[label] if row.error is not None]


@dataclass
class Analysis:
    design: Design
    incidents: list[str]
    cases: list[InstanceAnalysis] = field(default_factory=list)
    #: By the objective, and by each metric.
    overall: Overall | None = None
    overall_metrics: dict[str, Overall] = field(default_factory=dict)
    #: How many runs each set of package versions made.
    environments: Counter[str] = field(default_factory=Counter)

    def rows(self) -> Iterable[tuple[Instance, str, RunRecord]]:
        return ((case.instance, label, row) for case in self.cases for label, rows in case.rows.items() for row in rows)

    def metric_names(self) -> list[str]:
        """The problems' own."""
        return list(dict.fromkeys(name for *_, row in self.rows() for name in row.numbers if name not in _EFFORT))


def analyse(store: Store, design: Design) -> Analysis:
    analysis = Analysis(design, store.incidents())
    for instance in design.instances:
        rows: dict[str, list[RunRecord]] = {algorithm.label: [] for algorithm in design.algorithms}
        for algorithm in design.algorithms:
            for run in store.runs(design, instance, algorithm):
                rows[algorithm.label].append(_row(run))
                analysis.environments[", ".join(map(" ".join, run.versions.items()))] += 1
        analysis.cases.append(_case(design, instance, rows))
    analysis.overall = overall([case.objective for case in analysis.cases])
    for metric in design.metrics:
        if across := overall([case.metrics[metric.name] for case in analysis.cases if metric.name in case.metrics]):
            analysis.overall_metrics[metric.name] = across
    return analysis


def _row(run: StoredRun) -> RunRecord:
    result = run.result
    if result is None:
        return RunRecord(run.repetition, run.seed, None, {}, "error", np.zeros((0, 3)), run.error, run.command)
    history = np.array(result.history, float).reshape(-1, 3)
    numbers = _numbers(result)
    return RunRecord(
        run.repetition, run.seed, result.objective, numbers, result.stop_reason, history, None, run.command
    )


def _numbers(result: Result) -> dict[str, float | int | str]:
    own = {f"metric {name}" if name in _EFFORT else name: value for name, value in result.metrics.items()}
    return own | {name: getattr(result, name) for name in _EFFORT}


def _case(design: Design, instance: Instance, rows: dict[str, list[RunRecord]]) -> InstanceAnalysis:
    paired = instance.scenario is not None
    objective = compare(_samples(rows, None), instance.maximise, paired, instance.best_known)
    metrics = {metric.name: compare(_samples(rows, metric.name), metric.maximise, paired) for metric in design.metrics}
    return InstanceAnalysis(
        instance, rows, objective, {name: found for name, found in metrics.items() if found.summaries}
    )


def _samples(rows: dict[str, list[RunRecord]], metric: str | None) -> dict[str, dict[int, float]]:
    return {
        label: {
            row.repetition: float(value)
            for row in own
            if isinstance(value := row.objective if metric is None else row.numbers.get(metric), int | float)
            and math.isfinite(value)
        }
        for label, own in rows.items()
    }
