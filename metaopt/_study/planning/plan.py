"""A study, expanded and checked in full before any of it runs."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Container, Iterator
from typing import Any, TypeVar

from metaopt._core.algorithm import prepare
from metaopt._core.budget import Budget
from metaopt._errors import InputError
from metaopt._plugins.registry import load_plugin
from metaopt._runner.online import Controller
from metaopt._study.design import Design
from metaopt._study.executors.job import Job, RunKey
from metaopt._study.planning import grid
from metaopt._study.planning.algorithms import LoadedAlgorithm, load_algorithms
from metaopt._study.planning.instances import LoadedInstance, load_instances
from metaopt._study.provenance.fingerprint import Fingerprint
from metaopt._study.study import Study

Loaded = TypeVar("Loaded", LoadedInstance, LoadedAlgorithm)
#: Makes a problem or an algorithm fit to hand to an executor.
Packer = Callable[[Any, Fingerprint], Any]


@dataclasses.dataclass(frozen=True)
class Plan:
    design: Design
    instances: list[LoadedInstance]
    algorithms: list[LoadedAlgorithm]

    def check_packing(self, pack: Packer) -> None:
        for instance in self.instances:
            pack(instance.problem, instance.fingerprint)
        for configuration in self.algorithms:
            pack(configuration.algorithm, configuration.fingerprint)

    def jobs(self, pack: Packer, done: Callable[[str], Container[int]] = lambda cell: ()) -> Iterator[Job]:
        """The runs that are not done. Algorithms take turns, so that they share the machine's moods evenly."""
        design = self.design
        algorithms = [pack(configuration.algorithm, configuration.fingerprint) for configuration in self.algorithms]
        for loaded, instance in zip(self.instances, design.instances, strict=True):
            cells = [design.cell(instance, configuration) for configuration in design.algorithms]
            finished = [done(cell) for cell in cells]
            problem, drawn = None, None
            for repetition in range(1, design.runs + 1):
                scenario = design.scenario_settings(instance, repetition)
                for index, configuration in enumerate(design.algorithms):
                    if repetition in finished[index]:
                        continue
                    if scenario != drawn:
                        problem, drawn = pack(loaded.drawn(scenario), loaded.fingerprint), scenario
                    yield Job(
                        key=RunKey(cells[index], repetition),
                        title=f"run {repetition} of '{configuration.label}' on '{instance.label}'",
                        problem=problem,
                        algorithm=algorithms[index],
                        budget=design.budget_of(configuration),
                        seed=design.run_seed(instance, configuration, repetition),
                        memory=configuration.memory,
                    )


def make_plan(study: Study) -> Plan:
    with study._blame("plugins"):
        for path in study.plugins:
            load_plugin(path)
    instances: list[LoadedInstance] = []
    for index, entry in enumerate(study.instances):
        with study._blame("instances", index):
            for instance in load_instances(entry, study.folder):
                _add(instances, instance)
    algorithms: list[LoadedAlgorithm] = []
    mixed = len({entry.online for entry in study.algorithms}) > 1
    for index, listed in enumerate(study.algorithms):
        with study._blame("algorithms", index):
            for configuration in load_algorithms(listed, mark_online=mixed):
                check_fit(configuration, instances, study.budget)
                _add(algorithms, configuration)
    instances, algorithms = _told_apart(instances), _told_apart(algorithms)
    design = Design(
        instances=[instance.described for instance in instances],
        algorithms=[configuration.described for configuration in algorithms],
        runs=study.runs,
        seed=study.seed,
        budget=study.budget,
        metrics=study.metrics,
    )
    return Plan(design, instances, algorithms)


def check_fit(configuration: LoadedAlgorithm, instances: list[LoadedInstance], budget: Budget) -> None:
    for instance in instances:
        try:
            prepare(configuration.algorithm, instance.problem)
            if configuration.described.memory is not None:
                Controller(instance.problem, configuration.algorithm, budget)
        except InputError as error:
            raise InputError(f"'{configuration.described.label}' on '{instance.described.label}': {error}") from None


def _add(parts: list[Loaded], new: Loaded) -> None:
    for part in parts:
        if part.described.hash == new.described.hash and part.described.identity() == new.described.identity():
            first, second = part.described.label, new.described.label
            raise InputError(f"'{second}' is listed twice" + (f": it is the same as '{first}'" * (first != second)))
    parts.append(new)


def _told_apart(parts: list[Loaded]) -> list[Loaded]:
    labels = grid.numbered([part.described.label for part in parts])
    return [
        dataclasses.replace(part, described=part.described.model_copy(update={"label": label}))
        for part, label in zip(parts, labels, strict=True)
    ]
