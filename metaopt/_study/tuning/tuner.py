"""Searching for an algorithm's best parameters, and checking them against its defaults."""

from __future__ import annotations

import math
import os
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from metaopt._errors import InputError, MetaoptError, MetaoptWarning
from metaopt._memory import Floats
from metaopt._statistics.comparison import compare
from metaopt._study.design import Design
from metaopt._study.executors.factory import open_executor
from metaopt._study.extras import require
from metaopt._study.planning.plan import make_plan
from metaopt._study.storage.changes import warn_of_changes
from metaopt._study.storage.store import writing
from metaopt._study.storage.upgrade import find_upgrade
from metaopt._study.study import Study
from metaopt._study.tuning.sampler import Ranges, free_ranges, search, suggest
from metaopt._study.tuning.trials import Trials

#: Trials that run side by side. It is fixed, so that the number of workers cannot change the result.
_BATCH = 4


@dataclass(frozen=True)
class Tuning:
    """The best parameters found, and how they did on seeds that the search never saw."""

    #: The fixed ones too.
    parameters: dict[str, Any]
    #: Whether the check found them significantly better than the defaults.
    improved: bool
    #: Their lead over the defaults, in per cent, averaged over the instances; its 95% interval; the rank test's p.
    gain: float
    interval: tuple[float, float] | None
    p: float
    #: For each instance, the mean with the defaults and with these parameters.
    means: dict[str, tuple[float, float]]


class _RelativeGap:
    """Puts instances of any size and direction on one scale: per cent worse than the defaults."""

    def __init__(self, design: Design, defaults: Floats) -> None:
        signs = np.array([-1.0 if instance.maximise else 1.0 for instance in design.instances])
        sizes = np.abs(defaults).mean(axis=1)
        self._centres = defaults.mean(axis=1, keepdims=True)
        self._weights = 100 * signs / np.where(sizes > 0, sizes, 1.0) / len(signs)

    def __call__(self, objectives: Floats) -> Floats:
        """One number for each repetition."""
        return np.asarray(self._weights @ (objectives - self._centres), float)


def tune(
    study: Study,
    *,
    trials: int = 40,
    check_runs: int = 20,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[float, dict[str, Any]], None] = lambda fraction, best: None,
    folder: str | os.PathLike[str] | None = None,
    recompute: bool = False,
) -> Tuning:
    """Tune a study's one algorithm. The parameters that the study gives it stay fixed.

    Each trial has the study's instances, budget and runs. The best then meets the defaults in `check_runs`
    fresh runs on each instance. `progress` gets the share done and the best parameters so far.

    With a `folder`, each run is kept there as in a study, and the same call resumes. Trials that an earlier
    release made raise InputError, unless `recompute` asks for them to be made again.
    """
    require("optuna", "tune", "tuning")
    if min(trials, check_runs) < 1:
        raise InputError("tuning needs at least one trial, and one run to check it")
    if study.ablation:
        raise InputError("tuning takes no ablation: run the study for that", study.file)
    plan = make_plan(study)
    if len(plan.algorithms) > 1:
        raise InputError(f"tuning takes one algorithm, and this study has {len(plan.algorithms)}", study.file)
    for instance in plan.design.instances:
        if instance.objectives:
            cause = f"tuning is for one objective, and '{instance.label}' has several"
            raise InputError(f"{cause}: compare a grid of parameters in a study instead", study.file)
    algorithm = plan.algorithms[0].algorithm
    ranges, fixed = free_ranges(algorithm), algorithm.model_dump(mode="json", exclude_unset=True)
    work = trials * study.runs + 2 * check_runs
    with open_executor(workers, scheduler) as executor, writing(folder) as store:
        if (upgrade := find_upgrade(store, plan)) is None:
            warn_of_changes(store.design(), plan.design)
        elif not recompute:
            raise InputError(
                f"these trials were made with {upgrade.old}, so nothing was computed. To tune again with "
                f"{upgrade.new}, add --recompute, or recompute=True; to keep both, give another folder",
                folder,
            )
        bench, best = Trials(plan, executor, store), dict[str, Any]()
        for done, best in _search(bench, plan.design, ranges, trials):
            progress(done * study.runs / work, best and fixed | best)
        fresh = range(study.runs + 1, study.runs + 1 + check_runs)
        defaults, tuned = map(_succeeded, bench.objectives([{}, best], fresh), ("default", "tuned"))
    return _judge(plan.design, fixed | best, defaults, tuned)


def _search(bench: Trials, design: Design, ranges: Ranges, trials: int) -> Iterator[tuple[int, dict[str, Any]]]:
    """After each batch, how many trials are done and the best so far.

    The sampler is seeded, so on resuming it asks for the same trials, and the store answers.
    """
    from optuna.trial import TrialState

    repetitions = range(1, design.runs + 1)
    measure = _RelativeGap(design, _succeeded(bench.objectives([{}], repetitions)[0], "default"))
    best, lowest, errors = dict[str, Any](), math.inf, list[str]()
    with search(design.seed) as sampler:
        for done in range(0, trials, _BATCH):
            batch = [sampler.ask() for _ in range(min(_BATCH, trials - done))]
            variants = [suggest(trial, ranges) for trial in batch]
            for trial, variant, found in zip(batch, variants, bench.objectives(variants, repetitions), strict=True):
                if isinstance(found, str):
                    errors.append(found)
                    sampler.tell(trial, state=TrialState.FAIL)
                    continue
                sampler.tell(trial, score := float(measure(found).mean()))
                if score < lowest:
                    best, lowest = variant, score
            yield done + len(batch), best
    if not best:
        raise MetaoptError(f"every trial failed; the first: {errors[0]}")
    if errors:
        warnings.warn(f"{len(errors)} of {trials} trials failed; the first: {errors[0]}", MetaoptWarning, stacklevel=3)


def _succeeded(objectives: Floats | str, kind: str) -> Floats:
    if isinstance(objectives, str):
        raise MetaoptError(f"a run with the {kind} parameters failed: {objectives}")
    return objectives


def _judge(design: Design, parameters: dict[str, Any], defaults: Floats, tuned: Floats) -> Tuning:
    # Around 100, not 0, so that rounding is judged against the size of the objectives.
    measure = _RelativeGap(design, defaults)
    samples = {"tuned": dict(enumerate(100 + measure(tuned))), "defaults": dict(enumerate(100 + measure(defaults)))}
    comparison = compare(samples, maximise=False, paired=any(instance.scenario for instance in design.instances))
    (pair,) = comparison.pairs.values()
    gain, interval = pair.lead_of("tuned")
    means = {
        instance.label: (float(before.mean()), float(after.mean()))
        for instance, before, after in zip(design.instances, defaults, tuned, strict=True)
    }
    return Tuning(parameters, comparison.winner == "tuned", gain, interval, pair.rank_p, means)
