"""The parameters that all ant algorithms share."""

from __future__ import annotations

from abc import abstractmethod
from typing import Any, ClassVar, Literal, Self

from metaopt import Algorithm, Groups, Problem, Run, Search, Subset, choose, parameter
from metaopt_aco._ant import Ant
from metaopt_aco._colony import Colony, UpdateRule
from metaopt_aco._search import AntSearch
from metaopt_aco._trails import Trails

NO_LOCAL_SEARCH = "none"
#: What a space calls a graph that has no heuristic.
_NO_HEURISTIC = "none"
#: With local search, from this size on, a descent from scratch is too dear for every ant, and each rebuilds a stretch.
_LARGE, _STRETCH = 200, 50
#: In a grouping each choice unsettles a whole group, so a shorter stretch changes as much.
_STRETCH_OF_GROUPS = 15


def usual_ants(stretch: int) -> int:
    """Ants that rebuild stretches move the best solution on quickly, and the trails must keep up."""
    return 8 if stretch else 25


class AntAlgorithm(Algorithm):
    """A variant defines `rule`, and `defaults` where its own differ from Ant System's."""

    ants: int = parameter(None, "Walks in an iteration.", ge=1, tune=(2, 100), log=True)
    alpha: float = parameter(1.0, "The weight α of the trails.", ge=0, tune=(0.5, 3))
    beta: float = parameter(None, "The weight β of the heuristic.", ge=0, tune=(0, 8))
    rho: float = parameter(None, "The share ρ of a trail that evaporates.", gt=0, le=1, tune=(0.01, 0.9), log=True)
    q0: float = parameter(None, "The chance of taking the best choice outright.", ge=0, le=1, tune=(0, 0.99))
    xi: float = parameter(None, "How far ξ a passing ant moves a trail back to τ0.", ge=0, le=1)
    tau0: float = parameter(None, "The first trail τ0, where the best solution deposits 1.", gt=0, le=1e30)
    candidates: int | None = parameter(None, "Choices in a decision, where the problem has candidate lists.", ge=1)
    heuristic: str = parameter(None, "One that the problem names. Default: its best.")
    local_search: str = parameter(None, "none, or a neighbourhood that the problem names. Default: its best.")
    stretch: int = parameter(
        None,
        "Decisions of the best solution that an ant makes anew; 0 builds whole solutions, as published. "
        f"Default: {_STRETCH} with local search on sequences of {_LARGE} values or more, "
        f"{_STRETCH_OF_GROUPS} on groups, else 0.",
        ge=0,
    )
    initial: Literal["greedy", "ants"] = parameter("greedy", "Whose solution local search begins with.")

    formerly: ClassVar[dict[str, Any]] = {"stretch": 0, "initial": "greedy"}

    @abstractmethod
    def rule(self, colony: Colony) -> UpdateRule:
        """The update rule for one run. No parameter is None by now, except `candidates`."""

    def defaults(self, problem: Problem, local_search: bool) -> dict[str, Any]:
        """Values for the parameters that were left as None, where they differ from Ant System's.

        `stretch` is settled by now.
        """
        return {}

    def settle(self, problem: Problem) -> Self:
        neighbourhoods = {**problem.neighbourhoods(), NO_LOCAL_SEARCH: None}
        local_search = choose("local_search", self.local_search, neighbourhoods)
        heuristic = choose("heuristic", self.heuristic, problem.graphs())
        searches_locally = local_search != NO_LOCAL_SEARCH
        long = problem.space.size >= _LARGE and not isinstance(problem.space, Subset)  # a set has no stretches
        is_grouping = isinstance(problem.space, Groups) and problem.space.size > 2 * _STRETCH_OF_GROUPS
        stretch = _STRETCH_OF_GROUPS if is_grouping else _STRETCH if long else 0
        settled = self.with_defaults(stretch=stretch if searches_locally else 0)
        settled = settled.with_defaults(**settled.defaults(problem, searches_locally))
        settled = settled.with_defaults(local_search=local_search, heuristic=heuristic)
        settled = settled.with_defaults(ants=usual_ants(settled.stretch), beta=2.0, rho=0.5, q0=0.0, xi=0.0)
        return settled.with_defaults(tau0=1 / settled.rho)

    def ablations(self, problem: Problem) -> dict[str, dict[str, Any]]:
        parts: dict[str, dict[str, Any]] = {}
        if self.alpha > 0:
            parts["learning"] = {"alpha": 0.0}
        if self.local_search != NO_LOCAL_SEARCH:
            parts["local search"] = {"local_search": NO_LOCAL_SEARCH}
        if self.heuristic != _NO_HEURISTIC and (self.beta > 0 or self._starts_greedily()):
            parts["heuristic"] = {"beta": 0.0, "initial": "ants"}
        return parts

    def _starts_greedily(self) -> bool:
        return self.initial == "greedy" and self.local_search not in (NO_LOCAL_SEARCH, None)

    def start(self, problem: Problem, run: Run) -> Search:
        graph = problem.graphs()[self.heuristic](run, self.candidates)
        colony = Colony(graph, Trails(graph, self.alpha, self.tau0), self.ants)
        make = problem.neighbourhoods().get(self.local_search)
        ant = Ant(graph, colony, self.beta, self.q0, self.stretch or 0)
        return AntSearch(ant, self.rule(colony), make(run) if make else None, self._starts_greedily())
