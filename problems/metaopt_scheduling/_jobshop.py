"""The job shop."""

from __future__ import annotations

from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from metaopt import InputError, Ints, Metrics, Permutation, Random, compiled, read_only
from metaopt_scheduling._blocks import Block
from metaopt_scheduling._layouts import job_shop
from metaopt_scheduling._shop import Shop, as_table


class JobShop(Shop):
    """The job shop: each job takes the machines in its own order, and the last should end as soon as can be.

    A solution names each job once for each of its steps, in the order in which the steps are placed.
    It reads Taillard's and OR-Library's files. From Python, give it `times[job, step]` and `machines[job, step]`,
    which count from 0.
    """

    name = "jobshop"
    instances: ClassVar[dict[str, str]] = {"random": "10 jobs on 10 machines, with times from 1 to 99."}

    def __init__(self, times: ArrayLike, machines: ArrayLike) -> None:
        super().__init__(times)
        table = as_table(machines, "machines")
        if table.shape != self.times.shape:
            raise InputError(f"the times have the shape {self.times.shape}, and the machines {table.shape}")
        if not ((table >= 0) & (table <= table.size) & (table == np.floor(table))).all():
            raise InputError("the machines must be numbered 0, 1, 2 and so on")
        self.machines = read_only(table.astype(np.int64))
        self.machine_count = int(table.max()) + 1
        self.space = Permutation(len(table), first=1, repeats=table.shape[1])

    @compiled
    def objective(self, values: Ints) -> Any:
        jobs = len(self.times)
        done, ready = np.zeros(jobs, np.int64), np.zeros(jobs, self.times.dtype)
        free = np.zeros(self.machine_count, self.times.dtype)
        for job in values:
            step = done[job]
            machine = self.machines[job, step]
            ready[job] = free[machine] = max(ready[job], free[machine]) + self.times[job, step]
            done[job] = step + 1
        return ready.max()

    def metrics(self, values: Ints) -> Metrics:
        return {**super().metrics(values), "starts": self._starts(values).ravel().tolist()}

    @classmethod
    def _random(cls, jobs: int | None, machines: int | None) -> Self:
        jobs, machines = jobs or 10, machines or 10
        times, keys = Random(1).uniforms(2 * jobs * machines).reshape(2, jobs, machines)
        return cls(1 + np.floor(99 * times), keys.argsort(axis=1))

    @staticmethod
    def _read(block: Block) -> tuple[Any, ...]:
        return job_shop(block)

    def _steps(self, values: Ints) -> Ints:
        return values
