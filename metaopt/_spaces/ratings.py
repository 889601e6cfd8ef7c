"""Turns the costs of a decision's choices into a heuristic, whatever their sign and scale."""

from __future__ import annotations

import math

from metaopt._memory import Floats


def rate(costs: Floats) -> None:
    """In place: 1 for the cheapest, a quarter for one that is usually far behind it, and 0 for infinity."""
    least = math.inf
    total, count = 0.0, 0
    for cost in costs:
        least = min(least, cost)
    for cost in costs:
        if least < cost < math.inf:
            total, count = total + 1.0 / (cost - least), count + 1
    usual = count / total if count else 1.0  # the harmonic mean, which a few huge penalties do not sway
    for choice in range(len(costs)):
        costs[choice] = 1.0 / (1.0 + 3.0 * (costs[choice] - least) / usual) if costs[choice] < math.inf else 0.0
