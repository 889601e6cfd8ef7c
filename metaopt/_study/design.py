"""A planned study as plain data: what the store keeps of it, and all that a report needs to know."""

from __future__ import annotations

import hashlib
import json
import os
import shlex
import subprocess
from collections.abc import Iterator
from typing import Any

import pydantic

from metaopt._core.budget import Budget
from metaopt._study.study import Metric

#: In evaluations, so that a study with no budget of its own is fair and can be repeated exactly.
DEFAULT_BUDGET = Budget(evaluations=5000)
HYPERVOLUME = "hypervolume"


def _hash(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()


def _seed(repetition: int, *identity: object) -> int:
    """Consecutive, so that no two repetitions can share one; the generator scrambles them."""
    return (int(_hash(*identity), 16) + repetition) % 2**31


class _Data(pydantic.BaseModel):
    model_config = pydantic.ConfigDict(frozen=True, defer_build=True)


class Part(_Data):
    """An instance or an algorithm."""

    label: str
    name: str
    #: Those that differ from their defaults.
    parameters: dict[str, Any]
    #: Of its code and its data.
    hash: str
    #: The options that select it in `metaopt run`. None if it exists only in a script.
    options: list[str] | None

    def identity(self) -> list[object]:
        raise NotImplementedError

    def is_same(self, other: Part) -> bool:
        return self.hash == other.hash and self.identity() == other.identity()


class Instance(Part):
    #: A built-in instance, or a file's name without its folder.
    instance: str
    #: Of what runs are compared by: the objective or, where there are several, the hypervolume.
    maximise: bool
    objective_name: str
    best_known: float | None
    #: The setting that draws the instance anew for each repetition.
    scenario: str | None
    #: Where there are several: each objective, with "minimised" or "maximised".
    objectives: dict[str, str] = pydantic.Field(default_factory=dict)

    def identity(self) -> list[object]:
        return [self.name, self.instance, self.parameters]


class Configuration(Part):
    """An algorithm with its parameters."""

    #: What an online search carries over. None for one that is not online.
    memory: str | None

    def identity(self) -> list[object]:
        return [self.name, self.parameters, self.memory]


class Component(_Data):
    """Something that an algorithm says it uses on an instance, such as local search."""

    #: The labels.
    instance: str
    algorithm: str
    name: str
    #: The algorithm with this switched off. Only an ablation has it.
    without: Configuration | None = None


class Design(_Data):
    instances: list[Instance]
    algorithms: list[Configuration]
    runs: int
    seed: int
    budget: Budget
    metrics: list[Metric]
    ablation: bool = False
    components: list[Component] = pydantic.Field(default_factory=list)
    #: For a budget that sets no limit: of a run, and of an online decision. They enter the runs' keys, so a design
    #: keeps its own. Those that format version 1 implied stand here, and must never change.
    default_budgets: tuple[Budget, Budget] = (Budget(evaluations=5000), Budget(evaluations=300))

    @property
    def size(self) -> int:
        return sum(1 for _ in self.cells()) * self.runs

    def components_on(self, instance: Instance) -> list[Component]:
        return [component for component in self.components if component.instance == instance.label]

    def configurations(self, instance: Instance) -> list[Configuration]:
        """All that run on the instance: the algorithms that are compared, and then their ablated variants."""
        ablated = [component.without for component in self.components_on(instance) if component.without]
        return list({each.label: each for each in (*self.algorithms, *ablated)}.values())

    def cells(self) -> Iterator[tuple[Instance, Configuration]]:
        return ((instance, each) for instance in self.instances for each in self.configurations(instance))

    def budget_of(self, algorithm: Configuration) -> Budget:
        offline, online = self.default_budgets
        return self.budget._or_else(offline if algorithm.memory is None else online)

    def cell(self, instance: Instance, algorithm: Configuration) -> str:
        """The key of one algorithm's runs on one instance. It covers all that their results depend on."""
        budget = self.budget_of(algorithm).model_dump(exclude_none=True)
        parts = instance.identity(), instance.hash, instance.scenario, algorithm.identity(), algorithm.hash
        return _hash(self.seed, budget, *parts)[:24]

    def run_seed(self, instance: Instance, algorithm: Configuration, repetition: int) -> int:
        return _seed(repetition, self.seed, instance.identity(), algorithm.identity())

    def scenario_settings(self, instance: Instance, repetition: int) -> dict[str, int]:
        """What makes this repetition's instance. No algorithm has a say in it, so all of them meet the same."""
        if instance.scenario is None:
            return {}
        return {instance.scenario: _seed(repetition, self.seed, instance.identity())}

    def command(self, instance: Instance, algorithm: Configuration, repetition: int) -> str | None:
        """The command that repeats one run alone."""
        if instance.options is None or algorithm.options is None:
            return None
        limits = self.budget_of(algorithm).model_dump(exclude_none=True)
        words = ["metaopt", "run", *instance.options]
        words += as_options("-p", self.scenario_settings(instance, repetition))
        words += algorithm.options
        words += [word for name, limit in limits.items() for word in (f"--{name.replace('_', '-')}", str(limit))]
        words += ["--seed", str(self.run_seed(instance, algorithm, repetition))]
        return command_line(words)


def command_line(words: list[str]) -> str:
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)


def as_text(value: object) -> str:
    """A parameter's value as it is typed on the command line."""
    if isinstance(value, str | os.PathLike):
        return str(value)
    return json.dumps(value, separators=(",", ":"), default=str)


def as_options(flag: str, parameters: dict[str, Any]) -> Iterator[str]:
    for name, value in parameters.items():
        yield from (flag, f"{name}={as_text(value)}")
