"""Claims about a state graph: what beam and exact search take on trust."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from metaopt._compile.store import StateStore
from metaopt._core.graph import StateGraph
from metaopt._core.problem import Problem
from metaopt._core.run import Run
from metaopt._kit.claims import Claim, is_close, require
from metaopt._kit.harness import Harness, claim
from metaopt._kit.walks import Walker

Maker = Callable[[Run], StateGraph]
Path = tuple[int, ...]

#: The small beam that looks for equal keys.
_DEPTH, _WIDTH, _BRANCHES = 6, 4, 6
_START, _MIDDLE = range(2)


def state_claims(problem: Problem, subject: str, make: Maker) -> list[Claim]:
    return [
        claim(problem, f"{subject}: a restored walk goes on as it would have", partial(_restores, make), slow=True),
        claim(problem, f"{subject}: no walk beats its bounds", partial(_bounds, make)),
        claim(problem, f"{subject}: walks with equal keys have equal futures", partial(_merges, make), slow=True),
    ]


class _Sight(NamedTuple):
    """All that a search sees of a partial walk."""

    row: int
    choices: list[int]
    key: int
    estimate: float


class _Explorer(Walker):
    """A walker that can go back."""

    graph: StateGraph

    def __init__(self, make: Maker, harness: Harness) -> None:
        super().__init__(make(harness.run))
        self._example = harness.example
        self._store = StateStore(self.graph, 2)
        self._places: dict[int, tuple[int, int]] = {}
        self.begin()
        self.save(_START)

    def save(self, index: int) -> None:
        self._store.save(index)
        self._places[index] = self.row, self.steps

    def follow(self, path: Sequence[int], origin: int = _START) -> None:
        self._store.restore(origin)
        self.row, self.steps = self._places[origin]
        for slot in path:
            self.take(slot)

    def look(self) -> _Sight:
        choices = self.choices() if self.is_walking() else []
        return _Sight(self.row, choices, self.graph.key(), self.graph.estimate())

    def finish(self, picks: Sequence[int]) -> list[_Sight]:
        """Walk to the end, with picks that do not depend on the walk, and return what was seen."""
        sights = [self.look()]
        while self.is_walking():
            choices = sights[-1].choices
            self.take(choices[picks[len(sights) % len(picks)] % len(choices)])
            sights.append(self.look())
        return sights

    def draw_picks(self) -> list[int]:
        return [self._example.below(self.graph.width) for _ in range(self.graph.steps + 1)]


def _restores(make: Maker, harness: Harness) -> None:
    explorer = _Explorer(make, harness)
    for _ in range(harness.example.below(explorer.graph.steps + 1) // 2):
        if explorer.is_walking():
            choices = explorer.choices()
            explorer.take(choices[harness.example.below(len(choices))])
    explorer.save(_MIDDLE)
    picks, advice = explorer.draw_picks(), "Name in `state` every attribute that a walk changes."
    expected = explorer.finish(picks)
    explorer.follow((), _MIDDLE)
    require(explorer.look() == expected[0], f"a restored walk shows {explorer.look()}, not {expected[0]}. {advice}")
    explorer.follow(())
    explorer.finish(explorer.draw_picks())
    explorer.follow((), _MIDDLE)
    for then, now in zip(expected, explorer.finish(picks), strict=False):
        require(then == now, f"a restored walk comes to {now}, and came to {then} before. {advice}")


def _bounds(make: Maker, harness: Harness) -> None:
    """Only a good walk comes near a bound, so these mostly follow the heuristic."""
    explorer, highest, step = _Explorer(make, harness), -math.inf, 0
    graph = explorer.graph
    while explorer.is_walking():
        highest, step = max((highest, step), (graph.bound(), explorer.steps))
        choices = explorer.choices()
        strays = harness.example.below(4) == 1
        explorer.take(choices[harness.example.below(len(choices))] if strays else max(choices, key=explorer.promise))
    if explorer.is_complete():
        cost = graph.estimate()
        harness.require_cost(graph.walk, cost, "`estimate` of a complete walk")
        require(
            highest < cost or is_close(highest, cost),
            f"`bound` is {highest:.12g} after {step} steps of {harness.show(graph.walk)}, "
            f"which costs only {cost:.12g}. "
            "Exact search would prune it.",
        )


def _merges(make: Maker, harness: Harness) -> None:
    explorer = _Explorer(make, harness)
    layer: list[Path] = [()] if explorer.is_walking() else []
    for _ in range(_DEPTH):
        alike: dict[int, list[tuple[float, Path]]] = {}
        for path in layer:
            explorer.follow(path)
            for slot in sorted(explorer.choices(), key=explorer.promise, reverse=True)[:_BRANCHES]:
                explorer.follow((*path, slot))
                if explorer.is_walking():
                    alike.setdefault(explorer.graph.key(), []).append((explorer.graph.estimate(), (*path, slot)))
        if merged := [walks for walks in alike.values() if len(walks) > 1]:
            walks = merged[harness.example.below(len(merged))]
            _require_same_future(explorer, walks[0][1], walks[-1][1])
        layer = [path for _, path in sorted(map(min, alike.values()))[:_WIDTH]]


def _require_same_future(explorer: _Explorer, one: Path, other: Path) -> None:
    picks, fault = explorer.draw_picks(), f"the walks through the slots {one} and {other} have the same `key`"
    explorer.follow(one)
    first = explorer.finish(picks)
    explorer.follow(other)
    second = explorer.finish(picks)
    require(
        [sight.choices for sight in first] == [sight.choices for sight in second],
        f"{fault}, and other choices ahead. Mix all that the future depends on into it.",
    )
    now, finally_ = (second[at].estimate - first[at].estimate for at in (0, -1))
    require(
        not explorer.is_complete() or is_close(now, finally_, first[-1].estimate),
        f"{fault}. Their estimates differ by {now:.12g}, but after the same choices their costs by {finally_:.12g}. "
        "Mix all that the future depends on into the key.",
    )
