"""The problem class."""

from __future__ import annotations

import warnings
from pathlib import Path
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from metaopt import (
    InputError,
    Ints,
    MetaoptWarning,
    Neighbourhoods,
    Parameters,
    Permutation,
    Problem,
    Random,
    compiled,
    parameter,
    read_only,
)
from metaopt_qap._files import MOST_FACILITIES, format_sln, read_matrices, read_sln
from metaopt_qap._swaps import FacilitySwaps

_LARGEST = 1e100


class Settings(Parameters):
    size: int | None = parameter(None, "Facilities in the built-in instance. Default: 30.", ge=1, le=MOST_FACILITIES)


class QuadraticAssignment(Problem):
    """The quadratic assignment problem: a location p(i) for each facility i, with the least Σ A[i,j]·B[p(i),p(j)].

    It reads QAPLIB files. From Python, give it the two matrices.
    """

    name = "qap"
    Settings = Settings
    miniature: ClassVar[dict[str, int]] = {"size": 8}
    instances: ClassVar[dict[str, str]] = {"random": "30 facilities with random flows, to place on a grid."}
    objective_name = "cost"

    def __init__(self, flows: ArrayLike, distances: ArrayLike) -> None:
        a, b = self.flows, self.distances = (
            _matrix(_in_order(flows), "flows"),
            _matrix(_in_order(distances), "distances"),
        )
        if a.shape != b.shape:
            raise InputError(f"the flows have the shape {a.shape}, and the distances {b.shape}")
        self.space = Permutation(len(a), first=1)
        self.instance = f"{len(a)} facilities"

    @classmethod
    def load(cls, instance: str | Path, settings: Any) -> Self:
        if isinstance(instance, Path):
            if settings.size is not None:
                raise InputError("`size` is for the built-in instance, not for a file")
            return cls(*read_matrices(instance))
        size = settings.size or 30
        flows = np.triu(np.floor(10 * Random(1).uniforms(size * size) ** 3).reshape(size, size), 1)
        rows, columns = np.divmod(np.arange(size), int(np.ceil(np.sqrt(size))))
        return cls(flows + flows.T, np.abs(rows[:, None] - rows) + np.abs(columns[:, None] - columns))

    @compiled
    def objective(self, values: Ints) -> float:
        cost = 0.0
        for one in range(len(values)):
            flows, distances = self.flows[one], self.distances[values[one]]
            for other in range(len(values)):
                cost += flows[other] * distances[values[other]]
        return cost

    def neighbourhoods(self) -> Neighbourhoods:
        return {"swap": lambda run: FacilitySwaps(run, self.flows, self.distances)}

    def read_solution(self, path: Path) -> list[int] | None:
        """Some of QAPLIB's own files hold the inverse permutation, or state a wrong cost."""
        solution, stated = read_sln(path, self.space.size)
        values = np.array(solution) - 1
        cost, inverse_cost = (np.sum(self.flows * self.distances[np.ix_(p, p)]) for p in (values, np.argsort(values)))
        if stated is None or np.isclose(cost, stated, rtol=1e-12):
            return solution
        message = f"{path} states the cost {stated:.15g}, but its permutation costs {cost:.15g}"
        if np.isclose(inverse_cost, stated, rtol=1e-12):
            message += "; the inverse permutation has the stated cost, and is used"
            solution = self.space.decode(np.argsort(values))
        warnings.warn(message, MetaoptWarning, stacklevel=2)
        return solution

    def format_solution(self, solution: list[int], objective: float, suffix: str) -> str | None:
        return format_sln(solution, objective) if suffix == ".sln" else None


def _matrix(given: ArrayLike, name: str) -> Any:
    try:
        matrix = np.array(given, np.float64, order="C")
    except (TypeError, ValueError):
        raise InputError(f"the {name} must be a square matrix of numbers") from None
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or not matrix.size:
        raise InputError(f"the {name} must be a square matrix, not of the shape {matrix.shape}")
    if not (np.abs(matrix) <= _LARGEST).all():
        raise InputError(f"the {name} must be numbers no larger than {_LARGEST:g}")
    return read_only(matrix)


def _in_order(matrix: Any) -> Any:
    """A DataFrame with the same labels on both sides has its columns put in the order of its rows."""
    is_frame = hasattr(matrix, "loc") and hasattr(matrix, "columns")
    is_labelled = is_frame and matrix.index.is_unique and set(matrix.index) == set(matrix.columns)
    return matrix[list(matrix.index)] if is_labelled else matrix
