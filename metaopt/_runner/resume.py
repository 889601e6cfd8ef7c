"""A run that keeps a checkpoint, and goes on from it."""

from __future__ import annotations

import contextlib
import importlib.metadata
import logging
import math
import time
import warnings
from collections.abc import Callable
from pathlib import Path

from metaopt._compile.struct import Struct
from metaopt._core.algorithm import Algorithm
from metaopt._core.budget import Budget
from metaopt._core.problem import Problem
from metaopt._errors import InputError, MetaoptError, MetaoptWarning
from metaopt._memory import Ints
from metaopt._runner import state
from metaopt._runner.checkpoint import Checkpoint, identity_of
from metaopt._runner.ledger import Progress, Tally
from metaopt._runner.result import Result
from metaopt._runner.runner import Runner
from metaopt._writing import check_writable

_SAVE_SECONDS = 1.0
#: Saving waits at least this many times as long as it took, so a large state costs little of the run.
_SAVE_PATIENCE = 20
_log = logging.getLogger("metaopt.checkpoint")


class CheckpointedRun:
    """Each call spends its budget on top of the last, except that one which was cut off is finished."""

    def __init__(
        self,
        problem: Problem,
        algorithm: Algorithm,
        seed: int,
        seed_was_given: bool,
        path: Path,
        progress: Callable[[Progress], None] | None,
    ) -> None:
        check_writable(path)
        self._path = path
        self._saved = Checkpoint.load(path).updated_for(algorithm) if path.exists() else None
        if self._saved is not None:
            algorithm = self._saved.fill_in(algorithm)
        self._identity = {
            "version": importlib.metadata.version("metaopt"),
            "problem": problem.name,
            "instance": state.instance_hash(problem),
            **identity_of(algorithm),
        }
        if self._saved is not None:
            self._saved.check_fits(self._identity, seed if seed_was_given else None, path)
            seed = self._saved.seed
        self._runner = Runner(problem, algorithm, seed, progress)
        self._roots: dict[str, Struct] = {"run": self._runner.run, "search": self._runner.search}
        self._state: state.State | None = None
        self._state_iterations = 0
        self._budget, self._base = Budget(), Tally()
        self._next_save = 0.0

    def solve(self, budget: Budget, start: Ints | None) -> Result:
        runner, saved = self._runner, self._saved
        self._budget = budget
        if saved is not None:
            same_budget = saved.unfinished_budget == budget.model_dump()
            self._base = saved.budget_began if same_budget else saved.spent
            known = self._resume(saved)
            start = start if start is not None and self._beats(start, saved) else known
        try:
            runner.spend(budget, base=self._base, start=start, between_iterations=self._save_now_and_then)
        except BaseException:
            self._save(finished=False)
            raise
        if runner.ledger.stop_reason() == "iterations" or self._state is None:
            self._capture()
        self._save(finished=True)
        return runner.result()

    def _resume(self, saved: Checkpoint) -> Ints | None:
        """Bring the search to where the checkpoint's run stopped. Returns a warm start if it cannot."""
        runner, ledger = self._runner, self._runner.ledger
        best = None if saved.solution is None else self._rescored(saved.solution, saved.history[-1].objective)
        _log.info("Resuming %s after %d evaluations.", self._path, saved.spent.evaluations)
        ledger.earlier_seconds = saved.spent.seconds
        if state.restore(self._roots, saved.state):
            ledger.iterations = saved.state_iterations
            ledger.history = [entry for entry in saved.history if entry.evaluations <= runner.run.evaluations]
            ledger.behaviour = {
                name: [(when, value) for when, value in series if when <= runner.run.evaluations]
                for name, series in saved.behaviour.items()
            }
            ledger.replay_until = saved.spent.evaluations
            return None
        warnings.warn(
            f"{self._path} holds the state of another version of '{runner.algorithm.name}', "
            "so the search goes on from its best solution",
            MetaoptWarning,
            stacklevel=4,
        )
        ledger.iterations, runner.run.evaluations = saved.spent.iterations, saved.spent.evaluations
        ledger.history = saved.history[:-1]
        return best

    def _rescored(self, solution: list[int], objective: float) -> Ints:
        """The values of the checkpoint's best solution, which must still have its objective."""
        with contextlib.suppress(InputError):
            values = self._runner.problem.space.encode(solution)
            if math.isclose(self._runner.ledger.objective.value(values), objective):
                return values
        raise InputError("this checkpoint was made with another instance or objective", self._path)

    def _beats(self, start: Ints, saved: Checkpoint) -> bool:
        objective = self._runner.ledger.objective
        return not saved.history or objective.sign * (objective.value(start) - saved.history[-1].objective) < 0

    def _save_now_and_then(self) -> None:
        began = time.perf_counter()
        if began >= self._next_save:
            self._capture()
            self._save(finished=False)
            ended = time.perf_counter()
            self._next_save = ended + max(_SAVE_SECONDS, _SAVE_PATIENCE * (ended - began))

    def _capture(self) -> None:
        self._state, self._state_iterations = state.capture(self._roots), self._runner.ledger.iterations

    def _save(self, finished: bool) -> None:
        runner, ledger = self._runner, self._runner.ledger
        if self._state is None or runner.run.evaluations < ledger.replay_until:
            return  # the file knows more than this run does yet
        checkpoint = Checkpoint(
            identity=self._identity,
            seed=runner.seed,
            state=self._state,
            state_iterations=self._state_iterations,
            spent=ledger.tally(),
            solution=runner.problem.space.decode(runner.run.best.sequence()) if ledger.history else None,
            history=ledger.history,
            unfinished_budget=None if finished else self._budget.model_dump(),
            budget_began=self._base,
            behaviour=ledger.behaviour,
        )
        try:
            checkpoint.save(self._path)
        except MetaoptError as error:  # the run is worth more than its checkpoint
            warnings.warn(str(error), MetaoptWarning, stacklevel=2)
