"""What every problem offers, and the extras that some do."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Self

from metaopt._compile.struct import Struct, compiled
from metaopt._core.graph import StateGraph
from metaopt._core.parameters import Parameters
from metaopt._core.run import Run
from metaopt._core.solution import Solution
from metaopt._core.space import Graphs, Neighbourhoods, Space
from metaopt._core.variation import Variation
from metaopt._errors import InputError, unknown
from metaopt._memory import Ints

if TYPE_CHECKING:
    from matplotlib.figure import SubFigure

#: Numbers or text, or lists of them.
Metrics = dict[str, Any]


class Problem(Struct, ABC):
    """One instance of a problem. A subclass sets `name` and `space` and defines `objective`.

    The rest has defaults, which come from the space.
    """

    name: ClassVar[str]
    maximise: ClassVar[bool] = False
    #: What `-p` may set.
    Settings: ClassVar[type[Parameters]] = Parameters
    #: The built-in instances and a line on each. The first is the default.
    instances: ClassVar[Mapping[str, str]] = {"default": "The instance that the problem defines."}
    #: Settings that make a built-in instance small, as `metaopt check` runs much of its code as Python.
    miniature: ClassVar[Mapping[str, Any]] = {}
    _constant = True

    space: Space
    #: The instance's label, and the settings that it was made with.
    instance: str = "default"
    settings: Parameters | None = None
    #: What the objective measures, for summaries and charts.
    objective_name: str = "objective"
    #: The setting that seeds a randomly drawn instance. A study gives it one value for each repetition,
    #: the same for every algorithm, and then compares in pairs.
    scenario: str | None = None

    @classmethod
    def load(cls, instance: str | Path, settings: Any) -> Self:
        """Make a built-in instance, given by name, or read a file. By default: `cls(**settings)`."""
        if isinstance(instance, Path):
            raise InputError(f"problem '{cls.name}' reads no files", instance)
        return cls(**dict(settings))

    @abstractmethod
    def objective(self, values: Ints) -> float:
        """The value of a solution. The worst infinity marks an infeasible one."""

    def violation(self, values: Ints) -> str | None:
        """Why a member of the space is infeasible, if it is."""
        return None

    def metrics(self, values: Ints) -> Metrics:
        """What else is worth reporting about a solution."""
        return {}

    def graphs(self) -> Graphs:
        return self.space.graphs()

    def neighbourhoods(self) -> Neighbourhoods:
        return self.space.neighbourhoods()

    def variation(self, run: Run) -> Variation:
        return self.space.variation(run)

    def read_solution(self, path: Path) -> list[int] | None:
        """Read the problem's own solution format. None: the file is not in it."""
        return None

    def format_solution(self, solution: list[int], objective: float, suffix: str) -> str | None:
        """A solution in the problem's own format. None: it has none for files with this suffix."""
        return None

    def draw(self, values: Ints, figure: SubFigure) -> None:
        """Draw a solution. A problem with no picture leaves this alone."""

    @compiled
    def _cost(self, solution: Solution) -> float:
        try:
            objective = float(self.objective(solution.sequence()))
        except Exception:  # compiled code cannot pass the cause on, so the runner replays the call
            return math.nan
        return -objective if self.maximise else objective


class Searchable(ABC):
    """A problem that beam and exact search can run on."""

    offers: ClassVar[str] = "a graph with an estimate and a key for equal states"

    @abstractmethod
    def state_graph(self, run: Run, complete: bool) -> StateGraph:
        """The graph to search. Unless `complete` is asked for, it may leave out unlikely choices."""


def check_complete(problem: Problem) -> None:
    """Refuse a problem that lacks what no base class can enforce."""
    if not hasattr(problem, "name"):
        raise InputError(f'{type(problem).__name__} must set `name`, such as "scheduling"')
    if not isinstance(space := getattr(problem, "space", None), Space):
        raise InputError(f"problem '{problem.name}' needs a `space`, such as Permutation(10), not {space!r}")


def choose(kind: str, name: str | None, offered: Mapping[str, object]) -> str:
    """The name of one of a problem's graphs or neighbourhoods, checked. None picks the best, which is the first."""
    if name is None and offered:
        return next(iter(offered))
    if name is None:
        raise InputError(f"this algorithm needs a {kind}, and the problem offers none")
    if name not in offered:
        raise InputError(unknown(kind, name, offered))
    return name


def define(name: str, space: Space, objective: Callable[[Ints], float], *, maximise: bool = False) -> Problem:
    """A problem from a space and a function, with no class to write."""
    members = {"name": name, "space": space, "objective": staticmethod(objective), "maximise": maximise}
    about = {"__doc__": objective.__doc__, "__module__": getattr(objective, "__module__", __name__)}
    problem: Problem = type("DefinedProblem", (Problem,), members | about)()
    return problem
