"""The neighbourhood for several objectives: leave the sequence, and come back to it a few moves later."""

from __future__ import annotations

import math

import numpy as np

from metaopt import NO_MOVE, Ints, Neighbourhood, Run, Solution, StateStore, Struct, compiled
from metaopt_elevator._single.collective import collective_target
from metaopt_elevator._single.meter import MeteredSimulator
from metaopt_elevator._single.outlook import Outlook
from metaopt_elevator._single.shortlist import DEFAULT_SIZE, Shortlist
from metaopt_elevator._single.traffic import Traffic
from metaopt_elevator._trade_offs import DISTANCE, STARTS, try_plan

#: A detour must be back within so many moves.
_HORIZON = 12
#: After its first floor, a detour takes the old visits up again, less none, one or two; or it follows a rule.
_SKIPS, _COLLECTIVE, _LOOK_AHEAD = 3, 3, 4
#: What a floor or a start costs the look-ahead rule, in moves of one passenger's time.
_PRICES = np.geomspace(0.03, 2.0, 30).tolist()
_ROUNDING = 1e-9


@compiled
class _Rules(Struct):
    """Rule 0 is collective control. The others look one move ahead, each with its prices for distance and starts."""

    def __init__(self, simulator: MeteredSimulator, chosen: Ints) -> None:
        self.simulator, self.outlook = simulator, Outlook(simulator)
        self.shortlist, self._before = Shortlist(simulator, DEFAULT_SIZE), StateStore(simulator, 1)
        ways = [
            way for way in ((1, 0), (0, 1), (1, 1)) if np.dot(way, [DISTANCE in chosen, STARTS in chosen]) == sum(way)
        ]
        prices = [(0.0, 0.0)] * 2 + [np.multiply(way, price) for price in _PRICES for way in ways]
        self.prices = np.array(prices) * self.outlook.pace / simulator.traffic.count
        #: The moves that were tried out, and have not been charged for.
        self.tried = 0

    def target(self, rule: int) -> int:
        simulator, least, best = self.simulator, math.inf, -1
        if rule == 0:
            return collective_target(simulator)
        self.shortlist.update()
        self._before.save(0)
        for floor in self.shortlist.floors[: self.shortlist.count]:
            if floor != simulator.floor:
                simulator.move(floor)
                energy = (
                    self.prices[rule, 0] * simulator.totals[DISTANCE] + self.prices[rule, 1] * simulator.totals[STARTS]
                )
                cost = self.outlook.estimate() + energy
                if cost < least:
                    least, best = cost, floor
                self._before.restore(0)
        self.tried += self.shortlist.count
        return int(best)


@compiled
class Detours(Neighbourhood):
    """A site is a position, less 1. A move is a floor to go to from there, and a way to go on.

    Only a detour that gains in some objective is a move, which a short simulation tells. It is then evaluated in full.
    The first attempts are whole runs of the rules, so that a front begins spread out, and with collective control.
    """

    def __init__(self, run: Run, traffic: Traffic, chosen: Ints, usual_length: int) -> None:
        self.simulator, self.chosen = MeteredSimulator(traffic), chosen
        self.rules = _Rules(self.simulator, chosen)
        super().__init__(run, len(run.best.values) - 1, self.rules.shortlist.size * (_LOOK_AHEAD + 1))
        self._share = 1.0 / usual_length
        self._rules_tried = self._site = 0
        #: The position before which the saved state stands, or 0. From there: the old run's keys and totals.
        self._position, self._saved = 0, StateStore(self.simulator, 1)
        self._known, self._keys, self._totals = 0, np.zeros(_HORIZON, np.int64), np.zeros((_HORIZON, 4))
        self._detour, self._plan = Solution(_HORIZON), run.new_solution()

    def refresh(self) -> None:
        self.sites, self._position = min(self.solution.size, len(self.solution.values) - 1), 0

    def attempt(self, kind: int, slack: float) -> float:
        """Sites take their turns, so that the simulator need only step from one to the next."""
        if self._rules_tried < len(self.rules.prices):
            self._rules_tried += 1
            self._drive(self._rules_tried - 1)
            return try_plan(self, self._plan)
        if self.sites == 0:
            return NO_MOVE
        self._site = (self._site + (self.run.rng.below(self.moves) < 8)) % self.sites
        move = self.run.rng.below(self.moves)
        cost = self.price(self._site, move)
        rise = cost - self.solution.cost
        if rise <= slack:
            self.take(self._site, move, cost)
        return rise

    def change(self, solution: Solution, site: int, move: int) -> bool:
        rest = self._find(site + 1, move) if self._seek(site + 1) else -1
        self._charge(self._detour.size + 1)
        floors, shift = solution.values, site + 1 + self._detour.size - rest
        if rest < 0 or solution.size + shift > len(floors):
            return False
        for step in range(solution.size - rest):
            position = solution.size - 1 - step if shift > 0 else rest + step
            floors[position + shift] = floors[position]
        for offset in range(self._detour.size):
            floors[site + 1 + offset] = self._detour.values[offset]
        solution.size += shift
        return True

    def _drive(self, rule: int) -> None:
        simulator, plan = self.simulator, self._plan
        simulator.reset()
        plan.size = 0
        plan.append(simulator.floor)
        while plan.size < len(plan.values) and not simulator.is_done():
            plan.append(self.rules.target(rule))
            simulator.move(plan.values[plan.size - 1])
        self._charge(plan.size)

    def _charge(self, moves: int) -> None:
        self.run.charge((moves + self.rules.tried) * self._share)
        self.rules.tried = 0

    def _seek(self, position: int) -> bool:
        """Put the simulator where it stands before taking this position. False: everyone is delivered by then."""
        simulator, floors = self.simulator, self.solution.sequence()
        if not 0 < self._position <= position:
            simulator.reset()
            self._saved.save(0)
            self._position, self._known = 1, 0
        self._saved.restore(0)
        if self._position < position or self._known == 0:
            self._charge(position - self._position + _HORIZON)
            for earlier in range(self._position, position):
                if not simulator.is_done():
                    simulator.move(floors[earlier])
            self._saved.save(0)
            self._position, self._known = position, 0
            while self._known < _HORIZON and not simulator.is_done():
                simulator.move(simulator.target_at(floors, position + self._known))
                self._keys[self._known] = simulator.key()
                for index in self.chosen:
                    self._totals[self._known, index] = simulator.totals[index]
                self._known += 1
            self._saved.restore(0)
        return not simulator.is_done()

    def _find(self, position: int, move: int) -> int:
        """Write the detour, and return the position from which the old visits follow it; or -1 if it is no move."""
        simulator, detour, floors = self.simulator, self._detour, self.solution.sequence()
        shortlist, way = self.rules.shortlist, move // self.rules.shortlist.size
        shortlist.update()
        detour.size = 0
        if move % shortlist.size >= shortlist.count:
            return -1
        target, rule = shortlist.floors[move % shortlist.size], 1 + position % (len(self.rules.prices) - 1)
        while target != simulator.floor and detour.size < _HORIZON:
            detour.append(target)
            simulator.move(target)
            if simulator.is_done():  # near the end, no state need be met again
                return len(floors) if self._known < _HORIZON or position + _HORIZON >= len(floors) else -1
            key = simulator.key()
            for step in range(self._known):
                if self._keys[step] == key:
                    return min(position + step + 1, len(floors)) if self._gains(step) else -1
            if way < _SKIPS:
                target = simulator.target_at(floors, position + way + detour.size - 1)
            else:
                target = self.rules.target(0 if way == _COLLECTIVE else rule)
        return -1

    def _gains(self, step: int) -> bool:
        gains = False
        for index in self.chosen:
            gains |= self.simulator.totals[index] < self._totals[step, index] - _ROUNDING
        return gains
