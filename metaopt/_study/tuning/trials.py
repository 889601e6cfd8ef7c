"""Trying an algorithm's parameters on a study's instances."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from typing import Any

import numpy as np

from metaopt._errors import InputError
from metaopt._memory import Floats
from metaopt._study.design import Configuration
from metaopt._study.executors.executor import Executor
from metaopt._study.planning import grid
from metaopt._study.planning.algorithms import LoadedAlgorithm, vary
from metaopt._study.planning.plan import Plan, check_fit
from metaopt._study.running import run_jobs
from metaopt._study.storage.store import Store


class Trials:
    """Runs variants of a plan's one algorithm, unless the store has their runs.

    To the store they are the algorithms of a study that grows, so `read_runs` and the report show them.
    """

    def __init__(self, plan: Plan, executor: Executor, store: Store) -> None:
        self._plan, self._executor, self._store = plan, executor, store
        self._tried = list(plan.algorithms)
        store.begin(plan.design)

    def objectives(self, variants: Sequence[dict[str, Any]], repetitions: range) -> list[Floats | str]:
        """For each variant, a row for each instance and a column for each repetition; or else why it failed."""
        found = [self._vary(parameters) for parameters in variants]
        self._store.begin(self._plan_of(self._tried, self._plan.design.runs).design, amend=True)
        distinct = {each.described.label: each for each in found if not isinstance(each, str)}
        plan = self._plan_of(list(distinct.values()), repetitions[-1])
        jobs = plan.jobs(self._executor.pack, lambda cell: {*range(repetitions.start), *self._store.finished(cell)})
        errors = {done.key: done.error for done in run_jobs(jobs, self._executor, self._store) if done.error}
        causes = {key.cell: errors[key] for key in sorted(errors, reverse=True)}
        return [each if isinstance(each, str) else self._table(each.described, repetitions, causes) for each in found]

    def _vary(self, parameters: dict[str, Any]) -> LoadedAlgorithm | str:
        plan, (base,) = self._plan, self._plan.algorithms
        try:
            variant = vary(base, parameters, grid.label(base.described.label, parameters))
            check_fit(variant, plan.instances, plan.design.budget)
        except InputError as error:  # each value is in its range, but they may not go together
            return str(error)
        for earlier in self._tried:
            if earlier.described.is_same(variant.described):
                return earlier
        self._tried.append(variant)
        return variant

    def _plan_of(self, algorithms: list[LoadedAlgorithm], runs: int) -> Plan:
        update = {"algorithms": [each.described for each in algorithms], "runs": runs, "components": []}
        return dataclasses.replace(
            self._plan, design=self._plan.design.model_copy(update=update), algorithms=algorithms
        )

    def _table(self, variant: Configuration, repetitions: range, causes: dict[str, str]) -> Floats | str:
        design = self._plan.design
        cells = [design.cell(instance, variant) for instance in design.instances]
        if error := next((causes[cell] for cell in cells if cell in causes), None):
            return error
        return np.array([[row[number] for number in repetitions] for row in map(self._store.finished, cells)], float)
