"""The parts' neighbourhoods as one."""

from __future__ import annotations

import numpy as np

from metaopt._compile.struct import Struct, compiled
from metaopt._core.neighbourhood import NO_MOVE, Neighbourhood
from metaopt._core.run import Run
from metaopt._core.space import Space
from metaopt._memory import read_only
from metaopt._model.solution import Solution
from metaopt._spaces.combined.segment import Message, Segment, relay, run_for

_LOAD, _PRICE, _APPLY, _PARTNER, _ATTEMPT = range(5)


@compiled
class _Part(Struct):
    def __init__(self, inner: Neighbourhood, segment: Segment, whole: Solution) -> None:
        self.inner, self.segment, self.whole = inner, segment, whole

    def answer(self, message: Message) -> float:
        inner, whole, action, site, move = self.inner, self.whole, message.action, message.first, message.second
        inner.solution.cost, found = whole.cost, 0.0
        if action == _LOAD:
            inner.solution.assign(self.segment.within(whole.values))
            inner.refresh()
        elif action == _ATTEMPT:
            found = inner.attempt(site, message.amount)
            whole.cost = inner.solution.cost
        elif site >= inner.sites or move >= inner.moves:
            return NO_MOVE
        elif action == _APPLY:
            inner.apply(site, move)
        else:
            return inner.cost_after(site, move) if action == _PRICE else float(inner.partner(site, move))
        self.segment.write(inner.solution.sequence(), whole.values)
        return found


@compiled
class CombinedMoves(Neighbourhood):
    """The sites of one part follow those of another."""

    def __init__(self, run: Run, parts: dict[str, tuple[Space, Segment]]) -> None:
        whole, found = run.new_solution(), {}
        for name, (space, segment) in parts.items():
            for make in list(space.neighbourhoods().values())[:1]:
                found[name] = _Part(make(run_for(segment, run, whole)), segment, whole)
        sites = [part.inner.sites for part in found.values()]
        super().__init__(run, sites=sum(sites), moves=max(part.inner.moves for part in found.values()))
        self.solution, self.share, self._parts = whole, 0.0, len(found)
        self._part_of = read_only(np.repeat(np.arange(len(sites)), sites))
        self._first_sites = read_only(np.cumsum([0, *sites]))
        self.attempt_kinds = tuple(
            f"{name}: {kind}" for name, part in found.items() for kind in part.inner.attempt_kinds
        )
        kinds = [
            (number, kind)
            for number, part in enumerate(found.values())
            for kind in range(len(part.inner.attempt_kinds))
        ]
        self._kinds = read_only(np.array(kinds))
        self._message = Message()
        self._send = relay([part.answer for part in found.values()], self._message)

    def _ask(self, action: int, site: int, move: int) -> float:
        part = self._part_of[site]
        return self._send(self._message.of(part, action, site - self._first_sites[part], move))

    def refresh(self) -> None:
        for part in range(self._parts):
            self._send(self._message.of(part, _LOAD, 0, 0))

    def cost_after(self, site: int, move: int) -> float:
        return self._ask(_PRICE, site, move)

    def apply(self, site: int, move: int) -> None:
        self._ask(_APPLY, site, move)
        self.wake_all()

    def partner(self, site: int, move: int) -> int:
        found = self._ask(_PARTNER, site, move)
        return int(self._first_sites[self._part_of[site]] + int(found)) if found >= 0.0 else site

    def attempt(self, kind: int, slack: float) -> float:
        self._message.amount = slack
        return self._send(self._message.of(self._kinds[kind, 0], _ATTEMPT, self._kinds[kind, 1], 0))
