"""Which algorithms suit a model."""

from __future__ import annotations

from typing import Any, Self

from metaopt import Algorithm, InputError, Problem, Run, Search, Searchable, load_algorithm, parameter
from metaopt_auto._portfolio import Portfolio

#: A range of this many whole numbers is searched as real numbers are.
_WIDE = 1000
#: What a member is run with, where that is not its default.
_SETTINGS: dict[str, dict[str, Any]] = {"lns": {"schedule": "budget"}}


class Auto(Algorithm):
    """Chooses algorithms by the model's shape, and shares the budget out among them by what is working."""

    name = "auto"
    finds_fronts = uses_all_cores = True
    members: str = parameter(None, "Algorithms to mix, with commas between them. Default: by the model's shape.")

    @property
    def plans_for_budget(self) -> bool:
        return True

    def settle(self, problem: Problem) -> Self:
        settled = self.with_defaults(members=",".join(_suited(problem)))
        if self.name in [member.name for member in settled._members()]:
            raise InputError(f"'{self.name}' cannot be one of its own members")
        return settled

    def _members(self) -> list[Algorithm]:
        names = dict.fromkeys(name.strip() for name in self.members.split(","))
        return [load_algorithm(name, **_SETTINGS.get(name, {})) for name in names]

    def start(self, problem: Problem, run: Run) -> Search:
        return Portfolio(self._members(), problem, run)


def _suited(problem: Problem) -> list[str]:
    box = problem.space.box()
    is_numeric = box is not None and bool(box.is_real.any() or (box.high - box.low >= _WIDE).any())
    has_moves, has_graph = bool(problem.neighbourhoods()), bool(problem.graphs())
    if (
        isinstance(problem.objectives, list | tuple)
        and len(problem.objectives) > 1
        and isinstance(problem.objectives[0], str)
    ):
        return ["nsga2"] if is_numeric or not has_moves else ["decompose", "pls"]
    if not any(getattr(type(problem), part) is not getattr(Problem, part) for part in ("graphs", "neighbourhoods")):
        return ["de", "lns"] if is_numeric else ["lns"] if has_moves else ["ga"]
    # Parts that were written by hand were written for these.
    wanted = {"beam": isinstance(problem, Searchable), "mmas": has_graph, "ils": has_moves, "lns": has_moves}
    return [name for name, fits in wanted.items() if fits] or ["ga"]
