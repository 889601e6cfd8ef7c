"""Drives one search through its budget."""

from __future__ import annotations

import math
from collections.abc import Callable

from metaopt._compile.routine import Routine
from metaopt._core.algorithm import Algorithm
from metaopt._core.budget import Budget
from metaopt._core.problem import Problem
from metaopt._core.run import BadCostError, Stop
from metaopt._memory import Ints
from metaopt._runner.ledger import Ledger, Progress, Tally
from metaopt._runner.result import Interrupted, Result, RunError


class Runner:
    """One search on one problem. The algorithm must have been prepared for it."""

    def __init__(
        self,
        problem: Problem,
        algorithm: Algorithm,
        seed: int,
        progress: Callable[[Progress], None] | None = None,
    ) -> None:
        self.problem, self.algorithm, self.seed = problem, algorithm, seed
        self.ledger = Ledger(problem, seed, progress)
        self.run = self.ledger.run
        self.search = algorithm.start(problem, self.run)
        self._step = Routine(self.search.step)
        self._budget = Budget()
        self.observes = True

    def spend(
        self,
        budget: Budget,
        *,
        base: Tally | None = None,
        start: Ints | None = None,
        between_iterations: Callable[[], None] | None = None,
    ) -> None:
        """Search until the budget is spent. Raises Interrupted or RunError, with the best so far."""
        ledger, step = self.ledger, self._step
        self._budget = budget
        ledger.grant(budget, base or Tally())
        next_look = _next_look(ledger.iterations) if self.observes else 0
        try:
            if start is not None:
                solution = self.run.new_solution()
                solution.assign(start)
                self.run.evaluate(solution)
            while ledger.iterations < ledger.last_iteration and not self.run.stopped:
                if between_iterations is not None:
                    between_iterations()
                ledger.iterations += 1
                before = self.run._work
                step()
                if self.run._work == before:
                    self.run.charge(1.0)  # an iteration that tries nothing must still use the budget up
                if ledger.iterations == next_look:
                    self._observe()
                    next_look = _next_look(next_look)
        except Stop:
            pass
        except BadCostError:
            best = self.result("error") if self._is_solved() else None
            error = ledger.objective.failure(self.run._failed, best)
            raise error from error.__cause__
        except KeyboardInterrupt:
            if not self._is_solved():
                raise
            raise Interrupted(self.result("interrupted")) from None

    def _observe(self) -> None:
        for name, value in self.search.observe().items():
            if math.isfinite(value):
                self.ledger.behaviour.setdefault(name, []).append((self.run.evaluations, float(value)))

    def _is_solved(self) -> bool:
        return self.run.best.cost < math.inf and self.problem.violation(self.run.best.sequence()) is None

    def best(self) -> Ints:
        """The values of the best solution, which is feasible."""
        values = self.run.best.sequence()
        if not self._is_solved():
            why = self.problem.violation(values) if self.run.best.cost < math.inf else None
            proved = self.run._conclusion == "optimal"
            found = "exists" if proved else f"was found in {self.run.evaluations:,} evaluations"
            raise RunError(f"no feasible solution {found}" + (f"; the closest: {why}" if why else ""))
        return values

    def result(self, stop_reason: str | None = None) -> Result:
        ledger, problem = self.ledger, self.problem
        seconds, values = ledger.seconds(), self.best()
        metrics = problem.metrics(values)
        return Result(
            problem=problem.name,
            instance=problem.instance,
            algorithm=self.algorithm.name,
            parameters=parameters_of(problem, self.algorithm, self._budget),
            seed=self.seed,
            objective=ledger.objective.sign * self.run.best.cost + 0.0,
            maximise=problem.maximise,
            solution=problem.space.decode(values),
            metrics=metrics,
            evaluations=self.run.evaluations,
            iterations=ledger.iterations,
            seconds=seconds,
            setup_seconds=ledger.setup_seconds(),
            stop_reason=stop_reason or ledger.stop_reason(),
            history=ledger.history,
            behaviour=ledger.behaviour,
        )


def _next_look(iterations: int) -> int:
    """The next iteration after which the search is observed: each of the first 32, then 16 in every doubling."""
    stride = 1 << max(0, iterations.bit_length() - 5)
    return (iterations // stride + 1) * stride


def parameters_of(problem: Problem, algorithm: Algorithm, budget: Budget) -> dict[str, dict[str, object]]:
    return {
        "problem": problem.settings.model_dump(mode="json") if problem.settings is not None else {},
        "algorithm": algorithm.model_dump(mode="json"),
        "budget": budget.model_dump(exclude_none=True),
    }
