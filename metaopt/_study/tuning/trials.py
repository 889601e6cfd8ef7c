"""Trying an algorithm's parameters on a study's instances."""

from __future__ import annotations

import dataclasses
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

from metaopt._errors import InputError, MetaoptWarning
from metaopt._memory import Floats
from metaopt._study.executors.executor import Executor
from metaopt._study.executors.job import JobResult, RunKey
from metaopt._study.planning.algorithms import describe
from metaopt._study.planning.plan import Plan, check_fit


class Trials:
    """Runs variants of a plan's one algorithm."""

    def __init__(self, plan: Plan, executor: Executor) -> None:
        self._plan, self._executor = plan, executor

    def objectives(self, variants: Sequence[dict[str, Any]], repetitions: range) -> list[Floats | str]:
        """For each variant, a row for each instance and a column for each repetition; or else why it failed."""
        plans = [self._vary(parameters, repetitions) for parameters in variants]
        skipped = range(repetitions.start)
        jobs = (
            job for plan in plans if isinstance(plan, Plan) for job in plan.jobs(self._executor.pack, lambda _: skipped)
        )
        answers = {answer.key: answer for answer in self._executor.run(jobs, _warn)}
        return [plan if isinstance(plan, str) else _table(plan, answers, repetitions) for plan in plans]

    def _vary(self, parameters: dict[str, Any], repetitions: range) -> Plan | str:
        plan, (base,) = self._plan, self._plan.algorithms
        given = {name: getattr(base.algorithm, name) for name in base.algorithm.model_fields_set}
        try:
            variant = describe(type(base.algorithm)(**given | parameters), base.described.label, base.described.memory)
            check_fit(variant, plan.instances, plan.design.budget)
        except InputError as error:  # each value is in its range, but they may not go together
            return str(error)
        design = plan.design.model_copy(update={"algorithms": [variant.described], "runs": repetitions[-1]})
        return dataclasses.replace(plan, design=design, algorithms=[variant])


def _table(plan: Plan, answers: dict[RunKey, JobResult], repetitions: range) -> Floats | str:
    design = plan.design
    cells = (design.cell(instance, design.algorithms[0]) for instance in design.instances)
    rows = [[answers[RunKey(cell, repetition)] for repetition in repetitions] for cell in cells]
    error = next((answer.error for row in rows for answer in row if answer.error), None)
    return error or np.array([[answer.objective for answer in row] for row in rows], float)


def _warn(message: str) -> None:
    warnings.warn(message, MetaoptWarning, stacklevel=1)
