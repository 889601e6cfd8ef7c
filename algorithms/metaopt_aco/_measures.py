"""How far a colony has settled, from a sample of its trails and ants."""

from __future__ import annotations

import numpy as np

from metaopt_aco._colony import Colony

_SAMPLED_CELLS = 512
_SAMPLED_ANTS = 3


def measure(colony: Colony) -> dict[str, float]:
    """The trails' convergence on the iteration's best path, and the share of other ants' choices that are not on it."""
    trails, leader = colony.trails, colony.leader
    figures = {"restarts": float(colony.restarts)}
    path = colony.path(leader).astype(np.intp)
    if not len(path):
        return figures
    on_path = np.zeros(len(trails.values), np.bool_)
    on_path[path] = True
    if len(trails.twins):
        on_path[trails.twins.take(path)] = True

    width = trails.width
    rows = path[:: 1 + len(path) * width // _SAMPLED_CELLS] // width
    values, taken = trails.values.reshape(-1, width).take(rows, 0), on_path.reshape(-1, width).take(rows, 0)
    share, even_share = np.vdot(values, taken) / values.sum(), np.count_nonzero(taken) / taken.size
    convergence = (share - even_share) / (1.0 - even_share) if even_share < 1.0 else 1.0
    figures["trail convergence"] = min(max(float(convergence), 0.0), 1.0)

    others = [colony.path(ant) for ant in range(min(colony.ants, _SAMPLED_ANTS + 1)) if ant != leader]
    if choices := sum(map(len, others)):
        figures["diversity"] = 1.0 - int(np.count_nonzero(on_path.take(np.concatenate(others)))) / choices
    return figures
