"""What a problem says about a finished search's solution. No fault in that may cost the search."""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np
import pydantic_core

from metaopt._core.problem import Metrics, Problem
from metaopt._errors import MetaoptWarning
from metaopt._memory import Ints


def plain(value: Any) -> Any:
    """What JSON can hold: numbers, text, and lists and tables of them. Anything else becomes its text."""
    return pydantic_core.to_jsonable_python(value, fallback=_simpler, inf_nan_mode="constants")


def _simpler(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else str(value)


def metrics_of(problem: Problem, values: Ints) -> Metrics:
    try:
        return {str(name): plain(value) for name, value in problem._call_on("metrics", values).items()}
    except Exception as error:
        message = f"the result has no metrics, as `metrics` of '{problem.name}' raised {type(error).__name__}: {error}"
        warnings.warn(message, MetaoptWarning, stacklevel=2)
        return {}
