"""Taillard's and OR-Library's layouts. Times and machines come as a row for each job."""

from __future__ import annotations

import numpy as np

from metaopt import Floats, InputError, Ints
from metaopt_scheduling._blocks import Block

_PAIRS = "a row for each job with a machine and a time for each step"


def flow_shop(block: Block) -> Floats:
    jobs, count = block.counts()
    rows = list(block.rows.values())
    # With twice as many jobs as machines, the rows of both layouts are as long.
    is_numbered = count > 1 and all(row[::2] in (list(range(count)), list(range(1, count + 1))) for row in rows)
    if not (rows and len(rows[0]) == 2 * count and (jobs != 2 * count or len(rows) == jobs or is_numbered)):
        return block.table(count, jobs, "a row for each machine with a time for each job").T
    table = block.table(jobs, 2 * count, _PAIRS)
    for line, route in zip(block.rows, _machines(block, table[:, ::2], count), strict=True):
        if (route != np.arange(count)).any():
            cause = "this job does not take the machines in their order, as in a flow shop; try jobshop"
            raise InputError(cause, block.path, line)
    return table[:, 1::2]


def job_shop(block: Block) -> tuple[Floats, Ints]:
    jobs, count = block.counts()
    if len(next(iter(block.rows.values()), [])) == count:
        table = block.table(2 * jobs, count, "a row of times for each job and then a row of machines for each")
        return table[:jobs], _machines(block, table[jobs:], count)
    table = block.table(jobs, 2 * count, _PAIRS)
    return table[:, 1::2], _machines(block, table[:, ::2], count)


def _machines(block: Block, numbers: Floats, count: int) -> Ints:
    """From 0. They stand in the block's last rows, and count from 0 if any is 0."""
    first = int(numbers.min() > 0)
    for line, row in zip(list(block.rows)[-len(numbers) :], numbers, strict=True):
        for value in row[(row % 1 != 0) | (row >= first + count)]:
            raise InputError(f"{value:.15g} is not a machine from {first} to {first + count - 1}", block.path, line)
    return numbers.astype(np.int64) - first
