"""When a run stops."""

from __future__ import annotations

from typing import Any

import pydantic

from metaopt._core.parameters import Parameters, parameter
from metaopt._core.run import UNLIMITED

_MOST = UNLIMITED // 2


class Budget(Parameters):
    """Limits on a run: the first one reached stops it. It holds no state, so any number of runs can share it.

    >>> import metaopt
    >>> metaopt.Budget(seconds=60, stall_seconds=5).seconds
    60.0
    """

    iterations: int | None = parameter(None, "Steps of the algorithm.", ge=1, lt=_MOST)
    evaluations: int | None = parameter(None, "Evaluations, exactly.", ge=1, lt=_MOST)
    seconds: float | None = parameter(None, "Seconds, not counting reading and compiling.", gt=0)
    target: float | None = parameter(None, "An objective value that is good enough.")
    stall_iterations: int | None = parameter(None, "Iterations in a row with no gain.", ge=1, lt=_MOST)
    stall_evaluations: int | None = parameter(None, "Evaluations in a row with no gain.", ge=1, lt=_MOST)
    stall_seconds: float | None = parameter(None, "Seconds in a row with no gain.", gt=0)

    @pydantic.model_serializer(mode="wrap")
    def _as_stored(self, serialize: Any) -> Any:
        """Stores and checkpoints know a budget by its dump, so a limit that it does not use must not change that."""
        return {name: value for name, value in serialize(self).items() if value is not None or "stall" not in name}

    def _can_stall(self) -> bool:
        return bool(self.stall_iterations or self.stall_evaluations or self.stall_seconds)

    def _or_else(self, default: Budget) -> Budget:
        """This budget, with the limits of `default` if it has none that must be reached."""
        if not (self.iterations or self.evaluations or self.seconds or self._can_stall()):
            return default.model_copy(update={"target": self.target})
        return self
