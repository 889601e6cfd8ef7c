"""What a report is made from: the store's runs, read once and put through the statistics."""

from __future__ import annotations

import json
import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from metaopt._memory import Floats
from metaopt._runner.result import Result
from metaopt._statistics.ablation import Effect, effects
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
    #: The problem's metrics, a list as its JSON, and the effort. Empty for a failed run.
    numbers: dict[str, float | int | str]
    stop_reason: str
    history: Floats
    #: For each quantity that the search offers on its own state: rows of evaluations and value.
    behaviour: dict[str, Floats]
    error: str | None
    command: str | None


class Ablation(NamedTuple):
    algorithm: str
    component: str
    #: The label of the algorithm without it.
    variant: str
    effect: Effect | None


@dataclass(frozen=True)
class InstanceAnalysis:
    """One instance."""

    instance: Instance
    #: Of the algorithms that are compared; and of the ablated variants, which are in no comparison but their own.
    rows: dict[str, list[RunRecord]]
    ablated_rows: dict[str, list[RunRecord]]
    objective: Comparison
    metrics: dict[str, Comparison]
    #: What each algorithm that is compared says it uses here.
    components: dict[str, list[str]]
    ablations: list[Ablation]

    def all_rows(self) -> dict[str, list[RunRecord]]:
        return self.rows | self.ablated_rows

    def finished(self, label: str) -> list[RunRecord]:
        return [row for row in self.all_rows()[label] if row.error is None]

    def failures(self, label: str) -> list[RunRecord]:
        return [row for row in self.all_rows()[label] if row.error is not None]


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
        for case in self.cases:
            yield from ((case.instance, label, row) for label, rows in case.all_rows().items() for row in rows)

    def metric_names(self) -> list[str]:
        """The problems' own."""
        return list(dict.fromkeys(name for *_, row in self.rows() for name in row.numbers if name not in _EFFORT))


def analyse(store: Store, design: Design) -> Analysis:
    analysis = Analysis(design, store.incidents())
    for instance in design.instances:
        rows: dict[str, list[RunRecord]] = {}
        for algorithm in design.configurations(instance):
            rows[algorithm.label] = []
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
        return RunRecord(run.repetition, run.seed, None, {}, "error", np.zeros((0, 3)), {}, run.error, run.command)
    history = np.array(result.history, float).reshape(-1, 3)
    numbers = _numbers(result)
    behaviour = {name: np.array(series, float) for name, series in result.behaviour.items() if series}
    return RunRecord(
        run.repetition, run.seed, result.objective, numbers, result.stop_reason, history, behaviour, None, run.command
    )


def _numbers(result: Result) -> dict[str, float | int | str]:
    own = {f"metric {name}" if name in _EFFORT else name: _cell(value) for name, value in result.metrics.items()}
    return own | {name: getattr(result, name) for name in _EFFORT}


def _cell(value: object) -> float | int | str:
    return value if isinstance(value, float | int | str) else json.dumps(value, ensure_ascii=False)


def _case(design: Design, instance: Instance, every: dict[str, list[RunRecord]]) -> InstanceAnalysis:
    paired = instance.scenario is not None
    rows = {algorithm.label: every[algorithm.label] for algorithm in design.algorithms}
    metrics = {metric.name: compare(_samples(rows, metric.name), metric.maximise, paired) for metric in design.metrics}
    components = design.components_on(instance)
    ablated = [(each.algorithm, each.name, each.without.label) for each in components if each.without is not None]
    found = effects(_samples(every, None), [(whole, rest) for whole, _, rest in ablated], instance.maximise, paired)
    return InstanceAnalysis(
        instance=instance,
        rows=rows,
        ablated_rows={label: own for label, own in every.items() if label not in rows},
        objective=compare(_samples(rows, None), instance.maximise, paired, instance.best_known),
        metrics={name: comparison for name, comparison in metrics.items() if comparison.summaries},
        components={label: [each.name for each in components if each.algorithm == label] for label in rows},
        ablations=[Ablation(*names, effect) for names, effect in zip(ablated, found, strict=True)],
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
