"""Running a study into its store, or resuming it."""

from __future__ import annotations

import dataclasses
import os
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path

from metaopt._errors import MetaoptWarning
from metaopt._study.design import Configuration, Design, Instance
from metaopt._study.executors.factory import open_executor
from metaopt._study.planning.plan import make_plan
from metaopt._study.storage.store import Store, writing
from metaopt._study.study import Study


@dataclasses.dataclass(frozen=True)
class StudyProgress:
    """A study's runs: in all, found in the store, computed since, and failed since."""

    total: int
    reused: int
    computed: int = 0
    failed: int = 0

    @property
    def fraction(self) -> float:
        return (self.reused + self.computed + self.failed) / self.total


def run_study(
    study: Study | str | os.PathLike[str],
    folder: str | os.PathLike[str],
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[StudyProgress], None] = lambda progress: None,
) -> StudyProgress:
    """Compute those runs of a study, or of a study file, that the store in `folder` lacks.

    `workers` is one process for each core by default; with 0 the runs happen in this process. `scheduler`
    is the address of a Dask cluster to use instead. Each run is saved as it ends, a failed one too.
    """
    plan = make_plan(study if isinstance(study, Study) else Study.load(study))
    with open_executor(workers, scheduler) as executor:
        plan.check_packing(executor.pack)
        with writing(Path(folder)) as store:

            def on_incident(message: str) -> None:
                store.add_incident(message)
                _warn(message)

            for change in _changes(store.design(), plan.design):
                _warn(f"{change} since this study last ran; the earlier runs stay in the store, but are left out")
            store.begin(plan.design)
            state = StudyProgress(plan.design.size, _count_finished(store, plan.design))
            progress(state)
            for answer in executor.run(plan.jobs(executor.pack, store.finished), on_incident):
                store.add(answer)
                failed = answer.error is not None
                state = dataclasses.replace(state, computed=state.computed + (not failed), failed=state.failed + failed)
                progress(state)
    return state


def _warn(message: str) -> None:
    warnings.warn(message, MetaoptWarning, stacklevel=3)


def _count_finished(store: Store, design: Design) -> int:
    cells = (design.cell(instance, algorithm) for instance in design.instances for algorithm in design.algorithms)
    return sum(repetition <= design.runs for cell in cells for repetition in store.finished(cell))


def _changes(before: Design | None, now: Design) -> Iterator[str]:
    if before is None:
        return
    for name in ("seed", "budget"):
        if getattr(before, name) != getattr(now, name):
            yield f"the {name} has changed"
    earlier: list[Instance | Configuration] = [*before.instances, *before.algorithms]
    current: list[Instance | Configuration] = [*now.instances, *now.algorithms]
    for part in current:
        hashes = {old.hash for old in earlier if old.label == part.label or old.identity() == part.identity()}
        if hashes and part.hash not in hashes:
            what = "data or code of instance" if isinstance(part, Instance) else "code or a parameter of algorithm"
            yield f"the {what} '{part.label}' has changed"
